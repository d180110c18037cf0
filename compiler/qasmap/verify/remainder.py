"""Deciding about circuits whose events differ: cancel their common ends and examine the rest."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Bytes, Ints, WordTable
from qasmap.base.cancellation import Cancellation
from qasmap.circuit.classical import UnknownValueError
from qasmap.verify.angles import sample
from qasmap.verify.observables import Event, Observable, Pauli, Propagation, TooLargeError, gaps
from qasmap.verify.pair import Wires, match
from qasmap.verify.program import Program
from qasmap.verify.states import final_states
from qasmap.verify.unrolling import PLAIN, Action, Label
from qasmap.verify.verdict import TOLERANCE, Outcome, qubit_name
from qasmap.verify.walk import Trace, walk

_MOST_EVENTS = 20_000
_BUDGET = 1_500_000
# Each observable is tried cheaply before any is tried at length.
_MOST_TERMS = (16, 512, 16_384)


class Finding(NamedTuple):
    outcome: Outcome
    difference: str = ""
    operations: Sequence[int | None] = (None, None)
    """The first operation of each circuit that the other does not account for."""
    error: float = 0.0


class Remainder:
    """The events of two programs, the original first, that have not been cancelled yet."""

    def __init__(
        self, programs: Sequence[Program], wires: Wires, snap: float, cancellation: Cancellation
    ) -> None:
        self._programs, self._wires = programs, wires
        self._snap, self._cancellation = snap, cancellation
        self._labels = programs[1].labels
        self._whole = [self._walk(side) for side in (0, 1)]
        self._cancelled = [np.zeros(len(trace.keys), np.uint8) for trace in self._whole]
        self._drift = 0.0
        writes = [
            Counter(self._labels[number].writes for number in self._label_numbers(side).tolist())
            for side in (0, 1)
        ]
        self._rewritten = {bit for bit, count in (writes[0] | writes[1]).items() if count > 1}

    def examine(self) -> Finding:
        """Cancel from both ends, in either order: chance matches can mislead one of them."""
        shared = match(self._programs[0], *self._whole)
        divergence = [
            _first(np.delete(trace.operations, numbers))
            for trace, numbers in zip(self._whole, shared[:2], strict=True)
        ]
        for ends in (False, True), (True, False):
            self._cancel(ends, keep_measurements=False)
            if any(label.reads for label in self._labels_left()):
                # What a condition does depends on the state that its measurement left.
                self._cancel(ends, keep_measurements=True)
            finding = self._decide()
            if finding.outcome is not Outcome.UNDECIDED:
                break
        return finding._replace(operations=divergence)

    def _walk(
        self,
        side: int,
        backward: bool = False,
        skipped: Bytes | None = None,
        salts: Ints | None = None,
        room_for_strings: int = 0,
    ) -> Trace:
        wires = self._wires
        wire_of = (wires.of_original, wires.at_end if backward else wires.at_start)[side]
        return walk(
            self._programs[side],
            wire_of,
            wires.width,
            self._snap,
            self._cancellation,
            backward=backward,
            skipped=skipped,
            salts=salts,
            room_for_strings=room_for_strings,
        )

    def _label_numbers(self, side: int) -> Ints:
        return self._programs[side].steps[:, 3].take(self._whole[side].steps)

    def _labels_left(self) -> list[Label]:
        left = [self._label_numbers(side)[self._cancelled[side] == 0] for side in (0, 1)]
        return [self._labels[number] for number in np.unique(np.concatenate(left))]

    def _erases(self, label: Label) -> bool:
        """Whether the event loses information, so that cancelling it could hide a difference."""
        return label.discards or (label.writes >= 0 and label.writes in self._rewritten)

    def _cancel(self, ends: Sequence[bool], keep_measurements: bool) -> None:
        """Start afresh, and cancel what is common at each end: True stands for the back."""
        self._drift = sum(trace.drift for trace in self._whole)
        for flags in self._cancelled:
            flags[:] = 0
        for backward in ends:
            # A salt on one side keeps an event, and all that waits for it, from matching.
            kept = [
                self._erases(label) or (keep_measurements and not backward and label.writes >= 0)
                for label in self._labels
            ]
            flags_in_order = [flags[::-1] if backward else flags for flags in self._cancelled]
            original = self._walk(0, backward, flags_in_order[0].copy())
            mapped = self._walk(1, backward, flags_in_order[1].copy(), np.array(kept, np.int32))
            shared = match(self._programs[0], original, mapped)
            self._drift += shared.gaps.sum()
            for flags, numbers in zip(flags_in_order, shared[:2], strict=True):
                flags[np.flatnonzero(flags == 0)[numbers]] = 1

    def _events(self, side: int) -> list[Event]:
        steps = self._programs[side].steps[self._whole[side].steps[self._cancelled[side] == 0]]
        sizes = np.where(steps[:, 0] == Action.BOX, 2 * steps[:, 2], 1)
        trace = self._walk(side, skipped=self._cancelled[side], room_for_strings=int(sizes.sum()))
        strings = iter(_paulis(trace.strings))
        return [
            Event(Action(action), self._labels[label], [next(strings) for _ in range(size)], angle)
            for (action, _, _, label), size, angle in zip(
                steps.tolist(), sizes.tolist(), trace.angles.tolist(), strict=True
            )
        ]

    def _decide(self) -> Finding:
        """Look for an observable that tells the remainders apart."""
        if sum(np.count_nonzero(flags == 0) for flags in self._cancelled) > _MOST_EVENTS:
            return Finding(Outcome.UNDECIDED)
        if not all(map(_can_be_chosen, self._labels_left())):
            return Finding(Outcome.UNDECIDED)
        original, mapped = self._events(0), self._events(1)
        propagation = Propagation(_BUDGET)
        pending, error = list(self._probes()), self._drift
        spares: dict[str, int] = {}
        for most in _MOST_TERMS:
            probes, pending = pending, []
            for probe in probes:
                self._cancellation.check()
                pending.append(probe)
                with suppress(TooLargeError):
                    found = propagation.back(probe.mapped, mapped, most)
                    if probe.original is None:
                        expected = self._as_spare(probe, found, spares)
                    else:
                        expected = propagation.back(probe.original, original, most)
                    apart = gaps(expected, found)
                    if math.hypot(*apart) > TOLERANCE + 2 * self._drift + propagation.dropped:
                        return Finding(Outcome.DIFFERENT, probe.difference)
                    error += sum(apart)
                    pending.pop()
        threshold = TOLERANCE + 2 * self._drift
        for before, after in final_states(original, mapped, self._cancellation) if pending else ():
            for difference, expected_end, found_end, _ in pending:
                if (
                    expected_end
                    and abs(before.mean(expected_end) - after.mean(found_end)) > threshold
                ):
                    return Finding(Outcome.DIFFERENT, difference)
        # The X and Z of every wire settle a unitary, but not a measurement or an unknown.
        is_unitary = all(event.label == PLAIN for event in original + mapped)
        error += propagation.dropped
        proved = is_unitary and not pending and error <= TOLERANCE
        return Finding(Outcome.SAME if proved else Outcome.UNDECIDED, error=error)

    def _probes(self) -> Iterator["_Probe"]:
        """The bits that are still written, then the X and Z of each wire, likely ones first."""
        circuit, wires = self._programs[0].circuit, self._wires
        for bit in sorted({label.writes for label in self._labels_left()} - {-1}):
            name = circuit.bit_name(bit) if bit < circuit.bit_count else f"bit {bit}"
            is_set: Observable = {(0, 0, 1 << bit, 1 << bit): 1}
            yield _Probe(f"{name} gets another result", is_set, is_set)
        original, mapped = self._whole[0].tableau, self._whole[1].tableau[wires.end_rows()]
        expected, found = _paulis(original), _paulis(mapped)
        for row in sorted(range(len(found)), key=lambda row: expected[row] == found[row]):
            wire, physical = row // 2, wires.ends[row // 2]
            if wire < len(wires.logical):
                name = qubit_name(circuit, int(wires.logical[wire]))
                difference = (
                    f"{name} does not end on device qubit {physical} in the state it should"
                )
                yield _Probe(difference, _observable(expected[row]), _observable(found[row]))
            else:
                difference = f"device qubit {physical}, outside the layout, is disturbed"
                yield _Probe(difference, None, _observable(found[row]), is_z=bool(row % 2))

    def _as_spare(self, probe: "_Probe", found: Observable, sources: dict[str, int]) -> Observable:
        """What a spare's X or Z should have been: that of one spare, the same for both."""
        x, z, _, _ = max(found, key=lambda term: abs(found[term]), default=(0, 0, 0, 0))
        wire = max((x | z).bit_length() - 1, len(self._wires.logical))
        source = 1 << sources.setdefault(probe.difference, wire)
        return _observable(Pauli(0, source) if probe.is_z else Pauli(source, 0))


class _Probe(NamedTuple):
    """An observable at the end of each circuit."""

    difference: str
    original: Observable | None
    """None on a spare qubit."""
    mapped: Observable
    is_z: bool = False


def _can_be_chosen(label: Label) -> bool:
    """Whether one arbitrary choice of its unknowns is a case that a run could meet.

    A directive, or an opaque gate under a modifier, is not free to be any gate.
    """
    name, values = label.box or ("", ())
    if label.inputs or not isinstance(label.expects, int) or " " in name:
        return False
    try:
        for atom in label.atom, *(atom for value in values for _, atom in value):
            sample(atom)
    except (UnknownValueError, ValueError, TypeError):
        return False
    return True


def _observable(pauli: Pauli) -> Observable:
    return {(pauli.x, pauli.z, 0, 0): pauli.factor}


def _paulis(rows: WordTable) -> list[Pauli]:
    return [Pauli.of(row.tobytes()) for row in rows.astype("<u8")]


def _first(operations: Ints) -> int | None:
    return int(operations[0]) if len(operations) else None
