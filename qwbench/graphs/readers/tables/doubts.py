"""Where no names tell the columns of an edge list, refusing the tables in which their positions would mislead."""

from qwbench.errors import InputError
from qwbench.graphs.options import NO_WEIGHT, setting
from qwbench.graphs.readers.tables.rows import SPACES
from qwbench.graphs.readers.tables.sample import Sample
from qwbench.graphs.weights import is_number, whole_number
from qwbench.text import quoted

_UNIX_TIMES = (range(5 * 10**8, 3 * 10**9), range(5 * 10**11, 3 * 10**12))
_CHOOSE = f"Add a header with source and target, or set {setting('columns')}."


def check_ends(columns: Sample, tail: int, head: int, ignored: list[int]) -> None:
    tails, heads = columns.values(tail), columns.values(head)
    vertices = {*tails, *heads}
    unbalanced = [label for label in vertices if sum(map(label.count, "([{")) != sum(map(label.count, ")]}"))]
    if 2 * len(unbalanced) >= len(vertices) > 0:
        raise InputError(f"{quoted(min(unbalanced))} does not look like a label. Write each edge as from,to.")
    if tails and all(label.endswith(":") for label in tails):
        raise InputError(f"each row seems to list a vertex and its neighbours. Set {setting('format', 'adjlist')}.")
    fractions = [label for label in heads if is_number(label) and whole_number(label) is None]
    if fractions and columns.is_numeric(head) and not columns.numbers(tail):
        raise InputError(f"{quoted(fractions[0])} looks like a weight, but stands where a vertex would. {_CHOOSE}")
    for column in ignored:
        values = set(columns.values(column))
        if column > head and not columns.is_numeric(column) and 2 * len(vertices & values) >= len(values):
            raise InputError(f"column {columns.name(column)} holds vertices too, so the ends are unclear. {_CHOOSE}")


def check_weights(columns: Sample, weight: int, ignored: list[int]) -> None:
    values = [whole_number(value) for value in columns.values(weight)]
    if any(all(value is not None and value in times for value in values) for times in _UNIX_TIMES):
        raise InputError(
            f"column {columns.name(weight)} could hold weights or timestamps. "
            f"Set {setting('weight', str(weight + 1), NO_WEIGHT)}."
        )
    is_numbered = columns.values(0) in ([str(row + first) for row in range(len(values))] for first in (0, 1))
    has_more = len(values) > 5 and any(map(columns.is_numeric, ignored))
    if is_numbered and has_more and not columns.header and set(columns.values(weight)) == set(columns.values(1)):
        raise InputError(f"column 1 could hold vertices or row numbers. {_CHOOSE}")


def check_widths(columns: Sample, weight: int | None, separator: str) -> None:
    """Rows may differ by a weight, or by a remark at the end. Other differences mean that a cell has been split."""
    widths = [len(row.filled) for row in columns.body]
    is_even = len(set(widths)) == 1 and (len(widths) > 1 or weight == 2)
    ends_in_remarks = separator != SPACES and not columns.is_numeric(max(widths) - 1)
    if columns.header or is_even or ends_in_remarks or max(widths) <= (3 if weight == 2 else 2):
        return
    usual = max(set(widths), key=widths.count)
    odd = next((row for row in columns.body if len(row.filled) != usual), columns.body[0])
    raise InputError(
        f"line {odd.line} has {len(odd.filled)} cells, which does not fit an edge list of from, to and weight. "
        f"Put quotes round cells that hold the separator, or for rows of neighbours set {setting('format', 'adjlist')}."
    )
