"""Cycles of 2^n vertices: the coin tours its frames, out in one step and back in the next.

A coin is Rz Rx Rz. The Rx commutes with every CX into the coin's wire, so that it is tossed in whichever frame a tour
ends in; the Rz join the shift's own phase on the coin. No parity is therefore ever undone just to reach the coin.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from qiskit import QuantumCircuit
from qiskit.circuit.library import UGate
from qiskit.synthesis import OneQubitEulerDecomposer

from qwbench.circuits.coined.fourier.network import Add, Move, Network, needs_offsets, radians
from qwbench.circuits.coined.fourier.phases import Spectrum
from qwbench.circuits.coined.fourier.readout import Readout, reading_order
from qwbench.circuits.coined.fourier.shapes import Shape

_FEW_STEPS = 5


def tour_axis(
    circuit: QuantumCircuit,
    spectrum: Spectrum,
    steps: int,
    degrees: Sequence[int] | None,
    coin_state: QuantumCircuit,
    coins: tuple[NDArray[np.complex128], NDArray[np.complex128]],
) -> dict[int, int]:
    """Add the entangled part of an axis that has a coin qubit to itself, and give the wire of each of its digits.

    `coins` are the first toss and each later one.
    """
    coin = spectrum.axis.direction
    shape = Shape.fitting(degrees, [coin, *spectrum.entangled])
    # Two steps need no tour. The coin can then leave each Fourier bit alone for its offset, on the way to the toss.
    fans_out = shape.all_coupled and steps == 2
    ending, parities = _ending(shape, spectrum, steps, fans_out)
    shifts = [_fan_out(parities, coin), _fan_out(parities, coin)] if fans_out else _shifts(shape, steps)
    for source, target in (move for shift in reversed(shifts) for move in reversed(shift)):
        parities[target] ^= parities[source]
    if steps > 1:
        _cancel_pair(shifts[-1], ending)

    # The uniform superposition is the same in every frame, so that the walk starts with one frame on each wire.
    coin_wire = next(wire for wire, parity in parities.items() if parity == 1 << coin)
    network = Network(circuit, parities, set(parities) - {coin_wire})
    circuit.compose(coin_state, [coin_wire], inplace=True)
    if steps:
        circuit.append(UGate(*OneQubitEulerDecomposer("U").angles(coins[0])), [coin_wire])
    turn, after, before = OneQubitEulerDecomposer("ZXZ").angles(coins[1])
    phases = radians(spectrum.shift(spectrum.entangled))
    on_coin = phases.pop(1 << coin, 0.0)
    if fans_out:
        network.owe_offsets(spectrum, steps, ending)
    for step, shift in enumerate(shifts):
        if step:
            circuit.rx(turn, network.holder(coin))
        # After the last toss, a phase on the coin changes nothing that is measured.
        network.owe(phases | {1 << coin: on_coin + before + after * bool(step)} if step < steps - 1 else phases)
        network.add(shift)
    if not fans_out:
        network.owe_offsets(spectrum, steps, ending)
    network.transform(spectrum, steps, ending)
    return {digit: network.wire_of(digit) for digit in spectrum.entangled}


def _shifts(shape: Shape, steps: int) -> list[list[Add]]:
    """The first gathers the frames from all the wires, those between are tours, and the last spreads them again."""
    if steps < 2:
        return [[]] * steps
    ways = (shape, shape.mirrored())
    out_and_back = (list(ways[1].tour()), list(ways[0].tour()))
    tours = [out_and_back[left % 2] for left in reversed(range(steps - 2))]
    return [ways[steps % 2].spread()[::-1], *tours, shape.spread()]


def _fan_out(frames: dict[int, int], coin: int) -> list[Add]:
    source = next(wire for wire, parity in frames.items() if parity == 1 << coin)
    return [Add(source, wire) for wire in frames if wire != source]


def _ending(shape: Shape, spectrum: Spectrum, steps: int, offsets_paid: bool) -> tuple[list[Move], dict[int, int]]:
    """The inverse transform, and the frame that it needs on each wire."""
    # The first digit's rotation is a quarter turn. On the leaf where tours turn round, that saves a Hadamard walk a
    # gate at each turn; on the last leaf, `_cancel_pair` saves two gates once.
    if shape.all_coupled:
        home = shape.spine[0]
    else:
        near = shape.leaves[0][: -1 if len(shape.spine) == 1 else None]
        home = near[0 if steps > _FEW_STEPS else -1]
    readout = Readout(shape, home)
    moves: list[Move] = []
    if needs_offsets(spectrum, steps) and not offsets_paid:
        coin_wire = readout.far_end if shape.all_coupled else shape.spine[0]
        moves += readout.remove_coin(coin_wire)
    else:
        coin_wire = readout.far_end
        readout.anchor_on_coin(offsets_paid)
    moves += readout.read(len(spectrum.entangled))
    coin = 1 << spectrum.axis.direction
    order = reading_order(moves, shape.wires, coin_wire)
    return moves, {coin_wire: coin} | {wire: coin | 1 << k for wire, k in zip(order, spectrum.entangled, strict=True)}


def _cancel_pair(spread: list[Add], ending: list[Move]) -> None:
    """The ending starts by undoing a CX of the spread, unless a later CX of the spread stands between them."""
    first = next(move for move in ending if isinstance(move, Add))
    for place in reversed(range(1, len(spread))):
        if spread[place] == first and spread[place - 1] == first[::-1]:
            del spread[place]
            ending.remove(first)
            return
        if spread[place].target in first or spread[place].source == first.target:
            return
