"""What copying will cost, told in advance, so that a file past a limit is refused early."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from qasmap.base.limits import MAX_COPIES
from qasmap.circuit.classical import Type, Value
from qasmap.semantics.budget import copies_of
from qasmap.semantics.context import Context, mentions
from qasmap.semantics.control import statements_of
from qasmap.semantics.symbols import Routine
from qasmap.semantics.trips import NotPlainError, Trips, calls_or_times, head_mentions
from qasmap.semantics.variables import assigned_names
from qasmap.syntax import LongBlock, nodes
from qasmap.syntax.node import descendants


def least_copies(context: Context, definition: nodes.Subroutine) -> int:
    """What every call copies, whatever its arguments."""
    if isinstance(definition.body, LongBlock):
        # Counting would cost each edit of the body as much as a call does.
        return 0
    total = 0
    for statement in definition.body.statements:
        parts = descendants(statement)
        total += copies_of(statement.span)
        if not any(isinstance(part, nodes.Statement) for part in parts[1:]):
            total += sum(routine.least_copies for routine in _inlined_by(context, parts))
        if any(isinstance(part, nodes.Return) for part in parts):
            break
    return total


def is_steady(context: Context, loop: nodes.For) -> bool:
    """Whether all trips cost the same: nothing that changes has a say in a branch or a range."""
    pending: list[tuple[nodes.Statement, set[str]]] = [(loop.body, {loop.name.text})]
    seen: set[nodes.Subroutine | None] = set()
    while pending:
        code, changing = pending.pop()
        parts = descendants(code)
        declaring = nodes.For | nodes.Declaration | nodes.Alias
        changing |= {part.name.text for part in parts if isinstance(part, declaring)}
        changing |= assigned_names(context, code)
        if any(mentions(choice, changing) for choice in filter(None, map(_choice_in, parts))):
            return False
        called = {routine.definition for routine in _inlined_by(context, parts)} - seen
        pending += ((definition, set()) for definition in called if definition)
        seen |= called
    return True


def least_inner_copies(context: Context, loop: nodes.For, of: Type, values: Sequence[Value]) -> int:
    """What the trips with `values` are sure to copy, in a loop of gate calls and loops of them.

    for int i in [0:n] { h q[i]; for int j in [i + 1:n] cp(pi / 2 ** (j - i)) q[j], q[i]; }
    """
    body = statements_of(loop.body)
    inner = [each for each in body if isinstance(each, nodes.For)]
    copied = list(filter(_is_copied_in_every_trip, inner))
    if context.is_dry or not copied:
        return 0
    rest = [each for each in body if not isinstance(each, nodes.For)]
    rest += (statement for each in inner for statement in statements_of(each.body))
    is_simple = all(isinstance(each, nodes.GateCall) for each in rest)
    if not is_simple or calls_or_times(context, loop.body):
        return 0
    total, costs = (
        0,
        [sum(copies_of(call.span) for call in statements_of(each.body)) for each in copied],
    )
    with suppress(NotPlainError, ValueError, ZeroDivisionError):
        trips = Trips(context, loop.name.text, of, values)
        for ranges in zip(*(trips.ranges(each.values) for each in copied), strict=True):
            # Unrolling would stop at a loop that is too long, with a message of its own.
            if total > MAX_COPIES or any(each[MAX_COPIES:] for each in ranges):
                break
            total += sum(cost * len(each) for cost, each in zip(costs, ranges, strict=True))
    return total


def _is_copied_in_every_trip(loop: nodes.For) -> bool:
    """Whether it is unrolled trip by trip: its variable both picks qubits and changes a gate."""
    variable = loop.name.text
    calls = [each for each in statements_of(loop.body) if isinstance(each, nodes.GateCall)]
    operands = (operand for call in calls for operand in call.operands)
    picks_qubits = any(_is_unknown_without(variable, operand) for operand in operands)
    return picks_qubits and any(head_mentions(call, variable) for call in calls)


def _is_unknown_without(variable: str, node: nodes.Node) -> bool:
    match node:
        case nodes.Index(positions=(inner,)) | nodes.Group(inner=inner):
            return _is_unknown_without(variable, inner)
        case nodes.Binary(operator="+" | "-" | "*" | "/" | "%"):
            return any(_is_unknown_without(variable, side) for side in (node.left, node.right))
    return isinstance(node, nodes.Name) and node.text == variable


def _choice_in(node: nodes.Node) -> nodes.Expression | None:
    match node:
        case nodes.If(condition=choice) | nodes.Switch(subject=choice) | nodes.For(values=choice):
            return choice
        case nodes.Range():
            return node
    return None


def _inlined_by(context: Context, parts: list[nodes.Node]) -> Iterator[Routine]:
    for part in parts:
        symbol = context.scope.symbols.get(part.name.text) if isinstance(part, nodes.Call) else None
        if symbol and symbol.routine and symbol.routine.is_inlined:
            yield symbol.routine
