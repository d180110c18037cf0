"""Proving basic blocks the same up to a permutation of their qubits, and finding it.

Many basic blocks are walked at once. If at each boundary the rows of one tableau are those of the
other in another order, and no event has crossed a boundary, then every basic block is proved.
"""

from collections.abc import Sequence
from functools import partial

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit
from qasmap.verify.conditions import contract_cx_forms, has_conditioned_pairs
from qasmap.verify.pair import Indexes, Wires, match, wires
from qasmap.verify.program import Program, programs
from qasmap.verify.rounding import over_all_trips, trips_of_blocks
from qasmap.verify.straight import SNAPS, compare_straight
from qasmap.verify.unrolling import is_swap
from qasmap.verify.verdict import TOLERANCE, Outcome, Verdict, as_doubt, too_much_rounding
from qasmap.verify.walk import Trace, walk

_FIRST_BATCH, _LARGEST_BATCH = 16, 1024
_MOST_ROUNDING_IN_BATCH = TOLERANCE / 1000
"""A batch that uses more is taken apart, since its basic blocks may differ in their trips."""


class BasicBlocks:
    """The blocks of two circuits. Block k runs from boundary k - 1 to just before boundary k."""

    def __init__(
        self,
        original: Circuit,
        mapped: Circuit,
        boundaries: Sequence[tuple[int, int]],
        cancellation: Cancellation,
    ) -> None:
        self._circuits, self._cancellation = (original, mapped), cancellation
        self._cuts = np.array([(0, 0), *boundaries, (len(original), len(mapped))])
        self._batch = _FIRST_BATCH
        self._proved: dict[int, tuple[Indexes, Indexes]] = {}
        """The layouts before and after each basic block of the last batch."""
        self._trips, self._rounding = trips_of_blocks(original), 0.0

    def layout_after(self, block: int, before: Indexes, due: Indexes | None) -> Indexes | Verdict:
        """Where the block leaves the qubits, or why it is not proved. `due` is only a hint."""
        known = self._proved.get(block)
        if known and (known[0] is before or (known[0] == before).all()):
            return known[1]
        if known or block - 1 not in self._proved:
            # A jump has made the rest of the last batch useless, and may do so again.
            self._batch = min(self._batch, _FIRST_BATCH)
        while not (layouts := self._prove_batch(block, before)):
            if self._batch == 1:
                return self._prove_one(block, before, due)
            self._batch //= 2
        self._batch = min(2 * self._batch, _LARGEST_BATCH)
        self._proved = dict(enumerate(zip([before, *layouts], layouts, strict=False), block))
        return layouts[0]

    def _parts(self, first: int, count: int) -> tuple[list[Circuit], Indexes]:
        """These basic blocks of both circuits, and where each ends in them."""
        cuts = self._cuts[first : first + count + 1]
        parts = [
            circuit.take(np.arange(start, stop))
            for circuit, start, stop in zip(self._circuits, cuts[0], cuts[-1], strict=True)
        ]
        return parts, (cuts[1:] - cuts[0]).T

    def _walk_both(
        self, parts: list[Circuit], pauses: Indexes, before: Indexes
    ) -> tuple[Wires, list[Program], Trace, Trace]:
        common = wires(parts[0], parts[1], before.tolist(), before.tolist())
        if any(map(has_conditioned_pairs, parts)):
            parts = [contract_cx_forms(each) for each in parts]
        pair = programs(parts, self._cancellation)
        ours, theirs = (
            walk(program, on, common.width, SNAPS[0], self._cancellation, merges=True, pauses=stops)
            for program, on, stops in zip(
                pair, (common.of_original, common.at_start), pauses.tolist(), strict=True
            )
        )
        return common, pair, ours, theirs

    def _prove_batch(self, first: int, before: Indexes) -> list[Indexes]:
        """The layout after each basic block of a batch; nothing unless all are proved."""
        common, pair, ours, theirs = self._walk_both(*self._parts(first, self._batch), before)
        gaps = match(pair[0], ours, theirs).gaps
        error = ours.drift + theirs.drift + gaps.sum()
        trips = self._trips[first : first + self._batch]
        is_uniform = trips.min() == trips.max()
        error = over_all_trips(error, trips[0], pair) if is_uniform else error * trips.max()
        allowed = min(_MOST_ROUNDING_IN_BATCH, TOLERANCE - self._rounding)
        if not len(gaps) == len(ours.keys) == len(theirs.keys) or error > allowed:
            return []
        each_pause = np.arange(len(ours.digests))[:, None]
        expected, found = (
            trace.digests.reshape(len(each_pause), common.width, 2) for trace in (ours, theirs)
        )
        positions = np.empty(expected.shape[:2], np.intp)
        positions[each_pause, expected[..., 0].argsort()] = found[..., 0].argsort()
        if (found[each_pause, positions] != expected).any():
            return []
        self._rounding += error
        layouts = np.tile(before, (len(positions), 1))
        layouts[:, common.logical] = common.ends[positions[:, : len(common.logical)]]
        return list(layouts)

    def _prove_one(self, block: int, before: Indexes, due: Indexes | None) -> Indexes | Verdict:
        """The layout after one block, by every method of `compare_straight`, or else a verdict."""
        parts, pauses = self._parts(block, 1)
        after = self._likely_layout(parts, pauses, before) if due is None else due
        compare = partial(
            compare_straight,
            parts[0],
            parts[1],
            before.tolist(),
            after.tolist(),
            self._cancellation,
        )
        trips = self._trips[block]
        verdict = compare(trips)
        self._rounding += verdict.rounding
        if verdict.outcome is Outcome.SAME and self._rounding <= TOLERANCE:
            return after
        if verdict.outcome is Outcome.SAME or (trips > 1 and compare().outcome is Outcome.SAME):
            return too_much_rounding(parts[0], parts[1], *(0 if each else None for each in parts))
        return as_doubt(verdict)

    def _likely_layout(self, parts: list[Circuit], pauses: Indexes, before: Indexes) -> Indexes:
        """Where the swaps lead, corrected wherever the tableaux show where a qubit is."""
        common, _, ours, theirs = self._walk_both(parts, pauses, before)
        sources = _sources(parts[0])
        targets = {source: qubit for qubit, source in _sources(parts[1]).items()}
        starts = [int(before[sources.get(qubit, qubit)]) for qubit in range(len(before))]
        layout = np.array([targets.get(start, start) for start in starts], np.intp)
        expected, found = (
            [trace.tableau[2 * wire : 2 * wire + 2, :-1].tobytes() for wire in range(common.width)]
            for trace in (ours, theirs)
        )
        positions = dict(zip(found, common.ends.tolist(), strict=True))
        for qubit, rows in zip(common.logical, expected, strict=False):
            if rows in positions:
                layout[layout == positions[rows]] = layout[qubit]
                layout[qubit] = positions[rows]
        return layout


def _sources(circuit: Circuit) -> dict[int, int]:
    """For each qubit that a swap touches, the qubit whose state it ends with."""
    sources: dict[int, int] = {}
    for row in np.flatnonzero(
        circuit.where(lambda each: not each.condition and is_swap(each.gate))
    ):
        a, b = circuit[int(row)].qubits
        sources[a], sources[b] = sources.get(b, b), sources.get(a, a)
    return sources
