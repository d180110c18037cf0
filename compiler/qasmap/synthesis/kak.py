"""Two-qubit gates with the fewest CX, many at a time.

Any such gate is exp(i(x XX + y YY + z ZZ)) between one-qubit gates (Kraus and Cirac, 2001). With
each of the three Weyl coordinates within pi/4, it takes no CX if all are zero, one if the only
other is pi/4, two if one is zero, and otherwise three.
"""

import math
from functools import cache
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import Floats, FloatTable, Longs
from qasmap.circuit import Matrix
from qasmap.circuit.matrices import HADAMARD, IDENTITY, PAULI_X, PAULI_Z, euler, product, rotation
from qasmap.synthesis.euler_angles import CLIFFORD_ANGLES, spinors_of

# In this basis one-qubit gates are real. Column k < 3 has the value -1 for just the k-th of XX, YY
# and ZZ, and the last column for all three.
_MAGIC = np.array([[1j, 1, 0, 0], [0, 0, 1j, 1], [0, 0, 1j, -1], [-1j, 1, 0, 0]]) / math.sqrt(2)
_MIXES = (0.41, 1.27, 2.19, 0.83, 2.71, 1.73)
_ORDERS = np.array(list(permutations(range(4))))
_QUARTER_PI = math.pi / 4
NOISE = 5e-14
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
    coordinates = _coordinates(values)

    # Exchanging two vectors exchanges their coordinates: make x the largest and y the smallest.
    order = np.abs(coordinates).argsort(axis=1)[:, [2, 0, 1]]
    coordinates = np.take_along_axis(coordinates, order, axis=1)
    vectors[:, :, :3] = np.take_along_axis(vectors, order[:, None, :], axis=2)
    vectors[:, :, 0] *= np.sign(np.linalg.det(vectors))[:, None]

    total = coordinates.sum(axis=1, keepdims=True)
    middle = np.exp(1j * np.hstack([total - 2 * coordinates, -total]))
    counts, layers = cx_circuits(*coordinates.T)
    each = np.arange(len(counts))
    layers[:, 0] = layers[:, 0] @ _factors(vectors.mT)
    layers[each, counts] = _factors(special @ vectors / middle[:, None, :]) @ layers[each, counts]
    return counts, spinors_of(layers)


def weyl_coordinates(matrices: Matrix) -> FloatTable:
    """Each gate's x, y and z, with pi/4 >= x >= y >= |z|."""
    special = _special(matrices)
    return in_weyl_chamber(_coordinates(_diagonalize(special.mT @ special)[1]))


def in_weyl_chamber(coordinates: FloatTable) -> FloatTable:
    """Equivalent coordinates, with pi/4 >= x >= y >= |z|. Noise near 0 and pi/4 is removed."""
    reduced = _reduce(coordinates)
    result = -np.sort(-np.abs(reduced), axis=-1)
    result[result < NOISE] = 0
    result[result > _QUARTER_PI - 2 * NOISE] = _QUARTER_PI
    result[..., 2] *= np.sign(reduced).prod(axis=-1)
    return result


def canonical_gates(coordinates: FloatTable) -> Matrix:
    """exp(i(x XX + y YY + z ZZ)) for each row."""
    total = coordinates.sum(axis=1, keepdims=True)
    phases = np.exp(1j * np.hstack([total - 2 * coordinates, -total]))
    return np.asarray(_MAGIC * phases[:, None, :] @ _MAGIC.conj().T)


def local_corrections(wanted: Matrix, given: Matrix) -> tuple[Matrix, Matrix, Longs]:
    """The gates on each qubit, before and after, that make each `given` gate the `wanted` one.

    The two have equal Weyl coordinates. The gates before are the simplest Cliffords that will
    do, if any will. The last result ranks them: lower is simpler.
    """
    ours, theirs = _special(wanted), _special(given)
    invariant, other = ours.mT @ ours, theirs.mT @ theirs
    vectors, values = _diagonalize(invariant)
    other_vectors, other_values = _diagonalize(other)
    # The two have the same eigenvalues, in some order and up to a sign.
    orders = other_values[:, _ORDERS]
    gaps = np.abs(np.concatenate([orders, -orders], axis=1) - values[:, None]).max(axis=2)
    order = _ORDERS[gaps.argmin(axis=1) % len(_ORDERS)]
    matched = np.take_along_axis(other_vectors, order[:, None, :], axis=2)
    matched[:, :, 0] *= np.sign(np.linalg.det(matched @ vectors.mT))[:, None]
    before, ranks = matched @ vectors.mT, _simplest_cliffords(invariant, other)
    is_clifford = ranks < len(frames := _clifford_pairs())
    before[is_clifford] = frames[ranks[is_clifford]]
    return _factors(before), _factors(ours @ before.mT @ theirs.conj().mT), ranks


