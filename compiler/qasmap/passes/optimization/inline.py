"""Replacing calls by the bodies of their gates."""

from collections.abc import Collection

from qasmap.circuit import Gate
from qasmap.circuit.decomposition import decompose_gates
from qasmap.circuit.operation_lists import Operations


def inline(operations: Operations, keep: Collection[str] = ()) -> Operations:
    """Decompose the gates that the circuit defines, except those named in `keep`."""

    def is_chosen(gate: Gate) -> bool:
        return not (gate.matrix or gate.modifier or gate.name in keep or _has_wide_power(gate))

    return decompose_gates(operations, is_chosen)


def _has_wide_power(gate: Gate) -> bool:
    """Whether its body has an opaque power on more than two qubits, which only a body may have."""
    inner = (operation.gate for operation in gate.body or ())
    return any(each.modifier and each.is_opaque and len(each.qubits) > 2 for each in inner)
