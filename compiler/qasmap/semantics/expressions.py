"""Expressions → gate parameters and whole numbers."""

import math
import re

from qasmap.circuit.parameter import Parameter, Term, UndefinedValueError, Variable, apply
from qasmap.problems import Code, ProblemError
from qasmap.semantics.context import Context, unsupported
from qasmap.semantics.library import CONSTANTS, FUNCTIONS
from qasmap.semantics.symbols import SymbolKind
from qasmap.syntax import Dialect
from qasmap.syntax.nodes import Binary, Call, Expression, Group, Literal, Name, Unary
from qasmap.syntax.tokens import COMMENT, TokenKind

Value = int | Term
"""Only OpenQASM 3 computes in integers."""

_LARGEST_INTEGER = 2**1000
_COMMENTS_AND_BREAKS = re.compile(rf"\s*(?:(?:{COMMENT}|[\r\n])\s*)+")


def parameter(context: Context, expression: Expression) -> Parameter:
    value = _value(context, expression)
    text = _COMMENTS_AND_BREAKS.sub(" ", expression.span.of(context.text))
    return Parameter(text, _real(value), isinstance(value, int))


def whole_number(context: Context, expression: Expression) -> int:
    if isinstance(expression, Literal) and expression.kind is TokenKind.INTEGER:
        return _integer(expression)
    value = _value(context, expression)
    if not isinstance(value, int):
        raise ProblemError(expression.span, Code.TYPE, "expected a whole number")
    return value


def _value(context: Context, expression: Expression) -> Value:
    try:
        match expression:
            case Literal(kind=TokenKind.INTEGER) if context.dialect is Dialect.QASM3:
                return _integer(expression)
            case Literal(kind=TokenKind.INTEGER | TokenKind.REAL):
                return apply("+", float(expression.text), 0.0)
            case Name() if expression.text in CONSTANTS[context.dialect]:
                return CONSTANTS[context.dialect][expression.text]
            case Name():
                return Variable(context.resolve(expression, SymbolKind.GATE_PARAMETER).name)
            case Group(inner=inner) | Unary(operator="+", operand=inner):
                return _value(context, inner)
            case Unary(operator="-"):
                operand = _value(context, expression.operand)
                return -operand if isinstance(operand, int) else apply("negate", operand)
            case Binary(left=left, right=right):
                return _binary(context, expression, _value(context, left), _value(context, right))
            case Call():
                return _call(context, expression)
    except UndefinedValueError as error:
        raise ProblemError(expression.span, Code.TYPE, str(error)) from None
    raise unsupported(expression, "this kind of expression is")


def _binary(context: Context, expression: Binary, left: Value, right: Value) -> Value:
    power = "^" if context.dialect is Dialect.QASM2 else "**"
    function = "pow" if expression.operator == power else expression.operator
    if function not in ("+", "-", "*", "/", "pow"):
        raise unsupported(expression, f"the operator {function} is")
    result = apply(function, _real(left), _real(right))
    if not (isinstance(left, int) and isinstance(right, int)) or (function == "pow" and right < 0):
        return result
    assert isinstance(result, float)
    # Integer division rounds towards zero.
    return math.trunc(result) if abs(result) < _LARGEST_INTEGER else result


def _call(context: Context, call: Call) -> Term:
    function = FUNCTIONS[context.dialect].get(call.name.text)
    if function is None:
        known = ", ".join(sorted(FUNCTIONS[context.dialect]))
        message = f"'{call.name.text}' is not one of the functions {known}"
        raise ProblemError(call.name.span, Code.UNDEFINED, message)
    if len(call.arguments) != 1:
        raise ProblemError(call.span, Code.TYPE, f"'{call.name.text}' takes one argument")
    return apply(function, _real(_value(context, call.arguments[0])))


def _integer(literal: Literal) -> int:
    has_base = literal.text[1:2].isalpha()
    if len(literal.text) < 1000:
        value = int(literal.text, 0 if has_base else 10)
        if value < _LARGEST_INTEGER:
            return value
    raise ProblemError(literal.span, Code.UNSUPPORTED, "this number is too large")


def _real(value: Value) -> Term:
    return float(value) if isinstance(value, int) else value
