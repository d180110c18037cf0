"""Quantinuum's additions to OpenQASM 2, which a file has once it includes `hqslib1.inc`.

    c = (a ^ b) + 1;      if(c[0]!=1) x q[0];      d = decode(c);

Registers count as whole numbers here, and a value is cut to the width of its target.
"""

from qasmap.base.problems import Code, ProblemError
from qasmap.circuit import Condition
from qasmap.circuit.classical import BOOL, INT, Compute, Expression, bits_read
from qasmap.circuit.flow import OTHER, STORE
from qasmap.semantics.context import Context
from qasmap.semantics.digest import base_name
from qasmap.semantics.expressions import integer, value_of
from qasmap.semantics.operators import conversion, operate
from qasmap.semantics.symbols import SymbolKind
from qasmap.syntax import nodes

_SHOT_NUMBER = "JOB_shotnum"
_OPERATORS = {"**": "pow"}


def is_included(context: Context) -> bool:
    native = context.scope.gate("U1q")
    return bool(native and native.is_vendors)


def require(context: Context, node: nodes.Node, what: str) -> None:
    if not is_included(context):
        message = f'OpenQASM 2 {what}; Quantinuum\'s include "hqslib1.inc"; allows this'
        raise ProblemError(node.span, Code.TYPE, message)


def comparison(context: Context, test: nodes.Binary) -> Condition:
    """The comparison of a register or one of its bits with a number, by any operator."""
    value = operate(test.operator, test.operator, _words(context, test.left, test.right), test.span)
    bits = bits_read(value)
    context.writer.budget.spend(members=len(bits))
    return Condition("".join(context.render(test.span).split()), bits, value)


def is_call(context: Context, statement: nodes.Statement) -> bool:
    """Whether it is a call such as `seed(c);`, which parses as a gate call with no qubits."""
    if not isinstance(statement, nodes.GateCall) or statement.operands:
        return False
    has_brackets = context.text[: statement.span.end - 1].rstrip().endswith(")")
    return has_brackets and is_included(context) and not context.lookup(statement.name.text)


def classical(
    context: Context,
    statement: nodes.Assignment | nodes.GateCall,
    condition: Condition | None = None,
) -> None:
    text = (f"if({condition.text}) " if condition else "") + context.render(statement.span)
    if isinstance(statement, nodes.GateCall):
        call = nodes.Call(statement.span, statement.name, statement.arguments)
        context.writer.mark(OTHER, text, value=_word(context, call))
        return
    require(context, statement, "has no assignments")
    value = _word(context, statement.value)
    if isinstance(statement.target, nodes.Braces):
        context.each(lambda each: _bits(context, each), statement.target.elements)
        context.writer.mark(OTHER, text, value=value)
        return
    target = _bits(context, statement.target)
    if condition:
        value = _either(condition, value, conversion(target, INT, statement.span))
    context.writer.mark(STORE, text, target, conversion(value, target.type, statement.span))


def _either(condition: Condition, new: Expression, old: Expression) -> Expression:
    """`new` if the condition holds, and otherwise `old`."""
    assert not isinstance(condition.value, int)
    holds, fails = condition.value, Compute("!", (condition.value,), BOOL)
    return Compute("+", (Compute("*", (holds, new), INT), Compute("*", (fails, old), INT)), INT)


def _bits(context: Context, node: nodes.Expression) -> Expression:
    name = node.target if isinstance(node, nodes.Index) else node
    assert isinstance(name, nodes.Name)
    context.resolve(name, SymbolKind.BITS, lambda each: each.kind is SymbolKind.BITS)
    return value_of(context, node)


def _words(context: Context, *operands: nodes.Expression) -> list[Expression]:
    return context.each(lambda each: _word(context, each), operands)


def _word(context: Context, node: nodes.Expression) -> Expression:
    match node:
        case nodes.Literal():
            return integer(context, node)
        case nodes.Group():
            return _word(context, node.inner)
        case nodes.Unary(operator=lexeme):
            operator = "negate" if lexeme == "-" else lexeme
            return operate(operator, lexeme, _words(context, node.operand), node.span)
        case nodes.Binary(operator=lexeme):
            operands = _words(context, node.left, node.right)
            return operate(_OPERATORS.get(lexeme, lexeme), lexeme, operands, node.span)
        case nodes.Call():
            # Its definition is in a WebAssembly module that is sent with the file.
            return Compute(f"call {node.name.text}", tuple(_words(context, *node.arguments)), INT)
    if base_name(node) == _SHOT_NUMBER:
        return Compute(f"unknown {_SHOT_NUMBER}", (), INT)
    return conversion(_bits(context, node), INT, node.span)
