"""One-qubit gates as Euler angles and spinors, and angles as parameters."""

import math
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import cast

import numpy as np

from qasmap.base.arrays import ComplexTable, Floats, FloatTable
from qasmap.circuit import Gate, Instruction, Matrix, Parameter, gates
from qasmap.circuit.parameter import Term, UndefinedValueError, substitute
from qasmap.circuit.unitary import unitary
from qasmap.synthesis.rotations import fraction_of_pi

Euler = tuple[float, float, float]
"""The angles of U."""

ROUNDING = 2e-14
"""An angle this near to a simple one, or to none, differs from it only by rounding.

It stays far below the error of a pi of twelve digits, which would add up past the tolerance.
"""

_QUARTERS = [step * math.pi / 2 for step in range(4)]
CLIFFORD_ANGLES = (
    *((theta, 0.0, lam) for theta in (0.0, math.pi) for lam in _QUARTERS),
    *((math.pi / 2, phi, lam) for phi in _QUARTERS for lam in _QUARTERS),
)
"""The 24 one-qubit Clifford gates, from the identity on."""

_DENOMINATORS = (2**5 * 3**2 * 5 * 7, 2**24)
_LARGE = 1e3

_EULER: dict[Gate, Callable[..., Euler]] = {
    gates.RX: lambda theta: (theta, -math.pi / 2, math.pi / 2),
    gates.RY: lambda theta: (theta, 0.0, 0.0),
}
"""A short cut for the gates that a file may call with thousands of different values."""
for _gate in gates.RZ, gates.U1, gates.P:
    _EULER[_gate] = lambda lam: (0.0, 0.0, lam)
for _gate in gates.BUILTIN_U, gates.U3, gates.U, gates.QASM3_U, gates.QASM3_U3:
    _EULER[_gate] = lambda theta, phi, lam: (theta, phi, lam)


def euler_angles(call: Instruction) -> Euler | None:
    """The angles of a one-qubit gate. None if it is opaque or has an unknown parameter."""
    values = [each.value for each in call.parameters]
    for value in values:
        if not isinstance(value, float) or abs(value) > _LARGE:
            break
    else:
        if known := _EULER.get(call.gate):
            return known(*values)
    return _by_definition(call.gate, tuple(values))


@lru_cache(maxsize=1024)
def _by_definition(gate: Gate, values: tuple[Term, ...]) -> Euler | None:
    if not all(isinstance(value, float) for value in values):
        return None
    if gate is gates.BUILTIN_U or gate is gates.QASM3_U:
        theta, phi, lam = map(_reduce, cast("Euler", values))
        return theta, phi, lam
    if gate.body and len(gate.body) == 1:
        (inner, given, *_), _, _ = gate.body[0]
        known = dict(zip(gate.parameters, values, strict=True))
        try:
            return _by_definition(inner, tuple(substitute(each.value, known) for each in given))
        except UndefinedValueError:
            return None
    matrix = unitary(gate, values)
    if matrix is None:
        return None
    alpha, beta = spinors_of(matrix)
    first, second = float(np.angle(alpha)), float(np.angle(beta))
    return 2 * math.atan2(abs(beta), abs(alpha)), second - first, -first - second


def _reduce(angle: float) -> float:
    return math.atan2(math.sin(angle), math.cos(angle)) if abs(angle) > _LARGE else angle


def spinors_of(gates: Matrix) -> Matrix:
    """The first column of each one-qubit gate, once its determinant is 1. That fixes the other."""
    return np.asarray(gates[..., 0] / np.sqrt(np.linalg.det(gates))[..., None])


def spinors(angles: FloatTable) -> ComplexTable:
    """The spinor of each row of Euler angles."""
    theta, phi, lam = angles.T / 2
    columns = np.cos(theta) * np.exp(-1j * (phi + lam)), np.sin(theta) * np.exp(1j * (phi - lam))
    return np.stack(columns, axis=1)


def parameters(angles: Floats) -> Iterator[Parameter]:
    """Each angle as a parameter. A simple multiple of pi is written as one."""
    denominators = np.zeros(len(angles), np.int64)
    for denominator in _DENOMINATORS:
        unit = math.pi / denominator
        denominators[np.abs(angles - np.rint(angles / unit) * unit) < ROUNDING] = denominator
    for angle, denominator in zip(angles.tolist(), denominators.tolist(), strict=True):
        if denominator:
            yield fraction_of_pi(round(angle / math.pi * denominator), denominator)
        else:
            yield Parameter.number(angle)
