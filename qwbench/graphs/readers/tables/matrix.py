"""Adjacency matrices, read row to column, with labels on top, on the left, on both sides or on neither."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qwbench.errors import InputError, located
from qwbench.graphs.graph import check_graph_size
from qwbench.graphs.labels import Labels, label_text
from qwbench.graphs.listing import Listing
from qwbench.graphs.options import HEADER_SETTING, NO_WEIGHT, ReadOptions, setting
from qwbench.graphs.readers.tables.head import Head
from qwbench.graphs.readers.tables.rows import Row, Table
from qwbench.graphs.weights import decimal_mark, is_number, weight_of
from qwbench.text import counted, quoted

_TOTAL = re.compile(r"(?:grand )?total|sum|all", re.IGNORECASE)
_WORDS = {"": 0.0, "-": 0.0, "\u2013": 0.0, ".": 0.0, "false": 0.0, "true": 1.0}


def is_entry(cell: str) -> bool:
    return cell.lower() in _WORDS or is_number(cell)


def name_key(label: str) -> str:
    """R's `read.csv` turns the column names "East Asia" and "1" into East.Asia and X1, and leaves the row names."""
    return re.sub(r"^X(?=\d)", "", re.sub(r"\W", ".", label_text(label))).casefold()


def is_counting(names: Sequence[str]) -> bool:
    """Whether these are the names that programs give by default: 0, 1, 2 or V1, V2, V3."""
    numbers = [re.sub(r"^[VX]|[\[\],]", "", name) for name in names]
    return any(numbers == [str(place + first) for place in range(len(names))] for first in (0, 1))


class _Frame(NamedTuple):
    """What stands round the entries."""

    top: list[str] | None
    has_side: bool
    size: int
    remarks: int
    """Columns of text on the right."""


def read_matrix(table: Table, head: Head, options: ReadOptions) -> Listing:
    if options.weight not in (None, NO_WEIGHT) or options.columns:
        raise InputError(
            f"a matrix has no columns to choose. Leave the option out, or set {setting('format', 'edges')}."
        )
    has_header = _has_header(head) if options.header is None else options.header
    body = head.rows[has_header:]
    if not body:
        raise InputError("the graph is empty: the matrix has no rows. Add them.")
    frame = _frame(head, body, len(body) if head.complete else sum(1 for _ in table.rows(body[0].line)))
    sample = [cell for row in body for cell in row.cells[frame.has_side :]]
    mark = options.decimal or decimal_mark(sample, table.separator == ";")
    side, heads, weights, arcs = [], [], [], 0
    for row in table.rows(body[0].line):
        side.append(label_text(row.cells[head.margin]))
        cells = row.cells[head.margin + frame.has_side :]
        values = _entries(Row(row.line, cells[: frame.size] + cells[frame.size + frame.remarks :]), frame.size, mark)
        heads.append(np.flatnonzero(values).astype(np.int32))
        weights.append(values[heads[-1]])
        check_graph_size(frame.size, arcs := arcs + len(heads[-1]))
    labels, columns = _labels(frame.top, side if frame.has_side else None, frame.size)
    if _TOTAL.fullmatch(labels[-1]) and np.isclose(weights[-1].sum(), sum(map(np.sum, weights[:-1]))):
        raise InputError(f"the row and column {quoted(labels[-1])} hold totals, and are no vertex. Remove them.")
    notes = {
        "decimal commas": mark == "," and any("," in cell for cell in sample),
        f"{counted(frame.remarks, 'column')} of text ignored": frame.remarks > 0,
    }
    return Listing(
        "an adjacency matrix, row to column",
        labels,
        np.repeat(np.arange(frame.size, dtype=np.int32), [len(row) for row in heads]),
        columns[np.concatenate(heads)],
        None if options.weight == NO_WEIGHT else np.concatenate(weights),
        is_matrix=True,
        notes=tuple(note for note, holds in notes.items() if holds),
    )


