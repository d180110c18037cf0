"""Two circuits on the same qubits, matched segment by segment.

A *segment* is the longest run of gates on one pair of qubits, or the one-qubit gates before a
*barrier*. Matching segments may differ by one-qubit gates, which are carried on to the next ones
and must be gone at each barrier. Up to a phase, a one-qubit gate is a rotation of three axes and a
two-qubit gate one of six, and a pair of one-qubit gates keeps the two sets of three apart.
"""

from __future__ import annotations

import math

import cython
import numpy as np

from qasmap.verify.program import Program
from qasmap.verify.unrolling import Action

if not cython.compiled:
    from math import cos, sin, sqrt

    from qasmap.base.arrays import Floats, FloatTable, Ints, IntTable, Longs
else:
    from cython.cimports.libc.math import cos, sin, sqrt
    from cython.cimports.qasmap.base.arrays import Floats, FloatTable, Ints, IntTable, Longs

_CX = cython.declare(cython.int, Action.CX)
_QUARTER = cython.declare(cython.double, math.pi / 2)
# What double precision loses in one segment. Only an error beyond it is counted.
_NOISE = cython.declare(cython.double, 2e-13)
_FAR = cython.declare(cython.double, 1e-8)
# The columns of a segment. A wire has two: itself, and the segment before on it.
_LOW = cython.declare(cython.int, 0)
_HIGH = cython.declare(cython.int, 2)
_BARRIER = cython.declare(cython.int, 4)
_GUARD = cython.declare(cython.int, 5)
_ROW = cython.declare(cython.int, 6)
_GONE = cython.declare(cython.int, -2)


@cython.cfunc
@cython.exceptval(check=False)
def _rotate(
    table: FloatTable, at: cython.int, first: cython.int, second: cython.int, angle: cython.double
) -> cython.void:
    """Rotate axis `first` towards `second`. A matrix is a row of the table, six by six."""
    cosine: cython.double = cos(angle)
    sine: cython.double = sin(angle)
    column: cython.int
    for column in range(6):
        upper: cython.double = table[at, 6 * first + column]
        lower: cython.double = table[at, 6 * second + column]
        table[at, 6 * first + column] = cosine * upper - sine * lower
        table[at, 6 * second + column] = sine * upper + cosine * lower


@cython.cfunc
@cython.exceptval(check=False)
def _clear(table: FloatTable, at: cython.int) -> cython.void:
    entry: cython.int
    for entry in range(36):
        table[at, entry] = entry % 7 == 0


@cython.cfunc
@cython.exceptval(check=False)
def _apply(
    table: FloatTable, at: cython.int, offset: cython.int, gates: FloatTable, wire: cython.int
) -> cython.void:
    """Follow a matrix by a wire's gate, on the three axes from `offset`."""
    column: cython.int
    row: cython.int
    for column in range(6 * offset, 6 * offset + 6):
        x: cython.double = table[at, column]
        y: cython.double = table[at, column + 6]
        z: cython.double = table[at, column + 12]
        for row in range(0, 18, 6):
            table[at, column + row] = (
                gates[wire, row] * x + gates[wire, row + 1] * y + gates[wire, row + 2] * z
            )


@cython.cfunc
@cython.exceptval(check=False)
def _extract(
    table: FloatTable, at: cython.int, offset: cython.int, gates: FloatTable, wire: cython.int
) -> cython.void:
    """The gate on the three axes from `offset`. A phase of i shows as a change of sign."""
    entry: cython.int
    volume: cython.double = 0
    for entry in range(3):
        after: cython.int = 7 * offset + (entry + 1) % 3
        last: cython.int = 7 * offset + (entry + 2) % 3
        volume += table[at, 7 * offset + entry] * (
            table[at, after + 6] * table[at, last + 12]
            - table[at, last + 6] * table[at, after + 12]
        )
    for entry in range(9):
        place: cython.int = entry // 3 * 6 + entry % 3
        gates[wire, place] = table[at, 7 * offset + place] * (1 if volume > 0 else -1)


