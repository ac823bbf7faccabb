"""The walks and circuits that one `[[walks]]` table names."""

from collections.abc import Iterator
from pathlib import Path

from qwbench.circuits import Subject, load_qasm
from qwbench.errors import InputError, unknown_name
from qwbench.graphs import Graph, graph_from_edges, load_graph
from qwbench.suite.case import WalkSummary
from qwbench.suite.schema import FILE_KEYS, READING_KEYS, WALK_KEYS, WalkEntry
from qwbench.walks import Walk, classical_pagerank, define_walk

_MODELS = ("coined", "szegedy", "pagerank")
_LONGEST_SETTING = 40


def subjects(entry: WalkEntry, folder: Path) -> Iterator[Subject]:
    """Files are looked for relative to `folder`."""
    if entry.model == "classical":
        raise InputError("a classical walk has no circuit. Explore it with `qwbench simulate --model classical`.")
    if entry.model not in _MODELS:
        raise unknown_name("model", entry.model, _MODELS)
    for path in entry.qasm or ():
        yield load_qasm(folder / Path(str(path)).expanduser())
    for graph in _graphs(entry, folder):
        yield define_walk(graph, model=entry.model, **{key: getattr(entry, key) for key in WALK_KEYS})


def _graphs(entry: WalkEntry, folder: Path) -> Iterator[Graph]:
    default_directed = entry.model != "coined"
    if entry.edges is not None:
        yield graph_from_edges(
            entry.edges, directed=entry.directed, default_directed=default_directed, transpose=entry.transpose
        )
    for source in entry.graph or ():
        yield load_graph(
            source,
            directed=entry.directed,
            default_directed=default_directed,
            transpose=entry.transpose,
            seed=entry.graph_seed,
            folder=folder,
            **{key: getattr(entry, key) for key in FILE_KEYS},
        )


def graph_name(subject: Subject) -> str:
    return subject.graph.name if isinstance(subject, Walk) else subject.name


def summarise(subject: Subject, entry: WalkEntry) -> WalkSummary:
    name = entry.name or graph_name(subject)
    if not isinstance(subject, Walk):
        return WalkSummary(subject.fingerprint, name, "qasm", subject.name, subject.encoding.sides)
    graph = subject.graph
    given = [key for key in (*WALK_KEYS, *READING_KEYS) if key in entry.model_fields_set]
    return WalkSummary(
        walk_id=subject.fingerprint,
        name=name,
        model=subject.model,
        graph=graph.name,
        sides=subject.encoding.sides,
        coin=subject.coin_name,
        family=graph.family,
        family_sides=tuple(graph.sides),
        labels=None if graph.family else tuple(graph.labels),
        reading="" if graph.family else graph.reading,
        settings={key: _brief(getattr(entry, key)) for key in given},
        classical_rank=tuple(map(float, classical_pagerank(subject))) if subject.model == "pagerank" else None,
    )


def _brief(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value).replace("'", "")
    return text if len(text) <= _LONGEST_SETTING else "custom"
