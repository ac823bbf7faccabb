"""Telling an adjacency matrix from an edge list, and refusing to guess where a table could be either."""

import re
from collections.abc import Sequence

from qwbench.errors import InputError
from qwbench.graphs.options import setting
from qwbench.graphs.readers.tables.head import Head
from qwbench.graphs.readers.tables.matrix import is_counting, is_entry, name_key
from qwbench.graphs.readers.tables.names import end_columns
from qwbench.graphs.weights import is_number, whole_number

_WIDEST_EDGE_LIST = 6

Cells = Sequence[Sequence[str]]


def is_matrix(head: Head) -> bool:
    """True also for what is plainly meant as a matrix but is not square, which the matrix reader then reports."""
    rows = [row.cells for row in head.rows]
    if len(rows) < 2:
        return len(head.rows[0].filled) > 3 and all(map(is_entry, rows[0]))
    if _has_labels_on_both_sides(rows):
        return True
    if end_columns(rows[0]):
        return False
    width = max(len(row.filled) for row in head.rows)
    has_header = sum(not is_entry(cell) for cell in rows[0][1:]) * 2 >= width - 1 > 0
    has_header = has_header or (not rows[0][0] and is_counting(rows[0][1:width]))
    body = [row[:width] for row in rows[has_header:]]
    if not _mostly_entries([row[1:] for row in body]):
        return False
    if has_header and not rows[0][0]:  # Either the corner of a matrix, or the index that pandas puts before edges.
        is_indexed = width <= 4 and is_counting([row[0] for row in body]) and not _is_adjacency(_values(body, 1))
        return len(body) == width - 1 or not is_indexed
    if not any(is_entry(row[0]) for row in body):
        if (len(body), width, has_header) == (2, 3, False):
            raise _either(2, 3)
        return width > 3 and len({row[0] for row in body}) == len(body)
    return _mostly_entries(body) and _numbers_are_matrix(body, width, has_header)


def _has_labels_on_both_sides(rows: Cells) -> bool:
    top = [cell for cell in rows[0] if cell]
    side = {name_key(row[0]) for row in rows[1:]}
    shared = sum(name_key(cell) in side for cell in top)
    has_corner = not is_entry(rows[0][0]) or not rows[0][0] or len(rows[0]) == len(rows[1]) - 1
    is_named = len(side) == len(rows) - 1 and shared >= max(2, min(len(top) - 1, max(len(side), 3)))
    if len(rows[0]) == len(rows[1]) - 1 and all(map(is_number, top)) and len(top) == 2:
        return False  # An edge without a weight, above two with one.
    if is_counting(top) and len(top) <= 3 and len(side) != len(top):
        return False  # The column numbers and index that pandas puts round a list of edges.
    return has_corner and is_named and _mostly_entries([row[1 : len(rows)] for row in rows[1:]])


def _mostly_entries(rows: Cells) -> bool:
    """A few cells of text are mistakes in a matrix. A column of text is part of an edge list."""
    columns = range(min(max(map(len, rows)), _WIDEST_EDGE_LIST))
    return all(
        2 * sum(not is_entry(row[column]) for row in rows if column < len(row)) <= len(rows) for column in columns
    )


def _numbers_are_matrix(body: Cells, width: int, has_header: bool) -> bool:
    if width < 2 or len(set(map(len, body))) > 2:
        return False
    if width == 3 and any(not is_entry(cell) or re.match(r"-\d", cell) for row in body for cell in row[2:]):
        return False  # A bad weight either way, which the reader of edge lists reports with its line.
    values = _values(body)
    has_fractions = any(is_number(cell) and whole_number(cell) is None for row in body for cell in row[:2])
    if has_fractions and len(body) <= 3 * width:  # Labels such as 1.1 and 1.2 occur, in longer lists.
        return True
    if len(body) == width and all(len(row) == width for row in body):
        return _square_is_matrix(values, has_header)
    has_numbered_top = len(body) == width + 1 and is_counting(body[0])
    has_numbered_side = len(body) == width - 1 and is_counting([row[0] for row in body])
    if (has_numbered_top and width == 3 and _is_adjacency(values[1:])) or (has_numbered_side and 3 < width < 6):
        raise _either(len(body), width)
    if width > 3:
        zeros = sum(row[2:].count(0) for row in values) / (len(body) * (width - 2))
        return width > _WIDEST_EDGE_LIST or len(body) < width or zeros > 0.25 or has_numbered_top
    return width == 3 and len(body) < 10 and _is_adjacency(values)


def _values(body: Cells, first_column: int = 0) -> list[list[int | None]]:
    return [[whole_number(cell) if cell else 0 for cell in row[first_column:]] for row in body]


def _square_is_matrix(values: list[list[int | None]], has_header: bool) -> bool:
    size = len(values)
    is_symmetric = values == [list(column) for column in zip(*values, strict=True)]
    if size > 4 or (size == 4 and (is_symmetric or any(0 in row[2:] for row in values))):
        return True
    if has_header and size == 3 and _is_adjacency(values):
        return True
    if size == 3 and all(row[2] is None for row in values):
        return False  # Two columns of integers and one of fractions.
    raise _either(size, size)


def _is_adjacency(values: list[list[int | None]]) -> bool:
    """Only zeros and ones, or a diagonal of zeros. An edge list is hardly ever either."""
    diagonal = [row[place] for place, row in enumerate(values) if place < len(row)]
    return all(value in (0, 1) for row in values for value in row) or diagonal == [0, 0, 0]


def _either(rows: int, columns: int) -> InputError:
    return InputError(
        f"this table of {rows} rows and {columns} columns could be an adjacency matrix or an edge list. "
        f"Set {setting('format', 'matrix', 'edges')}, or add a header such as source,target."
    )
