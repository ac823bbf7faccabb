import json
import subprocess
import sys

import pytest

from tests.commands import qwbench


@pytest.mark.parametrize(
    ("text", "flags", "edges", "directed"),
    [
        ("a,b\nb,c\n", [], 2, False),
        ("a,b\nb,c\n", ["--model", "pagerank"], 2, True),
        ("a,b\nb,c\n", ["--directed"], 2, True),
        ("a,b\nb,c\nc,b\n", [], 3, True),
        ("a,b\nb,c\nc,b\n", ["--model", "coined"], 2, False),
        ("a,b\nb,c\nc,b\n", ["--model", "szegedy", "--undirected"], 2, False),
    ],
)
def test_json_gives_the_counts_under_each_direction(tmp_path, text, flags, edges, directed):
    (tmp_path / "g.csv").write_text(text)
    code, out, err = qwbench("graph", tmp_path / "g.csv", "--json", *flags)
    weighted = edges < text.count("\n")
    assert (code, json.loads(out)) == (0, {"vertices": 3, "edges": edges, "directed": directed, "weighted": weighted})
    assert "Read as an edge list" in err


def test_the_description_shows_labels_as_text_and_the_structure(tmp_path):
    (tmp_path / "g.csv").write_text("km;p;q\n2,5;\x1b[31m;b\n4;c;c\n")
    out = qwbench("graph", tmp_path / "g.csv", "--columns", "p,q", "--weight", "km", "--directed").out
    assert "Labels: \\x1b[31m, b, c" in out
    assert "Components: 2; loops: 1; vertices with no edge out: 1; weights: 2.5 to 4" in out


def test_a_huge_family_is_described_without_being_built():
    assert "1073741824 vertices, 1073741824 edges" in qwbench("graph", "cycle:1073741824").out


def test_bad_input_exits_with_2(tmp_path):
    (tmp_path / "g.csv").write_text("from,to,weight\na,b,-1\n")
    code, out, err = qwbench("graph", tmp_path / "g.csv")
    assert (code, out) == (2, "")
    assert 'g.csv: line 2: the weight "-1" is negative' in err


def test_reading_a_large_file_imports_neither_qiskit_nor_pandas(tmp_path):
    (tmp_path / "g.csv").write_text("".join(f"v{k},v{k + 1},0.5\n" for k in range(30_000)) + "# end\n")
    command = [sys.executable, "-X", "importtime", "-m", "qwbench", "graph", tmp_path / "g.csv"]
    finished = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in finished.stderr.splitlines()}
    assert "30001 vertices" in finished.stdout
    assert imported & {"pyarrow", "qiskit", "pandas", "networkx"} == {"pyarrow"}
