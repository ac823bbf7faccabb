"""The Pauli-transfer engine: exact probabilities from one matrix product a block.

The state has an axis for each qubit. It has 1 entry before the qubit's first block, 4 while the qubit is alive, and
after its last block 2 if the qubit is measured and 1 if not. So the cost follows the qubits alive at once.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qwbench.execution.fusion import Block, Fused, block_matrix
from qwbench.execution.transfer import IDENTITY, MEASUREMENT, TRACE, ZERO_STATE, Matrix, Transfers, kron

_Sides = tuple[int, int]


class Work(NamedTuple):
    largest: int
    """Entries of the largest state."""
    total: int
    """Entries written, over all blocks."""


def pauli_work(fused: Fused) -> Work:
    size = largest = 2 ** len(_lone_qubits(fused))
    total = 0
    for _, before, after in _stages(fused):
        size = size // math.prod(before) * math.prod(after)
        largest = max(largest, size)
        total += size
    return Work(largest, total)


def pauli_probabilities(fused: Fused, transfers: Transfers) -> Matrix:
    """The probability of every outcome, before readout errors."""
    readouts = {qubit: MEASUREMENT @ transfers.of_run(run) for qubit, run in fused.endings.items()}
    state = _State(_axis_order(fused), pauli_work(fused).largest)
    for block, before, after in _stages(fused):
        matrix = block_matrix(block, transfers)
        if before != (4, 4):
            matrix = matrix @ kron(*(IDENTITY if side == 4 else ZERO_STATE for side in before))
        if after != (4, 4):
            leaving = zip(block.qubits, after, strict=True)
            matrix = kron(*(IDENTITY if side == 4 else readouts.get(qubit, TRACE) for qubit, side in leaving)) @ matrix
        state.apply(matrix, block.qubits, after)
    axes = [qubit for qubit in state.axes if qubit in readouts]
    probabilities = state.values
    for qubit in _lone_qubits(fused):
        probabilities = np.outer(probabilities, readouts[qubit] @ ZERO_STATE)
        axes.append(qubit)
    return probabilities.reshape((2,) * len(axes)).transpose([axes.index(q) for q in reversed(readouts)]).flatten()


def _lone_qubits(fused: Fused) -> list[int]:
    coupled = {qubit for block in fused.blocks for qubit in block.qubits}
    return [qubit for qubit in fused.endings if qubit not in coupled]


def _stages(fused: Fused) -> Iterator[tuple[Block, _Sides, _Sides]]:
    """Each block, with the lengths of its two axes before and after it."""
    last = {qubit: block for block in fused.blocks for qubit in block.qubits}
    final = {qubit: 2 if qubit in fused.endings else 1 for qubit in last}
    alive: dict[int, int] = {}
    for block in fused.blocks:
        first, second = block.qubits
        before = (alive.get(first, 1), alive.get(second, 1))
        alive[first] = final[first] if last[first] is block else 4
        alive[second] = final[second] if last[second] is block else 4
        yield block, before, (alive[first], alive[second])


def _axis_order(fused: Fused) -> list[int]:
    """Qubits that share many blocks go side by side, where a block needs no transposition."""
    shared: dict[tuple[int, ...], int] = {}
    for block in fused.blocks:
        pair = tuple(sorted(block.qubits))
        shared[pair] = shared.get(pair, 0) + 1
    chains = {qubit: [qubit] for pair in shared for qubit in pair}
    for first, second in sorted(shared, key=shared.__getitem__, reverse=True):
        left, right = chains[first], chains[second]
        if left is not right:
            left = left if 2 * left.index(first) >= len(left) - 1 else left[::-1]
            right = right if 2 * right.index(second) <= len(right) - 1 else right[::-1]
            joined = left + right
            chains.update(dict.fromkeys(joined, joined))
    return list(dict.fromkeys(qubit for chain in chains.values() for qubit in chain))


class _State:
    """Two buffers take turns, because fresh memory of this size costs more than the product that fills it."""

    def __init__(self, axes: list[int], largest: int) -> None:
        self.axes = axes
        self._sides = [1] * len(axes)
        self._buffers = [np.empty(largest), np.empty(largest)]
        self.values: Matrix = np.ones(1)

    def apply(self, matrix: Matrix, qubits: tuple[int, int], after: _Sides) -> None:
        sides = self._sides
        low, high = self.axes.index(qubits[0]), self.axes.index(qubits[1])
        if low > high:
            matrix = matrix.reshape(*after, sides[low], sides[high]).transpose(1, 0, 3, 2).reshape(matrix.shape)
            low, high, after = high, low, (after[1], after[0])
        if high > low + 1 and math.prod(sides[low + 1 : high]) > 1:
            self._move_before(low, high)
            low = high - 1
        rows, columns = matrix.shape
        outer, inner = math.prod(sides[:low]), math.prod(sides[high + 1 :])
        result = self._spare(outer * rows * inner)
        if inner == 1:
            np.dot(self.values.reshape(outer, columns), matrix.T, out=result.reshape(outer, rows))
        else:
            np.matmul(matrix, self.values.reshape(outer, columns, inner), out=result.reshape(outer, rows, inner))
        sides[low], sides[high] = after
        self.values = result

    def _move_before(self, low: int, high: int) -> None:
        sides = self._sides
        if sides[low] > 1:
            moved = self.values.reshape(math.prod(sides[:low]), sides[low], math.prod(sides[low + 1 : high]), -1)
            moved = moved.transpose(0, 2, 1, 3)
            self.values = self._spare(moved.size)
            np.copyto(self.values.reshape(moved.shape), moved)
        sides.insert(high - 1, sides.pop(low))
        self.axes.insert(high - 1, self.axes.pop(low))

    def _spare(self, size: int) -> Matrix:
        self._buffers.reverse()
        return self._buffers[0][:size]
