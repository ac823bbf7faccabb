"""Edge lists."""

import re
from dataclasses import replace

import numpy as np

from qwbench.graphs.graph import Vertices, check_graph_size
from qwbench.graphs.labels import Labels, label_text
from qwbench.graphs.listing import Listing, label_order, with_directions
from qwbench.graphs.options import ReadOptions
from qwbench.graphs.readers.tables.columns import Columns, Layout, read_columns
from qwbench.graphs.readers.tables.dialect import Dialect
from qwbench.graphs.readers.tables.head import Head
from qwbench.graphs.readers.tables.layout import find_layout
from qwbench.graphs.readers.tables.rows import Table
from qwbench.graphs.weights import whole_number
from qwbench.text import counted, quoted

BULK_CHARACTERS = 1 << 18
"""Below this, importing Arrow takes longer than it saves."""

_WHOLE_FLOAT = re.compile(r"[0-9]+[.,](?:0{1,2}|0{4,})|[0-9](?:\.[0-9]+)?[eE]\+[0-9]+")
_PLAIN_INTEGER = re.compile(r"0|[1-9][0-9]*")


def read_edges(dialect: Dialect, head: Head, options: ReadOptions) -> Listing:
    layout, notes = find_layout(dialect, head, options)
    columns = edge_columns(dialect.table, layout)
    labels, numbers = _labels(columns.names)
    tails, heads = (ends if numbers is None else numbers[ends] for ends in (columns.tails, columns.heads))
    if columns.unweighted:
        notes.append(f"{counted(columns.unweighted, 'edge')} without a weight given 1")
    if unspaced := _unspaced_comment(dialect.table, head):
        notes.append(f"lines such as {quoted(unspaced)} skipped as comments (put a label that begins so in quotes)")
    listing = Listing("an edge list", labels, tails, heads, columns.weights, dialect.directed, notes=tuple(notes))
    return _two_sided(listing) if dialect.konect == "bip" else with_directions(listing, columns.directions)


def edge_columns(table: Table, layout: Layout) -> Columns:
    if len(table.text) < BULK_CHARACTERS:
        return read_columns(table.rows(layout.first_line), layout)
    from qwbench.graphs.readers.tables.bulk import read_bulk

    return read_bulk(table, layout)


def _labels(names: list[str] | Vertices) -> tuple[Labels, Vertices | None]:
    """The labels in their order, and the vertex for each of `names` where that is not its position."""
    check_graph_size(len(names), 0)
    if isinstance(names, np.ndarray):
        return Labels(names), None
    texts = names if all(map(str.isascii, names)) else list(map(label_text, names))
    if all(len(text) > 2 and text[0] + text[-1] in ("''", "\u201c\u201d", "\u2018\u2019") for text in texts):
        texts = [text[1:-1] for text in texts]
    if _are_whole_floats(texts):
        texts = [str(whole_number(text)) for text in texts]
    distinct = texts if texts == names else list(dict.fromkeys(texts))
    order = label_order(distinct)
    labels = distinct if isinstance(order, range) else [distinct[place] for place in order]
    if labels is texts:
        return Labels(labels), None
    positions = {label: position for position, label in enumerate(labels)}
    return Labels(labels), np.array([positions[text] for text in texts], dtype=np.int32)


def _are_whole_floats(texts: list[str]) -> bool:
    """NumPy and pandas write the vertex 7 as 7.0 when the table also holds fractions."""
    return not all(map(str.isdigit, texts)) and all(
        (_WHOLE_FLOAT.fullmatch(text) or _PLAIN_INTEGER.fullmatch(text)) and whole_number(text) is not None
        for text in texts
    )


def _unspaced_comment(table: Table, head: Head) -> str | None:
    """A line among the data that was taken for a comment, but may be an edge from a label such as #1."""
    start = 0
    for _ in range(head.rows[0].line - 1):
        start = table.text.index("\n", start) + 1
    if table.hashtags or all(table.text.find(mark, start) < 0 for mark in "#%"):
        return None
    match = re.compile(rf"^[#%]\w.*{re.escape(table.separator)}.*", re.MULTILINE).search(table.text, start)
    return match[0] if match else None


def _two_sided(listing: Listing) -> Listing:
    """KONECT numbers each side of a bipartite graph from 1."""
    (left, tails), (right, heads) = (np.unique(ends, return_inverse=True) for ends in (listing.tails, listing.heads))
    labels = [
        f"{side}{listing.labels[vertex]}" for side, ends in (("L", left), ("R", right)) for vertex in ends.tolist()
    ]
    notes = (*listing.notes, "bipartite, with the sides labelled L and R")
    return replace(listing, labels=Labels(labels), tails=tails, heads=heads + len(left), notes=notes)
