"""The qubits and indexes of a loop's body, for all of its trips at once."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import repeat

from qasmap.circuit.classical import (
    INT,
    OPERATORS,
    Compute,
    Load,
    Type,
    Value,
    converted,
    inclusive_range,
)
from qasmap.semantics.context import Context, mentions
from qasmap.semantics.expressions import value_of
from qasmap.semantics.operands import qubits_of
from qasmap.semantics.operators import WHOLE
from qasmap.syntax import nodes
from qasmap.syntax.node import descendants

# Within these, an index is quick to compute and far below the largest number.
_LONGEST_INDEX = 60
_MOST_BITS = 64


class NotPlainError(Exception):
    """Only the general path can tell, trip by trip."""


class Trips:
    """The trips of one loop. Each method gives an item for each trip.

    It checks its node at once, and computes lazily. The general path must have taken the first
    trip without a problem.
    """

    def __init__(self, context: Context, variable: str, of: Type, values: Sequence[Value]) -> None:
        if not (isinstance(values, range) and _are_held_exactly(values, of)):
            raise NotPlainError
        # The first trip has noted what each name refers to.
        self._context = replace(context, findings=replace(context.findings, references=[]))
        self._variable, self._values = variable, values

    def rows_of(self, call: nodes.Statement) -> Iterator[tuple[int, ...]]:
        if not isinstance(call, nodes.GateCall) or not call.operands:
            raise NotPlainError
        if head_mentions(call, self._variable) or calls_or_times(self._context, call):
            raise NotPlainError
        return zip(*map(self._qubits, call.operands), strict=True)

    def ranges(self, node: nodes.Expression) -> Iterator[range]:
        """The range on each trip. A step of 0 raises ValueError."""
        if not (isinstance(node, nodes.Range) and node.start and node.stop and _is_short(node)):
            raise NotPlainError
        steps = self._integers(node.step) if node.step else repeat(1)
        return map(inclusive_range, self._integers(node.start), self._integers(node.stop), steps)

    def _qubits(self, node: nodes.Expression) -> Iterable[int]:
        if not self._varies(node):
            if len(members := qubits_of(self._context, node).members) == 1:
                return repeat(members[0], len(self._values))
            raise NotPlainError
        match node:
            case nodes.Index(target=nodes.Name() as name, positions=(index,)) if _is_short(node):
                members = qubits_of(self._context, name).members
                return map(members.__getitem__, self._integers(index))
        raise NotPlainError

    def _integers(self, node: nodes.Expression) -> Iterable[int]:
        if not self._varies(node):
            value = value_of(self._context, node)
            known = self._context.known(value)
            if value.type.kind in WHOLE and type(known) is int and known.bit_length() <= _MOST_BITS:
                return repeat(known, len(self._values))
            raise NotPlainError
        match node:
            case nodes.Name():
                return self._values
            case nodes.Group():
                return self._integers(node.inner)
            case nodes.Binary(operator="+" | "-" | "*" | "/" | "%" as operator):
                on_integers = Compute(operator, (Load("", INT),) * 2, INT)
                operands = self._integers(node.left), self._integers(node.right)
                return map(partial(OPERATORS[operator], on_integers), *operands)
        raise NotPlainError

    def _varies(self, node: nodes.Node) -> bool:
        return mentions(node, {self._variable})


def head_mentions(call: nodes.GateCall, variable: str) -> bool:
    head = filter(None, (*call.modifiers, *call.arguments, call.duration))
    return any(mentions(part, {variable}) for part in head)


def calls_or_times(context: Context, code: nodes.Node) -> bool:
    """Whether it calls a subroutine or an extern, or has a `durationof`."""
    parts = descendants(code)
    is_timed = any(isinstance(part, nodes.DurationOf) for part in parts)
    return is_timed or bool(context.routines_called_by(parts))


def _are_held_exactly(values: range, of: Type) -> bool:
    return of.kind in ("int", "uint") and all(
        end.bit_length() <= _MOST_BITS and converted(end, INT, of) == end
        for end in (values[0], values[-1])
    )


def _is_short(node: nodes.Node) -> bool:
    return node.span.end - node.span.start <= _LONGEST_INDEX
