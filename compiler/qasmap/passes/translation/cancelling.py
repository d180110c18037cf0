"""Removing steps that undo each other, however far apart they stand."""

import math

import cython
import numpy as np

from qasmap.passes.translation.tape import Opcode, Tape
from qasmap.synthesis.euler_angles import ROUNDING

if not cython.compiled:
    from qasmap.base.arrays import Bytes, FloatTable, Ints, IntTable, Words
else:
    from cython.cimports.qasmap.base.arrays import Bytes, FloatTable, Ints, IntTable, Words

NOTHING = cython.declare(cython.int, Opcode.NOTHING)
PHASE = cython.declare(cython.int, Opcode.PHASE)
X_GATE = cython.declare(cython.int, Opcode.X_GATE)
HADAMARD = cython.declare(cython.int, Opcode.HADAMARD)
RX = cython.declare(cython.int, Opcode.RX)
CX = cython.declare(cython.int, Opcode.CX)
DIAGONAL = cython.declare(cython.int, Opcode.DIAGONAL)
BOUNDARY = cython.declare(cython.int, Opcode.BOUNDARY)
_TAU = cython.declare(cython.double, math.tau)
_ROUNDING = cython.declare(cython.double, ROUNDING)
_FARTHEST = cython.declare(cython.int, 128)
_MOST_ROUNDS = 8


def cancel_gates(tape: Tape) -> Tape:
    """Cancel gates and fold phases in turn, since each may make work for the other."""
    steps, angles = tape.steps.copy(), tape.angles.copy()
    names = np.random.PCG64(0).random_raw(2 * len(steps) + tape.width)
    _Canceller(steps, angles, tape.width).run()
    for _ in range(_MOST_ROUNDS):
        if not _fold_phases(steps, angles, names, tape.width):
            break
        if not _Canceller(steps, angles, tape.width).run():
            break
    return tape.with_steps(steps, angles)


@cython.cfunc
@cython.exceptval(check=False)
def _add_phase(
    steps: IntTable, angles: FloatTable, step: cython.int, angle: cython.double
) -> cython.void:
    angle += angles[step, 2]
    turns: cython.double = angle / _TAU
    angle -= _TAU * cython.cast(cython.longlong, turns + 0.5 if turns > 0 else turns - 0.5)
    angles[step, 2] = angle
    steps[step, 0] = NOTHING if abs(angle) < _ROUNDING else PHASE


def _fold_phases(steps: IntTable, angles: FloatTable, names: Words, width: cython.int) -> bool:
    """Add each phase to the first on the same parity. True if there was any such pair.

    A wire holds the xor of some variables, perhaps negated. Each step that is not a phase, an X
    or a CX brings in a new variable. Variables have random `names`, so a parity is one word.
    """
    parities: Words = np.array(names[2 * len(steps) :])
    is_negated: Bytes = np.zeros(width, np.uint8)
    mask: cython.ulonglong = (1 << (2 * len(steps)).bit_length()) - 1
    keys: Words = np.zeros(mask + 1, np.uint64)
    firsts: Ints = np.full(mask + 1, -1, np.int32)
    was_negated: Bytes = np.zeros(mask + 1, np.uint8)
    boundary: cython.int = 0
    has_folded: cython.bint = False
    step: cython.int
    for step in range(len(steps)):
        kind: cython.int = steps[step, 0]
        a: cython.int = steps[step, 1]
        b: cython.int = steps[step, 2]
        if kind == CX:
            parities[b] ^= parities[a]
            is_negated[b] ^= is_negated[a]
        elif kind == X_GATE:
            is_negated[a] ^= 1
        elif kind == PHASE:
            slot: cython.ulonglong = parities[a] & mask
            while firsts[slot] >= 0 and keys[slot] != parities[a]:
                slot = (slot + 1) & mask
            if firsts[slot] < boundary:
                keys[slot], firsts[slot], was_negated[slot] = parities[a], step, is_negated[a]
                continue
            sign: cython.int = 1 if was_negated[slot] == is_negated[a] else -1
            _add_phase(steps, angles, firsts[slot], sign * angles[step, 2])
            steps[step, 0] = NOTHING
            has_folded = True
        elif kind == BOUNDARY:
            boundary = step
        elif kind != NOTHING and kind != DIAGONAL:
            parities[a] = names[2 * step]
            if b >= 0:
                parities[b] = names[2 * step + 1]
    return has_folded


