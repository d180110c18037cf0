"""Counting a circuit's operations as its proof steps do. See `circuit/proof_steps.py`."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Kind, Operation, Parameter, flow
from qasmap.circuit.parameter import substitute


class WrongStepError(Exception):
    pass


class Numbered(NamedTuple):
    position: int | None
    """None for a barrier."""
    operation: Operation
    row: int
    """The circuit's operation that it is, or is a part of."""
    is_pinned: bool


def number_operations(
    circuit: Circuit, decomposed: Collection[int], cancellation: Cancellation
) -> Iterator[Numbered]:
    """The operations, with the calls at the `decomposed` positions replaced by their bodies."""
    decomposed, position = set(decomposed), -1
    pinned = flow.is_pinned(circuit).tolist()
    for row, (first, is_pinned) in enumerate(zip(circuit, pinned, strict=True)):
        pending = [first]
        while pending:
            cancellation.check()
            operation = pending.pop()
            if operation.gate.kind is Kind.BARRIER:
                yield Numbered(None, operation, row, is_pinned)
            elif (position := position + 1) not in decomposed:
                yield Numbered(position, operation, row, is_pinned)
            elif is_pinned:
                raise WrongStepError
            else:
                pending += reversed(list(_body(operation)))


def rows_at(operations: list[Operation], positions: Collection[int]) -> set[int]:
    """The indexes of the operations at these positions."""
    rows = [row for row, each in enumerate(operations) if each.gate.kind is not Kind.BARRIER]
    if not positions or max(positions) >= len(rows):
        raise WrongStepError
    return {rows[position] for position in positions}


def _body(operation: Operation) -> Iterator[Operation]:
    call, qubits, span = operation
    if call.gate.body is None or call.statement:
        raise WrongStepError
    scope = dict(zip(call.gate.parameters, (each.value for each in call.parameters), strict=True))
    for (gate, parameters, *_), operands, _ in call.gate.body:
        inner = gate(*(Parameter(each.text, substitute(each.value, scope)) for each in parameters))
        condition = None if gate.kind is Kind.BARRIER else call.condition
        on = tuple(qubits[each] for each in operands)
        yield Operation(inner._replace(condition=condition), on, span)
