"""Two-qubit gates with the fewest iSWAP, √iSWAP or rotations about Z⊗Z, many at a time.

Each method builds a circuit with the gate's Weyl coordinates, and `local_corrections` then finds
the one-qubit gates round it.
"""

import math
from itertools import permutations
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Floats, FloatTable, Longs
from qasmap.circuit import Matrix
from qasmap.circuit.matrices import HADAMARD, IDENTITY, PAULI_X, PAULI_Z, phase
from qasmap.synthesis.euler_angles import spinors_of
from qasmap.synthesis.kak import (
    NOISE,
    canonical_gates,
    cx_circuits,
    exp_i,
    in_weyl_chamber,
    local_corrections,
    weyl_coordinates,
)
from qasmap.target.basis import WeylClass

_QUARTER_PI = math.pi / 4
_ISWAP, _SQRT_ISWAP = canonical_gates(np.outer([1, 0.5], [_QUARTER_PI, _QUARTER_PI, 0]))
_SQRT_ISWAP_FORMS = (_QUARTER_PI / 2) * np.array(
    sorted({each for a in (1, -1) for b in (1, -1) for each in permutations((a, b, 0))})
)
"""The coordinates that one √iSWAP can have, between one-qubit gates."""
_BATCH = 2048


class Circuits(NamedTuple):
    """A circuit for each two-qubit gate."""

    counts: Longs
    """Of entanglers; 0 where the gate is not a rotation about Z⊗Z, if those were asked for."""
    layers: Matrix
    """Spinors, by gate, layer and qubit. Layer k comes after k entanglers."""
    angles: Floats
    """Of the rotations."""


def synthesize(matrices: Matrix, weyl_class: WeylClass, is_signed: bool = False) -> Circuits:
    """Circuits for gates that entangle. A rotation's angle is from 0, or -pi/2, to pi/2."""
    rounded = matrices.reshape(-1, 16).view(np.float64).round(15) + 0.0
    _, firsts, numbers = np.unique(rounded, True, True, axis=0)
    parts = [
        _as_rotations(batch, is_signed)
        if weyl_class is WeylClass.ZZ
        else _with_fixed_gates(batch, weyl_class)
        for batch in np.split(matrices[firsts], range(_BATCH, len(firsts), _BATCH))
    ]
    counts, layers, angles = (np.concatenate(each)[numbers] for each in zip(*parts, strict=True))
    return Circuits(counts, spinors_of(layers), angles)


def _as_rotations(matrices: Matrix, is_signed: bool) -> Circuits:
    x, y, _ = weyl_coordinates(matrices).T
    layers, angles = _identities(len(matrices)), 2 * x
    best = np.full(len(matrices), np.inf)
    for sign in (1, -1) if is_signed else (1,):
        rotations = canonical_gates(np.outer(-sign * x, [0, 0, 1]))
        before, after, ranks = local_corrections(matrices, rotations)
        better = (ranks < best) & (y == 0)
        best[better], angles[better] = ranks[better], 2 * sign * x[better]
        layers[better, 0], layers[better, 1] = before[better], after[better]
    # The author's 0.3 should not come back as 0.30000000000000004.
    angles = np.where(np.abs(angles.round(12) - angles) < 2e-15, angles.round(12), angles)
    return Circuits((y == 0).astype(np.int64), layers, angles)


def _with_fixed_gates(matrices: Matrix, weyl_class: WeylClass) -> Circuits:
    is_iswap = weyl_class is WeylClass.ISWAP
    counts, layers = (_iswap_circuits if is_iswap else _sqrt_iswap_circuits)(
        weyl_coordinates(matrices)
    )
    given = _multiply(_ISWAP if is_iswap else _SQRT_ISWAP, counts, layers)
    layers[:, 0], layers[np.arange(len(counts)), counts], _ = local_corrections(matrices, given)
    return Circuits(counts, layers, np.zeros(len(counts)))


