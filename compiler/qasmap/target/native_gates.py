"""Which operations a device would reject for the gate that they call."""

from collections.abc import Collection
from functools import cache

import numpy as np
from numpy.typing import NDArray

from qasmap.circuit import Circuit, Gate, Instruction, Kind, gates
from qasmap.circuit.unitary import is_same_gate


def non_native_operations(circuit: Circuit, names: Collection[str]) -> NDArray[np.bool_]:
    """A mask of the gates outside `names`. Gates that the file calibrates count as native."""

    @cache
    def is_native(gate: Gate) -> bool:
        name = "cx" if gate is gates.BUILTIN_CX and "CX" not in names else gate.name
        if name not in names or gate.modifier:
            return False
        standard = gates.STANDARD.get(name)
        return standard is None or gate.is_opaque or is_same_gate(gate, standard)

    def is_non_native(call: Instruction) -> bool:
        if call.gate.kind is not Kind.UNITARY or is_native(call.gate):
            return False
        return bool(call.gate.qubits) and not (call.statement and call.statement.is_pinned)

    return circuit.where(is_non_native)
