"""Euler synthesis: a one-qubit gate as the fewest gates of a basis."""

import math
from enum import IntEnum

import cython
import numpy as np

from qasmap.synthesis.euler_angles import ROUNDING
from qasmap.target.basis import Basis, Family

if not cython.compiled:
    from math import atan2, hypot, remainder
else:
    from cython.cimports.libc.math import atan2, hypot, remainder


class BasisGate(IntEnum):
    """The role of a gate in its `Basis`."""

    OUTER = 1
    INNER = 2
    X = 3
    ENTANGLER = 4


OUTER = cython.declare(cython.int, BasisGate.OUTER)
INNER = cython.declare(cython.int, BasisGate.INNER)
X = cython.declare(cython.int, BasisGate.X)
Z_SX = cython.declare(cython.int, Family.Z_SX)
Z_RX = cython.declare(cython.int, Family.Z_RX)
Z_H = cython.declare(cython.int, Family.Z_H)
X_RY = cython.declare(cython.int, Family.X_RY)
U = cython.declare(cython.int, Family.U)
_PI = cython.declare(cython.double, math.pi)
_ROUNDING = cython.declare(cython.double, ROUNDING)


class EulerSynthesis:
    """Writes rows of a `BasisGate`, `wire`, a second qubit and `step`, each with its angles."""

    def __init__(self, basis: Basis, capacity: int) -> None:
        self.family, self.has_x = basis.family, basis.has_x
        self.count = self.wire = self.step = 0
        self.written, self.angles = np.empty((capacity, 4), np.int32), np.zeros((capacity, 3))

    def write_gate(self, alpha: cython.doublecomplex, beta: cython.doublecomplex) -> cython.double:
        """Write the gate with this spinor but for a last outer rotation, and return its angle."""
        if self.family == X_RY:
            # The axes rotate about Y, which takes X to Z.
            alpha, beta = alpha.real + 1j * beta.imag, beta.real - 1j * alpha.imag
        theta: cython.double = 2 * atan2(hypot(beta.real, beta.imag), hypot(alpha.real, alpha.imag))
        total: cython.double = -2 * atan2(alpha.imag, alpha.real)
        gap: cython.double = 2 * atan2(beta.imag, beta.real)
        if theta < _ROUNDING:
            return total
        if theta > _PI - _ROUNDING:
            return self._write_euler(_PI, gap + _PI, _PI)
        return self._write_euler(theta, (total + gap) / 2, (total - gap) / 2)

    def _write_euler(
        self, theta: cython.double, phi: cython.double, lam: cython.double
    ) -> cython.double:
        is_quarter: cython.bint = abs(theta - _PI / 2) < _ROUNDING
        if self.family == U:
            self.write(INNER, theta)
            self.angles[self.count - 1, 1] = _normal(phi)
            self.angles[self.count - 1, 2] = _normal(lam)
            return 0
        if theta == _PI and self.has_x and self.family != X_RY:
            self.write(X, 0)
            return phi - lam + _PI
        if self.family == Z_RX or (self.family == Z_SX and is_quarter):
            self.write_outer(lam - _PI / 2)
            self.write(INNER, theta)
            return phi + _PI / 2
        is_h: cython.bint = self.family == Z_H
        if self.family != Z_SX and (is_quarter or not is_h):
            self.write_outer(lam - _PI if is_h else lam)
            self.write(INNER, theta)
            return phi
        self.write_outer(lam - _PI / 2 if is_h else lam)
        self.write(INNER, 0)
        self.write_outer(theta if is_h else theta + _PI)
        self.write(INNER, 0)
        return phi + _PI / 2 if is_h else phi + _PI

    def write_outer(self, angle: cython.double) -> None:
        angle = _normal(angle)
        if abs(angle) >= _ROUNDING:
            self.write(OUTER, angle)

    def write(self, role: cython.int, angle: cython.double) -> None:
        if self.count == len(self.written):
            self.written = np.concatenate([self.written, self.written])
            self.angles = np.concatenate([self.angles, np.zeros_like(self.angles)])
        self.written[self.count, 0], self.written[self.count, 3] = role, self.step
        self.written[self.count, 1], self.written[self.count, 2] = self.wire, -1
        self.angles[self.count, 0] = angle
        self.count += 1


@cython.cfunc
@cython.exceptval(check=False)
def _normal(angle: cython.double) -> cython.double:
    """The equal angle that lies above -pi, and up to pi."""
    angle = remainder(angle, 2 * _PI)
    return _PI if angle < _ROUNDING - _PI else angle
