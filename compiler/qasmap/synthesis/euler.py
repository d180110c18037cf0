"""Euler synthesis: a one-qubit gate as the fewest gates of a basis."""

import math
from enum import IntEnum

import cython
import numpy as np

from qasmap.circuit.unitary import unitary
from qasmap.synthesis.euler_angles import ROUNDING, spinors_of
from qasmap.target.basis import Family, OneQubitBasis

if not cython.compiled:
    from math import atan2, floor, hypot, remainder
else:
    from cython.cimports.libc.math import atan2, floor, hypot, remainder


class BasisGate(IntEnum):
    """The field of a `OneQubitBasis` that a gate comes from; or an entangler."""

    OUTER = 1
    INNER = 2
    QUARTER = 3
    HALF = 4
    RY = 5
    FIXED = 6
    """Its first angle says which."""
    ENTANGLER = 7


OUTER = cython.declare(cython.int, BasisGate.OUTER)
INNER = cython.declare(cython.int, BasisGate.INNER)
QUARTER = cython.declare(cython.int, BasisGate.QUARTER)
HALF = cython.declare(cython.int, BasisGate.HALF)
Z_SX = cython.declare(cython.int, Family.Z_SX)
Z_RX = cython.declare(cython.int, Family.Z_RX)
Z_H = cython.declare(cython.int, Family.Z_H)
X_RY = cython.declare(cython.int, Family.X_RY)
U = cython.declare(cython.int, Family.U)
PHASED_XZ = cython.declare(cython.int, Family.PHASED_XZ)
PRX = cython.declare(cython.int, Family.PRX)
GPI = cython.declare(cython.int, Family.GPI)
_PI = cython.declare(cython.double, math.pi)
_ROUNDING = cython.declare(cython.double, ROUNDING)


