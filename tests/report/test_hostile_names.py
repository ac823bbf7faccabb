"""Names that would be a script, a formula, a table cell or mathematics stay text. test_browser.py has the page."""

import csv
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from qwbench.report.charts.panel import panel
from qwbench.report.svg import inline_svg
from qwbench.report.table import load_results
from qwbench.report.theme import themed
from tests.commands import qwbench
from tests.report.runs import CYCLE, HOSTILE, Trial, write_run

NAMES = (*HOSTILE, "$x_{$", "[red]\x1b[2J", "量子", "_under")


def trials(gates):
    walks = [CYCLE.named(name, labels=NAMES) for name in NAMES]
    return [Trial(walk, construction=walk.summary.name, gates=gates) for walk in walks]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return write_run(tmp_path_factory.mktemp("run"), trials(100), name=" ".join(NAMES)).folder


@pytest.fixture(scope="module")
def terminal(folder):
    return qwbench("report", folder).out


def spelled(name):
    return name.replace("\x1b", "\\x1b")


def test_in_the_terminal(terminal):
    assert "\x1b" not in terminal
    assert all(f"\n{spelled(name)} " in terminal for name in NAMES)


def test_in_plots(folder, terminal):
    roots = [ElementTree.parse(path).getroot() for path in (folder / "figures").iterdir()]
    texts = {element.text.strip("\u200b") for root in roots for element in root.findall(".//{*}text")}
    assert not any(root.findall(".//{*}script") for root in roots)
    assert {spelled(name) for name in NAMES} <= texts
    assert {f"{spelled(name)} on fake_vigo" for name in NAMES} <= texts


@pytest.mark.parametrize("name", ["results.csv", "distributions.csv"])
def test_in_csv(folder, terminal, name):
    with (folder / name).open(encoding="utf-8", newline="") as file:
        cells = {cell for row in csv.reader(file) for cell in row}
    assert {"'=1+1", "a|b", HOSTILE[0], HOSTILE[3]} <= cells
    assert not any(cell.startswith("=") for cell in cells)
    assert tuple(load_results(folder / "results.csv")["walk"]) == NAMES


def test_in_markdown(folder, tmp_path):
    write_run(tmp_path, trials(200))
    html = MarkdownIt().enable("table").render(qwbench("compare", folder, tmp_path).out)
    rows = ElementTree.fromstring(f"<div>{html}</div>").find("table/tbody")
    named = [row for row in rows if row[0].text]
    assert [row[0].text.partition(", 1 step")[0] for row in named] == [spelled(name) for name in NAMES]
    assert {(len(row[0]), row[3].text, row[4].text) for row in named} == {(0, "100", "200")}


def test_in_latex(folder, tmp_path):
    qwbench("export", folder, "--format", "latex", "-o", tmp_path)
    starts = [line.partition(" & ")[0] for line in (tmp_path / "results.tex").read_text("utf-8").splitlines()]
    assert r"\textless{}script\textgreater{}alert(1)\textless{}/script\textgreater{}" in starts
    assert {"=1+1", r"a\textbar{}b", r"\$\textbackslash{}bad\_\{"} <= set(starts)


def test_text_that_looks_like_svg_is_not_rewritten():
    name = '<g id="a"> url(#b) 0.123456'
    with themed():
        svg = panel(name, "").chart().svg
    root = ElementTree.fromstring(inline_svg(svg, "first", name))
    assert root.get("aria-label") == name
    assert name in [element.text for element in root.findall(".//{*}text")]
