"""Typed expressions → gate parameters."""

from qasmap.circuit.classical import FLOAT, Compute, Constant, Expression, Load, walk
from qasmap.circuit.parameter import FUNCTIONS, Parameter, Term, Variable, apply
from qasmap.problems import Code, ProblemError
from qasmap.semantics.context import Context
from qasmap.semantics.expressions import value_of
from qasmap.semantics.operators import REAL, conversion
from qasmap.syntax import nodes

FORMAL = object()
"""The key of a `Load` that stands for a gate's own parameter."""


def parameter(context: Context, node: nodes.Expression, *, any_type: bool = False) -> Parameter:
    """A calibration may take a value of `any_type`, such as a duration."""
    value = value_of(context, node)
    if value.type.shape or not (value.type.kind in REAL or any_type):
        raise ProblemError(node.span, Code.TYPE, f"expected an angle, not {value.type}")
    # An angle constant would wrap round if it were computed with, as an integer would be rounded.
    wraps = isinstance(value, Constant) and value.type.kind == "angle"
    is_integer = wraps or value.type.kind not in ("float", "angle")
    return Parameter(context.render(node.span), _term(value, node), is_integer)


def _term(value: Expression, node: nodes.Node) -> Term:
    match value:
        case Constant() if value.type.kind in REAL:
            real = conversion(value, FLOAT, node.span)
            assert isinstance(real, Constant)
            return float(real.value)
        case Load():
            return Variable(value.name, None if value.key is FORMAL else value)
        case Compute("cast", (operand,)) if value.type.kind == "float":
            return _term(operand, node)
        case Compute() if value.operator in FUNCTIONS and value.type.kind in ("float", "angle"):
            return apply(value.operator, *(_term(operand, node) for operand in value.operands))
    if any(isinstance(part, Load) and part.key is FORMAL for part in walk(value)):
        message = "a gate's parameters can be used only in arithmetic on real numbers"
        raise ProblemError(node.span, Code.UNSUPPORTED, message)
    return Variable(_signature(value), value)


def _signature(value: Expression) -> str:
    if isinstance(value, Compute):
        return f"{value.operator}:{value.type}({', '.join(map(_signature, value.operands))})"
    if isinstance(value, Load):
        return value.name
    # A register's value can have more decimal digits than Python will write.
    return (
        hex(value.value) if value.type.kind == "bit" and not value.type.shape else repr(value.value)
    )
