"""The figures of the benchmark report. Each is drawn inside `themed()`."""
