"""Two-qubit gates with the fewest CX, many at a time.

Any such gate is exp(i(x XX + y YY + z ZZ)) between one-qubit gates (Kraus and Cirac, 2001). With
each of the three Weyl coordinates within pi/4, it takes no CX if all are zero, one if the only
other is pi/4, two if one is zero, and otherwise three.
"""

import math

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import Floats, Longs
from qasmap.circuit import Matrix
from qasmap.circuit.matrices import HADAMARD, IDENTITY, PAULI_X, PAULI_Z

# In this basis one-qubit gates are real. Column k < 3 has the value -1 for just the k-th of XX, YY
# and ZZ, and the last column for all three.
_MAGIC = np.array([[1j, 1, 0, 0], [0, 0, 1j, 1], [0, 0, 1j, -1], [-1j, 1, 0, 0]]) / math.sqrt(2)
_MIXES = (0.41, 1.27, 2.19, 0.83, 2.71, 1.73)
_QUARTER_PI = math.pi / 4
_NOISE = 5e-14
"""A coordinate this near to 0 or to pi/4 is taken as exact."""


def may_shrink(matrices: Matrix, lengths: NDArray[np.int32]) -> NDArray[np.bool_]:
    """Whether each may need fewer CX than `lengths`; errs towards yes (Shende et al., 2004)."""
    special = _special(matrices)
    trace = np.einsum("nij,nij->n", special, special)
    is_whole = (np.abs(trace) < 1e-10) | (np.abs(trace) > 4 - 1e-14)
    return np.asarray((lengths > 3) | is_whole | ((lengths == 3) & (np.abs(trace.imag) < 1e-10)))


def decompose_to_cx(matrices: Matrix) -> tuple[Longs, Matrix]:
    """How many CX each matrix needs, from its lowest qubit, and the one-qubit gates around them.

    Those are spinors, by gate, layer and qubit. Layer k comes after k CX.
    """
    special = _special(matrices)
    vectors, values = _diagonalize(special.mT @ special)
    phases = np.angle(values[:, :3]) / 2
    coordinates = (phases.sum(axis=1, keepdims=True) - phases) / 2
    # Pi/2 more or less is a Pauli gate on each qubit.
    coordinates -= np.floor(coordinates / (2 * _QUARTER_PI) + 0.5 - _NOISE) * (2 * _QUARTER_PI)

    # Exchanging two vectors exchanges their coordinates: make x the largest and y the smallest.
    order = np.abs(coordinates).argsort(axis=1)[:, [2, 0, 1]]
    coordinates = np.take_along_axis(coordinates, order, axis=1)
    vectors[:, :, :3] = np.take_along_axis(vectors, order[:, None, :], axis=2)
    vectors[:, :, 0] *= np.sign(np.linalg.det(vectors))[:, None]

    total = coordinates.sum(axis=1, keepdims=True)
    middle = np.exp(1j * np.hstack([total - 2 * coordinates, -total]))
    counts, layers = _canonical(*coordinates.T)
    each = np.arange(len(counts))
    layers[:, 0] = layers[:, 0] @ _factors(vectors.mT)
    layers[each, counts] = _factors(special @ vectors / middle[:, None, :]) @ layers[each, counts]
    return counts, layers[..., 0] / np.sqrt(np.linalg.det(layers))[..., None]


def _special(matrices: Matrix) -> Matrix:
    """The matrices in the magic basis, with determinant 1."""
    scale = np.linalg.det(matrices) ** 0.25
    return np.asarray(_MAGIC.conj().T @ matrices @ _MAGIC / scale[:, None, None])


def _diagonalize(symmetric: Matrix) -> tuple[NDArray[np.float64], Matrix]:
    """Real eigenvectors, and their values. Any mix of real and imaginary parts has them too.

    A mix may bring two values close together and blur their vectors. Then another is tried.
    """
    vectors, values = np.empty(symmetric.shape), np.empty(symmetric.shape[:2], np.complex128)
    errors = np.full(len(symmetric), np.inf)
    for mix in _MIXES:
        blurred = np.flatnonzero(errors > 5e-15)
        if not len(blurred):
            break
        found = np.linalg.eigh((symmetric[blurred] * np.exp(1j * mix)).real)[1]
        diagonal = found.mT @ symmetric[blurred] @ found
        error = np.abs(diagonal * (1 - np.eye(4))).max(axis=(1, 2))
        is_better = error < errors[blurred]
        better = blurred[is_better]
        vectors[better], errors[better] = found[is_better], error[is_better]
        values[better] = diagonal[is_better].diagonal(axis1=1, axis2=2)
    return vectors, values


def _factors(in_magic: NDArray[np.inexact]) -> Matrix:
    """The gate on each qubit, up to a factor, of products of one-qubit gates."""
    tensor = (_MAGIC @ in_magic @ _MAGIC.conj().T).reshape(-1, 2, 2, 2, 2)
    outer = tensor.transpose(0, 1, 3, 2, 4).reshape(-1, 4, 4)
    high, low = np.divmod(np.abs(outer).reshape(-1, 16).argmax(axis=1), 4)
    each = np.arange(len(outer))
    return np.stack([outer[each, high], outer[each, :, low]], axis=1).reshape(-1, 2, 2, 2)


def _canonical(x: Floats, y: Floats, z: Floats) -> tuple[Longs, Matrix]:
    """The circuits for exp(i(x XX + y YY + z ZZ))."""
    is_cx = (np.abs(z) < _NOISE) & (np.abs(x - _QUARTER_PI) < 2 * _NOISE)
    counts = np.select([np.abs(x) < _NOISE, is_cx, np.abs(y) < _NOISE], [0, 1, 2], 3)
    layers = np.empty((len(counts), 4, 2, 2, 2), np.complex128)
    layers[:] = IDENTITY
    about_x, about_z = _exp_i(x, PAULI_X), _exp_i(z, PAULI_Z)
    quarter_pi = np.array([_QUARTER_PI])
    s_gate = _exp_i(-quarter_pi, PAULI_Z)[0]

    layers[is_cx, 0, 0] = HADAMARD
    layers[is_cx, 1] = HADAMARD @ s_gate.conj(), _exp_i(quarter_pi, PAULI_X)[0]

    two = counts == 2
    layers[two, 1, 0], layers[two, 1, 1] = about_x[two], about_z[two]

    three = counts == 3
    layers[three, 0, 1] = s_gate.conj()
    layers[three, 1, 0], layers[three, 1, 1] = (
        _exp_i(-y[three], PAULI_X) @ s_gate,
        HADAMARD @ s_gate,
    )
    layers[three, 2, 0], layers[three, 2, 1] = about_x[three], about_z[three] @ HADAMARD
    return counts, layers


def _exp_i(angles: Floats, pauli: Matrix) -> Matrix:
    column = angles[:, None, None]
    return np.asarray(np.cos(column) * IDENTITY + 1j * np.sin(column) * pauli)