def _iswap_circuits(coordinates: FloatTable) -> tuple[Longs, Matrix]:
    """An iSWAP is a CZ and a swap, so two do what two CZ do, and three do that with a swap."""
    x, y, z = coordinates.T
    counts = np.where(z != 0, 3, np.where(y == _QUARTER_PI, 1, 2))
    layers = _identities(len(counts))
    layers[:, 1, 0], layers[:, 1, 1] = exp_i(x, PAULI_X), exp_i(y, PAULI_X)
    three = counts == 3
    x, y, z = (coordinates[three] - _QUARTER_PI).T
    _, between = cx_circuits(x, y, z, fewest=False)
    between[:, :, 1] = HADAMARD @ between[:, :, 1] @ HADAMARD
    between = phase(-2 * _QUARTER_PI) @ between
    layers[three, 1], layers[three, 2] = between[:, 1], between[:, 2, ::-1]
    return counts, layers


def _sqrt_iswap_circuits(coordinates: FloatTable) -> tuple[Longs, Matrix]:
    """Two reach the gates with x >= y + |z|, and one more the rest (Huang et al., 2023)."""
    is_one = np.abs(coordinates - _SQRT_ISWAP_FORMS[-1]).max(axis=1) < NOISE
    counts = np.where(is_one, 1, np.where(_margin(coordinates) > -NOISE, 2, 3))
    layers = _identities(len(counts))
    layers[:, 1] = _between_two_sqrt_iswaps(coordinates)

    three = counts == 3
    rests = coordinates[three, None] - _SQRT_ISWAP_FORMS
    first = _SQRT_ISWAP_FORMS[_margin(in_weyl_chamber(rests)).argmax(axis=1)]
    rest, last_two = coordinates[three] - first, _identities(len(first))
    last_two[:, 1] = _between_two_sqrt_iswaps(in_weyl_chamber(rest))
    given = _multiply(_SQRT_ISWAP, np.full(len(rest), 2), last_two)
    before = local_corrections(canonical_gates(rest), given)[0]
    after = local_corrections(canonical_gates(first), np.broadcast_to(_SQRT_ISWAP, given.shape))[1]
    layers[three, 1], layers[three, 2] = before @ after, last_two[:, 1]
    return counts, layers


def _margin(coordinates: FloatTable) -> Floats:
    return np.asarray(coordinates[..., 0] - coordinates[..., 1] - np.abs(coordinates[..., 2]))


def _between_two_sqrt_iswaps(coordinates: FloatTable) -> Matrix:
    """The paper's angles, from their halves: its arccosines lose digits near 0 and pi."""
    x, y, z = coordinates.T
    (sin_x, sin_y, sin_z), (cos_x, cos_y, cos_z) = np.sin(coordinates.T), np.cos(coordinates.T)
    root = np.sqrt(np.abs(np.sin([x + y - z, x - y + z, x + y + z, x - y - z]).prod(axis=0)))
    middle = np.sin(x - y) * np.sin(x + y) + sin_z**2
    along = np.sqrt(np.sin(2 * (_QUARTER_PI - np.abs(coordinates))).prod(axis=1))
    across = 2 * cos_x * cos_z * sin_y
    sin_beta, cos_alpha = np.sqrt(middle + root), np.sqrt(1 - middle + root)
    alpha = np.arctan2(2 * sin_x * np.abs(sin_z) * cos_y, sin_beta * cos_alpha)
    beta = np.arctan2(sin_beta * cos_alpha, np.hypot(along, across))
    about_z = exp_i(np.arctan2(along, np.where(z < 0, -across, across)) / 2, PAULI_Z)
    return np.stack([about_z @ exp_i(alpha, PAULI_X) @ about_z, exp_i(beta, PAULI_X)], axis=1)


def _identities(count: int) -> Matrix:
    return np.tile(IDENTITY, (count, 4, 2, 1, 1))


def _multiply(entangler: Matrix, counts: Longs, layers: Matrix) -> Matrix:
    """The matrix of each circuit from its first entangler to its last."""
    result = np.tile(entangler, (len(counts), 1, 1))
    for layer in 1, 2:
        low, high = layers[counts > layer, layer].swapaxes(0, 1)
        between = np.einsum("nij,nkl->nikjl", high, low).reshape(-1, 4, 4)
        result[counts > layer] = entangler @ between @ result[counts > layer]
    return result
