"""Finding how a table is punctuated: its separator, and what its comments say."""

import csv
import re
from dataclasses import dataclass
from itertools import takewhile

from qwbench.graphs.readers.tables.names import end_columns
from qwbench.graphs.readers.tables.rows import SPACES, Table, blocks, words

SEPARATORS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", SPACES: "spaces"}

_SAMPLE_LINES = 200
_SAMPLE_CHARACTERS = 2000
_TITLE_LINES = 30
_SEP_LINE = re.compile(r'\s*"?sep=([^\n])"?[ \t,;]*(?=\n)', re.IGNORECASE)
_ARROW = re.compile(r"[ \t]*(?:-+>|\u2192)[ \t]*|[ \t]+(?:--?|<->)[ \t]+")
_EDGE_DATA = re.compile(r"\{(?:'[^\n]*)?\}[ \t]*$", re.MULTILINE)
_CYTOSCAPE_ROW = re.compile(r'^(?:[^\n]*?,)??"([^"\n]+) \([^"()\n]*\) ([^"\n]+)".*', re.MULTILINE)
_HASHTAG = re.compile(r"[\w\"][\s,;|]\"?#(?!N/A|[A-Z/0]+[!?])\w")
_KONECT = re.compile(r"%\s*(sym|asym|bip)\b")
_DIRECTION = re.compile(r"\W*(?:(?:an?|type|kind|graph|network)\W+)*(un)?directed\b\W*(false|no\b|0\b)?", re.IGNORECASE)


@dataclass(frozen=True)
class Dialect:
    table: Table
    comments: list[str]
    """Those above the first row."""
    directed: bool | None = None
    konect: str | None = None
    """KONECT's first word: sym, asym or bip."""
    lists_edges: bool = False
    """The punctuation rules out a matrix."""


def find_dialect(text: str, weight: str | None, separator: str | None = None) -> Dialect:
    if separator is None and (stated := _SEP_LINE.match(text)):
        separator, text = stated[1], "\n" * stated[0].count("\n") + text[stated.end() :]
    lines = _first_lines(text)
    hashtags = any(_HASHTAG.search(line) for line in lines if not Table(text, SPACES, True).is_comment(line))
    plain = Table(text, SPACES, hashtags)
    comments = [line.strip() for line in takewhile(plain.is_comment, lines)]
    directed, konect = _stated_direction(comments)
    data = _data_lines(plain)
    lists_edges = konect is not None
    if data and "shared name" in data[0] and "source" not in data[0].lower():
        text = _with_cytoscape_ends(text)
    elif separator is None and data:
        if all(_EDGE_DATA.search(line) for line in data):
            text, lists_edges = _EDGE_DATA.sub(lambda match: _data_weight(match[0], weight), text), True
        elif all(line.rstrip().endswith(";") and ";" not in line.rstrip("; \t") for line in data):
            text = re.sub(r"(?m);[; \t]*$", "", text)
        data = _data_lines(Table(text, SPACES, hashtags))
        if all(map(_is_arrow, data[len(data) > 2 :])):
            directed, lists_edges = ">" in data[-1].replace("<->", "") or "\u2192" in data[-1], True
            separator = _arrow_separator(list(filter(_is_arrow, data)))
            text = _ARROW.sub(separator, text)
    return Dialect(Table(text, separator or _separator(data), hashtags), comments, directed, konect, lists_edges)


def _first_lines(text: str) -> list[str]:
    block = next(blocks(text), None)
    lines = block.text.split("\n", 10 * _SAMPLE_LINES)[: 10 * _SAMPLE_LINES] if block else []
    return [line[:_SAMPLE_CHARACTERS] for line in lines if line.strip()]


def _data_lines(table: Table) -> list[str]:
    return [line for line in _first_lines(table.text) if not table.is_comment(line) and line.strip(",;|\t ")][
        :_SAMPLE_LINES
    ]


def _stated_direction(comments: list[str]) -> tuple[bool | None, str | None]:
    for comment in comments:
        if konect := _KONECT.match(comment):
            return konect[1] == "asym", konect[1]
        if stated := _DIRECTION.match(comment):
            return bool(stated[1]) == bool(stated[2]), None
    return None, None


def _data_weight(data: str, weight: str | None) -> str:
    """networkx ends each line of an edge list with a dictionary, such as {'weight': 2}."""
    name = re.escape(weight if weight and not weight.isdigit() else "weight")
    match = re.search(rf"'{name}': (?:np\.\w+\()?'?([^,')}}]*)", data)
    return match[1] if match else "1"


def _with_cytoscape_ends(text: str) -> str:
    """Cytoscape's edge table has the ends only inside a name, "A (interacts with) B". Put them in front."""
    text = _CYTOSCAPE_ROW.sub(r'"\1","\2",\g<0>', text)
    return re.sub(r"(?m)^(?=.*shared name)", "source,target,", text, count=1)


def _is_arrow(line: str) -> bool:
    """One arrow, in the first cell and not inside quotes: "A -> B" is an edge, and "A - east,B" has a label."""
    before, *after = _ARROW.split(line.strip())
    if len(after) != 1 or re.search(r"[,;\t|]", before) or before.count('"') % 2:
        return False
    cells = re.split(r"[,;\t|]", after[0])
    return len(cells) == 1 or (">" in line and bool(re.fullmatch(r"[\s\d.]*", cells[1])))


def _arrow_separator(lines: list[str]) -> str:
    """What to put in place of each arrow: the separator that stands before the weight, if there is one."""
    ends = [_ARROW.split(line.strip()) for line in lines]
    if marks := [mark for mark in "\t;," if any(mark in head for _, head in ends)]:
        return marks[0]
    return SPACES if all(len(words(tail)) == 1 for tail, _ in ends) else "\t"


def _separator(lines: list[str]) -> str:
    for line in lines[:_TITLE_LINES]:
        for separator in SEPARATORS:
            cells = _cells(line, separator)
            is_clean = not any(re.search("[,;\t]$|^[,;]", cell) for cell in cells)
            if separator != SPACES and is_clean and end_columns(cells) and len(_cells(lines[-1], separator)) > 1:
                return separator
    body = lines[len(lines) // 3 :]  # Titles are punctuated as prose.
    counts = {mark: sum(len(_cells(line, mark)) > 1 for line in body) for mark in SEPARATORS if mark != SPACES}
    if all(re.search(r"[,;]\s*\t", line) for line in body):
        del counts["\t"]
    best = max(counts, key=counts.__getitem__)
    return best if 2 * counts[best] >= len(body) and not _is_spaced(body, best) else SPACES


def _is_spaced(lines: list[str], rival: str) -> bool:
    """Whether spaces explain the lines better: the commas are decimal marks, or tabs and spaces are mixed."""
    widths = {len(words(line)) for line in lines}
    if rival == "\t":
        return len(widths) == 1 and len({len(_cells(line, rival)) for line in lines}) > 1
    only_decimal = rival == "," and not any(re.search(r"(?<!\d),|,(?!\d)", line) for line in lines)
    return only_decimal and min(widths, default=0) > 2


def _cells(line: str, separator: str) -> list[str]:
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    # A single tab at either end of a line is an indent.
    return [cell.strip() for cell in cells] if separator != "\t" or "\t" in line.strip() or "\t\t" in line else [line]
