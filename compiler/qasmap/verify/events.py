"""The *events* of a walk: its steps that are not Clifford, each on strings of the tableau.

Two events can change places unless their strings anticommute or one writes a bit that the other
uses. An event's key hashes what it is with the keys of all earlier events that it cannot pass, so
two programs have the same keys just when such exchanges turn one's events into the other's. To
make that cost no more for a far exchange than for a near one, the *mark* of each row of the tableau
is a hash of its string, xor the keys of the events that anticommute with it.
"""

import math

import cython
import numpy as np

from qasmap.verify.program import Program
from qasmap.verify.unrolling import QUARTER, Action, X, Z

if not cython.compiled:
    from qasmap.base.arrays import Ints, WordTable
    from qasmap.verify.tableau import Tableau

_ROTATE = cython.declare(cython.int, Action.ROTATE)
_ROTATE_BY_UNKNOWN = cython.declare(cython.int, Action.ROTATE_BY_UNKNOWN)
_MEASURE = cython.declare(cython.int, Action.MEASURE)
_BOX = cython.declare(cython.int, Action.BOX)
_X = cython.declare(cython.int, X)
_Z = cython.declare(cython.int, Z)
_QUARTER = cython.declare(cython.double, QUARTER)
_TURN = cython.declare(cython.double, math.tau)
_WORD = cython.declare(cython.ulonglong, 2**64 - 1)
_FIRST_FACTOR = cython.declare(cython.ulonglong, 0xBF58476D1CE4E5B9)
_SECOND_FACTOR = cython.declare(cython.ulonglong, 0x94D049BB133111EB)
# Beyond this, subtracting whole turns from an angle would lose its digits.
_LARGE = cython.declare(cython.double, 1e3)
_GRAINS_PER_RADIAN = cython.declare(cython.double, 2.0**40)


def nearest(value: cython.double) -> cython.longlong:
    return cython.cast(cython.longlong, value + 0.5 if value > 0 else value - 0.5)


def is_whole_quarters(angle: cython.double, snap: cython.double) -> cython.bint:
    if abs(angle) >= _LARGE:
        return False
    return abs(angle - _QUARTER * nearest(angle / _QUARTER)) <= snap


@cython.cfunc
def _reduce_angle(angle: cython.double) -> cython.double:
    if abs(angle) >= _LARGE:
        return math.atan2(math.sin(angle), math.cos(angle))
    return angle - _TURN * nearest(angle / _TURN)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _mix(word: cython.ulonglong) -> cython.ulonglong:
    word = ((word ^ (word >> 30)) * _FIRST_FACTOR) & _WORD
    word = ((word ^ (word >> 27)) * _SECOND_FACTOR) & _WORD
    return word ^ (word >> 31)


