"""Speed, memory and gate counts beside peers. Each module is one command: `python -m benchmarks.NAME`."""
