"""Any power of a small matrix, as gates: into its eigenbasis, phases there, and back."""

import cmath
import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qasmap.circuit.matrices import euler
from qasmap.circuit.operation import Matrix

_NOISE = 1e-13
# An eigenvalue this near to -1 is -1, so that rounding never chooses the branch.
_BRANCH_MARGIN = 1e-9


class GivensRotation(NamedTuple):
    """`u3(theta, 0, lam)` on `target`, where the other qubits are as in `state`."""

    target: int
    state: int
    theta: float
    lam: float


def diagonalised(matrix: Matrix) -> tuple[list[GivensRotation], list[float]]:
    """Steps into the eigenbasis, and the phases that make up the principal logarithm there.

    Phase n applies where all the qubits that are set in n are 1.
    """
    is_diagonal = np.allclose(matrix, np.diag(matrix.diagonal()), 0, _NOISE)
    vectors = np.eye(len(matrix), dtype=np.complex128) if is_diagonal else _eigenvectors(matrix)
    angles = np.angle((vectors.conj().T @ matrix @ vectors).diagonal())
    angles[abs(angles) > math.pi - _BRANCH_MARGIN] = math.pi
    for qubit in range(len(matrix).bit_length() - 1):
        halves = angles.reshape(-1, 2, 1 << qubit)
        halves[:, 1] -= halves[:, 0]
    angles[abs(angles) < _NOISE] = 0
    return list(_eliminate(vectors)), angles.tolist()


def _eigenvectors(matrix: Matrix) -> Matrix:
    """Those of its Cayley transform, which is Hermitian: so they are orthogonal in any case."""
    angles = np.sort(np.angle(np.linalg.eigvals(matrix)))
    gaps = np.diff(angles, append=angles[0] + math.tau)
    emptiest = angles[gaps.argmax()] + gaps.max() / 2
    rotated, one = matrix * cmath.rect(1, math.pi - emptiest), np.eye(len(matrix))
    vectors = np.linalg.eigh(1j * np.linalg.solve(one + rotated, one - rotated)).eigenvectors
    return vectors.astype(np.complex128)


def _eliminate(vectors: Matrix) -> Iterator[GivensRotation]:
    """Givens rotations that make `vectors` diagonal. Rows next in Gray code differ by one qubit."""
    order = [row ^ row >> 1 for row in range(len(vectors))]
    for place, column in enumerate(order):
        for emptied, kept in pairwise(reversed(order[place:])):
            if abs(vectors[emptied, column]) < _NOISE:
                continue
            rows = sorted((emptied, kept))
            low, high = vectors[rows, column]
            theta = -2 * math.atan2(abs(high), abs(low)) + (math.pi if emptied < kept else 0)
            lam = cmath.phase(low) - cmath.phase(high)
            vectors[rows] = euler(theta, 0, lam) @ vectors[rows]
            yield GivensRotation((emptied ^ kept).bit_length() - 1, kept, theta, lam)
