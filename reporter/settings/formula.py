"""Arithmetic on columns. Python's parser reads it; nothing is ever run as Python."""

import ast
from dataclasses import dataclass

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/"}
_ALLOWED = "a formula has only columns, numbers, + - * / and round brackets"


@dataclass(frozen=True)
class Operation:
    left: "Formula"
    operator: str
    right: "Formula"


Formula = Operation | str | float
"""Text is a column's name."""


def parse_formula(text: str) -> Formula:
    """Raises ``ValueError`` for anything but arithmetic."""
    # Python would take the rest of the formula for a comment.
    if "#" in text:
        raise ValueError(f'"#" is not allowed: {_ALLOWED}')
    try:
        return _formula(ast.parse(" ".join(text.split()), mode="eval").body)
    except (SyntaxError, OverflowError) as error:
        raise ValueError(f'"{text}" cannot be read: {_ALLOWED}') from error


def columns_in(formula: Formula) -> list[str]:
    if isinstance(formula, Operation):
        return list(dict.fromkeys(columns_in(formula.left) + columns_in(formula.right)))
    return [formula] if isinstance(formula, str) else []


def _formula(node: ast.expr) -> Formula:
    match node:
        case ast.Name(name):
            return name
        case ast.Constant(int() | float() as number) if not isinstance(number, bool):
            return float(number)
        case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
            return Operation(0.0, "-" if isinstance(sign, ast.USub) else "+", _formula(operand))
        case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
            return Operation(_formula(left), _OPERATORS[type(operator)], _formula(right))
    raise ValueError(f'"{ast.unparse(node)}" is not allowed: {_ALLOWED}')