def _frame(head: Head, body: list[Row], count: int) -> _Frame:
    top = [label_text(name) for name in head.rows[0].filled] if len(body) < len(head.rows) else None
    width = max(len(row.filled) for row in head.rows)
    has_side = _has_side_labels(top, body, count, width)
    if top and has_side and len(top) == width and not (len(top) == count and len(body[0].cells) > width):
        top = top[1:]  # The corner.
    size = len(top) if top else width - has_side
    if not top and size < count <= len(body[0].cells) - has_side and any("" in row.filled for row in body):
        size = count  # Blank cells stand for zeros, and the last columns are all blank.
    beyond = [cell for row in body for cell in row.cells[has_side + count :] if cell]
    if size < count or (size > count and (not top or not beyond or any(map(is_number, beyond)))):
        raise InputError(
            f"the matrix is not square: it has {count} rows and {size} columns. Give each vertex a row and a column, "
            f"or if this is an edge list set {setting('format', 'edges')}."
        )
    return _Frame(top and top[:count], has_side, count, size - count)


def _has_header(head: Head) -> bool:
    first, body = head.rows[0].filled, head.rows[1:]
    if not body or 2 * sum(not is_entry(cell) for cell in first[1:]) >= len(first) - 1:
        return bool(body)
    side = [row.cells[0] for row in body]
    if len(set(first[1:])) < len(first) - 1:
        return False
    if not first[0] or not is_entry(first[0]):
        return set(side) <= set(first[1:]) or (is_counting(first[1:]) and (not first[0] or len(first) == len(body) + 1))
    if len(first) == len(body[0].filled) - 1 and set(side) <= set(first):
        return True
    if side == first[1:] and is_counting(side) and len(side) > 2:
        raise InputError(f"the first row and column could be labels or weights. Set {HEADER_SETTING}.")
    return is_counting(first) and (len(body) == len(first) or not head.complete)


def _has_side_labels(top: list[str] | None, body: list[Row], count: int, width: int) -> bool:
    side = [row.cells[0] for row in body]
    if 2 * sum(not is_entry(cell) for cell in side) > len(side):
        return True
    if top is None:
        return width == count + 1 and is_counting(side) and count > 2
    return not top[0] or len(top) < width or (width == count + 1 and set(side) <= set(top[1:]))


def _entries(row: Row, size: int, mark: str | None) -> NDArray[np.float64]:
    if len(row.cells) < size or any(row.cells[size:]):
        found = len(row.cells) if len(row.cells) < size else len(row.filled)
        raise InputError(
            f"line {row.line}: the matrix is not square: this row has {found} entries and there are {size} rows. "
            "Give each vertex a row and a column."
        )
    cells = row.cells[:size]
    if mark == "." and "_" not in "".join(cells):
        with suppress(ValueError):
            values = np.array(cells, dtype=float)
            if ((values >= 0) & (values < np.inf)).all():
                return values
    with located(f"line {row.line}"):
        known = {
            cell: _WORDS[cell.lower()] if cell.lower() in _WORDS else weight_of(cell, mark)
            for cell in dict.fromkeys(cells)
        }
    return np.array([known[cell] for cell in cells])


def _labels(top: list[str] | None, side: list[str] | None, size: int) -> tuple[Labels, NDArray[np.int32]]:
    """The labels, and the vertex that each column stands for."""
    columns = np.arange(size, dtype=np.int32)
    for names, kind in ((top, "column"), (side, "row")):
        seen = set()
        for name in names or ():
            if not name or name in seen:
                cause = f"two {kind}s of the matrix are labelled {quoted(name)}" if name else f"a {kind} has no label"
                raise InputError(f"{cause}. Give each vertex a label of its own.")
            seen.add(name)
    if top is None or side is None:
        return Labels(top or side or range(size)), columns
    for key in (str, name_key):
        rows = {key(name): vertex for vertex, name in enumerate(side)}
        if len(rows) == size and set(rows) == set(map(key, top)):
            return Labels(side), np.array([rows[key(name)] for name in top], dtype=np.int32)
    if is_counting(top) or is_counting(side):
        return Labels(side if is_counting(top) else top), columns
    odd = next(name for name in top if name not in set(side))
    raise InputError(f"the matrix has a column {quoted(odd)} and no such row. Label rows and columns alike.")