@cython.cfunc
@cython.exceptval(check=False)
def _entanglement(table: FloatTable, at: cython.int) -> cython.double:
    total: cython.double = 0
    entry: cython.int
    for entry in range(9):
        value: cython.double = table[at, entry // 3 * 6 + entry % 3 + 3]
        total += value * value
    return sqrt(total)


@cython.cfunc
@cython.exceptval(check=False)
def _from_identity(table: FloatTable, at: cython.int) -> cython.double:
    total: cython.double = 0
    entry: cython.int
    for entry in range(9):
        value: cython.double = table[at, entry // 3 * 6 + entry % 3] - (entry % 4 == 0)
        total += value * value
    return sqrt(total / 2)


@cython.final
@cython.cclass
class Segments:
    """One circuit, cut into segments a basic block at a time.

    Each operation has a barrier number or 0, and a *guard*: a number for its condition, or 0. A
    wire is cut wherever its guard changes.
    """

    program: Program
    barriers: Ints
    guards: Ints
    segments: IntTable
    matrices: FloatTable
    count: cython.int
    pending: FloatTable
    """For each wire, its one-qubit gates since its last segment."""
    tops: Ints
    """Each wire's last segment."""
    wire_guards: Ints
    row: cython.int
    error: cython.double
    threshold: cython.double
    """A segment this near to doing nothing is taken for nothing."""

    def __init__(
        self, program: Program, barriers: Ints, guards: Ints, width: int, threshold: float
    ) -> None:
        self.program, self.barriers, self.guards, self.threshold = (
            program,
            barriers,
            guards,
            threshold,
        )
        self.segments, self.matrices = np.empty((256, 7), np.int32), np.empty((256, 36))
        self.pending = np.tile(np.eye(6).ravel(), (width, 1))
        self.tops, self.wire_guards = np.zeros((2, width), np.int32)
        self.error = 0

    def read(self, start: cython.int, stop: cython.int) -> None:
        """Cut these rows into segments. A run that entangles nothing is no segment."""
        program = self.program
        codes: Ints = program.circuit.codes
        starts: Ints = program.circuit.starts
        qubits: Ints = program.circuit.qubits
        steps: IntTable = program.steps
        first_steps: Ints = program.first_steps
        lengths: Ints = program.lengths
        angles: Floats = program.angles
        first_angles: Longs = program.first_angles
        strides: Ints = program.strides
        row: cython.int
        place: cython.int
        wire: cython.int
        self.count, self.row = 0, stop - 1
        self.tops[:] = -1
        for row in range(start, stop):
            self.row = row
            for place in range(starts[row], starts[row + 1]):
                self._guard(qubits[place], 0 if self.barriers[row] else self.guards[row])
                if self.barriers[row]:
                    self._add_barrier(qubits[place], self.barriers[row])
            code: cython.int = codes[row]
            for place in range(0 if self.barriers[row] else lengths[code]):
                step: cython.int = first_steps[code] + place
                wire = qubits[starts[row] + steps[step, 1]]
                detail: cython.int = steps[step, 2]
                if steps[step, 0] == _CX:
                    self._cx(wire, qubits[starts[row] + detail])
                else:
                    # The steps' axes are X, Z and Y, from 1; here they are X, Y and Z, from 0.
                    axis: cython.int = (4 - detail) % 3
                    angle: cython.double = angles[first_angles[code] + place * strides[code]]
                    _rotate(self.pending, wire, (axis + 1) % 3, (axis + 2) % 3, angle)
        for wire in range(len(self.tops)):
            self._guard(wire, 0)
            self._add_barrier(wire, 0)

    @cython.cfunc
    def _cx(self, control: cython.int, target: cython.int) -> None:
        if self.tops[control] != self.tops[target]:
            self._close(control)
            self._close(target)
        if self.tops[control] != self.tops[target] or self.tops[control] < 0:
            self._add(min(control, target), max(control, target), 0)
        segment: cython.int = self.tops[control]
        on_control: cython.int = 0 if control < target else 3
        _rotate(self.pending, control, 0, 1, _QUARTER)
        _rotate(self.pending, target, 1, 2, _QUARTER)
        _apply(self.matrices, segment, on_control, self.pending, control)
        _apply(self.matrices, segment, 3 - on_control, self.pending, target)
        _clear(self.pending, control)
        _clear(self.pending, target)
        # The rest of a CX is a quarter turn back about ZX.
        if control < target:
            _rotate(self.matrices, segment, 3, 2, -_QUARTER)
        else:
            _rotate(self.matrices, segment, 5, 0, -_QUARTER)

    @cython.cfunc
    def _close(self, wire: cython.int) -> None:
        """If the wire's last run entangles nothing, hand its gates back to its two wires."""
        segment: cython.int = self.tops[wire]
        if segment < 0 or self.segments[segment, _HIGH] < 0:
            return
        entanglement: cython.double = _entanglement(self.matrices, segment)
        if entanglement > self.threshold:
            return
        self.error += max(0, entanglement - _NOISE)
        side: cython.int
        for side in range(2):
            wire = self.segments[segment, 2 * side]
            _apply(self.matrices, segment, 3 * side, self.pending, wire)
            _extract(self.matrices, segment, 3 * side, self.pending, wire)
            self.tops[wire] = self.segments[segment, 2 * side + 1]
        self.segments[segment, _LOW] = _GONE

    @cython.cfunc
    def _guard(self, wire: cython.int, guard: cython.int) -> None:
        """Change a wire's guard. If nothing was done under the last one, the one before goes on."""
        if self.wire_guards[wire] == guard:
            return
        if guard and self.wire_guards[wire]:
            self._guard(wire, 0)
        self._close(wire)
        top: cython.int = self.tops[wire]
        deviation: cython.double = _from_identity(self.pending, wire)
        is_change: cython.bint = (
            top >= 0 and self.segments[top, _HIGH] < 0 and not self.segments[top, _BARRIER]
        )
        if is_change and self.segments[top, _GUARD] == guard and deviation <= self.threshold:
            self.error += max(0, deviation - _NOISE)
            _extract(self.matrices, top, 0, self.pending, wire)
            self.tops[wire], self.segments[top, _LOW] = self.segments[top, _LOW + 1], _GONE
        else:
            self._add_barrier(wire, 0)
        self.wire_guards[wire] = guard

    @cython.cfunc
    def _add_barrier(self, wire: cython.int, barrier: cython.int) -> None:
        self._close(wire)
        self._add(wire, -1, barrier)
        _apply(self.matrices, self.count - 1, 0, self.pending, wire)
        _clear(self.pending, wire)

    @cython.cfunc
    def _add(self, low: cython.int, high: cython.int, barrier: cython.int) -> None:
        if self.count == len(self.segments):
            self.segments = np.concatenate([self.segments, self.segments])
            self.matrices = np.concatenate([self.matrices, self.matrices])
        segment: cython.int = self.count
        self.count += 1
        _clear(self.matrices, segment)
        self.segments[segment, _LOW], self.segments[segment, _HIGH] = low, high
        self.segments[segment, _LOW + 1], self.tops[low] = self.tops[low], segment
        if high >= 0:
            self.segments[segment, _HIGH + 1], self.tops[high] = self.tops[high], segment
        self.segments[segment, _BARRIER], self.segments[segment, _ROW] = barrier, self.row
        self.segments[segment, _GUARD] = self.wire_guards[low]

    def total_error(self) -> float:
        return self.error

    def first_mismatch(self, other: Segments) -> tuple[int, int] | None:
        """The row of each at which a block first fails to match, if any. Adds to the error."""
        heads: Ints = np.full(len(self.tops), -1, np.int32)
        following: IntTable = np.empty((other.count, 2), np.int32)
        segment: cython.int
        side: cython.int
        for segment in range(other.count - 1, -1, -1):
            for side in range(2 if other.segments[segment, _LOW] != _GONE else 0):
                wire: cython.int = other.segments[segment, 2 * side]
                if wire >= 0:
                    following[segment, side], heads[wire] = heads[wire], segment

        # Invariant: so far, `other` has done what this has, and then the `pending` gates.
        scratch: FloatTable = np.empty((2, 36))
        for segment in range(self.count):
            low: cython.int = self.segments[segment, _LOW]
            high: cython.int = self.segments[segment, _HIGH]
            if low == _GONE:
                continue
            match: cython.int = heads[low]
            if match < 0:
                return self.segments[segment, _ROW], other.row
            gap: cython.double = 1
            if self._is_like(segment, other, match) and (high < 0 or heads[high] == match):
                gap = self._carry(segment, other, match, scratch)
            if not gap < _FAR:
                return self.segments[segment, _ROW], other.segments[match, _ROW]
            self.error += max(0, gap - _NOISE)
            heads[low] = following[match, 0]
            if high >= 0:
                heads[high] = following[match, 1]
        for wire in range(len(heads)):
            if heads[wire] >= 0:
                return self.row, other.segments[heads[wire], _ROW]
        return None

    @cython.cfunc
    @cython.exceptval(check=False)
    def _is_like(self, segment: cython.int, other: Segments, match: cython.int) -> cython.bint:
        return bool(
            self.segments[segment, _LOW] == other.segments[match, _LOW]
            and self.segments[segment, _HIGH] == other.segments[match, _HIGH]
            and self.segments[segment, _BARRIER] == other.segments[match, _BARRIER]
            and self.segments[segment, _GUARD] == other.segments[match, _GUARD]
        )

    @cython.cfunc
    @cython.exceptval(check=False)
    def _carry(
        self, segment: cython.int, other: Segments, match: cython.int, scratch: FloatTable
    ) -> cython.double:
        """Take the pending gates past a pair of segments, and return what cannot be carried."""
        low: cython.int = self.segments[segment, _LOW]
        high: cython.int = self.segments[segment, _HIGH]
        entry: cython.int
        inner: cython.int
        for entry in range(36):
            scratch[0, entry] = self.matrices[segment, entry % 6 * 6 + entry // 6]
        _apply(scratch, 0, 0, self.pending, low)
        if high >= 0:
            _apply(scratch, 0, 3, self.pending, high)
        for entry in range(36):
            total: cython.double = 0
            for inner in range(6):
                total += (
                    other.matrices[match, entry // 6 * 6 + inner]
                    * scratch[0, 6 * inner + entry % 6]
                )
            scratch[1, entry] = total
        if high < 0:
            _clear(self.pending, low)
            return _from_identity(scratch, 1)
        _extract(scratch, 1, 0, self.pending, low)
        _extract(scratch, 1, 3, self.pending, high)
        return _entanglement(scratch, 1)
