"""The exact walks beside their peers: `python -m benchmarks.exact_walks [pagerank] [million] [hiperwalk]`."""