@cython.final
@cython.cclass
class _Canceller:
    """Removes one-qubit gates that meet their inverse, and CX that can be brought to theirs."""

    steps: IntTable
    angles: FloatTable
    earlier: IntTable
    """For each of a step's qubits, the step before it there."""
    latest: Ints
    boundary: cython.int
    """No step before this one can be reached."""

    def __init__(self, steps: IntTable, angles: FloatTable, width: int) -> None:
        self.steps, self.angles = steps, angles
        self.earlier = np.empty((len(steps), 2), np.int32)
        self.latest = np.full(width, -1, np.int32)
        self.boundary = 0

    def run(self) -> bool:
        """Sweep the tape once, and return whether anything was removed."""
        has_removed: cython.bint = False
        step: cython.int
        side: cython.int
        for step in range(len(self.steps)):
            if self.steps[step, 0] == BOUNDARY:
                self.boundary = step
            elif self.steps[step, 0] == NOTHING:
                continue
            elif self._absorb(step):
                self.steps[step, 0] = NOTHING
                has_removed = True
            else:
                for side in range(2 if self.steps[step, 2] >= 0 else 1):
                    self.earlier[step, side] = self.latest[self.steps[step, 1 + side]]
                    self.latest[self.steps[step, 1 + side]] = step
        return has_removed

    @cython.cfunc
    @cython.exceptval(check=False)
    def _absorb(self, step: cython.int) -> cython.bint:
        """Merge the step into an earlier one, and return whether that was possible."""
        kind: cython.int = self.steps[step, 0]
        if kind == CX:
            twin: cython.int = self._meeting(step, 0)
            if twin < 0 or twin != self._meeting(step, 1):
                return False
            self.steps[twin, 0] = NOTHING
            return True
        if kind > CX:
            return False
        if kind == PHASE and abs(self.angles[step, 2]) < _ROUNDING:
            return True
        last: cython.int = self._last(self.steps[step, 1])
        if last < self.boundary or self.steps[last, 0] != kind:
            return False
        if kind == PHASE:
            _add_phase(self.steps, self.angles, last, self.angles[step, 2])
        elif kind <= HADAMARD or self._are_inverses(last, step):
            self.steps[last, 0] = NOTHING
        else:
            return False
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def _are_inverses(self, first: cython.int, second: cython.int) -> cython.bint:
        """Whether their angles are those of U(a, b, c) and U(-a, -c, -b)."""
        are_inverses: cython.bint = (
            self.angles[first, 0] == -self.angles[second, 0]
            and self.angles[first, 1] == -self.angles[second, 2]
            and self.angles[first, 2] == -self.angles[second, 1]
        )
        return are_inverses

    @cython.cfunc
    @cython.exceptval(check=False)
    def _last(self, wire: cython.int) -> cython.int:
        step: cython.int = self.latest[wire]
        while step >= 0 and self.steps[step, 0] == NOTHING:
            step = self.earlier[step, 0 if self.steps[step, 1] == wire else 1]
        self.latest[wire] = step
        return step

    @cython.cfunc
    @cython.exceptval(check=False)
    def _meeting(self, cx: cython.int, side: cython.int) -> cython.int:
        """The CX on the same pair that one side of `cx` can go back to, or -1.

        That side commutes with Z on a control and X on a target, and a Hadamard exchanges the two.
        """
        wire: cython.int = self.steps[cx, 1 + side]
        partner: cython.int = self.steps[cx, 2 - side]
        is_about_x: cython.int = side
        step: cython.int = self._last(wire)
        for _ in range(_FARTHEST):
            if step < self.boundary:
                break
            kind: cython.int = self.steps[step, 0]
            place: cython.int = 0 if self.steps[step, 1] == wire else 1
            if kind == HADAMARD:
                is_about_x ^= 1
            elif kind == CX and place == is_about_x:
                if self.steps[step, 2 - place] == partner:
                    return step
            elif kind != NOTHING and not _commutes(kind, is_about_x):
                break
            step = self.earlier[step, place]
        return -1


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _commutes(kind: cython.int, is_about_x: cython.int) -> cython.bint:
    return kind in (X_GATE, RX) if is_about_x else kind in (PHASE, DIAGONAL)
