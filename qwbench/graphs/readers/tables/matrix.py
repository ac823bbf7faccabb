"""Adjacency matrices, read row to column, with labels on top, on the left, on both sides or on neither."""

import re
from collections.abc import Sequence
from contextlib import suppress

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
from qwbench.text import quoted

_WORDS = {"": 0.0, "-": 0.0, "\u2013": 0.0, ".": 0.0, "false": 0.0, "true": 1.0}


def is_entry(cell: str) -> bool:
    return cell.lower() in _WORDS or is_number(cell)


def name_key(label: str) -> str:
    """R's `read.csv` turns the column names "East Asia" and "1" into East.Asia and X1, and leaves the row names."""
    return re.sub(r"^X(?=\d)", "", re.sub(r"\W", ".", label_text(label)))


def is_counting(names: Sequence[str]) -> bool:
    """Whether these are the names that programs give by default: 0, 1, 2 or V1, V2, V3."""
    numbers = [re.sub(r"^[VX]|[\[\],]", "", name) for name in names]
    return any(numbers == [str(place + first) for place in range(len(names))] for first in (0, 1))


def read_matrix(table: Table, head: Head, options: ReadOptions) -> Listing:
    if options.weight not in (None, NO_WEIGHT) or options.columns:
        raise InputError(
            f"a matrix has no columns to choose. Leave the option out, or set {setting('format', 'edges')}."
        )
    has_header = _has_header(head) if options.header is None else options.header
    body = head.rows[has_header:]
    if not body:
        raise InputError("the graph is empty: the matrix has no rows. Add them.")
    top = head.rows[0].filled if has_header else None
    count = len(body) if head.complete else sum(1 for _ in table.rows(body[0].line))
    width = max(len(row.filled) for row in head.rows)
    has_side = _has_side_labels(top, body, count, width)
    if top and has_side and len(top) == width and not (len(top) == count and len(body[0].cells) > width):
        top = top[1:]
    size = len(top) if top else width - has_side
    if not top and size < count <= len(body[0].cells) - has_side and any("" in row.filled for row in body):
        size = count  # Blank cells stand for zeros, and the last columns are all blank.
    if size != count:
        raise InputError(
            f"the matrix is not square: it has {count} rows and {size} columns. Give each vertex a row and a column, "
            f"or if this is an edge list set {setting('format', 'edges')}."
        )
    sample = (cell for row in body for cell in row.cells[has_side:])
    mark = options.decimal or decimal_mark(sample, table.separator == ";")
    side, heads, weights, arcs = [], [], [], 0
    for row in table.rows(body[0].line):
        cells = row.cells[head.margin :]
        side.append(label_text(cells[0]))
        values = _entries(Row(row.line, cells[has_side:]), size, mark)
        heads.append(np.flatnonzero(values).astype(np.int32))
        weights.append(values[heads[-1]])
        check_graph_size(size, arcs := arcs + len(heads[-1]))
    labels, columns = _labels(top and [label_text(name) for name in top], side if has_side else None, size)
    return Listing(
        "an adjacency matrix, row to column",
        labels,
        np.repeat(np.arange(size, dtype=np.int32), [len(row) for row in heads]),
        columns[np.concatenate(heads)],
        None if options.weight == NO_WEIGHT else np.concatenate(weights),
        is_matrix=True,
        notes=("decimal commas",) if mark == "," and "," in table.text else (),
    )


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
