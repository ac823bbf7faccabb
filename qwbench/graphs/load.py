"""From whatever names a graph to a `Graph`."""

import os
import re
from collections.abc import Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qwbench.errors import InputError, located, unknown_name
from qwbench.graphs.assembly import assemble
from qwbench.graphs.families import FAMILIES, family_graph, is_family
from qwbench.graphs.graph import Graph
from qwbench.graphs.objects import edges_listing, graph_listing, networkx_listing
from qwbench.graphs.options import read_options
from qwbench.graphs.readers import read_file
from qwbench.text import quoted

_LIKE_A_FAMILY = re.compile(r"([A-Za-z][\w -]+):[^./\\]*")
_LACKS_ITS_COLON = re.compile(r"([A-Za-z-]+?)[ _=(-]?([0-9][0-9x]*)\)?")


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
    weight: str | int | None = None,
    header: bool | None = None,
    columns: str | Sequence[str | int] | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
) -> Graph:
    """Load a family such as "cycle:8", a file (relative to `folder`), a networkx graph or a `Graph`.

    `directed` overrides what the source states, and `default_directed` holds where it states nothing. If that is
    None, the graph is directed when reading it undirected would merge opposite edges. `seed` is for the random
    families. The options from `format` on settle what a file leaves open; an error names the one that is needed.
    """
    options = read_options(weight, header, columns, decimal, sheet)
    finish = partial(assemble, directed=directed, default_directed=default_directed, transpose=transpose)
    if isinstance(source, Graph):
        if directed in (None, source.directed) and not (transpose and source.directed):
            return source
        return finish(graph_listing(source), source.name)
    if hasattr(source, "is_directed"):
        return finish(networkx_listing(source, options.weight), str(source.name or "networkx graph"))
    if not isinstance(source, str | os.PathLike) or not str(source).strip():
        raise InputError(
            f'{quoted(source)} is not a graph. Give a family such as "cycle:8", a file or a networkx graph.'
        )
    if isinstance(source, str) and _names_family(source, folder):
        return family_graph(
            source, directed=directed, default_directed=bool(default_directed), transpose=transpose, seed=seed
        )
    path = _path(os.fspath(source), folder)
    with located(str(path)):
        return finish(read_file(path, format, encoding, options), path.name)


def _names_family(source: str, folder: str | Path | None) -> bool:
    if _exists(Path(folder or "", source)):
        return False
    if is_family(source):
        return True
    if re.match("(?:https?|ftp)://", source):
        raise InputError(f"{quoted(source)} is an address. Download the file, and give its path.")
    if match := _LIKE_A_FAMILY.fullmatch(source):
        raise unknown_name(FAMILIES.kind, match[1], FAMILIES)
    if (match := _LACKS_ITS_COLON.fullmatch(source)) and is_family(match[1]):
        raise InputError(f'{quoted(source)} is no file. Did you mean "{match[1]}:{match[2]}"?')
    return False


def _path(source: str, folder: str | Path | None) -> Path:
    """A suite written on Windows has backslashes, and no shell has expanded its ~."""
    spellings = (source, source.strip().replace("\\", "/"), os.path.expanduser(source))  # noqa: PTH111
    paths = [Path(folder or "", spelling) for spelling in spellings]
    return next(filter(_exists, paths), paths[0])


def _exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110 - Path.exists raises on a name that is too long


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
