"""Runs of operations on one pair of qubits, gathered into blocks, in an order that keeps few qubits alive."""

import heapq
from collections import defaultdict
from dataclasses import dataclass

from qwbench.execution.program import Operation, Program
from qwbench.execution.transfer import Matrix, Transfers, exchanged, kron

Run = tuple[Operation, ...]


@dataclass(frozen=True)
class Block:
    """Two-qubit gates on one pair, each after a run of one-qubit operations on the first qubit and on the second."""

    qubits: tuple[int, int]
    layers: list[tuple[Run, Run, Operation]]


@dataclass(frozen=True)
class Fused:
    blocks: tuple[Block, ...]
    endings: dict[int, Run]
    """What follows the last block of each measured qubit, in the order of the classical bits."""


def fuse(program: Program) -> Fused:
    """Leaves out the blocks that no measurement follows from: a channel preserves the trace."""
    runs: defaultdict[int, list[Operation]] = defaultdict(list)
    latest: dict[int, Block] = {}
    blocks = []
    for operation in program.operations:
        name, qubits, _ = operation
        if name == "barrier":
            continue
        if len(qubits) == 1:
            runs[qubits[0]].append(operation)
            continue
        block = latest.get(qubits[0])
        if block is None or block is not latest.get(qubits[1]):
            block = latest[qubits[0]] = latest[qubits[1]] = Block((qubits[0], qubits[1]), [])
            blocks.append(block)
        first, second = block.qubits
        block.layers.append((tuple(runs.pop(first, ())), tuple(runs.pop(second, ())), operation))
    endings = {qubit: tuple(runs[qubit]) for qubit in program.measured}
    return Fused(_narrow_order(_influential(blocks, set(program.measured))), endings)


def block_matrix(block: Block, transfers: Transfers) -> Matrix:
    matrix = None
    for on_first, on_second, operation in block.layers:
        gate = transfers.of(operation)
        if operation.qubits != block.qubits:
            gate = exchanged(gate)
        layer = gate.dot(kron(transfers.of_run(on_first), transfers.of_run(on_second)))
        matrix = layer if matrix is None else layer.dot(matrix)
    assert matrix is not None
    return matrix


def _influential(blocks: list[Block], watched: set[int]) -> list[Block]:
    kept = []
    for block in reversed(blocks):
        if not watched.isdisjoint(block.qubits):
            watched.update(block.qubits)
            kept.append(block)
    return kept[::-1]


def _narrow_order(blocks: list[Block]) -> tuple[Block, ...]:
    """A block that brings in a new qubit waits until no other is ready, since it makes the state four times larger."""
    latest: dict[int, int] = {}
    followers: list[list[int]] = [[] for _ in blocks]
    new_qubits, waiting_for = [], []
    for index, block in enumerate(blocks):
        before = [latest[qubit] for qubit in block.qubits if qubit in latest]
        for earlier in before:
            followers[earlier].append(index)
        waiting_for.append(len(before))
        new_qubits.append(2 - len(before))
        latest.update(dict.fromkeys(block.qubits, index))
    ready = [(2, index) for index, count in enumerate(waiting_for) if not count]
    ordered = []
    while ready:
        _, index = heapq.heappop(ready)
        ordered.append(blocks[index])
        for follower in followers[index]:
            waiting_for[follower] -= 1
            if not waiting_for[follower]:
                heapq.heappush(ready, (new_qubits[follower], follower))
    return tuple(ordered)
