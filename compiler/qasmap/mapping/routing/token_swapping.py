"""The swaps that turn one layout into another.

Each qubit that has somewhere to be is a token. Every other node is free: it may be empty, or hold
a qubit that can end anywhere. The approximation is that of Miltzow, Narins, Okamoto, Rote, Thomas
and Uno (arXiv:1602.05150); an exhaustive search then shortens it for as long as its budget lasts.
"""

import cython
import numpy as np
from numpy.typing import ArrayLike, NDArray

from qasmap.base.cancellation import Cancellation
from qasmap.target.coupling_graph import UNREACHABLE, CouplingGraph

if not cython.compiled:
    from qasmap.base.arrays import Ints
    from qasmap.mapping.random_generator import RandomGenerator

FREE = cython.declare(cython.int, -1)
ATTEMPTS = cython.declare(cython.int, 8)
LONGEST_EXACT = cython.declare(cython.int, 24)


def swaps_between(
    graph: CouplingGraph,
    current: ArrayLike,
    target: ArrayLike,
    budget: int = 200_000,
    seed: int = 0,
    cancellation: Cancellation | None = None,
) -> NDArray[np.int32]:
    """Rows of two physical qubits, whose swaps take each logical qubit from `current` to `target`.

    A qubit whose target is -1 may end anywhere. The swaps are the fewest possible if `budget` is
    enough to find them, and otherwise at most twice the sum of the qubits' distances: four times
    the fewest.
    """
    sources, goals = np.asarray(current, np.int32), np.asarray(target, np.int32)
    sources, goals = sources[goals >= 0], goals[goals >= 0]
    distances = graph.distances[sources, goals]
    if (sources < 0).any() or len(set(goals.tolist())) < len(goals):
        raise ValueError("each qubit with a target needs a place, and a target of its own")
    if (distances >= UNREACHABLE).any():
        raise ValueError("no path of couplers leads a qubit to its target")
    wanted = np.full(graph.size, FREE, np.int32)
    wanted[sources] = goals
    cancellation = cancellation or Cancellation()
    swaps = _Tokens(graph, wanted, int(distances.sum()), seed, cancellation).solve(budget)
    cancellation.check()
    return np.asarray(swaps)


