"""Merging the one-qubit gates between other steps, and spelling everything in a basis."""

import math
from enum import IntEnum
from typing import NamedTuple

import cython
import numpy as np

from qasmap.passes.translation.angles import ROUNDING
from qasmap.passes.translation.tape import Do
from qasmap.target.basis import Basis, Family

if not cython.compiled:
    from math import atan2, cos, hypot, remainder, sin

    from qasmap.base.arrays import Bytes, ComplexTable, FloatTable, Ints, IntTable
else:
    from cython.cimports.libc.math import atan2, cos, hypot, remainder, sin
    from cython.cimports.qasmap.base.arrays import Bytes, ComplexTable, FloatTable, Ints, IntTable


class Letter(IntEnum):
    """A gate of the basis. Steps that are kept have their `Do` instead, which is higher."""

    OUTER = 1
    INNER = 2
    X = 3
    ENTANGLER = 4


class Spelling(NamedTuple):
    steps: IntTable
    """As on a tape, but with a `Letter` first."""
    angles: FloatTable


OUTER = cython.declare(cython.int, Letter.OUTER)
INNER = cython.declare(cython.int, Letter.INNER)
X = cython.declare(cython.int, Letter.X)
ENTANGLER = cython.declare(cython.int, Letter.ENTANGLER)
CX = cython.declare(cython.int, Do.CX)
LONE_TURN = cython.declare(cython.int, Do.LONE_TURN)
LONE_CX = cython.declare(cython.int, Do.LONE_CX)
BOUNDARY = cython.declare(cython.int, Do.BOUNDARY)
Z_SX = cython.declare(cython.int, Family.Z_SX)
Z_RX = cython.declare(cython.int, Family.Z_RX)
Z_H = cython.declare(cython.int, Family.Z_H)
X_RY = cython.declare(cython.int, Family.X_RY)
U = cython.declare(cython.int, Family.U)
_PI = cython.declare(cython.double, math.pi)
_ROUNDING = cython.declare(cython.double, ROUNDING)
_HADAMARD = cython.declare(cython.doublecomplex, -1j * math.sqrt(0.5))
"""Both entries of its spinor."""


