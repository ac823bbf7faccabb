"""Whether the first row of an edge list names its columns or is an edge."""

from collections import Counter

from qwbench.errors import InputError
from qwbench.graphs.options import HEADER_SETTING, ReadOptions
from qwbench.graphs.readers.tables import names
from qwbench.graphs.readers.tables.dialect import Dialect
from qwbench.graphs.readers.tables.head import Head
from qwbench.graphs.readers.tables.matrix import is_counting
from qwbench.graphs.readers.tables.rows import Row, Table
from qwbench.graphs.weights import is_number
from qwbench.text import quoted


def find_header(dialect: Dialect, head: Head, options: ReadOptions) -> tuple[list[str] | None, list[Row]]:
    """The names of the columns, if any, and the rows below them."""
    first, body = head.rows[0], head.rows[1:]
    has_header = options.header
    if has_header is None:
        asked = {names.key(name) for name in (*(options.columns or ()), options.weight or "") if not name.isdigit()}
        has_header = bool((asked - {""}) & set(map(names.key, first.cells))) or _is_header(dialect, head)
    if not has_header:
        return (None if options.header is False else _commented_header(dialect, head)), head.rows
    header = first.filled
    if body and all(len(row.filled) == len(header) + 1 for row in body):
        side = [row.cells[0] for row in body]
        if len(first.cells) == len(header) and is_counting(side):  # R writes row names, and no name above them.
            return ["", *header], body
        if len(header) == 2 and (all(map(is_number, header)) or not names.end_columns(header)):
            return None, body  # A title of two words, or the counts of vertices and edges.
    return header, body


def _is_header(dialect: Dialect, head: Head) -> bool:
    first, body = head.rows[0].filled, [row.cells for row in head.rows[1:] if row.cells != head.rows[0].cells]
    vertices = {cell for row in body for cell in row[:2]}
    ends = names.end_columns(first)
    if ends and not any(map(is_number, first)) and (not body or len(first) > 2 or names.lone_end(first)):
        return True
    if ends and not {first[end] for end in ends} & {row[end] for row in body for end in ends if end < len(row)}:
        return True
    if not body or len(first) < 2:
        return False
    if not first[0]:
        return all(row[0] for row in body) and len(first) > 2
    if all(map(is_number, first[:2])):
        _refuse_counts(head, vertices)
        return is_counting(first) and 2 * sum(map(is_number, vertices)) < len(vertices)  # As pandas names columns.
    if vertices & set(first[:2]) or (len(first) > len(body[0]) and vertices & set(first)):
        return False
    if any(_is_name_over_numbers(first[column], body, column) for column in range(len(first))):
        return True
    if names.is_row_number(first[0]) or names.lone_end(first) or names.weight_column(first) is not None:
        return True
    if (
        not any(map(is_number, first[2:]))
        and not any(map(is_number, vertices))
        and _is_only_lone_edge(dialect.table, head)
    ):
        raise InputError(
            f"line {head.rows[0].line}: {quoted(', '.join(first))} could be a header or an edge. Set {HEADER_SETTING}."
        )
    return False


def _is_name_over_numbers(name: str, body: list[list[str]], column: int) -> bool:
    numbers = sum(is_number(row[column]) for row in body if column < len(row))
    return bool(name) and not is_number(name) and numbers > 0.6 * len(body)


def _refuse_counts(head: Head, vertices: set[str]) -> None:
    first, edges = head.rows[0].filled, len(head.rows) - 1
    if head.complete and edges > 2 and first == [str(len(vertices)), str(edges)]:
        raise InputError(
            f"line {head.rows[0].line}: {quoted(' '.join(first))} could be the numbers of vertices and edges, "
            f"or an edge. Set {HEADER_SETTING}."
        )


def _is_only_lone_edge(table: Table, head: Head) -> bool:
    """Whether the first row would be the one edge that touches no other, as a header with unknown names would."""
    first = head.rows[0].cells[:2]
    if not head.complete:
        return all(table.text.count(cell) == 1 for cell in first)
    ends = Counter(cell for row in head.rows[1:] for cell in row.cells[:2])
    others_touch = all(any(ends[cell] > 1 for cell in row.cells[:2]) for row in head.rows[1:])
    return others_touch and max(map(len, first)) > 1


def _commented_header(dialect: Dialect, head: Head) -> list[str] | None:
    """SNAP and NumPy put the names of the columns in a comment."""
    width = max(len(row.filled) for row in head.rows)
    for comment in reversed(dialect.comments):
        text = comment.lstrip("#%/ \t")
        for cells in (text.split(dialect.table.separator), text.split(","), text.split()):
            if len(cells) == width and names.end_columns(cells):
                return [cell.strip() for cell in cells]
    return None
