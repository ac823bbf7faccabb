"""Reading a large edge list block by block with Arrow.

A block in which anything is unusual goes to the row-by-row reader, which therefore decides every result and error.
"""

import re
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray
from pyarrow import csv

from qwbench.graphs.readers.tables.arrow import from_strings, to_numbers
from qwbench.graphs.readers.tables.columns import Columns, Layout, direction_code, read_cells
from qwbench.graphs.readers.tables.digits import integer_rows
from qwbench.graphs.readers.tables.numbering import Ends, compact, number_ends
from qwbench.graphs.readers.tables.rows import SPACES, Block, Table

_RARE_SPACES = "\x0b\x0c\x1c\x1d\x1e\x1f"
_MARKED_LINE = re.compile(r"\n[ \t]*(?:[#%`]|//)")


class _Part(NamedTuple):
    tails: Ends
    heads: Ends
    weights: NDArray[np.float64]
    directions: NDArray[np.int8]
    unweighted: int = 0


def read_bulk(table: Table, layout: Layout) -> Columns:
    parts = [
        _quickly(table, block, layout) or _carefully(table, block, layout) for block in table.blocks(layout.first_line)
    ]
    weights = None if layout.weight is None else np.concatenate([part.weights for part in parts])
    directions = np.concatenate([part.directions for part in parts])
    unweighted = sum(part.unweighted for part in parts)
    tails, heads = [part.tails for part in parts], [part.heads for part in parts]
    del parts
    return Columns(*number_ends(tails, heads), weights, directions, unweighted)


def _carefully(table: Table, block: Block, layout: Layout) -> _Part:
    cells = read_cells(table.block_rows(block), layout)
    tails, heads = (compact(from_strings(cells.ends[first::2])) for first in (0, 1))
    return _Part(tails, heads, np.array(cells.weights), np.array(cells.directions, np.int8), cells.unweighted)


def _quickly(table: Table, block: Block, layout: Layout) -> _Part | None:
    text, separator = block.text, table.separator
    if any(mark in text for mark in "#%`/") and _MARKED_LINE.search(f"\n{text}"):
        return None
    if any(
        sign[0] in text and sign in text
        for sign in ("---", "===", "#N", "#REF", "#VAL", "#DIV", "# ", "#\n", *_RARE_SPACES)
    ):
        return None
    if '"' in text and (separator == SPACES or ' "' in text or text.count('"') % 2):
        return None
    if separator != SPACES:
        return _parsed(text, separator, layout) or _parsed(text.replace(f"{separator}\n", "\n"), separator, layout)
    if "'" in text or (not text.isascii() and re.search(r"[^\S \t\n]|[\u201c\u201e]", text)):
        return None
    text = text.replace("\t", " ")
    return _parsed(text, " ", layout) or _parsed(
        "\n".join(map(" ".join, map(str.split, text.split("\n")))), " ", layout
    )


def _parsed(text: str, separator: str, layout: Layout) -> _Part | None:
    rows = integer_rows(text, separator, layout.width) if layout.direction is None else None
    if rows is not None:
        weights = np.empty(0) if layout.weight is None else rows[:, layout.weight].astype(float)
        return _Part(rows[:, layout.tail], rows[:, layout.head], weights, np.empty(0, np.int8))
    data = text.encode()
    names = [str(column) for column in range(layout.width)]
    try:
        columns = csv.read_csv(
            pa.py_buffer(data),
            csv.ReadOptions(column_names=names, use_threads=False, block_size=len(data) + 1),
            csv.ParseOptions(delimiter=separator),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        ).columns
        if '"' in text and len(columns[0]) != len(text.strip("\n").split("\n")):
            return None
        cells = [column.chunk(0) for column in columns]
        if separator != SPACES and (" " in text or not text.isascii() or (separator != "\t" and "\t" in text)):
            cells = [pc.utf8_trim_whitespace(column) for column in cells]
        tails, heads = (compact(cells[column]) for column in (layout.tail, layout.head))
        if layout.header and not isinstance(tails, np.ndarray) and _holds(tails, layout.header[0], text):
            return None
        weights = np.empty(0) if layout.weight is None else _weights(cells[layout.weight], layout.mark)
        directions = np.empty(0, np.int8) if layout.direction is None else _directions(cells[layout.direction])
    except (ValueError, IndexError):
        return None
    return _Part(tails, heads, weights, directions)


def _holds(cells: Any, label: str, text: str) -> bool:
    return label in text and pc.any(pc.is_in(cells, from_strings([label]))).as_py()


def _weights(cells: Any, mark: str | None) -> NDArray[np.float64]:
    if mark != "." and pc.any(pc.match_substring(cells, ".")).as_py():
        raise ValueError("a point that may separate thousands")
    weights = to_numbers(pc.replace_substring(cells, ",", ".") if mark == "," else cells, np.float64)
    if not ((weights >= 0) & (weights < np.inf)).all():
        raise ValueError("a weight out of range")
    return weights


def _directions(cells: Any) -> NDArray[np.int8]:
    encoded = cells.dictionary_encode()
    meanings = np.array([direction_code(word) for word in encoded.dictionary.to_pylist()], np.int8)
    return meanings[to_numbers(encoded.indices, np.int32)]