class _Tokens:
    """The token on node p wants to reach `wanted[p]`; `remaining` sums the tokens' distances."""

    def __init__(
        self,
        graph: CouplingGraph,
        wanted: Ints,
        remaining: int,
        seed: int,
        cancellation: Cancellation,
    ) -> None:
        self.starts, self.neighbors = graph.starts, graph.neighbors
        self.couplers, self.distances = graph.couplers, graph.distances
        self.cancelled = cancellation.flag
        self.random = RandomGenerator(seed)
        self.wanted, self.remaining = wanted, remaining
        self.swaps, self.length = np.empty((2 * remaining + 1, 2), np.int32), 0
        self.walk = np.empty(graph.size, np.int32)
        self.index_in_walk = np.full(graph.size, -1, np.int32)

    def solve(self, budget: int) -> object:
        self.work_left = budget
        fewest: cython.int = (self.remaining + 1) // 2
        best = None
        for _ in range(ATTEMPTS):
            with cython.nogil:
                self._approximate()
            if best is None or self.length < len(best):
                best = np.array(self.swaps[: self.length])
            while self.length:
                self._undo()
            if len(best) == fewest or self.work_left <= 0:
                return best
        assert best is not None
        # Each success takes a swap or more off the best, so running out of work loses nothing.
        while fewest < len(best) <= LONGEST_EXACT:
            allowed: cython.int = len(best) - 1
            with cython.nogil:
                found: cython.bint = self._search(allowed, -1)
            if not found:
                break
            best = np.array(self.swaps[: self.length])
            while self.length:
                self._undo()
        return best

    def _gain(self, here: cython.int, there: cython.int) -> cython.int:
        """How much nearer its goal the token at `here` would be at `there`."""
        goal: cython.int = self.wanted[here]
        return 0 if goal == FREE else self.distances[goal, here] - self.distances[goal, there]

    def _exchange(self, a: cython.int, b: cython.int) -> None:
        self.remaining -= self._gain(a, b) + self._gain(b, a)
        self.wanted[a], self.wanted[b] = self.wanted[b], self.wanted[a]

    def _swap(self, a: cython.int, b: cython.int) -> None:
        self._exchange(a, b)
        self.swaps[self.length, 0], self.swaps[self.length, 1] = a, b
        self.length += 1

    def _undo(self) -> None:
        self.length -= 1
        self._exchange(self.swaps[self.length, 0], self.swaps[self.length, 1])

    def _approximate(self) -> None:
        """Sweep the nodes for moves that help, and make an unhappy swap only if there is none."""
        size: cython.int = len(self.wanted)
        physical: cython.int = self.random.below(size) if size else 0
        fruitless: cython.int = 0
        while self.remaining and not self.cancelled[0]:
            self.work_left -= 1
            if self.wanted[physical] != FREE and self.wanted[physical] != physical:
                before: cython.int = self.length
                self._walk_and_swap(physical, fruitless >= size)
                if self.length > before:
                    fruitless = 0
                    continue
            fruitless += 1
            physical = (physical + 1) % size

    def _walk_and_swap(self, physical: cython.int, may_displace: cython.bint) -> None:
        """Walk the way that each token wants to go, and swap where the walk ends.

        On a cycle every token moves on: a happy chain. A free node takes the last token. A token
        that is home is pushed aside by an unhappy swap, and its next move can only be back.
        """
        steps: cython.int = 0
        step: cython.int
        while self.index_in_walk[physical] < 0 and self.wanted[physical] not in (FREE, physical):
            self.walk[steps] = physical
            self.index_in_walk[physical] = steps
            steps += 1
            physical = self._next_step(physical)
        if self.index_in_walk[physical] >= 0:
            for step in range(steps - 1, self.index_in_walk[physical], -1):
                self._swap(self.walk[step - 1], self.walk[step])
        elif may_displace or self.wanted[physical] == FREE:
            self._swap(self.walk[steps - 1], physical)
        for step in range(steps):
            self.index_in_walk[self.walk[step]] = -1
        self.work_left -= steps

    def _next_step(self, physical: cython.int) -> cython.int:
        """The best neighbour for the token at `physical` among those nearer its goal."""
        best: cython.int = -1
        best_merit: cython.int = -1
        arc: cython.int
        for arc in range(self.starts[physical], self.starts[physical + 1]):
            there: cython.int = self.neighbors[arc]
            if self._gain(physical, there) <= 0:
                continue
            merit: cython.int = 1
            if self._gain(there, physical) > 0:
                merit = 4
            elif self.index_in_walk[there] >= 0:
                merit = 3
            elif self.wanted[there] == FREE:
                merit = 2
            elif self.wanted[there] == there:
                merit = 0
            merit = 16 * merit + self.random.below(16)
            if merit > best_merit:
                best, best_merit = there, merit
        return best

    def _search(self, allowed: cython.int, last: cython.int) -> cython.bint:
        """Bring every token home in `allowed` more swaps, after one on coupler `last`."""
        if self.remaining == 0:
            return True
        self.work_left -= len(self.couplers)
        if self.work_left < 0 or self.cancelled[0]:
            return False
        coupler: cython.int
        for coupler in range(len(self.couplers)):
            a: cython.int = self.couplers[coupler, 0]
            b: cython.int = self.couplers[coupler, 1]
            if self.wanted[a] == self.wanted[b] or self._is_out_of_order(last, coupler):
                continue
            # A swap brings at most two tokens one step nearer.
            if self.remaining - self._gain(a, b) - self._gain(b, a) > 2 * (allowed - 1):
                continue
            self._swap(a, b)
            in_reach: cython.bint = self._in_reach(a, allowed) and self._in_reach(b, allowed)
            if in_reach and self._search(allowed - 1, coupler):
                return True
            self._undo()
        return False

    def _in_reach(self, physical: cython.int, swaps: cython.int) -> cython.bint:
        goal: cython.int = self.wanted[physical]
        distance: cython.int = 0 if goal == FREE else self.distances[physical, goal]
        return distance < swaps

    def _is_out_of_order(self, last: cython.int, coupler: cython.int) -> cython.bint:
        """Swaps that share no qubit commute, so only their ascending order is tried."""
        if coupler >= last:
            return coupler == last
        a: cython.int = self.couplers[last, 0]
        b: cython.int = self.couplers[last, 1]
        return self.couplers[coupler, 0] not in (a, b) and self.couplers[coupler, 1] not in (a, b)
