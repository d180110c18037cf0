"""One pass over a program, which puts off every Clifford step and fingerprints the others.

The *frame* is the product of the Clifford steps so far. It has a row for the X and the Z of each
wire: the Pauli string that it was at the start. Any other step is an *event*, and acts on the
string in its wire's row. Swaps, bridges and Hadamards round a CX so leave no trace in the events.

Two events can change places unless their strings anticommute or one writes a bit that the other
uses. An event's key hashes what it is with the keys of all earlier events that it cannot pass, so
two programs have the same keys just when such exchanges turn one's events into the other's. To
make that cost no more for a far exchange than for a near one, each row ends in a *mark*: a hash of
its string, xor the keys of the events that anticommute with it. Marks multiply as rows do.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import cython
import numpy as np

from qasmap.cancellation import Cancellation
from qasmap.verify.program import Program
from qasmap.verify.steps import Action, X, Y, Z

if not cython.compiled:
    from qasmap.arrays import Bytes, Floats, Ints, IntTable, Longs, WordTable
else:
    from cython.cimports.qasmap.arrays import (
        Bytes,
        Floats,
        Ints,
        IntTable,
        Longs,
        WordTable,
    )

_CX = cython.declare(cython.int, Action.CX)
_ROTATE = cython.declare(cython.int, Action.ROTATE)
_ROTATE_BY_UNKNOWN = cython.declare(cython.int, Action.ROTATE_BY_UNKNOWN)
_MEASURE = cython.declare(cython.int, Action.MEASURE)
_BOX = cython.declare(cython.int, Action.BOX)
_X = cython.declare(cython.int, X)
_Y = cython.declare(cython.int, Y)
_Z = cython.declare(cython.int, Z)
_QUARTER = cython.declare(cython.double, math.pi / 2)
_TURN = cython.declare(cython.double, math.tau)
_WORD = cython.declare(cython.ulonglong, 2**64 - 1)
_FIRST_FACTOR = cython.declare(cython.ulonglong, 0xBF58476D1CE4E5B9)
_SECOND_FACTOR = cython.declare(cython.ulonglong, 0x94D049BB133111EB)
# Beyond this, subtracting whole turns from an angle would lose its digits.
_LARGE = cython.declare(cython.double, 1e3)
_GRAINS_PER_RADIAN = cython.declare(cython.double, 2.0**40)


@dataclass(frozen=True, eq=False)
class Trace:
    """What a walk found: its events, in the order walked, and the frame at its end."""

    keys: WordTable
    angles: Floats
    """About the event's string taken with a phase of 1 or i."""
    operations: Ints
    steps: Ints
    strings: WordTable
    """If asked for: a row for each event, or two for each qubit of a box."""
    frame: WordTable
    """A row is i**phase times X on some wires, then Z on some: X words, Z words, the phase."""
    drift: float
    """The sum of what was rounded off angles."""
    digests: WordTable
    """For each pause, two words per wire: a hash of its rows."""


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _mixed(word: cython.ulonglong) -> cython.ulonglong:
    word = ((word ^ (word >> 30)) * _FIRST_FACTOR) & _WORD
    word = ((word ^ (word >> 27)) * _SECOND_FACTOR) & _WORD
    return word ^ (word >> 31)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _nearest(value: cython.double) -> cython.longlong:
    return cython.cast(cython.longlong, value + 0.5 if value > 0 else value - 0.5)


@cython.cfunc
def _reduced(angle: cython.double) -> cython.double:
    if abs(angle) >= _LARGE:
        return math.atan2(math.sin(angle), math.cos(angle))
    return angle - _TURN * _nearest(angle / _TURN)


