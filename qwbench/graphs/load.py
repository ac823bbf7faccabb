"""From whatever names a graph to a `Graph`."""

import re
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from qwbench.errors import InputError, located, unknown_name
from qwbench.graphs.families import FAMILIES, family_graph, is_family
from qwbench.graphs.graph import Graph
from qwbench.graphs.listing import assemble
from qwbench.graphs.objects import edges_listing, graph_listing, networkx_listing

_LIKE_A_FAMILY = re.compile(r"([A-Za-z][\w -]+):[^./\\]*")


def load_graph(
    source: Any,
    *,
    directed: bool | None = None,
    default_directed: bool | None = False,
    transpose: bool = False,
    seed: int | None = None,
    folder: str | Path | None = None,
    format: str | None = None,
    encoding: str | None = None,
    weight: str | None = None,
    header: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Graph:
    """Load a family such as "cycle:8", a file (relative to `folder`), a networkx graph or a `Graph`."""
    if isinstance(source, Graph):
        if directed in (None, source.directed) and not (transpose and source.directed):
            return source
        name, listing = source.name, graph_listing(source)
    elif isinstance(source, str | PathLike):
        path = Path(folder or "", source)
        if isinstance(source, str) and not path.is_file():
            if is_family(source):
                return family_graph(
                    source, directed=directed, default_directed=bool(default_directed), transpose=transpose, seed=seed
                )
            if match := _LIKE_A_FAMILY.fullmatch(source):
                raise unknown_name("graph family", match[1], FAMILIES)
        raise InputError("graph files cannot be read yet.")
    elif hasattr(source, "is_directed"):
        name, listing = str(source.name or "networkx graph"), networkx_listing(source, weight)
    else:
        raise InputError(f'a {type(source).__name__} is not a graph. Give a family such as "cycle:8", or a file.')
    with located(name):
        return assemble(listing, name, directed=directed, default_directed=default_directed, transpose=transpose)


def graph_from_edges(
    edges: Iterable[Sequence[object]],
    *,
    name: str = "edges",
    directed: bool | None = None,
    default_directed: bool = False,
    transpose: bool = False,
) -> Graph:
    """A graph from pairs of labels. A third item is the edge's weight."""
    return assemble(
        edges_listing(edges), name, directed=directed, default_directed=default_directed, transpose=transpose
    )
