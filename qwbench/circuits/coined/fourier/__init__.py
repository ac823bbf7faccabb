"""`fourier`: a shift is diagonal in the Fourier basis and the coin does not touch the position, so the walk stays there."""

from qwbench.circuits.coined.fourier.walks import fits, fourier_circuit, fourier_size, shaped_circuits

__all__ = ["fits", "fourier_circuit", "fourier_size", "shaped_circuits"]
