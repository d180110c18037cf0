"""The few constructions that all standard gates' matrices come from."""

import cmath
import math

import numpy as np

from qasmap.circuit.operation import Matrix

IDENTITY: Matrix = np.eye(2, dtype=np.complex128)
PAULI_X: Matrix = np.array([[0, 1], [1, 0]], np.complex128)
PAULI_Y: Matrix = np.array([[0, -1j], [1j, 0]], np.complex128)
PAULI_Z: Matrix = np.array([[1, 0], [0, -1]], np.complex128)
HADAMARD: Matrix = (PAULI_X + PAULI_Z) / math.sqrt(2)
ROOT_X: Matrix = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]], np.complex128) / 2
EXCHANGE: Matrix = np.eye(4, dtype=np.complex128)[[0, 2, 1, 3]]


def euler(theta: float, phi: float, lam: float, gamma: float = 0.0) -> Matrix:
    cos, sin = math.cos(theta / 2), math.sin(theta / 2)
    return np.array(
        [
            [cmath.rect(cos, gamma), -cmath.rect(sin, gamma + lam)],
            [cmath.rect(sin, gamma + phi), cmath.rect(cos, gamma + phi + lam)],
        ]
    )


def phase(angle: float) -> Matrix:
    return euler(0.0, 0.0, angle)


def product(first: Matrix, second: Matrix) -> Matrix:
    """`first` on the first qubit and `second` on the second."""
    return np.kron(second, first).astype(np.complex128)


def rotation(pauli: Matrix, angle: float) -> Matrix:
    identity: Matrix = np.eye(len(pauli), dtype=np.complex128)
    return math.cos(angle / 2) * identity - 1j * math.sin(angle / 2) * pauli


def selected(controls: int, targets: dict[int, Matrix]) -> Matrix:
    """Apply `targets[n]` to the last qubits where the first `controls` qubits hold n."""
    stride = 2**controls
    result = np.eye(stride * len(next(iter(targets.values()))), dtype=np.complex128)
    for state, target in targets.items():
        result[state::stride, state::stride] = target
    return result


def controlled(target: Matrix, controls: int = 1) -> Matrix:
    return selected(controls, {2**controls - 1: target})
