"""Parsing a block of nothing but small integers, which most large edge lists are, in half the time that Arrow takes."""

import numpy as np
from numpy.typing import NDArray

_WORD = 8
# By the length of a number: the low halves of its bytes in the word that ends with it, and its least value.
_MASKS = np.array([0x0F0F0F0F0F0F0F0F >> 8 * spare << 8 * spare for spare in range(_WORD, -1, -1)], np.uint64)
_LEAST = np.array([0, 0, *(10**power for power in range(1, _WORD))], np.int32)


def integer_rows(text: str, separator: str, width: int) -> NDArray[np.int32] | None:
    """The rows, if each is `width` numbers of up to eight digits with no leading zero, and else None."""
    if not text.isascii() or not text[: text.find("\n")].replace(separator, "").isdigit():
        return None
    characters = np.frombuffer(b"0" * _WORD + text.encode() + b"\n" * (text[-1] != "\n"), np.uint8)
    stops = np.flatnonzero(characters - np.uint8(ord("0")) > 9)
    if characters.take(stops).tobytes() != f"{separator * (width - 1)}\n".encode() * (len(stops) // width):
        return None
    lengths = np.diff(stops, prepend=_WORD - 1) - 1
    if lengths.min() < 1 or lengths.max() > _WORD:
        return None
    words = np.ndarray(len(characters) - _WORD + 1, "<u8", characters, strides=(1,))[stops - _WORD]
    words &= _MASKS.take(lengths)
    # Each product adds 10^k times a group of k digits to the group after it: 8 digits, 4 pairs, 2 fours, 1 number.
    for digits, kept in ((1, 0x00FF00FF00FF00FF), (2, 0x0000FFFF0000FFFF), (4, 0xFFFFFFFF)):
        words *= np.uint64((10**digits << 8 * digits) + 1)
        words >>= np.uint64(8 * digits)
        words &= np.uint64(kept)
    values = words.astype(np.int32)
    return values.reshape(-1, width) if (values >= _LEAST.take(lengths)).all() else None
