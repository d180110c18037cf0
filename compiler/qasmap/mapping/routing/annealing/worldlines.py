"""Simulated annealing of a sliced route.

The energy is the number of swaps, plus a tension for each step by which a block's qubits are too
far apart in its slice. One kind of step moves a block to another slice. The other lets two tokens
trade paths for a while, by adding or removing a swap at each end. A token is a qubit or a vacancy.
"""

from enum import Enum, auto

import cython
import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.mapping.problem import BlockKind
from qasmap.mapping.routing.annealing.hypergraph import Hypergraph
from qasmap.mapping.routing.annealing.sliced_route import SlicedRoute
from qasmap.target.coupling_graph import CouplingGraph

if not cython.compiled:
    from qasmap.mapping.random_generator import RandomGenerator

# Energies are integers, so that every processor takes the same steps.
SWAP = cython.declare(cython.int, 1024)
HOPELESS = cython.declare(cython.int, 3 * 1024)
NONE = cython.declare(cython.int, -1)
_EXPONENTIAL = -np.log((np.arange(4096) + 0.5) / 4096)


class Ends(Enum):
    """What holds for the layouts before the first slice and after the last."""

    FREE = auto()
    FIXED_START = auto()
    JOINED = auto()
    """The swaps after the last slice lead back to the first."""


