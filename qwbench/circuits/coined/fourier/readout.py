"""The CX network of an inverse Fourier transform whose digits are only measured.

Each wire that is still in play holds k_j + u, for one anchor u: the coin, nothing, or the last digit read. Reading the
next digit x leaves x + u on its wire. That travels through the others and adds itself to each, which makes x the anchor
and shows each k_j + x for its rotation. It then retires at the far end, where the anchor before it takes u off again.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from qwbench.circuits.coined.fourier.network import Add, Move, Read, ladder
from qwbench.circuits.coined.fourier.shapes import Shape


class Readout:
    """The wires in play shrink towards `home`, a leaf of the first wire of the spine, where each digit is read."""

    def __init__(self, shape: Shape, home: int) -> None:
        self._all_coupled = shape.all_coupled
        self._hub = {leaf: hub for hub, leaves in zip(shape.spine, shape.leaves, strict=True) for leaf in leaves}
        groups = zip(shape.spine, shape.leaves, strict=True)
        self._playing = [home, *(wire for hub, leaves in groups for wire in (hub, *leaves) if wire != home)]
        self._anchor: int | None = None
        self._offsets_paid = True

    @property
    def far_end(self) -> int:
        return self._playing[-1]

    def anchor_on_coin(self, offsets_paid: bool) -> None:
        """The coin is alone at the far end, and stays the anchor: no Fourier bit will be alone on its wire from now."""
        self._anchor, self._offsets_paid = self._playing.pop(), offsets_paid

    def remove_coin(self, wire: int) -> list[Add]:
        """Send the coin from this wire through the others, which leaves each Fourier bit alone."""
        moves = list(self._travel(wire))
        self._anchor = None
        return moves

    def read(self, digits: int) -> Iterator[Move]:
        """Read that many digits. Any other Fourier bits end alone on their wires."""
        for left in range(digits, 0, -1):
            if self._offsets_paid and left == len(self._playing) <= 2:
                yield from self._read_last()
                return
            yield Read(self._playing[0])
            yield from self._travel(self._playing[0])
        if self._playing and self._anchor is not None:
            yield from self._drop_anchor()

    def _read_last(self) -> Iterator[Move]:
        """With nobody left to travel to, a digit is read alone."""
        first, *others = self._playing
        yield Read(first, alone=True)
        for last in others:
            yield from self._drop_anchor_from(last)
            yield Add(first, last)
            yield Read(last, alone=True)

    def _travel(self, start: int) -> Iterator[Add]:
        if self._all_coupled:
            self._playing.remove(start)
            yield from (Add(start, wire) for wire in self._playing)
            yield from self._drop_anchor_from(start)
            self._anchor = start
            return
        end = self._playing.pop()
        path = [wire for wire in self._playing if wire == start or wire not in self._hub]
        for here, there in pairwise([*path, end]):
            yield from (Add(here, leaf) for leaf in self._playing if self._hub.get(leaf) == here and leaf != start)
            # No anchor is next to a leaf, so that the hub takes it off the traveller and then off what the leaf held.
            around = list(self._drop_anchor_from(here)) if there in self._hub else []
            yield from (*around, Add(there, here), Add(here, there), *around)
        if end not in self._hub or end == start:
            yield from self._drop_anchor_from(end)
        self._anchor = end

    def _drop_anchor_from(self, wire: int) -> Iterator[Add]:
        if self._anchor is not None:
            yield Add(self._anchor, wire)

    def _drop_anchor(self) -> Iterator[Add]:
        """Off all the wires in play, which lie on a line."""
        if self._all_coupled:
            yield from (move for wire in self._playing for move in self._drop_anchor_from(wire))
            return
        down = ladder(reversed(self._playing))
        yield from (*reversed(down), *self._drop_anchor_from(self._playing[-1]), *down)


def reading_order(moves: Sequence[Move], wires: Sequence[int], coin: int | None = None) -> list[int]:
    """The wires on which the Fourier bits start, in the order in which the moves read them.

    The unread follow in the order of the wires on which they end.
    """
    holds = {wire: set() if wire == coin else {wire} for wire in wires}
    order: list[int] = []
    for move in moves:
        if isinstance(move, Add):
            holds[move.target] ^= holds[move.source]
        else:
            order += holds[move.wire] - set(order)
    return order + [start for wire in wires for start in holds[wire] - set(order)]