class Events:
    """The events of one walk. `hold` each string of an event, and then `record` it."""

    def __init__(
        self,
        tableau: Tableau,
        program: Program,
        capacity: int,
        snap: cython.double,
        merges: cython.bint,
        salts: Ints,
        room_for_strings: int,
    ) -> None:
        self.tableau, self.snap, self.merges, self.salts = tableau, snap, merges, salts
        row: cython.int
        for row in range(tableau.scratch):
            tableau.rows[row, tableau.phase + 1] = _mix(_mix(2 * row + 1))
            tableau.rows[row, tableau.phase + 2] = _mix(_mix(2 * row + 2))
        # Of the event being read: its key so far, and the wire and axis of each of its strings.
        self.low = self.high = 0
        self.held, self.held_count = np.empty((tableau.scratch + 2, 2), np.int32), 0

        self.count = self.string_count = self.pause_count = 0
        self.drift = 0.0
        self.keys = np.empty((capacity, 2), np.uint64)
        self.strings = np.zeros((room_for_strings, tableau.phase + 1), np.uint64)
        self.angles = np.empty(capacity)
        self.operations = np.empty(capacity, np.int32)
        self.steps = np.empty(capacity, np.int32)
        self.is_gone = np.zeros(capacity, np.uint8)
        self.repeats = np.zeros(capacity, np.int32)
        # A hash table of the events by key: one more than the event's number, or 0.
        self.slots = np.zeros(1 << (capacity + capacity // 2).bit_length(), np.int32)

        # For each label: where its bits start and stop in `reads`, and the bit written or -1.
        reads: list[int] = []
        uses = []
        for label in program.labels:
            start = len(reads)
            reads += sorted({*label.reads, *label.inputs})
            uses.append((start, len(reads), label.writes))
        self.reads, self.uses = np.array(reads, np.int32), np.array(uses, np.int32)
        # For each bit: the key of its last write, then the xor of those of all its reads.
        self.bits = np.zeros((max(np.max(self.reads, initial=0), np.max(uses)) + 1, 4), np.uint64)

    def hold(self, wire: cython.int, axis: cython.int) -> None:
        self.held[self.held_count, 0], self.held[self.held_count, 1] = wire, axis
        self.held_count += 1

    def record(
        self,
        action: cython.int,
        label: cython.int,
        angle: cython.double,
        operation: cython.int,
        step: cython.int,
    ) -> None:
        index: cython.int
        sign: cython.int = 0
        self.low, self.high = int(action + 8 * self.pause_count), int(self.salts[label])
        for index in range(self.held_count):
            sign = self._absorb_axis(self.held[index, 0], self.held[index, 1])
            if action == _MEASURE or action == _BOX:  # noqa: SIM109
                self._absorb(sign)
            elif sign:
                angle = -angle
            self._keep_string()
        if action == _ROTATE:
            angle = _reduce_angle(angle)
        if not self.merges and abs(angle) < _LARGE:
            self._absorb(nearest(angle * _GRAINS_PER_RADIAN) & _WORD)
        self._absorb_label(label)

        twin: cython.int = self._add(label, angle, operation, step)
        if self.merges and action == _ROTATE and not label:
            self._fold(twin, angle, sign)
        elif self.merges and (action == _ROTATE or action == _ROTATE_BY_UNKNOWN):  # noqa: SIM109
            self._accumulate(twin, label, angle, action == _ROTATE)
        elif twin < 0:
            for index in range(self.held_count):
                self.tableau.mark(self.held[index, 0], self.held[index, 1], self.low, self.high)
                self._absorb(index)
        else:
            self.angles[twin] += angle

    def pause(self, digests: WordTable) -> None:
        """Fill the next row of `digests`. No later event will pass an earlier one."""
        wire: cython.int
        for wire in range(self.tableau.scratch // 2):
            self.low = self.high = 0
            self._absorb(self._absorb_axis(wire, _X))
            self._absorb(self._absorb_axis(wire, _Z))
            digests[self.pause_count, 2 * wire] = self.low
            digests[self.pause_count, 2 * wire + 1] = self.high
        self.pause_count += 1

    def _absorb(self, word: cython.ulonglong) -> None:
        word = int(word)
        self.low = _mix(((self.low ^ word) + self.high + _FIRST_FACTOR) & _WORD)
        self.high = _mix(self.high ^ self.low)

    def _absorb_axis(self, wire: cython.int, axis: cython.int) -> cython.int:
        """Hash in the string of a wire's axis, and return its sign: 0 or 1."""
        tableau = self.tableau
        tableau.load(wire, axis)
        self._absorb(tableau.rows[tableau.scratch, tableau.phase + 1])
        self._absorb(tableau.rows[tableau.scratch, tableau.phase + 2])
        return cython.cast(cython.int, tableau.rows[tableau.scratch, tableau.phase] >> 1)

    def _absorb_label(self, label: cython.int) -> None:
        """Hash in the label, and the earlier events that its bits make it wait for."""
        read: cython.int
        column: cython.int
        written: cython.int = self.uses[label, 2]
        self._absorb(label)
        for read in range(self.uses[label, 0], self.uses[label, 1]):
            self._absorb(self.bits[self.reads[read], 0])
            self._absorb(self.bits[self.reads[read], 1])
        for column in range(4 if written >= 0 else 0):
            self._absorb(self.bits[written, column])

    def _keep_string(self) -> None:
        column: cython.int
        if self.string_count < len(self.strings):
            for column in range(self.tableau.phase + 1):
                self.strings[self.string_count, column] = self.tableau.rows[
                    self.tableau.scratch, column
                ]
            self.string_count += 1

    def _add(
        self, label: cython.int, angle: cython.double, operation: cython.int, step: cython.int
    ) -> cython.int:
        """Return the event that this one merges with, or else enter it and return -1."""
        mask: cython.ulonglong = len(self.slots) - 1
        slot: cython.ulonglong = self.low & mask
        while self.slots[slot]:
            twin: cython.int = self.slots[slot] - 1
            if self.keys[twin, 0] != self.low or self.keys[twin, 1] != self.high:
                slot = (slot + 1) & mask
            elif self.merges:
                return twin
            else:
                # Equal keys would cancel in the marks.
                self.repeats[twin] += 1
                self._absorb(self.repeats[twin])
                slot = self.low & mask

        event: cython.int = self.count
        self.count += 1
        self.slots[slot] = self.count
        self.keys[event, 0], self.keys[event, 1] = self.low, self.high
        self.angles[event], self.operations[event], self.steps[event] = angle, operation, step
        self._toggle_reads(label)
        written: cython.int = self.uses[label, 2]
        if written >= 0:
            self.bits[written, 0], self.bits[written, 1] = self.low, self.high
        return -1

    def _toggle_reads(self, label: cython.int) -> None:
        """Enter the event's key among the readers of its bits, or take it out again."""
        read: cython.int
        for read in range(self.uses[label, 0], self.uses[label, 1]):
            self.bits[self.reads[read], 2] ^= self.low
            self.bits[self.reads[read], 3] ^= self.high

    def _fold(self, twin: cython.int, angle: cython.double, sign: cython.int) -> None:
        """Settle a plain rotation that was just added.

        Its whole quarter turns go to the tableau. If nothing is left, the event leaves the marks:
        no later event waits for it, or it would not have been this one's twin.
        """
        event: cython.int = twin if twin >= 0 else self.count - 1
        before: cython.double = self.angles[twin] if twin >= 0 else 0
        total: cython.double = before + angle
        quarters: cython.longlong = nearest(total / _QUARTER)
        rest: cython.double = total - _QUARTER * quarters
        if abs(rest) <= self.snap:
            self.drift, rest = self.drift + abs(rest), 0
        elif rest < 0:
            quarters, rest = quarters - 1, rest + _QUARTER
        if (before == 0) != (rest == 0):
            self.tableau.mark(self.held[0, 0], self.held[0, 1], self.low, self.high)
        self.angles[event] = rest
        self.is_gone[event] = rest == 0
        self.tableau.rotate(self.held[0, 0], self.held[0, 1], (-quarters if sign else quarters) & 3)

    def _accumulate(
        self, twin: cython.int, label: cython.int, angle: cython.double, wraps: cython.bint
    ) -> None:
        """Settle a rotation with a condition or an unknown, which was just added.

        Like a plain one, it leaves the marks while nothing is left of it.
        """
        event: cython.int = twin if twin >= 0 else self.count - 1
        total: cython.double = angle + (self.angles[twin] if twin >= 0 else 0)
        total = _reduce_angle(total) if wraps else total
        is_gone: cython.bint = abs(total) <= self.snap and (wraps or twin >= 0)
        if is_gone:
            self.drift, total = self.drift + abs(total), 0
        if is_gone != self.is_gone[event]:
            self._toggle_reads(label)
        if is_gone != (twin < 0 or self.is_gone[event]):
            self.tableau.mark(self.held[0, 0], self.held[0, 1], self.low, self.high)
        self.angles[event], self.is_gone[event] = total, is_gone
