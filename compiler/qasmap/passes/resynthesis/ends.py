"""What the rewrites of a circuit's two ends share."""

from collections.abc import Collection, Iterable

from qasmap.base.problems import Span
from qasmap.circuit import Kind, Operation
from qasmap.circuit.operation_lists import Operations
from qasmap.circuit.proof_steps import Replacement

_SURE_GAIN = 8
"""So many times fewer gates pay for any swaps that they bring."""


def positions_of(rows: Collection[int], operations: Operations) -> list[int]:
    """How a proof step counts the operations with these indexes."""
    counted = (row for row, each in enumerate(operations) if each.gate.kind is not Kind.BARRIER)
    return [position for position, row in enumerate(counted) if row in rows]


def is_worth_it(old: Iterable[Iterable[int]], new: Iterable[Iterable[int]], is_bold: bool) -> bool:
    """Whether to prefer the `new` two-qubit gates. Only routing tells if a bold choice pays."""
    before, after = [frozenset(each) for each in old], [frozenset(each) for each in new]
    is_sure = set(after) <= set(before) or _SURE_GAIN * len(after) <= len(before)
    return len(after) < len(before) and (is_bold or is_sure)


def operations_of(replacement: Replacement, span: Span) -> Operations:
    body, qubits = replacement
    return [Operation(gate(), tuple(qubits[k] for k in on), span) for gate, on, _ in body]
