"""One pass over a program, which defers every Clifford step and fingerprints the others.

Clifford steps are multiplied into the tableau. Any other is an event, and acts on the string in its
wire's row of the tableau. Swaps, bridges and Hadamards round a CX so leave no trace in the events.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import cython
import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.verify.program import Program
from qasmap.verify.unrolling import QUARTER, Action, X, Z

if not cython.compiled:
    from qasmap.base.arrays import Bytes, Floats, Ints, IntTable, Longs, WordTable
    from qasmap.verify.events import Events, is_whole_quarters, nearest
    from qasmap.verify.tableau import Tableau
else:
    from cython.cimports.qasmap.base.arrays import Bytes, Floats, Ints, IntTable, Longs, WordTable
    from cython.cimports.qasmap.verify.events import Events, is_whole_quarters, nearest
    from cython.cimports.qasmap.verify.tableau import Tableau

_CX = cython.declare(cython.int, Action.CX)
_BOX = cython.declare(cython.int, Action.BOX)
_X = cython.declare(cython.int, X)
_Z = cython.declare(cython.int, Z)
_QUARTER = cython.declare(cython.double, QUARTER)


@dataclass(frozen=True, eq=False)
class Trace:
    """What a walk found: its events, in the order walked, and the tableau at its end."""

    keys: WordTable
    angles: Floats
    """About the event's string taken with a phase of 1 or i."""
    operations: Ints
    steps: Ints
    strings: WordTable
    """If asked for: a row for each event, or two for each qubit of a box."""
    tableau: WordTable
    """Its rows, without their marks."""
    drift: float
    """The sum of what was rounded off angles."""
    digests: WordTable
    """For each pause, two words per wire: a hash of its rows."""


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
    can be brought together are one event, of less than a quarter turn, and angles are left out of
    keys. The events flagged in `skipped`, by their order in a full walk, are passed over. Keys
    take in their label's salt. No event passes one of the `pauses`, each of which is a number of
    operations done.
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
    tableau: Tableau = Tableau(width)
    events: Events = Events(tableau, program, capacity, snap, merges, salt, room_for_strings)
    stops: Ints = np.array([*pauses, -1], np.int32)
    digests: WordTable = np.empty((len(pauses), 2 * width), np.uint64)
    seen: cython.int = 0
    position: cython.int
    offset: cython.int

    for position in range(len(codes) + 1):
        while stops[events.pause_count] == position:
            events.pause(digests)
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
                tableau.cx(wire, wires[qubits[starts[operation] + detail]])
                continue

            angle: cython.double = angles[first_angles[code] + place * strides[code]]
            if not label and is_whole_quarters(angle, snap):
                quarters: cython.longlong = nearest(angle / _QUARTER)
                events.drift += abs(angle - _QUARTER * quarters)
                tableau.rotate(wire, detail, (-quarters if backward else quarters) & 3)
                continue

            if action == _BOX:
                events.hold(wire, _X)
                events.hold(wire, _Z)
                if events.held_count < 2 * detail:
                    continue
            else:
                events.hold(wire, detail)
            if not skips[seen]:
                events.record(action, label, angle, operation, step)
            seen, events.held_count = seen + 1, 0

    left = np.flatnonzero(np.asarray(events.is_gone)[: events.count] == 0)
    return Trace(
        np.asarray(events.keys)[left],
        np.asarray(events.angles)[left],
        np.asarray(events.operations)[left],
        np.asarray(events.steps)[left],
        np.asarray(events.strings)[: events.string_count],
        np.asarray(tableau.rows)[: tableau.scratch, : tableau.phase + 1],
        events.drift,
        np.asarray(digests),
    )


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
            if steps[step, 3] or not is_whole_quarters(angle, snap):
                total += calls[code]
    return int(total)
