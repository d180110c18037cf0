"""Simulated annealing of a sliced route.

The energy is the number of swaps, plus a tension for each step by which a block's qubits are too
far apart in its slice. One kind of step moves a block to another slice. The other lets two tokens
trade paths for a while, by adding or removing a swap at each end. A token is a qubit or a vacancy.
"""

import cython
import numpy as np
from numpy.typing import NDArray

from qasmap.base.cancellation import Cancellation
from qasmap.mapping.problem import BlockKind, RoutingProblem
from qasmap.mapping.routing.annealing.sliced_route import SlicedRoute

if not cython.compiled:
    from qasmap.mapping.random_generator import RandomGenerator

# Energies are integers, so that every processor takes the same steps.
SWAP = cython.declare(cython.int, 1024)
HOPELESS = cython.declare(cython.int, 3 * 1024)
NONE = cython.declare(cython.int, -1)
_EXPONENTIAL = -np.log((np.arange(4096) + 0.5) / 4096)


def _slots_beyond_groups(problem: RoutingProblem) -> NDArray[np.int32]:
    """Per slot of the queues, the nearest slots outside its group: one before and one after."""
    starts, _, groups, _ = problem.queues
    borders = np.union1d(starts, np.flatnonzero(np.diff(groups)) + 1)
    beyond = np.column_stack([borders[: len(borders) - 1] - 1, borders[1:]])
    return beyond.repeat(np.diff(borders), axis=0).astype(np.int32)


