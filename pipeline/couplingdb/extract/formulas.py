"""A recipe's formulas: arithmetic on named values, walked as a syntax tree and never executed."""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
    ast.USub: operator.neg,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {"min": min, "max": max, "sqrt": math.sqrt}
_CONSTANTS = {"pi": math.pi}
_MAX_LENGTH = 300


@cache
def names_in(formula: str) -> tuple[str, ...]:
    """The values that a formula reads. Raises ValueError if it is anything but arithmetic."""
    names: list[str] = []

    def note(name: str) -> None:
        names.append(name)

    _walk(_parse(formula), note)
    return tuple(dict.fromkeys(names))


def evaluate(formula: str, values: Mapping[str, float | None]) -> float | None:
    """None if a value that it reads is missing. Raises ValueError if there is no finite result."""
    try:
        result = _walk(_parse(formula), values.get)
    except ArithmeticError as error:
        raise ValueError(str(error)) from None
    if result is not None and not math.isfinite(result):
        raise ValueError("the result is not finite")
    return result


@cache
def _parse(formula: str) -> ast.expr:
    if len(formula) > _MAX_LENGTH:
        raise ValueError(f"a formula is limited to {_MAX_LENGTH} characters")
    try:
        return ast.parse(formula.strip(), mode="eval").body
    except SyntaxError as error:
        raise ValueError(f"`{formula}` is not a formula: {error.msg}") from None


def _walk(node: ast.expr, value_of: Callable[[str], float | None]) -> float | None:
    function: Any
    match node:
        case ast.Constant(int() | float() as number):
            return float(number)
        case ast.Name(name):
            return _CONSTANTS.get(name) or value_of(name)
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            function, operands = _OPERATORS[type(op)], [left, right]
        case ast.UnaryOp(op, operand) if type(op) in _OPERATORS:
            function, operands = _OPERATORS[type(op)], [operand]
        case ast.Call(ast.Name(name), [_, *more] as operands, []) if name in _FUNCTIONS and (
            bool(more) != (name == "sqrt")
        ):
            function = _FUNCTIONS[name]
        case _:
            raise ValueError(
                f"`{ast.unparse(node)}` is not allowed; a formula has numbers, names, "
                "+ - * / **, pi, min(a, b), max(a, b) and sqrt(a)"
            )
    arguments = [_walk(operand, value_of) for operand in operands]
    return None if None in arguments else float(function(*arguments))
