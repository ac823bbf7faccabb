"""Gate counts and fidelities beside MQT Bench's `qwalk`. Run it as `python -m benchmarks.gate_counts`."""
