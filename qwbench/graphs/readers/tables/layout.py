"""Which columns of an edge list hold the ends, the weight and the direction."""

from collections.abc import Sequence
from dataclasses import dataclass

from qwbench.errors import InputError, unknown_name
from qwbench.graphs.options import NO_WEIGHT, ReadOptions, setting
from qwbench.graphs.readers.attributes import DIRECTIONS
from qwbench.graphs.readers.tables import names
from qwbench.graphs.readers.tables.columns import Layout
from qwbench.graphs.readers.tables.dialect import Dialect
from qwbench.graphs.readers.tables.head import Head
from qwbench.graphs.readers.tables.header import find_header
from qwbench.graphs.readers.tables.rows import SPACES, Row
from qwbench.graphs.weights import decimal_mark, is_number, whole_number
from qwbench.text import quoted

_UNIX_TIMES = (range(5 * 10**8, 3 * 10**9), range(5 * 10**11, 3 * 10**12))


@dataclass(frozen=True)
class _Columns:
    header: list[str] | None
    body: list[Row]

    @property
    def count(self) -> int:
        return len(self.header) if self.header else max(len(row.filled) for row in self.body)

    def values(self, column: int) -> list[str]:
        return [row.cells[column] for row in self.body if column < len(row.cells) and row.cells[column]]

    def numbers(self, column: int) -> int:
        return sum(map(is_number, self.values(column)))

    def is_numeric(self, column: int) -> bool:
        return 2 * self.numbers(column) >= len(self.values(column)) > 0

    def name(self, column: int) -> str:
        return quoted(self.header[column]) if self.header and self.header[column] else str(column + 1)

    def find(self, name: str) -> int:
        """By its name, or else by its number from 1."""
        keys = [names.key(cell) or cell for cell in self.header or ()]
        if (names.key(name) or name) in keys:
            return keys.index(names.key(name) or name)
        numbers = [str(column + 1) for column in range(self.count)]
        if name not in numbers:
            raise unknown_name("column", name, list(filter(None, self.header or numbers)))
        return numbers.index(name)


def find_layout(dialect: Dialect, head: Head, options: ReadOptions) -> tuple[Layout, list[str]]:
    """The layout, and notes on it for the user."""
    header, body = find_header(dialect, head, options)
    if not body:
        raise InputError("the graph is empty: the table has a header and no edges. List at least one.")
    columns = _Columns(header, body)
    tail, head_column, are_named = _ends(columns, options)
    others = [column for column in range(columns.count) if column not in (tail, head_column)]
    direction = next((column for column in others if _holds_directions(columns, column)), None)
    weight = _weight(columns, others, are_named, options)
    ignored = [column for column in others if column not in (weight, direction) and columns.values(column)]
    if not are_named and not dialect.konect:
        _check_positions(columns, (tail, head_column), weight, ignored, options, dialect.table.separator)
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


def _ends(columns: _Columns, options: ReadOptions) -> tuple[int, int, bool]:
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


def _holds_directions(columns: _Columns, column: int) -> bool:
    """Gephi's Type column, or one named directed."""
    values = {value.lower() for value in columns.values(column)}
    if columns.header and names.key(columns.header[column]) == "directed":
        return values <= DIRECTIONS.keys()
    return bool(values & {"directed", "undirected"})


def _weight(columns: _Columns, others: list[int], are_named: bool, options: ReadOptions) -> int | None:
    if options.weight == NO_WEIGHT:
        return None
    if options.weight is not None:
        column = columns.find(options.weight)
        if column not in others:
            raise InputError(f"column {columns.name(column)} holds an end of each edge. Choose another as the weight.")
        return column
    if columns.header:
        if (named := names.weight_column([columns.header[column] for column in others])) is not None:
            return others[named] if columns.values(others[named]) else None
        alike = [column for column in others if names.is_like_weight(columns.header[column])]
        if numeric := [column for column in alike if columns.numbers(column)]:
            return numeric[0]
        if are_named:
            return None
    elif are_named:
        return None
    after = [column for column in others if column > 1 and columns.values(column)]
    if after and columns.numbers(after[0]):
        return after[0]
    return next(filter(columns.is_numeric, after), None)


def _check_positions(
    columns: _Columns,
    ends: tuple[int, int],
    weight: int | None,
    ignored: list[int],
    options: ReadOptions,
    separator: str,
) -> None:
    """Where nothing names the columns, refuse the tables in which their positions are likely to mislead."""
    vertices = {value for end in ends for value in columns.values(end)}
    choose = f"Add a header with source and target, or set {setting('columns')}."
    unbalanced = [label for label in vertices if sum(map(label.count, "([{")) != sum(map(label.count, ")]}"))]
    if 2 * len(unbalanced) >= len(vertices) > 0:
        raise InputError(f"{quoted(min(unbalanced))} does not look like a label. Write each edge as from,to.")
    widths = {len(row.filled) for row in columns.body}
    if not columns.header and max(widths) > 2 and (len(widths) > 1 or len(columns.body) == 1):
        _check_ragged(columns, weight, separator)
    for column in ignored:
        values = columns.values(column)
        if column > ends[1] and not columns.is_numeric(column) and 2 * len(vertices & set(values)) >= len(set(values)):
            raise InputError(f"column {columns.name(column)} holds vertices too, so the ends are unclear. {choose}")
    if weight is None or options.weight:
        return
    values = [whole_number(value) for value in columns.values(weight)]
    if any(all(value is not None and value in times for value in values) for times in _UNIX_TIMES):
        raise InputError(
            f"column {columns.name(weight)} could hold weights or timestamps. "
            f"Set {setting('weight', str(weight + 1), NO_WEIGHT)}."
        )
    is_numbered = columns.values(0) in ([str(row + first) for row in range(len(values))] for first in (0, 1))
    has_more = len(values) > 5 and any(map(columns.is_numeric, ignored))
    if is_numbered and has_more and not columns.header and set(columns.values(weight)) <= vertices:
        raise InputError(f"column 1 could hold vertices or row numbers. {choose}")


def _check_ragged(columns: _Columns, weight: int | None, separator: str) -> None:
    widths = [len(row.filled) for row in columns.body]
    if (weight == 2 and max(widths) == 3) or (separator != SPACES and not columns.is_numeric(max(widths) - 1)):
        return
    usual = max(set(widths), key=widths.count)
    odd = next((row for row in columns.body if len(row.filled) != usual), columns.body[0])
    if len(widths) == 1 and weight is not None:
        return
    raise InputError(
        f"line {odd.line} has {len(odd.filled)} cells, which does not fit an edge list of from, to and weight. "
        f"Put quotes round cells that hold the separator, or for rows of neighbours set {setting('format', 'adjlist')}."
    )
