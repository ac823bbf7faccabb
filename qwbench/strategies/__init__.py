"""How multi-controlled gates are lowered, given clean and idle qubits."""

from qwbench.strategies.gates import controlled, has_multi_controlled
from qwbench.strategies.strategy import (
    STRATEGIES,
    UNUSED,
    Strategy,
    find_strategy,
    lower,
    register_strategy,
    strategy_names,
)

__all__ = [
    "STRATEGIES",
    "UNUSED",
    "Strategy",
    "controlled",
    "find_strategy",
    "has_multi_controlled",
    "lower",
    "register_strategy",
    "strategy_names",
]
