"""`fourier`: a walk stays in the Fourier basis, where a shift is diagonal, as its coin leaves the position alone."""

from qwbench.circuits.coined.fourier.walks import fits, fourier_circuit, fourier_size, shaped_circuits

__all__ = ["fits", "fourier_circuit", "fourier_size", "shaped_circuits"]
