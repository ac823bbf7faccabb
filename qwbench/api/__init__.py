"""The functions of `qwbench.__all__` that join several stages, or give a plainer value than the stage does."""
