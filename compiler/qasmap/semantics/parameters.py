"""Typed expressions → gate parameters."""

from dataclasses import replace

from qasmap.base.problems import Code, ProblemError
from qasmap.circuit.classical import FLOAT, Compute, Constant, Expression, Load, walk
from qasmap.circuit.parameter import FUNCTIONS, Parameter, Term, Variable, apply
from qasmap.semantics.context import Context, Findings
from qasmap.semantics.division import warn_of_lost_remainders
from qasmap.semantics.expressions import literal_of, value_of
from qasmap.semantics.library import CONSTANTS, NEVER_HIDDEN
from qasmap.semantics.operators import REAL, conversion
from qasmap.semantics.symbols import SymbolKind
from qasmap.syntax import nodes
from qasmap.syntax.node import descendants

FORMAL = object()
"""The key of a `Load` that stands for a gate's own parameter."""


def parameter(context: Context, node: nodes.Expression, *, any_type: bool = False) -> Parameter:
    """A gate's argument. A calibration may take a value of `any_type`, such as a duration."""
    value = value_of(context, node)
    if value.type.kind == "complex" and not any_type:
        message = "a gate's argument cannot be complex; it is a real number"
        raise ProblemError(node.span, Code.TYPE, message)
    if value.type.shape or not (value.type.kind in REAL or any_type):
        raise ProblemError(node.span, Code.TYPE, f"expected an angle, not {value.type}")
    if isinstance(context.inside, nodes.GateDefinition):
        _substitute_constants(context, node)
    warn_of_lost_remainders(context, node)
    # An angle constant would wrap round if it were computed with, as an integer would be rounded.
    wraps = isinstance(value, Constant) and value.type.kind == "angle"
    is_integer = wraps or value.type.kind not in ("float", "angle")
    return Parameter(context.render(node.span), _term(value, node), is_integer)


def _substitute_constants(context: Context, node: nodes.Node) -> None:
    """Replace constants by their values, since a local may hide them where a gate is inlined."""
    names = {part.text for part in descendants(node) if isinstance(part, nodes.Name)}
    symbols = {name: context.lookup(name) for name in names.difference(NEVER_HIDDEN)}
    if not any(
        symbol.kind is SymbolKind.CONSTANT if symbol else name in CONSTANTS[context.dialect]
        for name, symbol in symbols.items()
    ):
        return
    if isinstance(node, nodes.Expression) and not isinstance(node, nodes.Range | nodes.Braces):
        # The node has been checked, and its references noted.
        value = value_of(replace(context, findings=Findings()), node)
        if isinstance(value, Constant):
            context.substitutions[node.span] = literal_of(value)
            return
    for child in node.arguments if isinstance(node, nodes.Call) else node.children():
        _substitute_constants(context, child)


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
