"""Trees of wires that a chip can hold, and the CX networks of a walk on each.

Write c for the coin and k_j for the Fourier bits. A shift needs each parity c + k_j on some wire, and c alone: those
are the coin's frames. Between steps one wire holds a frame, and the others the differences between consecutive frames.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import cycle, islice

from qwbench.circuits.coined.fourier.network import Add, ladder

LINE = (2,)
HEAVY_HEX = (3, 2)
SQUARE = (4,)
"""The degrees of the qubits along a path through each kind of chip, repeating."""


@dataclass(frozen=True)
class Shape:
    """A path of wires, the spine, with leaves. The coin starts a tour on the first wire of the spine."""

    spine: tuple[int, ...]
    leaves: tuple[tuple[int, ...], ...]
    """Of each wire of the spine."""
    all_coupled: bool = False

    @classmethod
    def fitting(cls, degrees: Sequence[int] | None, wires: Sequence[int]) -> "Shape":
        """With as many leaves as the degrees allow. Without degrees, all pairs are coupled."""
        if degrees is None:
            return cls((wires[0],), (tuple(wires[1:]),), all_coupled=True)
        sizes: list[int] = []
        for degree in cycle(degrees):
            room, left = degree - bool(sizes), len(wires) - sum(sizes) - len(sizes) - 1
            sizes.append(left if left <= room else room - 1)
            if left <= room:
                break
        unused = iter(wires)
        groups = [tuple(islice(unused, size + 1)) for size in reversed(sizes)]
        return cls(tuple(group[0] for group in groups), tuple(group[1:] for group in groups))

    @property
    def wires(self) -> list[int]:
        return [wire for hub, leaves in zip(self.spine, self.leaves, strict=True) for wire in (*leaves, hub)]

    def mirrored(self) -> "Shape":
        return Shape(self.spine[::-1], tuple(leaves[::-1] for leaves in self.leaves[::-1]), self.all_coupled)

    def tour(self) -> Iterator[Add]:
        """Take the coin through all its frames: one CX for a leaf, and two to change places along the spine."""
        for place, hub in enumerate(self.spine):
            if place:
                yield from (Add(self.spine[place - 1], hub), Add(hub, self.spine[place - 1]))
            yield from (Add(leaf, hub) for leaf in self.leaves[place])

    def spread(self) -> list[Add]:
        """From the start of a tour to one frame on each wire."""
        if self.all_coupled:
            return ladder((*self.spine, *self.leaves[0]))
        moves = []
        for place, hub in enumerate(self.spine):
            moves += ladder(self.spine[max(0, place - 1) : place + 1])
            for leaf in self.leaves[place]:
                moves += [Add(leaf, hub), Add(hub, leaf)]
        return [*moves[:-2], moves[-1]]
