"""Any cycle or torus, with any coin: the coin's qubits are back on their own wires for each toss.

The Fourier bits of an axis are a chain, in which each wire but the first holds the difference from the one before.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import CouplingMap

from qwbench.circuits.coined.coins import coin_circuit, coin_state_circuit, dense_circuit, uniform_state
from qwbench.circuits.coined.fourier.network import Add, Move, Network, Read, ladder, radians
from qwbench.circuits.coined.fourier.phases import Phases, Spectrum
from qwbench.circuits.coined.fourier.readout import Readout
from qwbench.circuits.coined.fourier.shapes import Shape
from qwbench.circuits.coined.registers import Registers, registers_of
from qwbench.walks import COINS, Walk


@dataclass(frozen=True)
class _Chain:
    spectrum: Spectrum
    variables: range
    """Variable i starts on wire i. The last is next to the coin, so that a quarter turn falls on the far end."""

    @property
    def wires(self) -> range:
        return self.variables[::-1]


def ladder_walk(circuit: QuantumCircuit, walk: Walk, steps: int, *, on_line: bool) -> dict[int, int]:
    """Add all but the alternating digits, and give the wire of each bit of the outcome."""
    registers = registers_of(walk)
    spectra = [Spectrum(axis) for axis in registers.axes]
    # With two axes, the lowest digit's half turn depends on the selector alone: one CZ, if the wires are coupled.
    apart = not on_line and len(registers.axes[0].selectors) == 1
    lowest = [spectrum for spectrum in spectra if apart and spectrum.digits]
    chains = [_Chain(spectrum, spectrum.entangled[spectrum in lowest :]) for spectrum in spectra]
    differences = [move for chain in chains for move in ladder(chain.wires)]
    differences += ladder(spectrum.digits[0] for spectrum in lowest)

    network = _start(circuit, walk, spectra, on_line)
    network.add(reversed(differences))
    toss, phases = coin_circuit(walk) if steps else None, _shift_phases(chains)
    for step in range(steps):
        if step and walk.shift == "flip-flop":
            circuit.x(sorted({axis.direction for axis in registers.axes}))
        circuit.compose(toss, [network.holder(qubit) for qubit in registers.coin], inplace=True)
        if lowest:
            circuit.cz(registers.coin[1], network.holder(lowest[-1].digits[0]))
            network.owe({1 << spectrum.digits[0]: math.pi for spectrum in lowest if spectrum.axis.number == 0})
        network.owe(phases)
        (_shift_on_line if on_line else _shift_all_coupled)(network, registers, chains)
    network.add(differences)
    return {bit: wire for spectrum in spectra for bit, wire in _finish(network, spectrum, steps, on_line).items()}


def _start(circuit: QuantumCircuit, walk: Walk, spectra: Sequence[Spectrum], on_line: bool) -> Network:
    coin = registers_of(walk).coin
    circuit.compose(coin_state_circuit(walk), coin, inplace=True)
    parities = {wire: 1 << wire for wires in (coin, *(spectrum.entangled for spectrum in spectra)) for wire in wires}
    for spectrum in spectra:
        if spectrum.odd_bits:
            _add_uniform_state(circuit, spectrum, on_line)
    return Network(circuit, parities, [digit for spectrum in spectra for digit in spectrum.digits if digit in parities])


def _add_uniform_state(circuit: QuantumCircuit, spectrum: Spectrum, on_line: bool) -> None:
    """Routing may end with the bits in another order, which swaps then put right."""
    bits = spectrum.odd_bits
    places = _add_routed(circuit, uniform_state(spectrum.odd_part, len(bits)), bits, on_line)
    order = [places.index(wire) for wire in bits]
    for _ in bits:
        for place in range(len(bits) - 1):
            if order[place] > order[place + 1]:
                order[place], order[place + 1] = order[place + 1], order[place]
                circuit.swap(bits[place], bits[place + 1])


def _shift_phases(chains: Sequence[_Chain]) -> dict[int, float]:
    total: Phases = {}
    for chain in chains:
        for parity, turns in chain.spectrum.shift(chain.variables).items():
            total[parity] = total.get(parity, 0) + turns
    return radians(total)


def _shift_on_line(network: Network, registers: Registers, chains: Sequence[_Chain]) -> None:
    """The coin lies between the chains, and ladders run from it to both ends at once."""

    def climb() -> None:
        for head, chain in zip(registers.coin, chains, strict=True):
            if chain.wires:
                *rungs, tip = ladder((head, *chain.wires))
                network.add(rungs)
                network.touch(*tip)
                network.add(reversed(rungs))

    if not registers.axes[0].selectors:
        climb()
        return
    # Each chain needs the direction, and its parity with the selector: they take turns.
    right, left = Add(*registers.coin), Add(*reversed(registers.coin))
    network.add([right])
    climb()
    network.add([left, right, left])
    climb()
    network.add([right, left])


def _shift_all_coupled(network: Network, registers: Registers, chains: Sequence[_Chain]) -> None:
    """The direction's wire goes out and back along a chain, and meets the selectors' parities in Gray code."""
    for chain in chains:
        head, selectors = chain.spectrum.axis.direction, chain.spectrum.axis.selectors
        passes = [Add(wire, head) for wire in chain.wires]
        if not passes:
            continue
        if not selectors:
            network.add(passes[:-1])
            network.touch(*passes[-1])
            network.add(reversed(passes[:-1]))
            continue
        for code in range(1, 2 ** len(selectors) + 1):
            network.add(passes if code % 2 else reversed(passes))
            if code < 2 ** len(selectors):
                network.add([Add(selectors[(code & -code).bit_length() - 1], head)])
    if (selectors := registers.axes[0].selectors) and sum(bool(chain.wires) for chain in chains) % 2:
        network.add([Add(selectors[-1], registers.coin[0])])


def _finish(network: Network, spectrum: Spectrum, steps: int, on_line: bool) -> dict[int, int]:
    """The inverse transform of an axis whose Fourier bits are each alone on their wires."""
    wires = spectrum.entangled
    digits = [digit for digit in spectrum.digits if digit in wires]
    if len(wires) > 1:
        shape = Shape(tuple(wires[1:]), ((wires[0],), *[()] * (len(wires) - 2)), all_coupled=not on_line)
        moves: list[Move] = list(Readout(shape, wires[0]).read(len(digits)))
    else:
        moves = [Read(wire, alone=True) for wire in wires]
    network.owe_offsets(spectrum, steps, moves)
    network.transform(spectrum, steps, moves)
    places = {variable: network.wire_of(variable) for variable in wires}
    if spectrum.odd_bits:
        transform = dense_circuit(COINS["fourier"].matrix(spectrum.odd_part).conj())
        held = [places[bit] for bit in spectrum.odd_bits]
        places.update(zip(spectrum.odd_bits, _add_routed(network.circuit, transform, held, on_line), strict=True))
    return places


def _add_routed(circuit: QuantumCircuit, block: QuantumCircuit, wires: Sequence[int], on_line: bool) -> list[int]:
    """Add a block on neighbouring wires, and say where each of its qubits ends."""
    if not on_line or len(wires) <= 2:
        circuit.compose(block, wires, inplace=True)
        return list(wires)
    routed = transpile(
        block,
        basis_gates=["cx", "u"],
        coupling_map=CouplingMap.from_line(len(wires)),
        initial_layout=list(range(len(wires))),
        optimization_level=1,
        seed_transpiler=0,
        qubits_initially_zero=False,
    )
    circuit.compose(routed, wires, inplace=True)
    return [wires[place] for place in routed.layout.final_index_layout()]
