"""Passing arrays between Arrow and NumPy by their buffers. Arrow's own conversions would import pandas."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def from_numbers(numbers: NDArray[Any]) -> Any:
    buffer = pa.py_buffer(np.ascontiguousarray(numbers))
    return pa.Array.from_buffers(pa.from_numpy_dtype(numbers.dtype), len(numbers), [None, buffer])


def from_strings(strings: Sequence[str]) -> Any:
    encoded = [string.encode() for string in strings]
    offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
    return pa.StringArray.from_buffers(len(encoded), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded)))


def to_numbers(array: Any, kind: type[np.number]) -> NDArray[Any]:
    """Raises ValueError if the array holds text that is not a number of this kind."""
    cast = array.cast(pa.from_numpy_dtype(kind))
    return np.frombuffer(cast.buffers()[1], kind, cast.offset + len(cast))[cast.offset :]


def string_buffers(strings: Any) -> tuple[NDArray[np.int32], NDArray[np.uint8]]:
    """Where each string starts, with the end of the last, and the bytes of them all."""
    offsets = np.frombuffer(strings.buffers()[1], np.int32, len(strings) + 1)
    return offsets, np.frombuffer(strings.buffers()[2], np.uint8, offsets[-1])
