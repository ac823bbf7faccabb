"""Which columns of an edge list hold the ends, the weight and the direction."""

import re
from collections.abc import Sequence

from qwbench.errors import InputError
from qwbench.graphs.options import NO_WEIGHT, ReadOptions, setting
from qwbench.graphs.readers.attributes import DIRECTIONS
from qwbench.graphs.readers.tables import doubts, names
from qwbench.graphs.readers.tables.columns import Layout
from qwbench.graphs.readers.tables.dialect import Dialect
from qwbench.graphs.readers.tables.head import Head
from qwbench.graphs.readers.tables.header import find_header
from qwbench.graphs.readers.tables.sample import Sample
from qwbench.graphs.weights import decimal_mark
from qwbench.text import quoted

_AMOUNT = re.compile(r"[$€£]?\s?[\d.,]+(?:/\d+)?\s?[%$€£]?")


def find_layout(dialect: Dialect, head: Head, options: ReadOptions) -> tuple[Layout, list[str]]:
    """The layout, and notes on it for the user."""
    header, body = find_header(dialect, head, options)
    if not body:
        raise InputError("the graph is empty: the table has a header and no edges. List at least one.")
    columns = Sample(header, body, head.complete)
    tail, head_column, are_named = _ends(columns, options)
    others = [column for column in range(columns.count) if column not in (tail, head_column)]
    direction = next((column for column in others if _holds_directions(columns, column)), None)
    weight = _weight(columns, others, are_named, options)
    ignored = [column for column in others if column not in (weight, direction) and columns.values(column)]
    if not are_named and not dialect.konect:
        doubts.check_widths(columns, weight, dialect.table.separator)
        doubts.check_ends(columns, tail, head_column, ignored)
        if weight is not None and not options.weight:
            doubts.check_weights(columns, weight, ignored)
    values = [] if weight is None else columns.values(weight)
    mark = options.decimal or decimal_mark(values, dialect.table.separator == ";")
    notes = [f"edges from column {columns.name(tail)} to {columns.name(head_column)}"]
    if weight is not None:
        commas = ", with decimal commas" if mark == "," and any("," in value for value in values) else ""
        notes.append(f"weights in column {columns.name(weight)}{commas}")
    if ignored:
        could_weigh = weight is None and options.weight is None and any(map(columns.is_numeric, ignored))
        hint = f" (to use one as the weights, set {setting('weight')})" if could_weigh else ""
        notes.append(f"columns ignored: {', '.join(map(columns.name, ignored[:8]))}{hint}")
    margin = head.margin
    return Layout(
        first_line=body[0].line,
        tail=margin + tail,
        head=margin + head_column,
        weight=None if weight is None else margin + weight,
        direction=None if direction is None else margin + direction,
        width=margin + max(columns.count, 2),
        mark=mark,
        header=None if header is None else (header[tail], header[head_column]),
    ), notes


def _ends(columns: Sample, options: ReadOptions) -> tuple[int, int, bool]:
    """The two columns, and whether they were named rather than taken by position."""
    if options.columns:
        tail, head = map(columns.find, options.columns)
        if tail == head:
            raise InputError("columns names one column twice. Give two different ones.")
        return tail, head, True
    if not columns.header:
        return 0, 1, False
    if ends := names.end_columns(columns.header):
        return *ends, True
    first = int(names.is_row_number(columns.header[0]) and columns.count > 2 and _are_distinct(columns.values(0)))
    pair = columns.header[first : first + 2]
    lone = names.lone_end(columns.header)
    is_misplaced = lone is not None and lone != pair[-1 if names.key(lone) in ("target", "to") else 0]
    if len(pair) < 2 or is_misplaced or names.weight_column(pair) is not None or names.is_vertex_header(columns.header):
        raise InputError(
            f"the header {quoted(', '.join(columns.header))} does not show the two ends of an edge. "
            f"Name those columns source and target, or set {setting('columns')}."
        )
    return first, first + 1, False


def _are_distinct(values: Sequence[str]) -> bool:
    return len(set(values)) == len(values)


def _holds_directions(columns: Sample, column: int) -> bool:
    """Gephi's Type column, or one named directed."""
    values = {value.lower() for value in columns.values(column)}
    if columns.header and names.key(columns.header[column]) == "directed":
        return values <= DIRECTIONS.keys()
    return bool(values & {"directed", "undirected"})


def _weight(columns: Sample, others: list[int], are_named: bool, options: ReadOptions) -> int | None:
    if options.weight == NO_WEIGHT:
        return None
    if options.weight is not None:
        column = columns.find(options.weight)
        if column not in others:
            raise InputError(f"column {columns.name(column)} holds an end of each edge. Choose another as the weight.")
        return column
    if columns.header:
        if (named := names.weight_column([columns.header[column] for column in others])) is not None:
            return others[named] if columns.values(others[named]) or not columns.complete else None
        alike = [column for column in others if names.is_like_weight(columns.header[column])]
        if numeric := [column for column in alike if columns.numbers(column)]:
            return numeric[0]
        if are_named:
            return None
    elif are_named:
        return None
    after = [column for column in others if column > 1 and columns.values(column)]
    is_lone_row = len(columns.body) == 1 and columns.count == 3
    if after and (is_lone_row or columns.numbers(after[0]) or any(map(_AMOUNT.fullmatch, columns.values(after[0])))):
        return after[0]
    return next(filter(columns.is_numeric, after), None)