@cython.final
@cython.cclass
class _Frame:
    """Rows 2w and 2w + 1 are wire w's X and Z. The last row holds the string in hand."""

    rows: WordTable
    words: cython.int
    phase: cython.int
    """The phase's column. The mark's two follow it."""
    hand: cython.int

    def __init__(self, width: int) -> None:
        self.words = (width + 63) // 64
        self.phase = 2 * self.words
        self.hand = 2 * width
        self.rows = np.zeros((self.hand + 1, self.phase + 3), np.uint64)
        row: cython.int
        one: cython.ulonglong = 1
        for row in range(self.hand):
            self.rows[row, row % 2 * self.words + row // 128] = one << (row // 2 % 64)
            self.rows[row, self.phase + 1] = _mixed(_mixed(2 * row + 1))
            self.rows[row, self.phase + 2] = _mixed(_mixed(2 * row + 2))

    @cython.cfunc
    @cython.exceptval(check=False)
    def multiply(self, row: cython.int, left: cython.int, phase: cython.ulonglong) -> cython.void:
        """Put i**phase times row `left` times `row` in `row`."""
        words: cython.int = self.words
        last: cython.int = self.phase
        crossings: cython.ulonglong = 0
        word: cython.int
        for word in range(words):
            crossings ^= self.rows[left, words + word] & self.rows[row, word]
            self.rows[row, word] ^= self.rows[left, word]
            self.rows[row, words + word] ^= self.rows[left, words + word]
        for word in range(6):
            crossings ^= crossings >> (1 << word)
        phase += self.rows[left, last] + 2 * (crossings & 1)
        self.rows[row, last] = (self.rows[row, last] + phase) & 3
        self.rows[row, last + 1] ^= self.rows[left, last + 1]
        self.rows[row, last + 2] ^= self.rows[left, last + 2]

    @cython.cfunc
    @cython.exceptval(check=False)
    def take(self, wire: cython.int, axis: cython.int) -> cython.void:
        """Put the string of a wire's axis in hand."""
        column: cython.int
        row: cython.int = 2 * wire + (axis != _X)
        for column in range(self.phase + 3):
            self.rows[self.hand, column] = self.rows[row, column]
        if axis == _Y:
            self.multiply(self.hand, 2 * wire, 1)

    @cython.cfunc
    @cython.exceptval(check=False)
    def cx(self, control: cython.int, target: cython.int) -> cython.void:
        self.multiply(2 * control, 2 * target, 0)
        self.multiply(2 * target + 1, 2 * control + 1, 0)

    @cython.cfunc
    @cython.exceptval(check=False)
    def turn(self, wire: cython.int, axis: cython.int, quarters: cython.int) -> cython.void:
        if quarters % 2:
            self.take(wire, axis)
        row: cython.int
        for row in range(2 * wire + (axis == _X), 2 * wire + 1 + (axis != _Z)):
            if quarters % 2:
                self.multiply(row, self.hand, quarters)
            else:
                self.rows[row, self.phase] ^= quarters

    @cython.cfunc
    @cython.exceptval(check=False)
    def mark(
        self, wire: cython.int, axis: cython.int, low: cython.ulonglong, high: cython.ulonglong
    ) -> cython.void:
        """Enter a key in the rows that anticommute with a wire's axis."""
        row: cython.int
        for row in range(2 * wire + (axis == _X), 2 * wire + 1 + (axis != _Z)):
            self.rows[row, self.phase + 1] ^= low
            self.rows[row, self.phase + 2] ^= high


@cython.final
@cython.cclass
class _Events:
    """The events so far, and the key of the one being read."""

    frame: _Frame
    merges: cython.bint
    low: cython.ulonglong
    high: cython.ulonglong
    count: cython.int
    keys: WordTable
    angles: Floats
    operations: Ints
    steps: Ints
    is_gone: Bytes
    repeats: Ints
    slots: Ints
    """A hash table of the events by key: one more than the event's number, or 0."""
    reads: Ints
    uses: IntTable
    """For each label: where its bits start and stop in `reads`, and the bit written or -1."""
    bits: WordTable
    """For each bit: the key of its last write, then the xor of those of all its reads."""

    def __init__(self, frame: _Frame, program: Program, capacity: int, merges: bool) -> None:
        self.frame, self.merges = frame, merges
        self.low = self.high = self.count = 0
        self.keys = np.empty((capacity, 2), np.uint64)
        self.angles = np.empty(capacity)
        self.operations = np.empty(capacity, np.int32)
        self.steps = np.empty(capacity, np.int32)
        self.is_gone = np.zeros(capacity, np.uint8)
        self.repeats = np.zeros(capacity, np.int32)
        self.slots = np.zeros(1 << (capacity + capacity // 2).bit_length(), np.int32)
        reads: list[int] = []
        uses = []
        for label in program.labels:
            start = len(reads)
            reads += sorted({*label.reads, *label.inputs})
            uses.append((start, len(reads), label.writes))
        self.reads, self.uses = np.array(reads, np.int32), np.array(uses, np.int32)
        self.bits = np.zeros((max(np.max(self.reads, initial=0), np.max(uses)) + 1, 4), np.uint64)

    @cython.cfunc
    @cython.exceptval(check=False)
    def absorb(self, word: cython.ulonglong) -> cython.void:
        word = int(word)
        self.low = _mixed(((self.low ^ word) + self.high + _FIRST_FACTOR) & _WORD)
        self.high = _mixed(self.high ^ self.low)

    @cython.cfunc
    @cython.exceptval(check=False)
    def absorb_axis(self, wire: cython.int, axis: cython.int) -> cython.int:
        """Hash in the string of a wire's axis, and return its sign: 0 or 1."""
        frame = self.frame
        frame.take(wire, axis)
        self.absorb(frame.rows[frame.hand, frame.phase + 1])
        self.absorb(frame.rows[frame.hand, frame.phase + 2])
        return cython.cast(cython.int, frame.rows[frame.hand, frame.phase] >> 1)

    @cython.cfunc
    @cython.exceptval(check=False)
    def digest(self, digests: WordTable, pause: cython.int) -> cython.void:
        wire: cython.int
        for wire in range(self.frame.hand // 2):
            self.low = self.high = 0
            self.absorb(self.absorb_axis(wire, _X))
            self.absorb(self.absorb_axis(wire, _Z))
            digests[pause, 2 * wire], digests[pause, 2 * wire + 1] = self.low, self.high

    @cython.cfunc
    @cython.exceptval(check=False)
    def add(
        self, label: cython.int, angle: cython.double, operation: cython.int, step: cython.int
    ) -> cython.int:
        """Finish the key. Returns the event that this one merges with, or else -1."""
        read: cython.int
        column: cython.int
        written: cython.int = self.uses[label, 2]
        self.absorb(label)
        for read in range(self.uses[label, 0], self.uses[label, 1]):
            self.absorb(self.bits[self.reads[read], 0])
            self.absorb(self.bits[self.reads[read], 1])
        for column in range(4 if written >= 0 else 0):
            self.absorb(self.bits[written, column])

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
                self.absorb(self.repeats[twin])
                slot = self.low & mask

        event: cython.int = self.count
        self.count += 1
        self.slots[slot] = self.count
        self.keys[event, 0], self.keys[event, 1] = self.low, self.high
        self.angles[event], self.operations[event], self.steps[event] = angle, operation, step
        for read in range(self.uses[label, 0], self.uses[label, 1]):
            self.bits[self.reads[read], 2] ^= self.low
            self.bits[self.reads[read], 3] ^= self.high
        if written >= 0:
            self.bits[written, 0], self.bits[written, 1] = self.low, self.high
        return -1

    @cython.cfunc
    @cython.exceptval(check=False)
    def fold(
        self,
        twin: cython.int,
        angle: cython.double,
        wire: cython.int,
        axis: cython.int,
        sign: cython.int,
        snap: cython.double,
    ) -> cython.double:
        """Settle a plain rotation that was just added. Returns what was rounded off.

        Its whole quarter turns go to the frame. If nothing is left, the event leaves the marks:
        no later event waits for it, or it would not have been this one's twin.
        """
        event: cython.int = twin if twin >= 0 else self.count - 1
        before: cython.double = self.angles[twin] if twin >= 0 else 0
        total: cython.double = before + angle
        quarters: cython.longlong = _nearest(total / _QUARTER)
        rest: cython.double = total - _QUARTER * quarters
        lost: cython.double = 0
        if abs(rest) <= snap:
            lost, rest = abs(rest), 0
        elif rest < 0:
            quarters, rest = quarters - 1, rest + _QUARTER
        if (before == 0) != (rest == 0):
            self.frame.mark(wire, axis, self.low, self.high)
        self.angles[event] = rest
        self.is_gone[event] = rest == 0
        self.frame.turn(wire, axis, (-quarters if sign else quarters) & 3)
        return lost


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _is_whole_quarters(angle: cython.double, snap: cython.double) -> cython.bint:
    if abs(angle) >= _LARGE:
        return False
    return abs(angle - _QUARTER * _nearest(angle / _QUARTER)) <= snap


def _most_events(program: Program, snap: cython.double) -> int:
    steps: IntTable = program.steps
    first_steps: Ints = program.first_steps
    lengths: Ints = program.lengths
    angles: Floats = program.angles
    first_angles: Longs = program.first_angles
    strides: Ints = program.strides
    calls: Longs = np.bincount(program.circuit.codes, minlength=len(lengths))
    total: cython.longlong = 0
    code: cython.int
    place: cython.int
    for code in range(len(lengths)):
        for place in range(lengths[code]):
            step: cython.int = first_steps[code] + place
            angle: cython.double = angles[first_angles[code] + place * strides[code]]
            if steps[step, 3] or not _is_whole_quarters(angle, snap):
                total += calls[code]
    return int(total)


def walk(
    program: Program,
    wires: Ints,
    width: int,
    snap: cython.double,
    cancellation: Cancellation,
    *,
    merges: cython.bint = False,
    backward: cython.bint = False,
    skipped: Bytes | None = None,
    salts: Ints | None = None,
    room_for_strings: cython.int = 0,
    pauses: Sequence[int] = (),
) -> Trace:
    """Walk `program`, whose qubit q is wire `wires[q]`.

    An angle within `snap` of whole quarter turns counts as Clifford. With `merges`, rotations that
    can be brought together are one event, of less than a quarter turn, and angles are left out
    of keys. The events flagged in
    `skipped`, by their order in a full walk, are passed over. Keys take in their label's salt.
    No event passes one of the `pauses`, each of which is a number of operations done.
    """
    codes: Ints = program.circuit.codes
    starts: Ints = program.circuit.starts
    qubits: Ints = program.circuit.qubits
    steps: IntTable = program.steps
    first_steps: Ints = program.first_steps
    lengths: Ints = program.lengths
    angles: Floats = program.angles
    first_angles: Longs = program.first_angles
    strides: Ints = program.strides
    cancelled: Ints = cancellation.flag
    capacity = _most_events(program, snap)
    skips: Bytes = np.zeros(capacity, np.uint8) if skipped is None else skipped
    salt: Ints = np.zeros(len(program.labels), np.int32) if salts is None else salts
    frame: _Frame = _Frame(width)
    events: _Events = _Events(frame, program, capacity, merges)
    strings: WordTable = np.zeros((room_for_strings, frame.phase + 1), np.uint64)
    string_count: cython.int = 0
    # The wire and axis of each string of the event being read.
    held: IntTable = np.empty((2 * width + 2, 2), np.int32)
    held_count: cython.int = 0
    stops: Ints = np.array([*pauses, -1], np.int32)
    digests: WordTable = np.empty((len(pauses), 2 * width), np.uint64)
    pause: cython.int = 0
    seen: cython.int = 0
    sign: cython.int = 0
    drift: cython.double = 0
    position: cython.int
    offset: cython.int
    index: cython.int
    column: cython.int

    for position in range(len(codes) + 1):
        while stops[pause] == position:
            events.digest(digests, pause)
            pause += 1
        if position == len(codes):
            break
        if cancelled[0]:
            cancellation.check()
        operation: cython.int = len(codes) - 1 - position if backward else position
        code: cython.int = codes[operation]
        for offset in range(lengths[code]):
            place: cython.int = lengths[code] - 1 - offset if backward else offset
            step: cython.int = first_steps[code] + place
            action: cython.int = steps[step, 0]
            wire: cython.int = wires[qubits[starts[operation] + steps[step, 1]]]
            detail: cython.int = steps[step, 2]
            label: cython.int = steps[step, 3]
            if action == _CX:
                frame.cx(wire, wires[qubits[starts[operation] + detail]])
                continue

            angle: cython.double = angles[first_angles[code] + place * strides[code]]
            if not label and _is_whole_quarters(angle, snap):
                quarters: cython.longlong = _nearest(angle / _QUARTER)
                drift += abs(angle - _QUARTER * quarters)
                frame.turn(wire, detail, (-quarters if backward else quarters) & 3)
                continue

            if action == _BOX:
                held[held_count, 0], held[held_count, 1] = wire, _X
                held[held_count + 1, 0], held[held_count + 1, 1] = wire, _Z
                held_count += 2
                if held_count < 2 * detail:
                    continue
            else:
                held[0, 0], held[0, 1] = wire, detail
                held_count = 1
            size: cython.int = held_count
            held_count = 0
            seen += 1
            if skips[seen - 1]:
                continue

            events.low = int(action + 8 * pause)
            events.high = int(salt[label])
            for index in range(size):
                sign = events.absorb_axis(held[index, 0], held[index, 1])
                if action == _MEASURE or action == _BOX:  # noqa: SIM109
                    events.absorb(sign)
                elif sign:
                    angle = -angle
                if string_count < room_for_strings:
                    for column in range(frame.phase + 1):
                        strings[string_count, column] = frame.rows[frame.hand, column]
                    string_count += 1
            if action == _ROTATE:
                angle = _reduced(angle)
            if not merges and abs(angle) < _LARGE:
                events.absorb(_nearest(angle * _GRAINS_PER_RADIAN) & _WORD)

            twin: cython.int = events.add(label, angle, operation, step)
            if merges and action == _ROTATE and not label:
                drift += events.fold(twin, angle, wire, detail, sign, snap)
                continue
            if twin >= 0:
                angle += events.angles[twin]
                events.angles[twin] = _reduced(angle) if action == _ROTATE else angle
                if action == _ROTATE_BY_UNKNOWN and events.uses[label, 0] == events.uses[label, 1]:
                    # Like a plain rotation, it leaves the marks while nothing is left of it.
                    is_gone: cython.bint = abs(angle) <= snap
                    drift += abs(angle) * is_gone
                    if is_gone != events.is_gone[twin]:
                        frame.mark(wire, detail, events.low, events.high)
                    events.is_gone[twin] = is_gone
                continue
            for index in range(size):
                frame.mark(held[index, 0], held[index, 1], events.low, events.high)
                events.absorb(index)

    left = np.flatnonzero(np.asarray(events.is_gone)[: events.count] == 0)
    return Trace(
        np.asarray(events.keys)[left],
        np.asarray(events.angles)[left],
        np.asarray(events.operations)[left],
        np.asarray(events.steps)[left],
        np.asarray(strings)[:string_count],
        np.asarray(frame.rows)[: frame.hand, : frame.phase + 1],
        drift,
        np.asarray(digests),
    )
