import pickle

import networkx as nx
import pytest

from qwbench.errors import InputError
from qwbench.graphs import graph_from_edges, load_graph
from tests.graphs.files import arcs, listed, read

EDGES = [[2, 1], [1, 2, 0.5], [1, 1, 4], [2, 3]]


@pytest.mark.parametrize(
    ("options", "expected", "edges"),
    [
        ({}, "1-2:1.5 1-1:4 2-3", 3),
        ({"default_directed": True}, "2>1 1>2:0.5 1>1:4 2>3", 4),
        ({"default_directed": True, "directed": False}, "1-2:1.5 1-1:4 2-3", 3),
        ({"directed": True, "transpose": True}, "1>2 2>1:0.5 1>1:4 3>2", 4),
    ],
)
def test_direction_follows_the_options(options, expected, edges):
    graph = graph_from_edges(EDGES, **options)
    assert (arcs(graph), graph.edges) == (listed(expected), edges)


def test_a_stated_direction_beats_the_default_and_yields_to_the_option(tmp_path):
    assert arcs(read(tmp_path, "digraph { a -> b }", default_directed=False)) == listed("a>b")
    assert arcs(read(tmp_path, "digraph { a -> b }", directed=False)) == listed("a-b")
    both = read(tmp_path, "graph { a -- b }", directed=True)
    assert (arcs(both), both.edges, both.directed) == (listed("a>b b>a"), 2, True)


def test_a_graph_can_be_loaded_again_with_other_options():
    graph = graph_from_edges(EDGES, directed=True)
    assert load_graph(graph) is graph
    assert load_graph(graph, directed=False) == graph_from_edges(EDGES)
    assert load_graph(graph, transpose=True) == graph_from_edges(EDGES, directed=True, transpose=True)


def test_a_networkx_graph_keeps_its_order_weights_and_distinct_nodes():
    source = nx.MultiDiGraph([((0, 1), 5, {"weight": 2, "km": 7}), ((0, 1), 5), (5, "5")])
    graph = load_graph(source)
    assert list(graph.labels) == ["(0, 1)", "5 (1)", "5 (2)"]
    assert graph.adjacency().toarray().tolist() == nx.to_numpy_array(source).tolist()
    assert load_graph(source, weight="km").adjacency()[0, 1] == 8
    with pytest.raises(InputError, match='Did you mean "km"'):
        load_graph(source, weight="kms")


def test_the_fingerprint_follows_the_content_alone(tmp_path):
    graph = graph_from_edges([[0, 1], [1, 2, 2]], directed=True)
    assert read(tmp_path, "to;from;weight\n2;1;2,0\n1;0;1\n") == graph == pickle.loads(pickle.dumps(graph))
    others = ([[0, 1], [1, 2, 3]], [[0, 1], [2, 1, 2]], [[0, 1], [1, 3, 2]])
    assert len({graph, *(graph_from_edges(edges, directed=True) for edges in others)}) == 4


def test_a_label_is_found_as_a_number_or_as_text(tmp_path):
    graph = graph_from_edges([["007", 7], [7, "Zürich"]])
    assert [graph.index(label) for label in ("007", 7, "7", " Zu\u0308rich")] == [0, 1, 1, 2]
    for label, remedy in (("zurich", 'Did you mean "Zürich"'), (0, 'begin "007", "7"')):
        with pytest.raises(InputError, match=f"no vertex is labelled .*{remedy}"):
            graph.index(label)
    with pytest.raises(InputError, match="from 0 to 7"):
        load_graph("cycle:8").index(8)
    large = read(tmp_path, "".join(f"{10 * k} {10 * k + 10}\n" for k in range(30_000)))
    assert large.index(120) == 12
    with pytest.raises(InputError, match="the nearest is 120"):
        large.index(121)


@pytest.mark.parametrize(
    ("edges", "message"),
    [
        ([], "empty"),
        ("0,1", "list of edges"),
        ([0, 1], r"edges\[0\].*not an edge"),
        ([[0, 1], [1]], r"edges\[1\].*not an edge"),
        ([[0, 1], [1, 2, -1]], r"edges\[1\].*negative"),
        ([[0, 1, "x"]], "not a number"),
        ([[0, 1, 10**400]], "too large"),
        ([[0, 0.5]], "not an edge"),
        ([[0, ""]], "empty name"),
    ],
)
def test_a_bad_list_of_edges_names_the_item(edges, message):
    with pytest.raises(InputError, match=message):
        graph_from_edges(edges)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("rods.csv", {}, 'no such file. Did you mean "roads.csv"'),
        (".", {}, "folder"),
        ("", {}, "not a graph"),
        ("x" * 300, {}, "cannot be read"),
        ("https://example.org/roads.csv", {}, "Download"),
        ("roads.csv", {"format": "grapml"}, 'Did you mean "graphml"'),
        ("roads.csv", {"encoding": "klingon"}, "no text encoding"),
        ("roads.csv", {"decimal": "coma"}, 'Did you mean "comma"'),
        ("roads.csv", {"columns": "from"}, "two different columns"),
        ("roads.csv", {"weight": "kms"}, 'Did you mean "km"'),
    ],
    ids=range(10),
)
def test_a_bad_source_or_option_has_a_remedy(tmp_path, source, options, message):
    (tmp_path / "roads.csv").write_text("from,to,km\na,b,2\n")
    with pytest.raises(InputError, match=message):
        load_graph(source, folder=tmp_path, **options)


def test_a_path_written_on_windows_is_found(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "roads.csv").write_text("a,b\n")
    assert load_graph("data\\roads.csv", folder=tmp_path).name == "roads.csv"
