"""Cutting a list of gates into partitions, each of which has an embedding."""

import numpy as np

from qasmap.base.arrays import Ints, IntTable
from qasmap.base.cancellation import Cancellation
from qasmap.mapping.routing.sipf.bounds import Bounds
from qasmap.mapping.routing.sipf.embedding import Attempt, embed_near
from qasmap.mapping.routing.sipf.interactions import first_meetings
from qasmap.target.coupling_graph import CouplingGraph


class Partitioner:
    """Finds the partition with which a list of gates begins.

    Only a pair's first meeting can spoil an embedding, so cuts are counted in distinct pairs. The
    report starts each partition from all remaining gates. A window that doubles for as long as it
    embeds finds the same cut in time linear in the circuit.
    """

    def __init__(
        self,
        graph: CouplingGraph,
        *,
        maximal: bool,
        budget: int,
        seed: int,
        cancellation: Cancellation,
    ) -> None:
        self._graph, self._bounds, self._maximal = graph, Bounds(graph), maximal
        # With this much, one pair always embeds, so every partition has a gate.
        self._budget = max(budget, graph.size**2)
        self._seed, self._cancellation = seed, cancellation
        self.work = 0

    def first(self, pairs: IntTable, near: Ints) -> tuple[int, Ints]:
        """How many of `pairs` the first partition has, and its embedding, close to `near`."""
        window = 16 * len(near)
        while True:
            meetings = first_meetings(pairs[:window])
            distinct = pairs[meetings]
            count, layout = self._cut(distinct, near)
            if count < len(distinct):
                return int(meetings[count]), layout
            if window >= len(pairs):
                return len(pairs), layout
            window *= 2

    def _cut(self, distinct: IntTable, near: Ints) -> tuple[int, Ints]:
        count = self._bounds.plausible_prefix(distinct, len(near))
        layout, conflicts, _ = self._embed(distinct[:count], near)
        if layout is None and self._maximal:
            return self._bisect(distinct[:count], near)
        while layout is None:
            count = _latest_conflict(distinct[:count], conflicts)
            layout, conflicts, _ = self._embed(distinct[:count], near)
        return count, layout

    def _bisect(self, distinct: IntTable, near: Ints) -> tuple[int, Ints]:
        """The longest prefix that embeds, given that the whole does not."""
        fits, fails, best = 0, len(distinct), None
        while fails - fits > 1:
            count = (fits + fails + 1) // 2
            layout = self._embed(distinct[:count], near).layout
            if layout is None:
                fails = count
            else:
                fits, best = count, layout
        assert best is not None
        return fits, best

    def _embed(self, distinct: IntTable, near: Ints) -> Attempt:
        attempt = embed_near(
            self._graph, distinct, near, self._budget, self._seed, self._cancellation
        )
        self.work += attempt.work
        return attempt


def _latest_conflict(distinct: IntTable, conflicts: Ints) -> int:
    """The failure heuristic: cut before the latest pair of conflict qubits, or else the last."""
    rows = np.flatnonzero(np.isin(distinct, conflicts, kind="table").all(axis=1))
    return max(1, int(rows[-1]) if len(rows) else len(distinct) - 1)
