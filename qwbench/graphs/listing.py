"""What a source lists, and the rules that turn any listing into a graph: order, direction and repeated edges."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from qwbench.errors import InputError
from qwbench.graphs.graph import Graph, Vertices, arc_matrix, both_ways, check_graph_size
from qwbench.graphs.labels import Labels, label_text
from qwbench.text import quoted

_INTEGER = re.compile(r"[+-]?[0-9]{1,100}")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")


@dataclass(frozen=True)
class Listing:
    kind: str
    """Completes "Read as ...", such as "GraphML"."""
    labels: Labels
    tails: Vertices
    heads: Vertices
    weights: NDArray[np.float64] | None = None
    directed: bool | None = None
    """As the source states it, or None where it is silent."""
    is_matrix: bool = False
    """In a symmetric matrix, opposite entries are one edge and not a repeated one."""
    notes: tuple[str, ...] = ()


class Lister:
    """Collects vertices and edges one at a time. A vertex has a key, by which edges name it, and may have a label."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self._numbers: dict[str, int] = {}
        self._labels: dict[int, str] = {}
        self._declared: dict[int, None] = {}
        self._ends = array("i")
        self._weights = array("d")
        self._directions = array("b")

    def __contains__(self, key: object) -> bool:
        return label_text(key) in self._numbers

    def vertex(self, key: object, label: object = None) -> None:
        number = self._number(key)
        self._declared[number] = None
        if label is not None and (text := label_text(label)):
            self._labels[number] = text

    def edge(self, tail: object, head: object, weight: float = 1.0, directed: bool | None = None) -> None:
        self._ends.extend((self._number(tail), self._number(head)))
        self._weights.append(weight)
        self._directions.append(-1 if directed is None else directed)

    def listing(self, kind: str, directed: bool | None = None) -> Listing:
        """`directed` holds for the edges that have no direction of their own."""
        keys = list(self._numbers)
        others = [number for number in range(len(keys)) if number not in self._declared]
        order = [*self._declared, *(others[place] for place in label_order([keys[number] for number in others]))]
        if self._declared and others:
            self.notes.append(f"{counted(len(others), 'vertex')} only in edges, such as {quoted(keys[others[0]])}")
        tails, heads = np.argsort(order)[np.asarray(self._ends)].reshape(-1, 2).T
        weights = np.asarray(self._weights)
        directions = np.asarray(self._directions)
        if (directions >= 0).any():
            one_way = np.where(directions < 0, directed is not False, directions == 1)
            directed = bool(one_way.any())
            if directed and not one_way.all():
                self.notes.append(f"{counted(int((~one_way).sum()), 'undirected edge')} taken both ways")
                back = ~one_way & (tails != heads)
                tails, heads = np.concatenate([tails, heads[back]]), np.concatenate([heads, tails[back]])
                weights = np.concatenate([weights, weights[back]])
        labels = self._distinct([self._labels.get(number, keys[number]) for number in order], [keys[n] for n in order])
        return Listing(kind, Labels(labels), tails, heads, weights, directed, notes=tuple(self.notes))

    def _number(self, key: object) -> int:
        text = label_text(key)
        if not text:
            raise InputError("a vertex has an empty name. Give it one.")
        return self._numbers.setdefault(text, len(self._numbers))

    def _distinct(self, labels: list[str], keys: list[str]) -> list[str]:
        counts = Counter(labels)
        if len(counts) == len(labels):
            return labels
        self.notes.append(f"repeated labels, such as {quoted(counts.most_common(1)[0][0])}, followed by their ids")
        marked = [f"{label} ({key})" if counts[label] > 1 else label for label, key in zip(labels, keys, strict=True)]
        return marked if len(set(marked)) == len(marked) else keys


def label_order(labels: Sequence[str]) -> Sequence[int]:
    """Integer labels go by value, and any others stay in the order of their first appearance."""
    if all(map(_INTEGER.fullmatch, labels)):
        values = list(map(int, labels))
        return sorted(range(len(labels)), key=values.__getitem__)
    return range(len(labels))


def weight_of(value: object) -> float:
    if isinstance(value, str) and _DECIMAL.fullmatch(text := value.strip().replace("\u2212", "-")):
        weight = float(text)
    elif isinstance(value, Real | np.bool_):
        weight = float(str(value)) if isinstance(value, int) and value.bit_length() in range(2, 4000) else float(value)
    else:
        weight = math.nan
    if math.isnan(weight):
        raise InputError(f"the weight {quoted(value)} is not a number. Write one such as 1 or 0.5.")
    if weight < 0:
        raise InputError(f"the weight {quoted(value)} is negative. Use weights of 0 or more, or weight none.")
    if math.isinf(weight):
        raise InputError(f"the weight {quoted(value)} is too large. Scale the weights down.")
    return weight


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun if count == 1 else 'vertices' if noun == 'vertex' else noun + 's'}"


def assemble(
    listing: Listing, name: str, *, directed: bool | None, default_directed: bool | None, transpose: bool
) -> Graph:
    check_graph_size(len(listing.labels), len(listing.tails))
    ends = (listing.heads, listing.tails) if transpose else (listing.tails, listing.heads)
    matrix = arc_matrix(len(listing.labels), *ends, listing.weights)
    if not matrix.nnz:
        raise InputError("the graph is empty: it has no edge of positive weight. List at least one edge.")
    is_symmetric = listing.is_matrix and not (matrix != matrix.T).nnz
    directed, reason = _direction(listing, matrix, is_symmetric, directed, default_directed)
    if not is_symmetric and (not directed or listing.directed is False):
        matrix = both_ways(matrix)
    with np.errstate(over="ignore"):
        if not np.isfinite(matrix.data.sum()):
            raise InputError("the sum of the weights is too large. Scale the weights down.")
    distinct = (matrix.nnz + np.count_nonzero(matrix.diagonal())) // 2
    edges = int(matrix.nnz if directed else distinct)
    listed = len(listing.tails) if listing.weights is None else int(np.count_nonzero(listing.weights))
    repeated = 0 if is_symmetric else listed - int(distinct if listing.directed is False else edges)
    remarks = {
        f"{'directed' if directed else 'undirected'}, {reason}": True,
        "transposed": transpose and directed,
        f"{counted(repeated, 'repeated edge')} added up": repeated > 0,
        f"{counted(len(listing.tails) - listed, 'edge')} of weight 0 left out": listed < len(listing.tails),
    }
    clauses = [listing.kind, *listing.notes, *(remark for remark, holds in remarks.items() if holds)]
    weighted = bool((matrix.data != 1).any())
    return Graph(name, edges, directed, weighted, f"Read as {'; '.join(clauses)}.", listing.labels, matrix)


def _direction(
    listing: Listing, matrix: csr_array, is_symmetric: bool, asked: bool | None, default: bool | None
) -> tuple[bool, str]:
    if asked is not None:
        return asked, "as asked"
    if listing.directed is not None:
        return listing.directed, "as stated"
    if default is not None:
        return default, "as no direction is stated"
    if not is_symmetric and matrix.multiply(matrix.T).nnz > np.count_nonzero(matrix.diagonal()):
        return True, "as no direction is stated and some edges are listed both ways"
    return False, "as no direction is stated"
