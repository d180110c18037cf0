"""One pass of the beam over a problem.

Each round gives every state one more move, runs the blocks that then can, and keeps the best few.
All states of a round have made equally many swaps and bridges, so the first to finish wins.
"""

from typing import NamedTuple

import cython
import numpy as np

from qasmap.base.arrays import Ints as IntArray
from qasmap.base.cancellation import Cancellation
from qasmap.mapping.problem import Route, RoutingProblem
from qasmap.mapping.routing.beam.weights import HeuristicWeights

if not cython.compiled:
    from qasmap.base.arrays import Ints
    from qasmap.mapping.routing.beam.candidates import Heap, KeySet
    from qasmap.mapping.routing.beam.moves import BRIDGE, PLACE, SWAP, Moves
    from qasmap.mapping.routing.beam.states import States
    from qasmap.mapping.routing.beam.trail import Trail
    from qasmap.mapping.routing.beam.window import Window
else:
    from cython.cimports.qasmap.mapping.routing.beam.moves import BRIDGE, PLACE, SWAP

SETUP_WORK = 100_000
FINISHED = cython.declare(cython.double, -1e12)


class BeamResult(NamedTuple):
    route: Route
    work: int


def search(
    problem: RoutingProblem,
    layout: IntArray | None,
    heuristic: HeuristicWeights,
    width: int,
    seed: int,
    cancellation: Cancellation,
) -> BeamResult:
    """Route by one pass. Qubits at -1 in `layout`, or all if it is None, are placed on demand."""
    if layout is None:
        layout = np.full(problem.qubits, -1, np.int32)
    return _Beam(problem, layout, heuristic, width, seed).run(cancellation)


class _Beam:
    """Parents and children take turns in the two halves of `states`. `members` is best first."""

    def __init__(
        self,
        problem: RoutingProblem,
        layout: IntArray,
        heuristic: HeuristicWeights,
        width: int,
        seed: int,
    ) -> None:
        self.width, self.pool = width, int(width * heuristic.pool + 0.99)
        self.states = States(problem, 2 * self.pool, heuristic.depth_weight > 0)
        self.window = Window(problem, self.states, heuristic)
        self.moves = Moves(problem, self.window, heuristic, width, seed)
        self.trail = Trail(problem, layout, width)
        self.seen, self.ranking = KeySet(int(self.pool)), Heap(self.pool)
        self.members, self.is_placing, self.ranks, self.offers = np.zeros((4, 2 * self.pool), "i4")
        self.member_count, self.half, self.has_advanced = 1, 0, True
        qubit: cython.int
        for qubit in range(self.states.qubits):
            self.states.wake(qubit)
            if self.trail.layout[qubit] >= 0:
                self.states.put(0, qubit, self.trail.layout[qubit])
        self.states.settle(0)

    def run(self, cancellation: Cancellation) -> BeamResult:
        cancelled: Ints = cancellation.flag
        while not self._is_finished(self.members[0]):
            if self.trail.is_full():
                self.member_count = self.trail.shorten(self.members, self.member_count)
            with cython.nogil:
                while not (
                    self._is_finished(self.members[0]) or self.trail.is_full() or cancelled[0]
                ):
                    self._offer_moves()
                    self._try_best_offers()
                    self._keep_best_children()
            cancellation.check()
        work = self.moves.work + SETUP_WORK + 40 * self.states.block_count
        return BeamResult(self.trail.route(), work)

    def _is_finished(self, state: cython.int) -> cython.bint:
        return self.states.done[state] == self.states.block_count

    def _offer_moves(self) -> None:
        """Collect every member's moves. Placing is free, so while one places the others wait."""
        if self.has_advanced:
            self.window.refresh(self.members, self.member_count)
            self.moves.work += 6 * self.window.count + self.states.qubits * (8 + self.member_count)
        self.moves.heap.count = 0
        index: cython.int
        state: cython.int
        for index in range(self.member_count):
            state = self.members[index]
            self.ranks[state] = index
            self.is_placing[index] = False
            if self.states.unplaced[state]:
                self.moves.survey(state)
                self.is_placing[index] = self.moves.offer_placements()
        is_placing: cython.bint = self.moves.heap.count > 0
        for index in range(self.member_count):
            state = self.members[index]
            if not self.is_placing[index]:
                self.moves.survey(state)
                if is_placing:
                    self.moves.offer_wait(state)
                else:
                    self.moves.offer_swaps()

    def _try_best_offers(self) -> None:
        """Make a child for each of the best offers, but only one per layout."""
        self.half = self.pool - self.half
        self.moves.heap.arrange()
        self.seen.clear()
        self.ranking.count = 0
        while self.moves.heap.count and self.ranking.count < self.pool:
            offer: cython.int = self.moves.heap.pop()
            self.moves.work += 30
            if self.seen.add(self.moves.keys[offer]):
                child: cython.int = self.half + self.ranking.count
                self.offers[child] = offer
                self.ranking.append(child, self._make_move(offer, child))

    def _keep_best_children(self) -> None:
        self.ranking.arrange()
        self.member_count = min(self.width, self.ranking.count)
        self.has_advanced = False
        index: cython.int
        for index in range(self.member_count):
            child: cython.int = self.ranking.pop()
            offer: cython.int = self.offers[child]
            parent: cython.int = self.moves.offers[offer, 0]
            kind: cython.int = self.moves.offers[offer, 1]
            a: cython.int = self.moves.offers[offer, 2]
            self.members[index] = child
            self.trail.record(index, self.ranks[parent], kind, a, self.moves.offers[offer, 3])
            self.has_advanced |= self.states.done[child] != self.states.done[parent]
        self.trail.rounds += 1

    def _make_move(self, offer: cython.int, child: cython.int) -> cython.double:
        """Apply an offered move to `child`, run what then can, and return its score."""
        parent: cython.int = self.moves.offers[offer, 0]
        kind: cython.int = self.moves.offers[offer, 1]
        a: cython.int = self.moves.offers[offer, 2]
        b: cython.int = self.moves.offers[offer, 3]
        self.states.copy(parent, child)
        self.states.keys[child] = self.moves.keys[offer]
        self.states.penalties[child] += self.moves.penalties[offer]
        if kind == SWAP:
            is_uphill: cython.bint = self.moves.scores[offer] > self.states.scores[parent] - 1e-6
            self.states.stalls[child] += self.moves.patience // 4 if is_uphill else 1
            self.states.swap(child, a, b)
        elif kind == BRIDGE:
            self.states.bridge(child, a, b)
        elif kind == PLACE:
            self.states.put(child, a, b)
        earned: cython.double = self.moves.reward * self.states.settle(child)
        ran: cython.int = self.states.done[child] - self.states.done[parent]
        self.moves.work += 80 + 30 * ran + self.states.size // 2
        if self._is_finished(child):
            return FINISHED + self.states.penalties[child]
        return self.moves.scores[offer] - earned - self.moves.flat_reward * ran