class Worldlines:
    """In slice t, token k is at `to_physical[t, k]`, and `arrivals[t, k]` lists its blocks.

    The lists hold operands: `2 * block` for a block's first qubit, and one more for its second.
    """

    def __init__(
        self, problem: RoutingProblem, sliced: SlicedRoute, seed: int, cancellation: Cancellation
    ) -> None:
        graph, slices = problem.graph, len(sliced.mates)
        self.arc_starts, self.neighbors = graph.starts, graph.neighbors
        self.distances, self.qubits = graph.distances, problem.qubits
        self.operands, self.kinds = problem.pairs.ravel(), problem.kinds
        self.starts, self.blocks, self.groups, self.slots = problem.queues
        self.beyond = _slots_beyond_groups(problem)
        self.is_layout_free = problem.layout is None
        self.random, self.cancelled = RandomGenerator(seed), cancellation.flag
        self.mates, self.times = sliced.mates.copy(), sliced.times.copy()
        to_physical = np.empty((slices, graph.size), np.int32)
        vacancies = np.setdiff1d(np.arange(graph.size), sliced.layout)
        to_physical[0] = np.concatenate([sliced.layout, vacancies])
        for time in range(1, slices):
            to_physical[time] = sliced.mates[time - 1, to_physical[time - 1]]
        self.to_physical, self.tokens = to_physical, to_physical.argsort(axis=1).astype(np.int32)
        self.arrivals = np.full((slices, graph.size), NONE, np.int32)
        self.successors = np.empty(len(self.operands), np.int32)
        for block in range(len(self.kinds)):
            self._enter(block)

    def sliced_route(self) -> SlicedRoute:
        layout = np.array(self.to_physical[0, : self.qubits])
        return SlicedRoute(layout, np.array(self.mates), np.array(self.times))

    def run(self, budget: int, temperature: float, tension: float) -> None:
        """Anneal at one temperature and tension, in swaps. A tension of 2 is the true price."""
        self.tolerances = (_EXPONENTIAL * temperature * SWAP).astype(np.int32)
        excess = np.arange(len(self.distances) + 1) - 1
        costs = np.zeros((len(BlockKind), len(excess)), np.int32)
        costs[BlockKind.GATES] = SWAP * tension * excess
        costs[BlockKind.BRIDGEABLE] = SWAP * np.minimum(
            tension * excess, 1 + tension * (excess - 1)
        )
        costs[BlockKind.BRIDGEABLE, 1] = 0
        self.costs, self.work_left = costs, budget
        with cython.nogil:
            while self.work_left > 0 and not self.cancelled[0]:
                self.work_left -= 4
                if self.random.below(3):
                    self._try_trade(self.random.below(self.operands.shape[0]))
                else:
                    self._try_other_slice(self.random.below(self.kinds.shape[0]))

    def _tolerance(self) -> cython.int:
        """How far the energy may rise in this step, by Metropolis's rule."""
        tolerance: cython.int = self.tolerances[self.random.below(4096)]
        return tolerance

    def _cost(self, block: cython.int, a: cython.int, b: cython.int) -> cython.int:
        # Only the qubits of a link can be in separate parts of the chip, and a link costs nothing.
        distance: cython.int = min(self.distances[a, b], self.costs.shape[1] - 1)
        cost: cython.int = self.costs[self.kinds[block], distance]
        return cost

    def _try_other_slice(self, block: cython.int) -> None:
        now: cython.int = self.times[block]
        reach: cython.int = 3 if self.random.below(2) else self.mates.shape[0]
        low: cython.int = max(0, now - reach)
        high: cython.int = min(self.mates.shape[0] - 1, now + reach)
        low = self._limit(block, 1, -1, self._limit(block, 0, -1, low))
        high = self._limit(block, 1, 1, self._limit(block, 0, 1, high))
        then: cython.int = low + self.random.below(high - low + 1)
        a: cython.int = self.operands[2 * block]
        b: cython.int = self.operands[2 * block + 1]
        rise: cython.int = self._cost(block, self.to_physical[then, a], self.to_physical[then, b])
        rise -= self._cost(block, self.to_physical[now, a], self.to_physical[now, b])
        if then != now and rise <= self._tolerance():
            self._leave(block)
            self.times[block] = then
            self._enter(block)

    def _limit(
        self, block: cython.int, side: cython.int, step: cython.int, limit: cython.int
    ) -> cython.int:
        """Draw `limit` in to the slices of the next group on one of the qubits, `step` away."""
        slot: cython.int = self.beyond[self.slots[block, side], (step + 1) // 2]
        qubit: cython.int = self.operands[2 * block + side]
        first: cython.int = slot
        while self.starts[qubit] <= slot < self.starts[qubit + 1]:
            if self.groups[slot] != self.groups[first]:
                break
            if step * self.times[self.blocks[slot]] < step * limit:
                limit = self.times[self.blocks[slot]]
            slot += step
        self.work_left -= step * (slot - first) // 8
        return limit

    def _try_trade(self, operand: cython.int) -> None:
        """Toggle a swap of the operand's qubit, mostly near its block in time."""
        rounds: cython.int = self.mates.shape[0] - 1
        time: cython.int = self.times[operand // 2] + self.random.below(6) - 3
        if self.random.below(4) == 0:
            time = self.random.below(rounds)
        if not 0 <= time < rounds:
            return
        is_forward: cython.int = self.random.below(2)
        here: cython.int = self.to_physical[time + is_forward, self.operands[operand]]
        there: cython.int = self.mates[time, here]
        if there == here:
            degree: cython.int = self.arc_starts[here + 1] - self.arc_starts[here]
            there = self.neighbors[self.arc_starts[here] + self.random.below(degree)]
            if self.mates[time, there] != there:
                return
        first: cython.int = time + is_forward
        step: cython.int = 2 * is_forward - 1
        last: cython.int = self._end_of_trade(first, step, here, there)
        if last != NONE:
            self._trade(first, last, step, self.tokens[first, here], self.tokens[first, there])

    def _end_of_trade(
        self, time: cython.int, step: cython.int, here: cython.int, there: cython.int
    ) -> cython.int:
        """Follow two tokens from slice `time` to one after which they can trade back, if any."""
        a: cython.int = self.tokens[time, here]
        b: cython.int = self.tokens[time, there]
        slack: cython.int = self._tolerance()
        slack += SWAP if self.mates[min(time, time - step), here] == there else -SWAP
        while True:
            self.work_left -= 1
            slack -= self._strain(time, a, b, here, there) + self._strain(time, b, a, there, here)
            if not 0 <= time + step < self.mates.shape[0]:
                return time if slack >= 0 and (step > 0 or self.is_layout_free) else NONE
            if slack < -HOPELESS:
                return NONE
            next_here: cython.int = self.mates[min(time, time + step), here]
            next_there: cython.int = self.mates[min(time, time + step), there]
            if next_here == there and slack >= -SWAP:
                return time
            is_at_rest: cython.bint = next_here == here and next_there == there
            is_affordable: cython.bint = slack >= SWAP and self.distances[here, there] == 1
            if is_at_rest and is_affordable and self.random.below(2):
                return time
            time, here, there = time + step, next_here, next_there

    def _strain(
        self,
        time: cython.int,
        token: cython.int,
        other: cython.int,
        old: cython.int,
        new: cython.int,
    ) -> cython.int:
        """How much more a token's blocks cost if it leaves `old` for the place of `other`."""
        rise: cython.int = 0
        operand: cython.int = self.arrivals[time, token]
        while operand != NONE:
            partner: cython.int = self.operands[operand ^ 1]
            if partner != other:
                physical: cython.int = self.to_physical[time, partner]
                rise += self._cost(operand >> 1, physical, new) - self._cost(
                    operand >> 1, physical, old
                )
            operand = self.successors[operand]
            self.work_left -= 1
        return rise

    def _trade(
        self, first: cython.int, last: cython.int, step: cython.int, a: cython.int, b: cython.int
    ) -> None:
        self._toggle(
            min(first, first - step), self.to_physical[first, a], self.to_physical[first, b]
        )
        self._toggle(min(last, last + step), self.to_physical[last, a], self.to_physical[last, b])
        time: cython.int
        for time in range(min(first, last), max(first, last) + 1):
            here: cython.int = self.to_physical[time, a]
            there: cython.int = self.to_physical[time, b]
            self.to_physical[time, a], self.to_physical[time, b] = there, here
            self.tokens[time, here], self.tokens[time, there] = b, a

    def _toggle(self, time: cython.int, a: cython.int, b: cython.int) -> None:
        """Before the first slice and after the last, trading places takes no swap."""
        if 0 <= time < self.mates.shape[0] - 1:
            self.mates[time, a], self.mates[time, b] = self.mates[time, b], self.mates[time, a]

    def _enter(self, block: cython.int) -> None:
        operand: cython.int
        for operand in range(2 * block, 2 * block + 2):
            self.successors[operand] = self.arrivals[self.times[block], self.operands[operand]]
            self.arrivals[self.times[block], self.operands[operand]] = operand

    def _leave(self, block: cython.int) -> None:
        operand: cython.int
        for operand in range(2 * block, 2 * block + 2):
            before: cython.int = self.arrivals[self.times[block], self.operands[operand]]
            if before == operand:
                self.arrivals[self.times[block], self.operands[operand]] = self.successors[operand]
                continue
            while self.successors[before] != operand:
                before = self.successors[before]
            self.successors[before] = self.successors[operand]