class Worldlines:
    """In slice t, token k is at `to_physical[t, k]`, and `arrivals[t, k]` lists its operands."""

    def __init__(
        self,
        blocks: Hypergraph,
        graph: CouplingGraph,
        sliced: SlicedRoute,
        ends: Ends,
        seed: int,
        cancellation: Cancellation,
    ) -> None:
        self.arc_starts, self.neighbors = graph.starts, graph.neighbors
        self.distances, self.slices = graph.distances, len(sliced.mates)
        self.qubits, self.starts, self.operands, self.kinds = blocks[:4]
        self.relatives, self.ranges, self.gap = blocks.relatives, blocks.ranges, blocks.gap
        widths = np.diff(blocks.starts)
        self.owners = np.arange(len(widths), dtype=np.int32).repeat(widths)
        self.has_credits = blocks.credits is not None
        if blocks.credits is not None:
            self.credits = (SWAP * blocks.credits).astype(np.int32)
        self.places, self.gaps = np.empty((2, widths.max()), np.int32)
        self.is_layout_free, self.is_cyclic = ends is not Ends.FIXED_START, ends is Ends.JOINED
        self.random, self.cancelled = RandomGenerator(seed), cancellation.flag
        self.mates, self.times = sliced.mates.copy(), sliced.times.copy()
        to_physical = np.empty((self.slices, graph.size), np.int32)
        vacancies = np.setdiff1d(np.arange(graph.size), sliced.layout)
        to_physical[0] = np.concatenate([sliced.layout, vacancies])
        for time in range(1, self.slices):
            to_physical[time] = sliced.mates[time - 1, to_physical[time - 1]]
        self.to_physical, self.tokens = to_physical, to_physical.argsort(axis=1).astype(np.int32)
        self.arrivals = np.full((self.slices, graph.size), NONE, np.int32)
        self.successors = np.empty(len(self.operands), np.int32)
        for block in range(len(self.kinds)):
            self._enter(block)

    def sliced_route(self) -> SlicedRoute:
        layout = np.array(self.to_physical[0, : self.qubits])
        return SlicedRoute(layout, np.array(self.mates), np.array(self.times))

    def run(self, budget: int, temperature: float, tension: float, crowding: float = 0) -> None:
        """Anneal at one temperature and tension, in swaps. A tension of 2 is the true price.

        `crowding` is the price of two blocks that share a qubit and a slice.
        """
        self.tolerances = (_EXPONENTIAL * temperature * SWAP).astype(np.int32)
        excess = np.arange(len(self.distances) + 1) - 1
        costs = np.zeros((len(BlockKind), len(excess)), np.int32)
        costs[BlockKind.GATES] = SWAP * tension * excess
        costs[BlockKind.BRIDGEABLE] = SWAP * np.minimum(
            tension * excess, 1 + tension * (excess - 1)
        )
        costs[BlockKind.BRIDGEABLE, 1] = 0
        self.costs, self.crowding, self.work_left = costs, int(SWAP * crowding), budget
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

    def _price(self, block: cython.int, distance: cython.int) -> cython.int:
        # Only the qubits of a link can be in separate parts of the chip, and a link costs nothing.
        price: cython.int = self.costs[self.kinds[block], min(distance, self.costs.shape[1] - 1)]
        return price

    def _cost(
        self, block: cython.int, time: cython.int, token: cython.int, place: cython.int
    ) -> cython.int:
        """The tension of a block's spanning tree in a slice, if `token` were at `place`."""
        first: cython.int = self.starts[block]
        count: cython.int = self.starts[block + 1] - first
        index: cython.int
        for index in range(count):
            qubit: cython.int = self.operands[first + index]
            self.places[index] = place if qubit == token else self.to_physical[time, qubit]
            self.gaps[index] = self.distances[self.places[0], self.places[index]]
        if count == 2:
            return self._price(block, self.gaps[1])
        self.work_left -= count * count // 4
        # Prim's algorithm. The places from 1 to `count` are not in the tree yet.
        distance: cython.int = 1
        while count > 1:
            nearest: cython.int = 1
            for index in range(2, count):
                if self.gaps[index] < self.gaps[nearest]:
                    nearest = index
            distance += self.gaps[nearest] - 1
            place, count = self.places[nearest], count - 1
            self.places[nearest], self.gaps[nearest] = self.places[count], self.gaps[count]
            for index in range(1, count):
                self.gaps[index] = min(self.gaps[index], self.distances[place, self.places[index]])
        return self._price(block, distance)

    def _has(self, block: cython.int, token: cython.int) -> cython.bint:
        operand: cython.int = self.starts[block]
        while operand < self.starts[block + 1] and self.operands[operand] != token:
            operand += 1
        is_found: cython.bint = operand < self.starts[block + 1]
        return is_found

    def _credit(
        self, time: cython.int, a: cython.int, b: cython.int, absent: cython.int
    ) -> cython.int:
        """What the blocks of a slice, but for `absent`, save of a swap of two tokens after it."""
        credit: cython.int = 0
        operand: cython.int = self.arrivals[time, a] if self.has_credits else NONE
        while operand != NONE:
            block: cython.int = self.owners[operand]
            if block != absent and self._has(block, b):
                credit = max(credit, self.credits[block])
            operand = self.successors[operand]
        return credit

    def _try_other_slice(self, block: cython.int) -> None:
        now: cython.int = self.times[block]
        reach: cython.int = 3 if self.random.below(2) else self.slices
        low: cython.int = max(0, now - reach)
        high: cython.int = min(self.slices - 1, now + reach)
        operand: cython.int
        index: cython.int
        for operand in range(self.starts[block], self.starts[block + 1]):
            for index in range(self.ranges[operand, 0], self.ranges[operand, 1]):
                low = max(low, self.times[self.relatives[index]] + self.gap)
            for index in range(self.ranges[operand, 2], self.ranges[operand, 3]):
                high = min(high, self.times[self.relatives[index]] - self.gap)
            self.work_left -= (self.ranges[operand, 1] - self.ranges[operand, 0]) // 8
            self.work_left -= (self.ranges[operand, 3] - self.ranges[operand, 2]) // 8
        then: cython.int = low + self.random.below(high - low + 1)
        if (
            then != now
            and self._energy(block, then) - self._energy(block, now) <= self._tolerance()
        ):
            self._leave(block)
            self.times[block] = then
            self._enter(block)

    def _energy(self, block: cython.int, time: cython.int) -> cython.int:
        """What a block adds to the energy if it is in a slice."""
        energy: cython.int = self._cost(block, time, NONE, NONE)
        if not (self.has_credits or self.crowding):
            return energy
        operand: cython.int
        for operand in range(self.starts[block], self.starts[block + 1]):
            token: cython.int = self.operands[operand]
            mate: cython.int = self.tokens[time, self.mates[time, self.to_physical[time, token]]]
            if self.has_credits and token < mate and self._has(block, mate):
                energy -= max(0, self.credits[block] - self._credit(time, token, mate, block))
            other: cython.int = self.arrivals[time, token]
            while other != NONE:
                energy += self.crowding if other != operand else 0
                other = self.successors[other]
        return energy

    def _try_trade(self, operand: cython.int) -> None:
        """Toggle a swap of the operand's qubit, mostly near its block in time."""
        rounds: cython.int = self.slices if self.is_cyclic else self.slices - 1
        time: cython.int = self.times[self.owners[operand]] + self.random.below(6) - 3
        if self.random.below(4) == 0:
            time = self.random.below(rounds)
        if not 0 <= time < rounds:
            return
        step: cython.int = 2 * self.random.below(2) - 1
        first: cython.int = self._next(time, 1) if step > 0 else time
        here: cython.int = self.to_physical[first, self.operands[operand]]
        there: cython.int = self.mates[time, here]
        if there == here:
            degree: cython.int = self.arc_starts[here + 1] - self.arc_starts[here]
            there = self.neighbors[self.arc_starts[here] + self.random.below(degree)]
            if self.mates[time, there] != there:
                return
        last: cython.int = self._end_of_trade(first, step, here, there)
        if last != NONE:
            self._trade(first, last, step, self.tokens[first, here], self.tokens[first, there])

    def _next(self, time: cython.int, step: cython.int) -> cython.int:
        """The slice `step` away, or NONE."""
        if 0 <= time + step < self.slices:
            return time + step
        return time + step - step * self.slices if self.is_cyclic else NONE

    def _round(self, time: cython.int, step: cython.int) -> cython.int:
        """The round of swaps between a slice and the next, or NONE."""
        then: cython.int = self._next(time, step)
        return time if step > 0 and then != NONE else then

    def _end_of_trade(
        self, first: cython.int, step: cython.int, here: cython.int, there: cython.int
    ) -> cython.int:
        """Follow two tokens from slice `first` to one after which they can trade back, if any."""
        a: cython.int = self.tokens[first, here]
        b: cython.int = self.tokens[first, there]
        crossed: cython.int = self._round(first, -step)
        opening: cython.int = SWAP - self._credit(crossed, a, b, NONE)
        if self.mates[crossed, here] == there:
            opening = -opening
        slack: cython.int = self._tolerance() - opening
        time: cython.int = first
        while True:
            self.work_left -= 1
            slack -= self._strain(time, a, b, here, there) + self._strain(time, b, a, there, here)
            then: cython.int = self._next(time, step)
            if then == NONE:
                return time if slack >= 0 and (step > 0 or self.is_layout_free) else NONE
            if then == first:
                return time if slack + opening >= 0 else NONE
            if slack < -HOPELESS:
                return NONE
            crossed = time if step > 0 else then
            next_here: cython.int = self.mates[crossed, here]
            next_there: cython.int = self.mates[crossed, there]
            if next_here == there and slack >= self._credit(crossed, a, b, NONE) - SWAP:
                return time
            is_at_rest: cython.bint = next_here == here and next_there == there
            if is_at_rest and slack >= 0 and self.distances[here, there] == 1:
                is_affordable: cython.bint = slack >= SWAP - self._credit(crossed, a, b, NONE)
                if is_affordable and self.random.below(2):
                    return time
            time, here, there = then, next_here, next_there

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
        if operand != NONE and self.has_credits:
            if self.mates[time, old] != old and self.mates[time, old] != new:
                rise += self._credit(time, token, self.tokens[time, self.mates[time, old]], NONE)
            if self.mates[time, new] != new and self.mates[time, new] != old:
                rise -= self._credit(time, token, self.tokens[time, self.mates[time, new]], NONE)
        while operand != NONE:
            block: cython.int = self.owners[operand]
            first: cython.int = self.starts[block]
            if self.starts[block + 1] == first + 2:
                partner: cython.int = self.operands[2 * first + 1 - operand]
                if partner != other:
                    place: cython.int = self.to_physical[time, partner]
                    rise += self._price(block, self.distances[place, new])
                    rise -= self._price(block, self.distances[place, old])
            elif not self._has(block, other):
                rise += self._cost(block, time, token, new) - self._cost(block, time, token, old)
            operand = self.successors[operand]
            self.work_left -= 1
        return rise

    def _trade(
        self, first: cython.int, last: cython.int, step: cython.int, a: cython.int, b: cython.int
    ) -> None:
        self._toggle(
            self._round(first, -step), self.to_physical[first, a], self.to_physical[first, b]
        )
        self._toggle(self._round(last, step), self.to_physical[last, a], self.to_physical[last, b])
        time: cython.int = first
        while True:
            here: cython.int = self.to_physical[time, a]
            there: cython.int = self.to_physical[time, b]
            self.to_physical[time, a], self.to_physical[time, b] = there, here
            self.tokens[time, here], self.tokens[time, there] = b, a
            if time == last:
                return
            time = self._next(time, step)

    def _toggle(self, time: cython.int, a: cython.int, b: cython.int) -> None:
        """Before the first slice and after the last, trading places takes no swap."""
        if time != NONE:
            self.mates[time, a], self.mates[time, b] = self.mates[time, b], self.mates[time, a]

    def _enter(self, block: cython.int) -> None:
        operand: cython.int
        for operand in range(self.starts[block], self.starts[block + 1]):
            self.successors[operand] = self.arrivals[self.times[block], self.operands[operand]]
            self.arrivals[self.times[block], self.operands[operand]] = operand

    def _leave(self, block: cython.int) -> None:
        operand: cython.int
        for operand in range(self.starts[block], self.starts[block + 1]):
            before: cython.int = self.arrivals[self.times[block], self.operands[operand]]
            if before == operand:
                self.arrivals[self.times[block], self.operands[operand]] = self.successors[operand]
                continue
            while self.successors[before] != operand:
                before = self.successors[before]
            self.successors[before] = self.successors[operand]
