"""The values of OpenQASM 3's constant expressions. As its specification says, two integers give an integer."""

import dataclasses
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

from openqasm3 import ast

from qwbench.errors import InputError

Values = Mapping[str, float]

CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in ("sqrt", "exp", "log", "sin", "cos", "tan", "floor")},
    **{f"arc{name}": getattr(math, f"a{name}") for name in ("sin", "cos", "tan")},
}
_OPERATORS: dict[str, Callable[[float, float], float]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "%": math.fmod,
    "**": math.pow,
}


def evaluate(expression: Any, values: Values) -> float:
    folded = fold(expression, values)
    if not isinstance(folded, ast.IntegerLiteral | ast.FloatLiteral):
        raise InputError("a constant is needed. Write a number, or declare the name as a const.")
    return folded.value


def fold(node: Any, values: Values) -> Any:
    """A copy of the node, with a number for each expression that has a value."""
    if isinstance(node, list):
        return [fold(item, values) for item in node]
    if isinstance(node, ast.Identifier) and node.name in values:
        return _literal(values[node.name])
    if not isinstance(node, ast.QASMNode):
        return node
    parts = (
        field.name for field in dataclasses.fields(node) if field.init and field.name not in ("name", "identifier")
    )
    node = replaced(node, **{part: fold(getattr(node, part), values) for part in parts})
    try:
        value = _value(node)
    except (ArithmeticError, TypeError, ValueError) as error:
        raise InputError(f"an expression has no value ({error}). Correct it.") from None
    return node if value is None else _literal(value)


def _value(node: Any) -> float | None:
    function: Callable[..., float] | None = None
    operands = []
    if isinstance(node, ast.BinaryExpression):
        function, operands = _OPERATORS.get(node.op.name), [node.lhs, node.rhs]
    elif isinstance(node, ast.UnaryExpression) and node.op.name == "-":
        function, operands = operator.neg, [node.expression]
    elif isinstance(node, ast.FunctionCall):
        function, operands = _FUNCTIONS.get(node.name.name), node.arguments
    numbers = [float(item.value) for item in operands if isinstance(item, ast.IntegerLiteral | ast.FloatLiteral)]
    if not function or len(numbers) < len(operands):
        return None
    value = function(*numbers)
    whole = not isinstance(node, ast.FunctionCall) and all(isinstance(item, ast.IntegerLiteral) for item in operands)
    return int(value) if whole else value


def _literal(value: float) -> Any:
    return ast.IntegerLiteral(value) if isinstance(value, int) else ast.FloatLiteral(value)


def replaced(node: Any, **parts: Any) -> Any:
    changed = dataclasses.replace(node, **parts)
    changed.span = node.span
    return changed
