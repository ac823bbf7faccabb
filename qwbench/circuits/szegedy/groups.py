"""Groups of vertices whose rows of the transition matrix are shifts of one another."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from qwbench.circuits.szegedy.tables import Floats

_PLACES = 11


@dataclass(frozen=True)
class Shift:
    """The maps of labels x -> x XOR s, or x -> x + s modulo `period` on the low bits, for each s below `period`."""

    cyclic: bool
    period: int

    @property
    def bits(self) -> int:
        return (self.period - 1).bit_length()

    def images(self, labels: int) -> NDArray[np.int64]:
        """Entry [s, x] is where the shift by s takes x."""
        amounts, sources = np.arange(self.period)[:, None], np.arange(labels)
        if not self.cyclic:
            return sources ^ amounts
        low = sources % 2**self.bits
        return np.where(low < self.period, sources - low + (low + amounts) % self.period, sources)


@dataclass(frozen=True, eq=False)
class Groups:
    """Row i of the grouped table is states[i] shifted by amounts[i]. The states of a group are equal."""

    states: Floats
    amounts: Floats
    """NaN for a free row."""


def find_groups(states: Floats, shift: Shift) -> Groups:
    """A group's first vertex i is shifted by i where it can be, so that a circulant block needs just an adder."""
    images = shift.images(states.shape[1])
    grouped, amounts = np.zeros_like(states), np.full(len(states), np.nan)
    members: dict[bytes, list[int]] = {}
    for vertex in np.flatnonzero(states.any(axis=1)).tolist():
        members.setdefault(min(_unshifted(states[vertex], images)), []).append(vertex)
    for group in members.values():
        all_equal = len({_unshifted(states[vertex], images[:1])[0] for vertex in group}) == 1
        anchor = 0 if all_equal else group[0] % shift.period
        grouped[group] = states[group[0]][images[anchor]]
        wanted = _unshifted(states[group[0]], images)[anchor]
        for vertex in group:
            amounts[vertex] = _unshifted(states[vertex], images).index(wanted)
    return Groups(grouped, amounts)


def _unshifted(state: Floats, images: NDArray[np.int64]) -> list[bytes]:
    return [row.tobytes() for row in (state.round(_PLACES) + 0.0)[images]]


def shifts_of(states: Floats) -> Iterator[Shift]:
    """No shift at all, and then each kind under which the rows fall into fewer groups."""
    labels = states.shape[1]
    vertices = int(states.any(axis=1).sum())
    periods = sorted({vertices, *(2**bits for bits in range(2, labels.bit_length()))} - {1, 2})
    none = Shift(cyclic=False, period=1)
    yield none
    distinct = _count_groups(states, none)
    for shift in (Shift(cyclic=False, period=labels), *(Shift(cyclic=True, period=period) for period in periods)):
        if _count_groups(states, shift) < distinct:
            yield shift


def _count_groups(states: Floats, shift: Shift) -> int:
    images = shift.images(states.shape[1])
    return len({min(_unshifted(state, images)) for state in states})
