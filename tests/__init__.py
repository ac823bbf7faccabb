"""A regular package, because pytket-qiskit installs a `tests` of its own that would hide a namespace package."""
