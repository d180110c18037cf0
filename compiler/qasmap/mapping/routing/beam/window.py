"""The blocks that the search looks ahead to, and how much each matters.

All states of a round share one window, measured from the best of them. So their scores can be
compared, and running a block never raises a score by bringing others into sight.
"""

import cython
import numpy as np

from qasmap.mapping.problem import BlockKind, RoutingProblem
from qasmap.mapping.replay import chain_lengths
from qasmap.mapping.routing.beam.weights import HeuristicWeights

if not cython.compiled:
    from qasmap.base.arrays import Ints
    from qasmap.mapping.routing.beam.states import States

LINK = cython.declare(cython.int, BlockKind.LINK)
# Remoteness is held as a whole number of steps, and weights come from a table: `exp` would round
# differently from one platform to the next.
STEPS = cython.declare(cython.int, 64)
BEHIND = cython.declare(cython.int, 2 * STEPS)
MOST_PER_QUBIT = cython.declare(cython.int, 64)


class Window:
    """A row of `entries` is a block: its two qubits, and its slot in the queue of each."""

    def __init__(
        self, problem: RoutingProblem, states: States, heuristic: HeuristicWeights
    ) -> None:
        self.states = states
        self.horizon = int(heuristic.horizon * STEPS)
        self.time_cap = int(heuristic.time_cap * STEPS)
        self.lows, self.bases = np.empty((2, states.qubits), np.int32)
        self.count = self.now = 0
        self.entries = np.empty((states.qubits * MOST_PER_QUBIT, 4), np.int32)
        self.weights = np.empty(len(self.entries))
        self.curve = np.empty(BEHIND + self.horizon + 1)
        self._draw_curve(heuristic.tail)
        self.ranks = np.zeros(2 * states.block_count + 1, np.int32)
        self._rank_slots(heuristic.by_rank * STEPS, heuristic.in_group)
        self.times = _times(problem, heuristic)
        if heuristic.depth_weight:
            self.remaining = chain_lengths(problem, problem.lengths, backwards=True)

    def _draw_curve(self, tail: cython.double) -> None:
        step: cython.int
        self.curve[BEHIND] = 1.0
        for step in range(BEHIND, 0, -1):
            self.curve[step - 1] = self.curve[step] * (1 + 1.0 / STEPS)
        for step in range(self.horizon):
            fall: cython.double = 1 / (STEPS + tail * step)
            self.curve[BEHIND + step + 1] = self.curve[BEHIND + step] * (1 - fall)

    def _rank_slots(self, by_rank: cython.double, in_group: cython.double) -> None:
        qubit: cython.int
        slot: cython.int
        for qubit in range(self.states.qubits):
            rank: cython.double = 0.0
            for slot in range(self.states.starts[qubit], self.states.starts[qubit + 1]):
                self.ranks[slot] = cython.cast(cython.int, rank)
                if self.states.kinds[self.states.blocks[slot]] != LINK:
                    rank += by_rank * (
                        in_group if self.states.group_starts[slot + 1] <= slot else 1
                    )

    def refresh(self, members: Ints, member_count: cython.int) -> None:
        """Look ahead from the states in `members`, of which the first is the best."""
        index: cython.int
        for index in range(self.count):
            self.states.rewards[self.states.blocks[self.entries[index, 2]]] = 0.0
        self.count = 0
        self._find_frontier(members, member_count)
        qubit: cython.int
        slot: cython.int
        for qubit in range(self.states.qubits):
            end: cython.int = min(self.states.starts[qubit + 1], self.lows[qubit] + MOST_PER_QUBIT)
            for slot in range(self.lows[qubit], end):
                block: cython.int = self.states.blocks[slot]
                remoteness: cython.int = self.ranks[slot] - self.bases[qubit]
                remoteness += min(self.times[block] - self.now, self.time_cap)
                if remoteness > self.horizon:
                    break
                partner: cython.int = self.states.partners[slot]
                remoteness += self.ranks[self.states.mates[slot]] - self.bases[partner]
                is_seen: cython.bint = remoteness <= self.horizon and qubit < partner
                if is_seen and self.states.kinds[block] != LINK:
                    self._add(qubit, slot, self.curve[max(0, BEHIND + remoteness)])

    def _find_frontier(self, members: Ints, member_count: cython.int) -> None:
        """Per qubit, the lowest head of any member and the rank of the leader's; and the time."""
        self.now = 1 << 30
        qubit: cython.int
        for qubit in range(self.states.qubits):
            head: cython.int = self.states.heads[members[0], qubit]
            self.lows[qubit] = head
            if head < self.states.starts[qubit + 1]:
                self.now = min(self.now, self.times[self.states.blocks[head]])
            self.bases[qubit] = self.ranks[max(0, min(head, self.states.starts[qubit + 1] - 1))]
        index: cython.int
        for index in range(1, member_count):
            member: cython.int = members[index]
            for qubit in range(self.states.qubits):
                self.lows[qubit] = min(self.lows[qubit], self.states.heads[member, qubit])

    def _add(self, qubit: cython.int, slot: cython.int, weight: cython.double) -> None:
        self.entries[self.count, 0] = qubit
        self.entries[self.count, 1] = self.states.partners[slot]
        self.entries[self.count, 2] = slot
        self.entries[self.count, 3] = self.states.mates[slot]
        self.weights[self.count] = self.states.rewards[self.states.blocks[slot]] = weight
        self.count += 1


@cython.cfunc
def _times(problem: RoutingProblem, heuristic: HeuristicWeights) -> Ints:
    """Per block, the remoteness of its layer from the start."""
    ones = np.minimum(problem.lengths, 1)
    times: Ints = chain_lengths(problem, ones, backwards=False)
    to_end: Ints = chain_lengths(problem, ones, backwards=True)
    lateness: cython.double = heuristic.lateness
    by_source: cython.double = heuristic.by_source
    by_time: cython.double = heuristic.by_time * STEPS
    depth: cython.double = 0.0
    block: cython.int
    for block in range(len(times)):
        depth = max(depth, times[block])
    for block in range(len(times)):
        layer: cython.double = (1 - lateness) * times[block] + lateness * (depth - to_end[block])
        layer += by_source * (depth * block / len(times) - layer)
        times[block] = cython.cast(cython.int, layer * by_time)
    return times
