"""Rows that list a vertex and all its neighbours: networkx's adjacency lists and Cytoscape's SIF."""

from qwbench.errors import InputError, located
from qwbench.graphs.listing import Lister, Listing
from qwbench.graphs.options import ReadOptions
from qwbench.graphs.readers.tables.dialect import find_dialect
from qwbench.graphs.readers.tables.rows import SPACES, Table


def read_adjacency_list(text: str, options: ReadOptions) -> Listing:
    lister = Lister()
    for row in find_dialect(text, None).table.rows():
        tail, *heads = filter(None, row.cells)
        with located(f"line {row.line}"):
            lister.vertex(tail.removesuffix(":"))
            for head in heads:
                lister.edge(tail.removesuffix(":"), head)
    return lister.listing("an adjacency list")


def read_sif(text: str, options: ReadOptions) -> Listing:
    lister = Lister()
    for row in Table(text, "\t" if "\t" in text else SPACES).rows():
        tail, *rest = filter(None, row.cells)
        with located(f"line {row.line}"):
            if len(rest) == 1:
                raise InputError("SIF has a vertex, a kind of interaction and then its targets. Complete the line.")
            lister.mention(tail)
            for head in rest[1:]:
                lister.edge(tail, head)
    return lister.listing("SIF")
