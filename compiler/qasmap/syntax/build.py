"""What each rule of the grammars builds. Most name their node; the rest have a builder here."""

from collections.abc import Callable

from qasmap.base.problems import Code, ProblemError, Span
from qasmap.syntax import nodes
from qasmap.syntax.nodes import Expression, Name, Node


def builder_named(name: str) -> Callable[..., object] | None:
    """What takes a rule's span and children. None for a rule that is always inlined."""
    if name == "items":
        return tuple
    return _BUILDERS.get(name) or getattr(nodes, name.title().replace("_", ""), None)


def _gate_call(
    span: Span,
    modifiers: tuple[nodes.Modifier, ...],
    head: Expression,
    operands: tuple[Expression, ...],
) -> Node:
    duration = None
    match head:
        case nodes.Index(positions=(only,)) if not isinstance(only, nodes.Range | nodes.Braces):
            head, duration = head.target, only
    match head:
        case Name():
            return nodes.GateCall(span, head, (), operands, modifiers, duration)
        case nodes.Call():
            return nodes.GateCall(span, head.name, head.arguments, operands, modifiers, duration)
    raise ProblemError(head.span, Code.SYNTAX, "expected the name of a gate")


def _plain_gate_call(span: Span, head: Expression, operands: tuple[Expression, ...]) -> Node:
    if type(head) is Name:
        return nodes.GateCall(span, head, (), operands)
    return _gate_call(span, (), head, operands)


def _assignment(span: Span, target: Expression, operator: str, value: Expression) -> Node:
    base = target
    while isinstance(base, nodes.Index):
        base = base.target
    if not isinstance(base, Name | nodes.Braces):
        raise ProblemError(target.span, Code.SYNTAX, "only a variable can be assigned to")
    if isinstance(value, nodes.Measure) and operator == "=":
        return nodes.Measurement(span, value, target)
    return nodes.Assignment(span, target, operator, value)


def _range(
    span: Span, first: Expression | None, second: Expression | None, third: Expression | None
) -> Node:
    if third is None:
        return nodes.Range(span, first, None, second)
    return nodes.Range(span, first, second, third)


_BUILDERS: dict[str, Callable[..., Node]] = {
    "assignment": _assignment,
    "const": lambda span, type, name, value: nodes.Declaration(span, type, name, value, "const"),
    "creg": lambda span, name, size: nodes.Declaration(
        span, nodes.ScalarType(span, "bit", size), name
    ),
    "creg_type": lambda span, size: nodes.ScalarType(span, "bit", size),
    "default": lambda span, body: nodes.Case(span, (), body),
    "modified_gate_call": _gate_call,
    "plain_gate_call": _plain_gate_call,
    "port": lambda span, direction, type, name: nodes.Declaration(
        span, type, name, qualifier=direction
    ),
    "qreg": lambda span, name, size: nodes.QubitDeclaration(span, size, name),
    "range": _range,
}
