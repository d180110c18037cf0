"""All that mapping needs to know of an instruction, packed into one integer.

The low byte holds the Paulis that it commutes with, as `circuit/commutation.py` gives them.
"""

from functools import lru_cache

import cython
import numpy as np

from qasmap.base.arrays import Ints as IntArray
from qasmap.circuit import Circuit, Gate, Kind
from qasmap.circuit.commutation import commuting_paulis
from qasmap.circuit.gates import CNOTS, SWAP

if not cython.compiled:
    from qasmap.base.arrays import Ints
else:
    from cython.cimports.qasmap.base.arrays import Ints

# `gate_flags.pxd` makes these C integers, so that other kernels read them at no cost.
IS_GATE = 1 << 8  # It needs a coupler if it has two qubits.
IS_PLAIN = 1 << 9  # A gate that is not opaque and has no condition. Nothing moves across others.
IS_CX = 1 << 10
IS_SWAP = 1 << 11
IS_MEASURE = 1 << 12
IS_BARRIER = 1 << 13
HAS_BITS = 1 << 14

_NO_PAULIS = 0x11
_KINDS = {Kind.UNITARY: IS_GATE, Kind.MEASURE: IS_MEASURE, Kind.BARRIER: IS_BARRIER}
_SWAP_BODIES = ([(0, 1), (1, 0), (0, 1)], [(1, 0), (0, 1), (1, 0)])


def instruction_flags(circuit: Circuit) -> IntArray:
    """The flags of each entry of the circuit's table of instructions."""
    result = np.empty(len(circuit.instructions), np.int32)
    flags: Ints = result
    known: dict[Gate, int] = {}
    code: cython.int
    for code, instruction in enumerate(circuit.instructions):
        gate = instruction.gate
        if gate not in known:
            known[gate] = _gate_flags(gate)
        flags[code] = known[gate]
        if instruction.bits or instruction.condition is not None:
            flags[code] = flags[code] & (IS_GATE | IS_MEASURE) | HAS_BITS | _NO_PAULIS
    return result


@lru_cache(maxsize=1024)
def _gate_flags(gate: Gate) -> int:
    body = () if gate.matrix else gate.body or ()
    is_narrow = gate.kind is Kind.UNITARY and len(gate.qubits) <= 2
    if gate.is_opaque or not (is_narrow and all(_gate_flags(op.gate) & IS_PLAIN for op in body)):
        return _KINDS.get(gate.kind, 0) | _NO_PAULIS
    is_swap = gate is SWAP or [each.gate in CNOTS and each.qubits for each in body] in _SWAP_BODIES
    role = IS_CX if gate in CNOTS else IS_SWAP if is_swap else 0
    return IS_GATE | IS_PLAIN | role | commuting_paulis(gate)
