"""Calls with effects. Each must run once and in its order, whatever becomes of its statement.

    rx(next(k)) q;      →      { float value = next(k); rx(value) q; }

A gate may be merged, repeated or moved, and a subroutine on qubits is written out before the
statement that calls it. So such a call is hoisted into a variable, as are the array elements that
it could change.
"""

from collections.abc import Iterator

from qasmap.circuit.classical import VOID, Expression, Type
from qasmap.circuit.flow import STORE
from qasmap.semantics.context import Context
from qasmap.semantics.digest import digest
from qasmap.syntax import nodes
from qasmap.syntax.node import descendants


def has_effects(context: Context, definition: nodes.Subroutine) -> bool:
    """Whether a call of the subroutine may do more than give a result."""
    parts = digest(definition)
    return any(routine.has_effects for routine in context.routines_called_by(parts)) or any(
        isinstance(part, nodes.Cal) or getattr(part, "access", "") == "mutable" for part in parts
    )


def hoisting_limit(context: Context, statement: nodes.Statement) -> int:
    """The offset in the statement up to which values are hoisted."""
    if not context.scope.has_effects or isinstance(statement, nodes.Block):
        return 0
    limit = 0
    for call in _own_calls(statement):
        for routine in context.routines_called_by([call]):
            if routine.has_effects and isinstance(statement, nodes.GateCall | nodes.Delay):
                return statement.span.end
            if routine.has_effects and routine.is_inlined:
                limit = max(limit, call.span.start)
            # An array's text stands at each use of it in the subroutine that is written out.
            for formal, argument in zip(routine.parameters, call.arguments, strict=False):
                if routine.is_inlined and isinstance(formal, Type) and formal.shape:
                    inner = context.routines_called_by(descendants(argument))
                    limit = max([limit, *(argument.span.end for e in inner if e.has_effects)])
    return limit


def hoist(context: Context, node: nodes.Expression, value: Expression) -> Expression:
    """A new variable that holds `value`, if the statement needs one; otherwise `value` itself."""
    if node.span.end > context.hoisting_limit or context.is_dry:
        return value
    if value.type.shape or value.type == VOID:
        return value
    if isinstance(context.inside, nodes.GateDefinition):
        raise context.obstacle(node, "a gate's body calls it for its effect; use a subroutine")
    context.substitutions.forget(node.span)
    variable = context.new_temporary("value", value.type)
    context.learn(variable, context.known(value))
    text = f"{value.type} {variable.name} = {context.render(node.span)};"
    context.writer.mark(STORE, text, variable, value)
    context.substitutions[node.span] = variable.name
    return variable


def _own_calls(statement: nodes.Statement) -> Iterator[nodes.Call]:
    """The calls in its expressions, but not in the statements that it holds."""
    parts: list[nodes.Node] = [statement]
    for part in parts:
        parts += (each for each in part.children() if not isinstance(each, nodes.Statement))
        if isinstance(part, nodes.Call):
            yield part
