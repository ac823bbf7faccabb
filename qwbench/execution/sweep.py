"""Matrices on pairs of axes, applied to a tensor that may be far larger than the processor's cache.

A product over such a tensor waits for memory three quarters of the time. So a piece that fits the cache is copied
out, takes all the matrices, and is copied back.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from qwbench.execution.transfer import Matrix

_PIECE = 2**15
"""Entries. Two buffers of this size take half a megabyte."""


class PairMap(NamedTuple):
    matrix: Matrix
    axes: tuple[int, int]
    sides: tuple[int, int]
    """The lengths of the two axes afterwards, at most 4."""


def sweep(
    tensor: Matrix, axes: list[int], maps: Iterable[PairMap], touched: list[int], order: list[int], largest: int
) -> tuple[Matrix, list[int]]:
    """The tensor after the maps, and its axes in the order of `order`. The old tensor may be overwritten.

    `axes` names the tensor's axes, and leaves out those of length 1. The maps act on `touched` alone, and the tensor
    never has more than `largest` entries.
    """
    sides = dict(zip(axes, tensor.shape, strict=True))
    outer = [axis for axis in axes if axis not in touched]
    inner: list[int] = []
    while outer and 4 ** len(touched) * math.prod(sides[axis] for axis in inner) < _PIECE:
        inner.insert(0, outer.pop())
    batch = math.prod(sides[axis] for axis in inner)
    source = tensor.transpose([axes.index(axis) for axis in (*outer, *touched, *inner) if axis in sides])
    piece = _Piece(touched, [sides.get(axis, 1) for axis in touched], batch, min(4 ** len(touched) * batch, largest))
    entry = piece.values.reshape(source.shape[len(outer) :])
    steps = list(piece.steps(maps)) if outer else piece.steps(maps)
    target = None
    for index in np.ndindex(source.shape[: len(outer)]):
        np.copyto(entry, source[index])
        for step in steps:
            step()
        if target is None:
            after = sides | dict(zip(piece.axes, piece.sides, strict=True))
            after = {axis: after[axis] for axis in order if after.get(axis, 1) > 1}
            result = tensor if after == sides else np.empty(tuple(after.values()))
            axes = list(after)
            target = result.transpose([axes.index(axis) for axis in (*outer, *piece.axes, *inner) if axis in after])
        target[index] = piece.values.reshape(target.shape[len(outer) :])
    return result, axes


class _Piece:
    """The touched axes, and behind them a batch of other entries. Two buffers take turns to hold it."""

    def __init__(self, axes: list[int], sides: list[int], batch: int, capacity: int) -> None:
        self.axes = list(axes)
        self.sides = sides
        self._batch = batch
        self._buffers = [np.empty(capacity), np.empty(capacity)]
        self.values = self._spare(math.prod(sides) * batch)

    def steps(self, maps: Iterable[PairMap]) -> Iterator[Callable[[], object]]:
        """Calls on the buffers, which can be repeated for every piece."""
        sides = self.sides
        for matrix, axes, after in maps:
            low, high = self.axes.index(axes[0]), self.axes.index(axes[1])
            if low > high:
                matrix = matrix.reshape(*after, sides[low], sides[high]).transpose(1, 0, 3, 2).reshape(matrix.shape)
                low, high, after = high, low, (after[1], after[0])
            if high > low + 1 and math.prod(sides[low + 1 : high]) > 1:
                yield self._move_before(low, high)
                low = high - 1
            yield self._multiply(matrix, math.prod(sides[:low]), math.prod(sides[high + 1 :]) * self._batch)
            sides[low], sides[high] = after

    def _multiply(self, matrix: Matrix, outer: int, inner: int) -> Callable[[], object]:
        rows, columns = matrix.shape
        old, self.values = self.values, self._spare(outer * rows * inner)
        if inner == 1:
            return partial(np.dot, old.reshape(outer, columns), matrix.T.copy(), self.values.reshape(outer, rows))
        return partial(np.matmul, matrix, old.reshape(outer, columns, inner), self.values.reshape(outer, rows, inner))

    def _move_before(self, low: int, high: int) -> Callable[[], object]:
        sides = self.sides
        old = self.values.reshape(math.prod(sides[:low]), sides[low], math.prod(sides[low + 1 : high]), -1)
        moved = old.transpose(0, 2, 1, 3)
        self.values = self._spare(moved.size)
        sides.insert(high - 1, sides.pop(low))
        self.axes.insert(high - 1, self.axes.pop(low))
        return partial(np.copyto, self.values.reshape(moved.shape), moved)

    def _spare(self, size: int) -> Matrix:
        self._buffers.reverse()
        return self._buffers[0][:size]
