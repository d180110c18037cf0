"""Merging the one-qubit gates between other steps, and writing each run in the basis."""

import math
from typing import Any

import cython
import numpy as np

from qasmap.circuit.unitary import unitary
from qasmap.passes.translation.entanglers import NativeSteps
from qasmap.passes.translation.tape import Opcode
from qasmap.synthesis.euler import BasisGate
from qasmap.synthesis.euler_angles import spinors_of
from qasmap.target.basis import Basis, Entangler, Family

if not cython.compiled:
    from math import cos, sin

    from qasmap.base.arrays import Bytes, ComplexTable, Ints, IntTable
    from qasmap.synthesis.euler import EulerSynthesis
else:
    from cython.cimports.libc.math import cos, sin
    from cython.cimports.qasmap.base.arrays import Bytes, ComplexTable, Ints, IntTable
    from cython.cimports.qasmap.synthesis.euler import EulerSynthesis

CX = cython.declare(cython.int, Opcode.CX)
BOUNDARY = cython.declare(cython.int, Opcode.BOUNDARY)
ENTANGLER = cython.declare(cython.int, BasisGate.ENTANGLER)
_HADAMARD = cython.declare(cython.doublecomplex, -1j * math.sqrt(0.5))
"""Both entries of its spinor."""


def _corrections(entangler: Entangler) -> list[Any]:
    """The spinors before the entangler, on its two qubits, and then those after it."""
    products = []
    for sequence in *entangler.before, *entangler.after:
        product = np.eye(2, dtype=np.complex128)
        for gate in sequence:
            product = np.asarray(unitary(gate)) @ product
        products.append(spinors_of(product))
    return products


@cython.final
@cython.cclass
class OneQubitMerger(EulerSynthesis):
    """Each wire has a pending one-qubit gate, which is written only when it has to be."""

    corrections: ComplexTable
    """Four rows for each entangler."""
    defers: Bytes
    """For each entangler and each of its qubits: whether an outer rotation can pass it."""
    is_outer_x: cython.bint
    pending: ComplexTable
    lasts: Ints
    """The last step in each pending gate, or -1 if there is none. It is written in that place."""

    def __init__(self, basis: Basis, length: int, width: int) -> None:
        super().__init__(basis.one_qubit, 4 * length + 16)
        family, entanglers = basis.one_qubit.family, basis.two_qubit_gates
        self.corrections = np.concatenate([_corrections(each) for each in entanglers])
        self.is_outer_x = family is Family.X_RY
        outer = {Family.X_RY: "X", Family.U: "", Family.PHASED_XZ: ""}.get(family, "Z")
        axes = "".join([each.deferred_axes for each in entanglers])
        self.defers = np.array([axis == outer for axis in axes], np.uint8)
        self.pending = np.tile(np.array([1, 0], np.complex128), (width, 1))
        self.lasts = np.full(width, -1, np.int32)

    def run(self, native: NativeSteps) -> tuple[Any, Any]:
        """Rows and their parameters, in order. Each step that is kept has its opcode as its role.

        An entangler's parameters are the outer rotations that pass it.
        """
        steps: IntTable = native.steps
        spinors: ComplexTable = native.spinors
        entanglers: Ints = native.entanglers
        is_reversed: Bytes = native.is_reversed.view(np.uint8)
        step: cython.int
        for step in range(len(steps)):
            kind: cython.int = steps[step, 0]
            wire: cython.int = steps[step, 1]
            if kind < CX:
                self._apply(wire, spinors[step, 0], spinors[step, 1])
                self.lasts[wire] = step
            elif kind == CX:
                self._entangle(wire, steps[step, 2], step, entanglers[step], is_reversed[step])
            else:
                if kind == BOUNDARY:
                    self._flush_all()
                else:
                    self._flush(wire, False)
                self.wire, self.step = wire, step
                self.write(kind, 0)
        self._flush_all()
        order = np.asarray(self.written)[: self.count, 3].argsort(kind="stable")
        return np.take(self.written, order, axis=0), np.take(self.angles, order, axis=0)

    @cython.cfunc
    def _flush_all(self) -> None:
        wire: cython.int
        for wire in range(len(self.lasts)):
            self._flush(wire, False)

    @cython.cfunc
    def _entangle(
        self,
        first: cython.int,
        second: cython.int,
        step: cython.int,
        entangler: cython.int,
        is_reversed: cython.bint,
    ) -> None:
        if is_reversed:
            first, second = second, first
        on_first: cython.double = self._cross(first, step, entangler, 0, is_reversed)
        on_second: cython.double = self._cross(second, step, entangler, 1, is_reversed)
        self.wire, self.step = first, step
        self.write(ENTANGLER, on_first, on_second)
        self.written[self.count - 1, 2] = second

    @cython.cfunc
    def _cross(
        self,
        wire: cython.int,
        step: cython.int,
        entangler: cython.int,
        side: cython.int,
        is_reversed: cython.bint,
    ) -> cython.double:
        """Write what comes before an entangler on a wire, and return the angle that passes it."""
        row: cython.int = 4 * entangler + side
        if self.lasts[wire] < 0:
            self.lasts[wire] = step
        if is_reversed:
            self._apply(wire, _HADAMARD, _HADAMARD)
        self._apply(wire, self.corrections[row, 0], self.corrections[row, 1])
        deferred: cython.double = self._flush(wire, self.defers[2 * entangler + side])
        self._apply(wire, self.corrections[row + 2, 0], self.corrections[row + 2, 1])
        if is_reversed:
            self._apply(wire, _HADAMARD, _HADAMARD)
        self.lasts[wire] = step
        return deferred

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
    def _flush(self, wire: cython.int, may_defer: cython.bint) -> cython.double:
        """Write the pending gate, and return the angle of the outer rotation that stays pending."""
        if self.lasts[wire] < 0:
            return 0
        self.wire, self.step, self.lasts[wire] = wire, self.lasts[wire], -1
        last: cython.double = self.write_gate(
            self.pending[wire, 0], self.pending[wire, 1], may_defer
        )
        self.pending[wire, 0], self.pending[wire, 1] = 1, 0
        if self.is_outer_x:
            self._apply(wire, cos(last / 2), -1j * sin(last / 2))
        else:
            self._apply(wire, cos(last / 2) - 1j * sin(last / 2), 0)
        return last
