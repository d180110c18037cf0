"""All that mapping needs to know of an instruction, packed into one integer.

A Pauli is numbered I=0, X=1, Z=2, Y=3, and a set of them is a mask of four bits. The low byte of
the traits holds, for the first and the second qubit, the set that the instruction commutes with.
"""

from functools import lru_cache

import cython
import numpy as np

from qasmap.base.arrays import Ints as IntArray
from qasmap.circuit import Circuit, Gate, Kind, gates

if not cython.compiled:
    from qasmap.base.arrays import Ints
else:
    from cython.cimports.qasmap.base.arrays import Ints

# `traits.pxd` makes these C integers, so that other kernels read them at no cost.
IS_GATE = 1 << 8  # It needs a coupler if it has two qubits.
IS_PLAIN = 1 << 9  # A gate that is not opaque and has no condition. Nothing moves across others.
IS_CX = 1 << 10
IS_SWAP = 1 << 11
IS_MEASURE = 1 << 12
IS_BARRIER = 1 << 13
HAS_BITS = 1 << 14

_SETS = {"X": 0b0011, "Z": 0b0101, "Y": 0b1001, "-": 0b0001}
_NO_AXES = 0x11
_ANY_SECOND_AXIS = 0xF0
_KINDS = {Kind.UNITARY: IS_GATE, Kind.MEASURE: IS_MEASURE, Kind.BARRIER: IS_BARRIER}
_EXCHANGES = ([(0, 1), (1, 0), (0, 1)], [(1, 0), (0, 1), (1, 0)])


def instruction_traits(circuit: Circuit) -> IntArray:
    """The traits of each entry of the circuit's table of instructions."""
    result = np.empty(len(circuit.instructions), np.int32)
    traits: Ints = result
    known: dict[Gate, int] = {}
    code: cython.int
    for code, instruction in enumerate(circuit.instructions):
        gate = instruction.gate
        if gate not in known:
            known[gate] = _gate_traits(gate)
        traits[code] = known[gate]
        if instruction.bits or instruction.condition is not None:
            traits[code] = traits[code] & (IS_GATE | IS_MEASURE) | HAS_BITS | _NO_AXES
    return result


@lru_cache(maxsize=1024)
def _gate_traits(gate: Gate) -> int:
    if gate.kind is not Kind.UNITARY or gate.is_opaque or len(gate.qubits) > 2:
        return _KINDS.get(gate.kind, 0) | _NO_AXES
    if gate.matrix is None:
        return _defined_gate_traits(gate)
    axes = _SETS[gate.axes[:1] or "-"] | _SETS[gate.axes[1:] or "-"] << 4
    role = IS_CX if gate in (gates.CX, gates.BUILTIN_CX) else IS_SWAP if gate is gates.SWAP else 0
    return IS_GATE | IS_PLAIN | role | axes


def _defined_gate_traits(gate: Gate) -> int:
    body = [(_gate_traits(operation.gate), operation.qubits) for operation in gate.body or ()]
    if not all(traits & IS_PLAIN for traits, _ in body):
        return IS_GATE | _NO_AXES
    if all(traits & IS_CX for traits, _ in body) and [qubits for _, qubits in body] in _EXCHANGES:
        return IS_GATE | IS_PLAIN | IS_SWAP | _NO_AXES
    images = first_images()
    for traits, qubits in body:
        if len(qubits) == 1:
            traits |= _ANY_SECOND_AXIS
        if qubits:
            images = images_after(images, traits, qubits[0] == 1)
    return IS_GATE | IS_PLAIN | kept_axes(images)


# A run of gates commutes with a Pauli if that Pauli, carried through each CX, commutes with every
# other gate and comes out as it went in. The "images" are the six one-qubit Paulis of a pair as
# they are now, four bits each; 0 marks one that met a gate it does not commute with.


def first_images() -> cython.int:
    return 0xC84321


def images_after(images: cython.int, traits: cython.int, is_turned: cython.bint) -> cython.int:
    """Carry the images through a gate, whose first qubit is the pair's second if `is_turned`."""
    is_cx: cython.bint = traits & IS_CX != 0
    result: cython.int = 0
    index: cython.int
    for index in range(6):
        image: cython.int = images >> 4 * index & 15
        first: cython.int = image >> 2 if is_turned else image & 3
        second: cython.int = image & 3 if is_turned else image >> 2
        if is_cx:
            first, second = first ^ second & 2, second ^ first & 1
        elif not traits >> first & traits >> 4 + second & 1:
            continue
        result |= (first << 2 | second if is_turned else second << 2 | first) << 4 * index
    return result


def kept_axes(images: cython.int) -> cython.int:
    """The two sets of Paulis that came out as they went in."""
    changes: cython.int = images ^ first_images()
    axes: cython.int = 0x11
    index: cython.int
    for index in range(6):
        if not changes >> 4 * index & 15:
            axes |= 2 << index + index // 3
    return axes