class EulerSynthesis:
    """Writes rows of a `BasisGate`, `wire`, a second qubit and `step`, each with its parameters."""

    def __init__(self, basis: OneQubitBasis, capacity: int) -> None:
        self.family, self.is_quarter_signed = basis.family, basis.is_quarter_signed
        self.has_outer, self.has_ry = bool(basis.outer), bool(basis.ry)
        self.has_quarter, self.has_half = bool(basis.quarter), bool(basis.half)
        matrices = np.array([unitary(gate) for gate in basis.fixed], np.complex128)
        self.fixed = spinors_of(matrices.reshape(-1, 2, 2))
        self.count = self.wire = self.step = 0
        self.written, self.angles = np.empty((capacity, 4), np.int32), np.zeros((capacity, 3))

    def write_gate(
        self, alpha: cython.doublecomplex, beta: cython.doublecomplex, may_defer: cython.bint
    ) -> cython.double:
        """Write the gate with this spinor, and return the angle of the rotation left unwritten.

        That is the last outer one if `may_defer`, and otherwise none.
        """
        index: cython.int
        sign: cython.int
        for index in range(len(self.fixed)):
            for sign in (-1, 1):
                first: cython.doublecomplex = alpha - sign * self.fixed[index, 0]
                second: cython.doublecomplex = beta - sign * self.fixed[index, 1]
                if abs(first) + abs(second) < _ROUNDING:
                    self.write(BasisGate.FIXED, index)
                    return 0
        if self.family == X_RY:
            # The axes rotate about Y, which takes X to Z.
            alpha, beta = alpha.real + 1j * beta.imag, beta.real - 1j * alpha.imag
        theta: cython.double = 2 * atan2(hypot(beta.real, beta.imag), hypot(alpha.real, alpha.imag))
        total: cython.double = -2 * atan2(alpha.imag, alpha.real)
        gap: cython.double = 2 * atan2(beta.imag, beta.real)
        phi: cython.double = (total + gap) / 2
        lam: cython.double = (total - gap) / 2
        if theta < _ROUNDING:
            theta, phi, lam = 0, 0, total
        elif theta > _PI - _ROUNDING:
            theta, phi, lam = _PI, gap + _PI, _PI
        last: cython.double
        if self.family in (PRX, GPI):
            last = self._write_pulses(theta, phi, lam, not (may_defer or self.has_outer))
        else:
            last = self._write_euler(theta, phi, lam)
        if may_defer:
            return last
        self._write_outer(last)
        return 0

    def _write_euler(
        self, theta: cython.double, phi: cython.double, lam: cython.double
    ) -> cython.double:
        """Write U(theta, phi, lam) but for a last outer rotation, and return that one's angle."""
        if not theta and (self.has_outer or _is_near(lam, 0)):
            return lam
        if self.family == U:
            self.write(INNER, theta, _normal(phi), _normal(lam))
            return 0
        if self.family == PHASED_XZ:
            axis: cython.double = _exponent(_PI / 2 - lam) if theta else 0
            self.write(INNER, _exponent(theta), _exponent(phi + lam), axis)
            return 0
        if theta == _PI and self.has_half:
            self.write(HALF, _PI)
            return phi - lam + _PI
        if self.family in (Z_SX, Z_RX):
            return self._write_about_x(theta, phi, lam)
        if self.family != Z_H:
            return self._write_rotation(INNER, theta, phi, lam, True)
        if _is_near(theta, _PI / 2):
            return self._write_rotation(INNER, 0, phi, lam - _PI, False)
        self._write_rotation(INNER, 0, 0, lam - _PI / 2, False)
        return self._write_rotation(INNER, 0, phi + _PI / 2, theta, False)

    def _write_about_x(
        self, theta: cython.double, phi: cython.double, lam: cython.double
    ) -> cython.double:
        if self.has_ry and _is_near(2 * lam, 0):
            return self._write_rotation(BasisGate.RY, theta, phi, lam, True)
        is_quarter: cython.bint = self.has_quarter and _is_near(theta, _PI / 2)
        if self.family == Z_RX and (not is_quarter or _is_near(lam, -_PI / 2)):
            return self._write_rotation(INNER, theta, phi + _PI / 2, lam - _PI / 2, True)
        if is_quarter:
            phi, lam = phi + _PI / 2, lam - _PI / 2
            return self._write_rotation(QUARTER, _PI / 2, phi, lam, self.is_quarter_signed)
        self._write_rotation(QUARTER, _PI / 2, 0, lam, False)
        return self._write_rotation(QUARTER, _PI / 2, phi + _PI, theta + _PI, False)

    def _write_rotation(
        self,
        role: cython.int,
        theta: cython.double,
        phi: cython.double,
        lam: cython.double,
        is_signed: cython.bint,
    ) -> cython.double:
        """Write an outer rotation by `lam` and then the gate, and return what is left: `phi`."""
        if is_signed and _is_near(lam, _PI):
            self.write(role, -theta)
            return phi + _PI
        self._write_outer(lam)
        self.write(role, theta)
        return phi

    def _write_pulses(
        self, theta: cython.double, phi: cython.double, lam: cython.double, must_finish: cython.bint
    ) -> cython.double:
        """Write U(theta, phi, lam) as pulses, and return the angle of the last rotation about Z.

        If it `must_finish`, a pulse of pi takes up that rotation.
        """
        phase: cython.double = _PI / 2 - lam if theta else _PI
        last: cython.double = _normal(phi + lam)
        if theta == _PI:
            self._write_pulse(_PI, phase + last / 2)
            return 0
        if self.family == GPI and theta and not _is_near(theta, _PI / 2):
            self._write_pulse(_PI / 2, -lam)
            theta, phase, last = _PI / 2, _PI - lam - theta, last + theta
        if must_finish and not _is_near(last, 0):
            self._write_pulse(_PI - theta, phase + _PI)
            self._write_pulse(_PI, phase + last / 2)
            return 0
        if theta:
            self._write_pulse(theta, phase)
        return 0 if must_finish else last

    def _write_pulse(self, theta: cython.double, phase: cython.double) -> None:
        if theta == _PI:
            # Opposite axes give the same gate.
            phase = _normal(2 * phase) / 2
        if self.family == PRX:
            self.write(INNER, theta, _normal(phase))
        else:
            self.write(HALF if theta == _PI else QUARTER, _normal(phase))

    def _write_outer(self, angle: cython.double) -> None:
        if not _is_near(angle, 0):
            self.write(OUTER, _normal(angle))

    def write(
        self,
        role: cython.int,
        first: cython.double,
        second: cython.double = 0,
        third: cython.double = 0,
    ) -> None:
        row: cython.int = self.count
        if row == len(self.written):
            self.written = np.concatenate([self.written, self.written])
            self.angles = np.concatenate([self.angles, self.angles])
        self.written[row, 0], self.written[row, 3] = role, self.step
        self.written[row, 1], self.written[row, 2] = self.wire, -1
        self.angles[row, 0], self.angles[row, 1], self.angles[row, 2] = first, second, third
        self.count += 1


@cython.cfunc
@cython.exceptval(check=False)
def _normal(angle: cython.double) -> cython.double:
    """The equal angle that lies above -pi, and up to pi."""
    angle = remainder(angle, 2 * _PI)
    return _PI if angle < _ROUNDING - _PI else angle


@cython.cfunc
@cython.exceptval(check=False)
def _is_near(angle: cython.double, other: cython.double) -> cython.bint:
    return abs(remainder(angle - other, 2 * _PI)) < _ROUNDING


@cython.cfunc
@cython.exceptval(check=False)
def _exponent(angle: cython.double) -> cython.double:
    """The angle over pi, without the noise in its last digits."""
    return floor(_normal(angle) / _PI * 1e14 + 0.5) / 1e14
