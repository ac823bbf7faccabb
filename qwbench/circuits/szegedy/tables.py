"""Tables of values over the basis states of some qubits, and the rotation trees that prepare real states.

Bit j of a table's index is its qubit j. NaN marks a free entry: no amplitude reaches that basis state.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

TOLERANCE = 1e-11
"""Angles and amplitudes that differ by less are the same."""


@dataclass(frozen=True, eq=False)
class Level:
    """Turn `target` from 0 by Ry(angles[x]), where the controls hold x."""

    controls: tuple[int, ...]
    target: int
    angles: Floats


def bits_of(table: Floats) -> int:
    """The number of qubits that index the table's first axis."""
    return (len(table) - 1).bit_length()


def set_bits(mask: int) -> list[int]:
    return [bit for bit in range(mask.bit_length()) if mask >> bit & 1]


def tree_levels(states: Floats, order: Sequence[int] | None = None) -> Iterator[Level]:
    """The rotations that take |i>|0> to |i>|states[i]>. The qubits of i come first, and a row of zeros is free.

    `order` gives the bits of the state from the root of the tree to its leaves, by default from the highest.
    """
    selectors, bits = bits_of(states), bits_of(states[0])
    order = tuple(reversed(range(bits))) if order is None else tuple(order)
    # With the root's bit as the highest of a row's index, a node's two branches are the halves of a run of entries.
    rows = states.reshape(len(states), *(2,) * bits).transpose(0, *(bits - bit for bit in order))
    for depth, bit in enumerate(order):
        branches = rows.reshape(len(states) << depth, 2, -1)
        amplitudes = branches[..., 0] if depth == bits - 1 else np.linalg.norm(branches, axis=2)
        angles = 2 * np.arctan2(amplitudes[:, 1], amplitudes[:, 0])
        angles[np.linalg.norm(amplitudes, axis=1) < TOLERANCE] = np.nan
        above = (selectors + earlier for earlier in reversed(order[:depth]))
        yield Level((*above, *range(selectors)), selectors + bit, angles)


def halves(table: Floats, bit: int) -> tuple[Floats, Floats]:
    """The tables over the other qubits, where `bit` is 0 and where it is 1."""
    split = table.reshape(-1, 2, 1 << bit)
    return split[:, 0].ravel(), split[:, 1].ravel()


def drop_idle_controls(table: Floats, controls: Sequence[int]) -> tuple[Floats, tuple[int, ...]]:
    """The table without the qubits that its values do not depend on, and the qubits that remain."""
    kept = list(controls)
    for bit in reversed(range(len(kept))):
        low, high = halves(table, bit)
        if not np.any(np.abs(low - high) > TOLERANCE):
            table = np.fmax(low, high)
            del kept[bit]
    return table, tuple(kept)