@cython.final
@cython.cclass
class Speller:
    """Each wire has a pending one-qubit gate, which is written only when it has to be."""

    family: cython.int
    has_x: cython.bint
    dressing: ComplexTable
    """The spinors before the entangler, on its two qubits, and then those after it."""
    passes: Bytes
    """Whether the outer gate commutes with the entangler, on each of its qubits."""
    against: Bytes
    """For each step: it is a CX that runs against its coupler."""
    pending: ComplexTable
    places: Ints
    """The last step in each pending gate, or -1 if there is none. It is written in that place."""
    written: IntTable
    angles: FloatTable
    count: cython.int

    def __init__(self, basis: Basis, dressing: ComplexTable, against: Bytes, width: int) -> None:
        self.family, self.has_x, self.dressing = basis.family, basis.has_x, dressing
        axes = basis.entangler.call.gate.axes or "--"
        self.passes = np.array([axis == basis.outer.axes != "-" for axis in axes], np.uint8)
        self.against = against
        self.pending = np.tile(np.array([1, 0], np.complex128), (width, 1))
        self.places = np.full(width, -1, np.int32)
        self.written = np.empty((4 * len(against) + 16, 4), np.int32)
        self.angles = np.zeros((len(self.written), 3))
        self.count = 0

    def spell(self, steps: IntTable, spinors: ComplexTable) -> Spelling:
        step: cython.int
        for step in range(len(steps)):
            kind: cython.int = steps[step, 0]
            a: cython.int = steps[step, 1]
            b: cython.int = steps[step, 2]
            if kind < CX:
                self._apply(a, spinors[step, 0], spinors[step, 1])
                self.places[a] = step
            elif kind == CX:
                self._entangle(a, b, step, self.against[step])
            elif kind == LONE_CX:
                self._flush(a, False)
                self._flush(b, False)
                self._entangle(a, b, step, self.against[step])
                self._flush(a, False)
                self._flush(b, False)
            elif kind == LONE_TURN:
                self._write_alone(a, step, spinors[step, 0], spinors[step, 1])
            else:
                if step == 0 or steps[step - 1, 3] != steps[step, 3]:
                    self._flush_before(steps, step)
                self._write(kind, a, -1, step, 0)
        self._flush_all()
        order = np.asarray(self.written)[: self.count, 3].argsort(kind="stable")
        written = np.take(self.written, order, axis=0)
        written[:, 3] = np.asarray(steps)[written[:, 3], 3]
        return Spelling(written, np.take(self.angles, order, axis=0))

    @cython.cfunc
    def _flush_before(self, steps: IntTable, first: cython.int) -> None:
        if steps[first, 0] == BOUNDARY:
            self._flush_all()
            return
        step: cython.int = first
        while step < len(steps) and steps[step, 3] == steps[first, 3]:
            self._flush(steps[step, 1], False)
            step += 1

    @cython.cfunc
    def _flush_all(self) -> None:
        wire: cython.int
        for wire in range(len(self.places)):
            self._flush(wire, False)

    @cython.cfunc
    def _write_alone(
        self,
        wire: cython.int,
        step: cython.int,
        alpha: cython.doublecomplex,
        beta: cython.doublecomplex,
    ) -> None:
        self._flush(wire, False)
        count: cython.int = self.count
        self._apply(wire, alpha, beta)
        self.places[wire] = step
        self._flush(wire, False)
        if self.count == count:
            # Its condition or annotation is the author's, and needs a gate to stand on.
            self._write(OUTER, wire, -1, step, 0)

    @cython.cfunc
    def _entangle(
        self, control: cython.int, target: cython.int, step: cython.int, is_turned: cython.bint
    ) -> None:
        if is_turned:
            control, target = target, control
        side: cython.int
        for side in range(2):
            wire: cython.int = target if side else control
            if self.places[wire] < 0:
                self.places[wire] = step
            if is_turned:
                self._apply(wire, _HADAMARD, _HADAMARD)
            self._apply(wire, self.dressing[side, 0], self.dressing[side, 1])
            self._flush(wire, self.passes[side])
            self._apply(wire, self.dressing[2 + side, 0], self.dressing[2 + side, 1])
            if is_turned:
                self._apply(wire, _HADAMARD, _HADAMARD)
            self.places[wire] = step
        self._write(ENTANGLER, control, target, step, 0)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _apply(
        self, wire: cython.int, alpha: cython.doublecomplex, beta: cython.doublecomplex
    ) -> cython.void:
        zero: cython.doublecomplex = self.pending[wire, 0]
        one: cython.doublecomplex = self.pending[wire, 1]
        self.pending[wire, 0] = alpha * zero - beta.conjugate() * one
        self.pending[wire, 1] = beta * zero + alpha.conjugate() * one

    @cython.cfunc
    def _flush(self, wire: cython.int, keeps_last: cython.bint) -> None:
        """Write the pending gate. With `keeps_last`, its last outer turn stays pending."""
        if self.places[wire] < 0:
            return
        alpha: cython.doublecomplex = self.pending[wire, 0]
        beta: cython.doublecomplex = self.pending[wire, 1]
        if self.family == X_RY:
            # The axes turn about Y, which takes X to Z.
            alpha, beta = alpha.real + 1j * beta.imag, beta.real - 1j * alpha.imag
        theta: cython.double = 2 * atan2(hypot(beta.real, beta.imag), hypot(alpha.real, alpha.imag))
        total: cython.double = -2 * atan2(alpha.imag, alpha.real)
        gap: cython.double = 2 * atan2(beta.imag, beta.real)
        last: cython.double
        if theta < _ROUNDING:
            last = total
        elif theta > _PI - _ROUNDING:
            last = self._write_tilt(wire, _PI, gap + _PI, _PI)
        else:
            last = self._write_tilt(wire, theta, (total + gap) / 2, (total - gap) / 2)

        self.pending[wire, 0], self.pending[wire, 1] = 1, 0
        if not keeps_last:
            self._write_outer(wire, last)
        elif self.family == X_RY:
            self._apply(wire, cos(last / 2), -1j * sin(last / 2))
        else:
            self._apply(wire, cos(last / 2) - 1j * sin(last / 2), 0)
        self.places[wire] = -1

    @cython.cfunc
    def _write_tilt(
        self, wire: cython.int, theta: cython.double, phi: cython.double, lam: cython.double
    ) -> cython.double:
        """Write U(theta, phi, lam) but for a last outer turn, and return that turn's angle."""
        step: cython.int = self.places[wire]
        is_quarter: cython.bint = abs(theta - _PI / 2) < _ROUNDING
        if self.family == U:
            self._write(INNER, wire, -1, step, theta)
            self.angles[self.count - 1, 1] = _normal(phi)
            self.angles[self.count - 1, 2] = _normal(lam)
            return 0
        if theta == _PI and self.has_x and self.family != X_RY:
            self._write(X, wire, -1, step, 0)
            return phi - lam + _PI
        if self.family == Z_RX or (self.family == Z_SX and is_quarter):
            self._write_outer(wire, lam - _PI / 2)
            self._write(INNER, wire, -1, step, theta)
            return phi + _PI / 2
        if self.family == Z_H and is_quarter:
            self._write_outer(wire, lam - _PI)
            self._write(INNER, wire, -1, step, 0)
            return phi
        if self.family not in (Z_SX, Z_H):
            self._write_outer(wire, lam)
            self._write(INNER, wire, -1, step, theta)
            return phi
        is_h: cython.bint = self.family == Z_H
        self._write_outer(wire, lam - _PI / 2 if is_h else lam)
        self._write(INNER, wire, -1, step, 0)
        self._write_outer(wire, theta if is_h else theta + _PI)
        self._write(INNER, wire, -1, step, 0)
        return phi + _PI / 2 if is_h else phi + _PI

    @cython.cfunc
    def _write_outer(self, wire: cython.int, angle: cython.double) -> None:
        angle = _normal(angle)
        if abs(angle) >= _ROUNDING:
            self._write(OUTER, wire, -1, self.places[wire], angle)

    @cython.cfunc
    def _write(
        self,
        letter: cython.int,
        a: cython.int,
        b: cython.int,
        step: cython.int,
        angle: cython.double,
    ) -> None:
        if self.count == len(self.written):
            self.written = np.concatenate([self.written, self.written])
            self.angles = np.concatenate([self.angles, np.zeros_like(self.angles)])
        self.written[self.count, 0], self.written[self.count, 3] = letter, step
        self.written[self.count, 1], self.written[self.count, 2] = a, b
        self.angles[self.count, 0] = angle
        self.count += 1


@cython.cfunc
@cython.exceptval(check=False)
def _normal(angle: cython.double) -> cython.double:
    """Above -pi, and up to pi."""
    angle = remainder(angle, 2 * _PI)
    return _PI if angle < _ROUNDING - _PI else angle
