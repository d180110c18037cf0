"""The fast path for loops of gate calls in which only the qubits change from trip to trip.

    for int i in [0:98] { cp(w) q[i], q[i + 1]; rx(w) q[i]; }

It knows only success: the general path takes the first trip, and words every error.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import repeat

from qasmap.circuit import Operation
from qasmap.circuit.classical import INT, OPERATORS, Compute, Load, Type, Value, converted
from qasmap.semantics.context import Context, descendants
from qasmap.semantics.control import statements_of
from qasmap.semantics.copies import mentions
from qasmap.semantics.expressions import value_of
from qasmap.semantics.operands import qubits_of
from qasmap.semantics.operators import WHOLE
from qasmap.syntax import Section, nodes

# Within these, an index is quick to compute and far below the largest number.
_LONGEST_OPERAND = 60
_MOST_BITS = 64


class _NotPlainError(Exception):
    """The general path must take the other trips too."""


def repeat_trip(
    context: Context, loop: nodes.For, of: Type, trip: list[Operation], values: Sequence[Value]
) -> bool:
    """Write `trip` again for each of `values`, or else nothing. `of` is their variable's type."""
    writer, statements = context.writer, statements_of(loop.body)
    if not (trip and len(trip) == len(statements) and _are_held_exactly(values, of)):
        return False
    # The first trip has noted what each name refers to.
    context = replace(context, findings=replace(context.findings, references=[]))
    trips = _Trips(context, loop.name.text, values)
    try:
        columns = [trips.rows_of(statement) for statement in statements]
        width = sum(len(operation.qubits) for operation in trip)
        writer.budget.spend(operations=len(values) * len(trip), members=len(values) * width)
        rows = [row for one_trip in zip(*columns, strict=True) for row in one_trip]
    except (_NotPlainError, IndexError, ZeroDivisionError):
        return False
    if any(len(set(row)) < len(row) for row in rows):
        return False
    calls = [operation.instruction for operation in trip]
    if not isinstance(context.home, Section):
        # An included line has no origin of its own, and carries on that of its caller.
        calls = [call._replace(origin=writer.origin) for call in calls]
    writer.operations += map(Operation, calls * len(values), rows, repeat(writer.hole))
    return True


def _are_held_exactly(values: Sequence[Value], of: Type) -> bool:
    if not isinstance(values, range) or of.kind not in ("int", "uint"):
        return False
    ends = values[0], values[-1]
    return all(end.bit_length() <= _MOST_BITS and converted(end, INT, of) == end for end in ends)


class _Trips:
    """Each method gives an item for each trip. It checks its node at once, and computes lazily."""

    def __init__(self, context: Context, variable: str, values: Sequence[int]) -> None:
        self._context, self._variable, self._values = context, variable, values

    def rows_of(self, call: nodes.Statement) -> Iterator[tuple[int, ...]]:
        if not isinstance(call, nodes.GateCall) or not call.operands:
            raise _NotPlainError
        head = filter(None, (*call.modifiers, *call.arguments, call.duration))
        if any(map(self._varies, head)) or any(map(self._has_effects, descendants(call))):
            raise _NotPlainError
        return zip(*map(self._qubits, call.operands), strict=True)

    def _qubits(self, node: nodes.Expression) -> Iterable[int]:
        if not self._varies(node):
            if len(members := qubits_of(self._context, node).members) == 1:
                return repeat(members[0], len(self._values))
            raise _NotPlainError
        is_short = node.span.end - node.span.start <= _LONGEST_OPERAND
        match node:
            case nodes.Index(target=nodes.Name() as register, positions=(position,)) if is_short:
                members = qubits_of(self._context, register).members
                return map(members.__getitem__, self._integers(position))
        raise _NotPlainError

    def _integers(self, node: nodes.Expression) -> Iterable[int]:
        if not self._varies(node):
            value = value_of(self._context, node)
            known = self._context.known(value)
            if value.type.kind in WHOLE and type(known) is int and known.bit_length() <= _MOST_BITS:
                return repeat(known, len(self._values))
            raise _NotPlainError
        match node:
            case nodes.Name():
                return self._values
            case nodes.Group():
                return self._integers(node.inner)
            case nodes.Binary(operator="+" | "-" | "*" | "/" | "%" as operator):
                on_integers = Compute(operator, (Load("", INT),) * 2, INT)
                operands = self._integers(node.left), self._integers(node.right)
                return map(partial(OPERATORS[operator], on_integers), *operands)
        raise _NotPlainError

    def _varies(self, node: nodes.Node) -> bool:
        return mentions(node, {self._variable})

    def _has_effects(self, node: nodes.Node) -> bool:
        symbol = self._context.lookup(node.name.text) if isinstance(node, nodes.Call) else None
        return isinstance(node, nodes.DurationOf) or bool(symbol and symbol.routine)
