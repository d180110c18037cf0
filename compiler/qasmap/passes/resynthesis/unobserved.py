"""Finding the gates that make no difference to any measured bit.

h a;  cx a, b;  t a;  h b;  c = measure a;      →      h a;  cx a, b;  c = measure a;
"""

from collections.abc import Collection, Iterator
from enum import Enum, auto

from qasmap.circuit import Kind, gates
from qasmap.circuit.commutation import commuting_axes
from qasmap.circuit.operation_lists import Operations

_PERMUTATIONS = {*gates.CNOTS, gates.X, gates.Y, gates.CY, gates.CCX, gates.SWAP, gates.CSWAP}
"""These take each basis state to one other, with some phase."""


class _Need(Enum):
    """What the rest of the circuit needs of a qubit."""

    NOTHING = auto()
    VALUE = auto()
    STATE = auto()


def unobserved_gates(operations: Operations, fixed: Collection[int]) -> Iterator[int]:
    """Their indexes, last first. A circuit that measures nothing is taken to measure all.

    `fixed` has the `id` of each operation that must stay.
    """
    measures = any(each.gate.kind is Kind.MEASURE for each in operations)
    needs: dict[int, _Need] = {}
    default = _Need.NOTHING if measures else _Need.VALUE
    for index in reversed(range(len(operations))):
        call, qubits, _ = operations[index]
        gate, later = call.gate, [needs.get(qubit, default) for qubit in qubits]
        if gate.kind is Kind.BARRIER:
            continue
        if gate.kind is Kind.CLASSICAL or call.is_boundary:
            needs, default = {}, _Need.STATE
        elif gate.kind is Kind.MEASURE:
            keeps_state = call.condition and later == [_Need.STATE]
            needs[qubits[0]] = _Need.STATE if keeps_state else _Need.VALUE
        elif gate.kind is Kind.RESET:
            needs[qubits[0]] = later[0] if call.condition else _Need.NOTHING
        elif gate.kind is not Kind.UNITARY or call.statement or call.annotations or not qubits:
            needs |= dict.fromkeys(qubits, _Need.STATE)
        elif id(operations[index]) not in fixed and all(
            map(_is_unaffected, later, commuting_axes(gate, len(qubits)))
        ):
            yield index
        else:
            is_classical = gate in _PERMUTATIONS and _Need.STATE not in later
            needs |= dict.fromkeys(qubits, _Need.VALUE if is_classical else _Need.STATE)


def _is_unaffected(need: _Need, axis: str) -> bool:
    return need is _Need.NOTHING or (need is _Need.VALUE and axis == "Z")
