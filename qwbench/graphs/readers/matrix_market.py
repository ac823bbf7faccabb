"""Matrix Market files, in coordinate or array form. Vertices are labelled from 1."""

import re
from array import array
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from qwbench.errors import InputError, located
from qwbench.graphs.graph import Vertices, check_graph_size
from qwbench.graphs.labels import Labels
from qwbench.graphs.listing import Listing
from qwbench.graphs.options import NO_WEIGHT, ReadOptions
from qwbench.graphs.readers.tables.columns import Layout
from qwbench.graphs.readers.tables.edges import edge_columns
from qwbench.graphs.readers.tables.rows import SPACES, Row, Table
from qwbench.graphs.readers.tables.table import check_line_count
from qwbench.graphs.weights import weight_of, whole_number
from qwbench.text import quoted

BANNER = re.compile(r"^\s*%+\s*MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)

Entries = tuple[Vertices, Vertices, NDArray[np.float64] | None]


def read_matrix_market(text: str, options: ReadOptions) -> Listing:
    check_line_count(text)
    banner = BANNER.search(text[:10_000])
    if banner is None:
        raise InputError(
            "the first line is not a banner such as %%MatrixMarket matrix coordinate real general. Add it."
        )
    kinds = set(banner[1].lower().split())
    if unfit := kinds & {"complex", "hermitian", "skew-symmetric"}:
        raise InputError(
            f"the matrix is {min(unfit)}, and a walk needs real weights of 0 or more. Save its magnitudes."
        )
    table = Table(text, SPACES)
    first = list(islice(table.rows(), 2))
    if len(first) < 2:
        raise InputError("the graph is empty: the matrix has no entries. Add them.")
    size, count = _size(first[0], "array" in kinds)
    symmetric = "symmetric" in kinds
    if "array" in kinds:
        tails, heads, weights = _array(table, first[1].line, size, symmetric)
    else:
        weighted = options.weight != NO_WEIGHT and ("pattern" not in kinds or len(first[1].cells) > 2)
        layout = Layout(
            first[1].line,
            weight=2 if weighted else None,
            width=max(2 + weighted, len(first[1].cells[:3])),
            mark=options.decimal or ".",
        )
        tails, heads, weights = _coordinates(table, layout, size, count)
    return Listing(
        "a Matrix Market matrix, row to column",
        Labels(range(1, size + 1)),
        tails,
        heads,
        None if options.weight == NO_WEIGHT else weights,
        directed=not symmetric,
        is_matrix=not symmetric,
    )


def _size(row: Row, is_array: bool) -> tuple[int, int]:
    numbers = [int(cell) for cell in row.cells if re.fullmatch("[0-9]{1,18}", cell)]
    if not len(numbers) == len(row.cells) == (2 if is_array else 3):
        wanted = "rows and columns" if is_array else "rows, columns and entries"
        raise InputError(f"line {row.line}: {quoted(' '.join(row.cells))} is not a size. Give the numbers of {wanted}.")
    if numbers[0] != numbers[1]:
        raise InputError(
            f"line {row.line}: the matrix is not square: it has {numbers[0]} rows and {numbers[1]} columns. "
            "Give each vertex a row and a column."
        )
    count = numbers[0] ** 2 if is_array else numbers[2]
    check_graph_size(numbers[0], count)
    return numbers[0], count


def _coordinates(table: Table, layout: Layout, size: int, count: int) -> Entries:
    columns = edge_columns(table, layout)
    _check_count(len(columns.tails), count)
    names = columns.names
    numbers = names if isinstance(names, np.ndarray) else np.array([whole_number(name) or 0 for name in names])
    tails, heads = numbers[columns.tails] - 1, numbers[columns.heads] - 1
    outside = (np.minimum(tails, heads) < 0) | (np.maximum(tails, heads) >= size)
    if outside.any():
        row = next(islice(table.rows(layout.first_line), int(outside.argmax()), None))
        shown = quoted(" ".join(row.cells[:2]))
        raise InputError(f"line {row.line}: {shown} is outside the matrix. Number rows and columns from 1 to {size}.")
    if columns.unweighted not in (0, count):
        row = next(row for row in table.rows(layout.first_line) if len(row.cells) < 3)
        raise InputError(f"line {row.line}: the weight is missing. Fill it in.")
    return tails, heads, columns.weights


def _array(table: Table, first_line: int, size: int, symmetric: bool) -> Entries:
    """Column by column. A symmetric matrix has only its lower triangle."""
    values = array("d")
    for row in table.rows(first_line):
        with located(f"line {row.line}"):
            values.extend(map(weight_of, row.cells))
    _check_count(len(values), size * (size + 1) // 2 if symmetric else size**2)
    present = np.flatnonzero(values)
    heads, tails = (ends[present] for ends in np.triu_indices(size)) if symmetric else np.divmod(present, size)
    return tails, heads, np.asarray(values)[present]


def _check_count(found: int, promised: int) -> None:
    if found != promised:
        raise InputError(f"the size line promises {promised} entries and {found} follow. The file may be cut short.")
