"""Reading the rows of an edge list one by one, so that a fault has its line."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qwbench.errors import InputError
from qwbench.graphs.graph import Vertices
from qwbench.graphs.readers.attributes import DIRECTIONS
from qwbench.graphs.readers.tables.rows import Row
from qwbench.graphs.weights import weight_of
from qwbench.text import quoted

_SPREADSHEET_ERROR = re.compile(r"#(?:N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)")


@dataclass(frozen=True)
class Layout:
    first_line: int
    tail: int = 0
    head: int = 1
    weight: int | None = None
    direction: int | None = None
    width: int = 2
    mark: str | None = "."
    header: tuple[str, str] | None = None
    """The names over the two ends. A row that repeats them is the header of a second file joined on."""


@dataclass
class Cells:
    """The cells that matter, from some rows."""

    ends: list[str] = field(default_factory=list)
    """The tail and then the head of each edge."""
    weights: list[float] = field(default_factory=list)
    directions: list[int] = field(default_factory=list)
    unweighted: int = 0
    """Rows that stop short of the weight, and so weigh 1."""


class Columns(NamedTuple):
    names: list[str] | Vertices
    """Text in the order of first appearance, or integers in ascending order."""
    tails: Vertices
    heads: Vertices
    weights: NDArray[np.float64] | None
    directions: NDArray[np.int8]
    unweighted: int


def read_cells(rows: Iterable[Row], layout: Layout) -> Cells:
    found, last = Cells(), max(layout.tail, layout.head)
    weigh = lru_cache(maxsize=4096)(partial(weight_of, mark=layout.mark))
    for row in rows:
        cells = row.cells
        try:
            if len(cells) <= last or not cells[layout.tail] or not cells[layout.head]:
                shown = quoted(" ".join(filter(None, cells)))
                raise InputError(f"{shown} is not an edge, which needs two ends. Complete the line, or remove it.")
            ends = (cells[layout.tail], cells[layout.head])
            if ends == layout.header and (
                layout.weight is None or not "".join(cells[layout.weight :][:1])[:1].isdigit()
            ):
                continue
            _check(row, ends, layout)
            found.ends += ends
            if layout.weight is not None:
                is_short = len(cells) <= layout.weight and not layout.header
                found.weights.append(1.0 if is_short else weigh("".join(cells[layout.weight : layout.weight + 1])))
                found.unweighted += is_short
            if layout.direction is not None:
                found.directions.append(direction_code("".join(cells[layout.direction : layout.direction + 1])))
        except InputError as error:
            raise InputError(f"line {row.line}: {error}") from None
    return found


def read_columns(rows: Iterable[Row], layout: Layout) -> Columns:
    cells = read_cells(rows, layout)
    numbers: dict[str, int] = {}
    ends = np.array([numbers.setdefault(end, len(numbers)) for end in cells.ends], dtype=np.int32)
    weights = None if layout.weight is None else np.array(cells.weights)
    return Columns(list(numbers), ends[::2], ends[1::2], weights, np.array(cells.directions, np.int8), cells.unweighted)


def _check(row: Row, ends: tuple[str, str], layout: Layout) -> None:
    if len(row.cells) > layout.width and any(row.cells[layout.width :]):
        raise InputError(
            f"this row has {len(row.filled)} cells where the table has {layout.width}. "
            "Put quotes round any label or number that holds the separator."
        )
    for end in ends:
        if end[0] == "#" and _SPREADSHEET_ERROR.fullmatch(end):
            raise InputError(f"{quoted(end)} is a spreadsheet's error and not a vertex. Mend the cell.")


def direction_code(cell: str) -> int:
    if cell and cell.lower() not in DIRECTIONS:
        raise InputError(f"{quoted(cell)} is not a direction. Write Directed or Undirected.")
    return DIRECTIONS.get(cell.lower(), -1)
