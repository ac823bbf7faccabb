import io
import json

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.commands import qwbench
from tests.walks.reference import PAGERANK_EDGES


@pytest.fixture
def edges(tmp_path):
    path = tmp_path / "random.txt"
    path.write_text("".join(f"{tail} {head}\n" for tail, head in PAGERANK_EDGES["random"]))
    return path


def ranks(*arguments):
    return pd.read_csv(io.StringIO(qwbench("pagerank", *arguments, "--csv").out))


def test_csv_gives_both_ranks_in_vertex_order(edges):
    found = ranks(edges, "--steps", 1000)
    assert list(found)[:3] == ["vertex", "classical", "quantum"]
    assert_allclose(found["classical"], [0.060753, 0.054713, 0.435982, 0.448551], atol=1e-6)
    assert_allclose(found["quantum"], [0.090375, 0.271666, 0.395549, 0.242409], atol=1e-6)
    assert (found["classical_place"].tolist(), found["quantum_place"].tolist()) == ([3, 4, 2, 1], [4, 2, 1, 3])


def test_a_reader_sees_the_top_vertices_and_how_the_file_was_read(edges):
    finished = qwbench("pagerank", edges, "--steps", 1000, "--top", 2)
    assert [line.split()[0] for line in finished.out.splitlines()[2:4]] == ["2", "1"]
    assert "1 of 2" in finished.out
    assert "directed" in finished.err


def test_the_orders_agree_in_half_of_the_pairs(edges):
    found = json.loads(qwbench("pagerank", edges, "--steps", 1000, "--json").out)["figures"]["both"]
    assert found["kendall_tau"]["value"] == pytest.approx(0)
    assert found["distance"]["value"] == pytest.approx(0.246575, abs=2e-6)


def test_vertices_that_all_tie_have_no_tau():
    assert "none: all tie" in qwbench("pagerank", "cycle:7").out


def test_direction_and_damping_are_flags(edges):
    assert_allclose(ranks(edges, "--undirected", "--damping", 1)["classical"], [4 / 14, 3 / 14, 3 / 14, 4 / 14])


@pytest.mark.parametrize("arguments", ["--damping 1.2", "--damping -0.1", "--damping nan", "--steps 0", "--top 0"])
def test_bad_numbers_exit_with_two(arguments):
    finished = qwbench("pagerank", "star:4", *arguments.split())
    assert (finished.code, finished.out) == (2, "")
    assert arguments.split()[0].strip("-") in finished.err
