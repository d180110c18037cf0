"""What commutes: two gates do if, on each qubit that they share, both commute with one Pauli.

Kernels number the Paulis I=0, X=1, Z=2, Y=3, and hold a set of them as a mask of four bits.
"""

from functools import lru_cache

import cython

from qasmap.circuit.gates import CNOTS, ID, U0
from qasmap.circuit.operation import Gate

_MASKS = {"X": 0b0011, "Z": 0b0101, "Y": 0b1001, "-": 0b0001, "": 0b1111}


@lru_cache(maxsize=1024)
def commuting_axes(gate: Gate, width: int) -> str:
    """For each of a call's qubits, the Pauli that the gate commutes with, or `-`.

    Only a standard gate has any, since each of its parts commutes as it does. A wait has none.
    """
    return gate.axes if gate.matrix and gate not in (ID, U0) else "-" * width


@lru_cache(maxsize=1024)
def commuting_paulis(gate: Gate) -> int:
    """The masks for the first and the second qubit of a gate that has no opaque or wide part."""
    if gate.matrix:
        return _MASKS[gate.axes[0]] | _MASKS[gate.axes[1:]] << 4
    images = first_images()
    for (inner, *_), qubits, _ in gate.body or ():
        if qubits:
            images = images_after(images, commuting_paulis(inner), inner in CNOTS, qubits[0] == 1)
    return unchanged_paulis(images)


# A sequence of gates commutes with a Pauli if that Pauli, carried through each CX, commutes with
# every other gate and comes out as it went in. The "images" are the six one-qubit Paulis of a pair
# as they are now, four bits each; 0 marks one that met a gate it does not commute with.


def first_images() -> cython.int:
    return 0xC84321


def images_after(
    images: cython.int, paulis: cython.int, is_cx: cython.bint, is_reversed: cython.bint
) -> cython.int:
    """Carry the images through a gate, whose first qubit is the pair's second if `is_reversed`."""
    result: cython.int = 0
    index: cython.int
    for index in range(6):
        image: cython.int = images >> 4 * index & 15
        first: cython.int = image >> 2 if is_reversed else image & 3
        second: cython.int = image & 3 if is_reversed else image >> 2
        if is_cx:
            first, second = first ^ second & 2, second ^ first & 1
        elif not paulis >> first & paulis >> 4 + second & 1:
            continue
        result |= (first << 2 | second if is_reversed else second << 2 | first) << 4 * index
    return result


def unchanged_paulis(images: cython.int) -> cython.int:
    """The two masks of the Paulis that came out as they went in."""
    changes: cython.int = images ^ first_images()
    paulis: cython.int = 0x11
    index: cython.int
    for index in range(6):
        if not changes >> 4 * index & 15:
            paulis |= 2 << index + index // 3
    return paulis
