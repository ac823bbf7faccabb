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

from qwbench.graphs.graph import Vertices
from qwbench.graphs.readers.tables.columns import Columns, Layout, direction_code, read_cells
from qwbench.graphs.readers.tables.rows import SPACES, Block, Table

_MOST_DIGITS = 18
_MARKED_LINE = re.compile(r"^[ \t]*(?:[#%`]|//)|---|===|#[A-Z]| #\s", re.MULTILINE)


class _Part(NamedTuple):
    tails: Any
    """NumPy integers where every label is a plain integer, and Arrow strings otherwise."""
    heads: Any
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
    number = _number_integers if all(isinstance(ends, np.ndarray) for ends in tails + heads) else _number_texts
    return Columns(*number(tails, heads), weights, directions, unweighted)


def _carefully(table: Table, block: Block, layout: Layout) -> _Part:
    cells = read_cells(table.block_rows(block), layout)
    tails, heads = (_compact(pa.array(cells.ends[first::2], pa.string())) for first in (0, 1))
    return _Part(tails, heads, np.array(cells.weights), np.array(cells.directions, np.int8), cells.unweighted)


def _quickly(table: Table, block: Block, layout: Layout) -> _Part | None:
    text, separator = block.text, table.separator
    if any(mark in text for mark in "#%`/=-") and _MARKED_LINE.search(text):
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
        tails, heads = (_ends(cells[column], layout) for column in (layout.tail, layout.head))
        weights = np.empty(0) if layout.weight is None else _weights(cells[layout.weight], layout.mark)
        directions = np.empty(0, np.int8) if layout.direction is None else _directions(cells[layout.direction])
    except (ValueError, IndexError):
        return None
    return _Part(tails, heads, weights, directions)


def _ends(cells: Any, layout: Layout) -> Any:
    ends = _compact(cells)
    if not isinstance(ends, np.ndarray):
        unusual = pa.array(["", *(layout.header or ())[:1]], pa.string())
        if pc.any(pc.is_in(cells, unusual)).as_py():
            raise ValueError("a blank end, or a repeated header")
    return ends


def _compact(cells: Any) -> Any:
    """The labels as integers, if each is written just as its integer would be: not 007, +7 or 0x7."""
    if not len(cells):
        return np.empty(0, np.int32)
    offsets = np.frombuffer(cells.buffers()[1], np.int32, len(cells) + 1)
    lengths = np.diff(offsets)
    if lengths.min() < 1 or lengths.max() > _MOST_DIGITS:
        return cells
    characters = np.frombuffer(cells.buffers()[2], np.uint8, offsets[-1])
    if characters.min() < ord("0") or characters.max() > ord("9"):
        return cells
    if ((characters[offsets[:-1]] == ord("0")) & (lengths > 1)).any():
        return cells
    return _as_numpy(cells, np.int32 if lengths.max() < 10 else np.int64)


def _as_numpy(cells: Any, kind: Any) -> Any:
    """Arrow's own conversion would import pandas."""
    return np.frombuffer(pc.cast(cells, pa.from_numpy_dtype(kind)).buffers()[1], kind, len(cells)).copy()


def _weights(cells: Any, mark: str | None) -> NDArray[np.float64]:
    if mark != "." and pc.any(pc.match_substring(cells, ".")).as_py():
        raise ValueError("a point that may separate thousands")
    weights = _as_numpy(pc.replace_substring(cells, ",", ".") if mark == "," else cells, np.float64)
    if not ((weights >= 0) & (weights < np.inf)).all():
        raise ValueError("a weight out of range")
    return weights


def _directions(cells: Any) -> NDArray[np.int8]:
    encoded = cells.dictionary_encode()
    meanings = np.array([direction_code(word) for word in encoded.dictionary.to_pylist()], np.int8)
    return meanings[_as_numpy(encoded.indices, np.int32)]


def _number_integers(tails: list[Vertices], heads: list[Vertices]) -> tuple[Vertices, Vertices, Vertices]:
    ends = np.concatenate(tails + heads)
    tails.clear()
    heads.clear()
    if ends.max(initial=0) > 4 * len(ends):
        values, ends = np.unique(ends, return_inverse=True)
    else:  # Dense enough for a table, which is several times faster than sorting.
        present = np.zeros(ends.max(initial=0) + 1, bool)
        present[ends] = True
        values = np.flatnonzero(present)
        if len(values) < len(present):
            ends = (np.cumsum(present, dtype=np.int32) - 1)[ends]
    return values, ends[: len(ends) // 2], ends[len(ends) // 2 :]


def _number_texts(tails: list[Any], heads: list[Any]) -> tuple[list[str], Vertices, Vertices]:
    chunks = []
    while tails:
        pair = pa.concat_arrays([pc.cast(pa.array(ends.pop(0)), pa.string()) for ends in (tails, heads)])
        chunks.append(pair.take(np.arange(len(pair)).reshape(2, -1).T.ravel()))  # In the order of the file.
    encoded = pa.chunked_array(chunks).dictionary_encode().chunks
    ends = np.concatenate([_as_numpy(chunk.indices, np.int32) for chunk in encoded])
    return encoded[-1].dictionary.to_pylist(), ends[::2], ends[1::2]
