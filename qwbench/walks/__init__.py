"""What a walk is, and its exact evolution in NumPy and SciPy."""

from qwbench.walks.coins import COINS
from qwbench.walks.definition import MODELS, define_walk
from qwbench.walks.evolution import Evolution, evolve
from qwbench.walks.exact import exact_distribution, history, step
from qwbench.walks.exits import exit_probabilities
from qwbench.walks.outcomes import Distribution, Encoding
from qwbench.walks.pagerank import classical_pagerank, quantum_pagerank
from qwbench.walks.walk import Walk

__all__ = [
    "COINS",
    "MODELS",
    "Distribution",
    "Encoding",
    "Evolution",
    "Walk",
    "classical_pagerank",
    "define_walk",
    "evolve",
    "exact_distribution",
    "exit_probabilities",
    "history",
    "quantum_pagerank",
    "step",
]