def _coordinates(values: Matrix) -> FloatTable:
    phases = np.angle(values[:, :3]) / 2
    return _reduce((phases.sum(axis=1, keepdims=True) - phases) / 2)


def _reduce(coordinates: FloatTable) -> FloatTable:
    """Bring each within pi/4 of 0: pi/2 more or less is a Pauli gate on each qubit."""
    steps = np.floor(coordinates / (2 * _QUARTER_PI) + 0.5 - NOISE)
    return np.asarray(coordinates - steps * (2 * _QUARTER_PI))


def _simplest_cliffords(invariant: Matrix, other: Matrix) -> Longs:
    """The first of `_clifford_pairs` that takes each to the other, up to a sign; or past all."""
    frames = _clifford_pairs()
    # One random linear function of the entries finds the candidate, which is then checked in full.
    probe = np.random.default_rng(0).random((4, 4))
    seen = invariant.reshape(-1, 16) @ (frames.mT @ probe @ frames).reshape(-1, 16).T
    ranks = (
        np.abs(seen**2 - (other.reshape(-1, 16) @ probe.ravel())[:, None] ** 2) < 1e-11
    ).argmax(1)
    image = frames[ranks] @ invariant @ frames[ranks].mT
    gap = np.minimum(*(np.abs(image + sign * other).max(axis=(1, 2)) for sign in (1, -1)))
    return np.where(gap < NOISE, ranks, len(frames))


@cache
def _clifford_pairs() -> FloatTable:
    """A Clifford gate on each qubit, in the magic basis, from the fewest pulses to the most.

    The frames in which rotations about X⊗X and Y⊗Y are defined come early, so that such a gate
    gets back the corrections that its definition has.
    """
    about_x = rotation(PAULI_X, -2 * _QUARTER_PI)
    singles = [euler(*angles) for angles in CLIFFORD_ANGLES]
    pairs = sorted(
        ((a, b) for a in singles for b in singles),
        key=lambda pair: round(sum(abs(each[1, 0]) for each in pair), 6),
    )
    pairs[1:1] = (about_x, about_x), (HADAMARD, HADAMARD)
    in_magic = _special(np.array([product(*pair) for pair in pairs]))
    return np.asarray(in_magic.real + in_magic.imag)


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


def cx_circuits(x: Floats, y: Floats, z: Floats, fewest: bool = True) -> tuple[Longs, Matrix]:
    """The CX counts and layers for exp(i(x XX + y YY + z ZZ)): the `fewest` CX, or else three."""
    is_cx = (np.abs(z) < NOISE) & (np.abs(x - _QUARTER_PI) < 2 * NOISE)
    counts = np.select([np.abs(x) < NOISE, is_cx, np.abs(y) < NOISE], [0, 1, 2], 3)
    if not fewest:
        counts[:], is_cx[:] = 3, False
    layers = np.empty((len(counts), 4, 2, 2, 2), np.complex128)
    layers[:] = IDENTITY
    about_x, about_z = exp_i(x, PAULI_X), exp_i(z, PAULI_Z)
    quarter_pi = np.array([_QUARTER_PI])
    s_gate = exp_i(-quarter_pi, PAULI_Z)[0]

    layers[is_cx, 0, 0] = HADAMARD
    layers[is_cx, 1] = HADAMARD @ s_gate.conj(), exp_i(quarter_pi, PAULI_X)[0]

    two = counts == 2
    layers[two, 1, 0], layers[two, 1, 1] = about_x[two], about_z[two]

    three = counts == 3
    layers[three, 0, 1] = s_gate.conj()
    layers[three, 1, 0], layers[three, 1, 1] = (
        exp_i(-y[three], PAULI_X) @ s_gate,
        HADAMARD @ s_gate,
    )
    layers[three, 2, 0], layers[three, 2, 1] = about_x[three], about_z[three] @ HADAMARD
    return counts, layers


def exp_i(angles: Floats, pauli: Matrix) -> Matrix:
    column = angles[:, None, None]
    return np.asarray(np.cos(column) * IDENTITY + 1j * np.sin(column) * pauli)
