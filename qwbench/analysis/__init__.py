"""Counts -> mitigated distributions, scores, intervals and comparisons. No Qiskit."""

from qwbench.analysis.distances import hellinger_fidelity, is_informative, vertex_distribution
from qwbench.analysis.scores import Analysis, Scores
from qwbench.analysis.scoring import analyse

__all__ = ["Analysis", "Scores", "analyse", "hellinger_fidelity", "is_informative", "vertex_distribution"]
