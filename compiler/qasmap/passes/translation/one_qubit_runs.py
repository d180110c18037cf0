"""Merging the one-qubit gates between other steps, and writing each run in the basis."""

import math
from typing import Any

import cython
import numpy as np

from qasmap.passes.translation.tape import Opcode
from qasmap.synthesis.euler import BasisGate
from qasmap.target.basis import Basis

if not cython.compiled:
    from math import cos, sin

    from qasmap.base.arrays import Bytes, ComplexTable, Ints, IntTable
    from qasmap.synthesis.euler import EulerSynthesis
else:
    from cython.cimports.libc.math import cos, sin
    from cython.cimports.qasmap.base.arrays import Bytes, ComplexTable, Ints, IntTable
    from cython.cimports.qasmap.synthesis.euler import EulerSynthesis

CX = cython.declare(cython.int, Opcode.CX)
ISOLATED_U = cython.declare(cython.int, Opcode.ISOLATED_U)
ISOLATED_CX = cython.declare(cython.int, Opcode.ISOLATED_CX)
BOUNDARY = cython.declare(cython.int, Opcode.BOUNDARY)
ENTANGLER = cython.declare(cython.int, BasisGate.ENTANGLER)
_HADAMARD = cython.declare(cython.doublecomplex, -1j * math.sqrt(0.5))
"""Both entries of its spinor."""


@cython.final
@cython.cclass
class OneQubitMerger(EulerSynthesis):
    """Each wire has a pending one-qubit gate, which is written only when it has to be."""

    corrections: ComplexTable
    """The spinors before the entangler, on its two qubits, and then those after it."""
    commutes: Bytes
    """Whether the outer gate commutes with the entangler, on each of its qubits."""
    is_outer_x: cython.bint
    pending: ComplexTable
    lasts: Ints
    """The last step in each pending gate, or -1 if there is none. It is written in that place."""

    def __init__(self, basis: Basis, corrections: ComplexTable, length: int, width: int) -> None:
        super().__init__(basis, 4 * length + 16)
        self.corrections, self.is_outer_x = corrections, basis.outer.axes == "X"
        axes = basis.entangler.call.gate.axes or "--"
        self.commutes = np.array([axis == basis.outer.axes != "-" for axis in axes], np.uint8)
        self.pending = np.tile(np.array([1, 0], np.complex128), (width, 1))
        self.lasts = np.full(width, -1, np.int32)

    def run(self, steps: IntTable, spinors: ComplexTable, is_backwards: Bytes) -> tuple[Any, Any]:
        """Steps and angles as on a tape, with a `BasisGate` for each opcode that is not kept."""
        step: cython.int
        for step in range(len(steps)):
            kind: cython.int = steps[step, 0]
            a: cython.int = steps[step, 1]
            b: cython.int = steps[step, 2]
            if kind < CX:
                self._apply(a, spinors[step, 0], spinors[step, 1])
                self.lasts[a] = step
            elif kind == CX:
                self._entangle(a, b, step, is_backwards[step])
            elif kind == ISOLATED_CX:
                self._flush(a, False)
                self._flush(b, False)
                self._entangle(a, b, step, is_backwards[step])
                self._flush(a, False)
                self._flush(b, False)
            elif kind == ISOLATED_U:
                self._write_alone(a, step, spinors[step, 0], spinors[step, 1])
            else:
                if step == 0 or steps[step - 1, 3] != steps[step, 3]:
                    self._flush_before(steps, step)
                self.wire, self.step = a, step
                self.write(kind, 0)
        self._flush_all()
        order = np.asarray(self.written)[: self.count, 3].argsort(kind="stable")
        written = np.take(self.written, order, axis=0)
        written[:, 3] = np.asarray(steps)[written[:, 3], 3]
        return written, np.take(self.angles, order, axis=0)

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
        for wire in range(len(self.lasts)):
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
        self.lasts[wire] = step
        self._flush(wire, False)
        if self.count == count:
            # Its condition or annotation is the author's, and needs a gate to stand on.
            self.write(BasisGate.OUTER, 0)

    @cython.cfunc
    def _entangle(
        self, control: cython.int, target: cython.int, step: cython.int, is_reversed: cython.bint
    ) -> None:
        if is_reversed:
            control, target = target, control
        side: cython.int
        for side in range(2):
            wire: cython.int = target if side else control
            if self.lasts[wire] < 0:
                self.lasts[wire] = step
            if is_reversed:
                self._apply(wire, _HADAMARD, _HADAMARD)
            self._apply(wire, self.corrections[side, 0], self.corrections[side, 1])
            self._flush(wire, self.commutes[side])
            self._apply(wire, self.corrections[2 + side, 0], self.corrections[2 + side, 1])
            if is_reversed:
                self._apply(wire, _HADAMARD, _HADAMARD)
            self.lasts[wire] = step
        self.wire, self.step = control, step
        self.write(ENTANGLER, 0)
        self.written[self.count - 1, 2] = target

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
        """Write the pending gate. With `keeps_last`, its last outer rotation stays pending."""
        if self.lasts[wire] < 0:
            return
        self.wire, self.step, self.lasts[wire] = wire, self.lasts[wire], -1
        last: cython.double = self.write_gate(self.pending[wire, 0], self.pending[wire, 1])
        self.pending[wire, 0], self.pending[wire, 1] = 1, 0
        if not keeps_last:
            self.write_outer(last)
        elif self.is_outer_x:
            self._apply(wire, cos(last / 2), -1j * sin(last / 2))
        else:
            self._apply(wire, cos(last / 2) - 1j * sin(last / 2), 0)
