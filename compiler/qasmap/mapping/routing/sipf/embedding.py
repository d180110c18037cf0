"""Subgraph isomorphism after DAF (Han, Kim, Gu, Park and Han, SIGMOD 2019).

The search places next whichever qubit has the fewest candidates left, and each failure returns its
failing set: the placed qubits that caused it. Backtracking skips every qubit outside that set. An
unlucky start can hide an easy answer for ever, so the search often restarts, in an order
learnt from its failures.
"""

from typing import NamedTuple

import cython
import numpy as np
from numpy.typing import NDArray

from qasmap.base.cancellation import Cancellation
from qasmap.mapping.routing.sipf.candidates import candidate_space
from qasmap.mapping.routing.sipf.interactions import Interactions, interactions
from qasmap.target.coupling_graph import CouplingGraph

if not cython.compiled:
    from qasmap.base.arrays import Ints
    from qasmap.mapping.random_generator import RandomGenerator
    from qasmap.mapping.routing.sipf.failure_history import FailureHistory

FAILED = cython.declare(cython.int, 0)
FOUND = cython.declare(cython.int, 1)
STOPPED = cython.declare(cython.int, 2)
NOBODY = cython.declare(cython.int, -1)
FAR = cython.declare(cython.int, 1 << 30)
FIRST = cython.declare(cython.double, 1e30)
LAST = cython.declare(cython.double, 1e-9)
_SETUP_WORK = 15_000
_BITS = np.uint64(1) << np.arange(64, dtype=np.uint64)


class Attempt(NamedTuple):
    layout: NDArray[np.int32] | None
    """Each logical qubit's physical one, or -1 if it has no gate. None after a failure."""
    conflicts: NDArray[np.int32]
    """After a failure, the logical qubits that stopped the largest partial embeddings."""
    work: int


def embed_near(
    graph: CouplingGraph,
    pairs: NDArray[np.int32],
    near: NDArray[np.int32],
    budget: int,
    seed: int,
    cancellation: Cancellation,
) -> Attempt:
    """Embed `pairs`, which all differ, moving the qubits as little as it can from layout `near`."""
    pattern = interactions(pairs, len(near))
    search = _Search(graph, pattern, near[pattern.qubits], seed, cancellation)
    work: cython.longlong = budget
    with cython.nogil:
        search.run(work)
    cancellation.check()
    layout = None
    if search.best_cost < FAR:
        layout = np.full(len(near), -1, np.int32)
        layout[pattern.qubits] = search.best
    setup = _SETUP_WORK + 2 * len(pattern.qubits) * graph.size
    return Attempt(layout, pattern.qubits[search.history.conflicts()], setup + search.work)


class _Search:
    """A partial embedding, in which every placed vertex has room for its unplaced partners."""

    def __init__(
        self,
        graph: CouplingGraph,
        pattern: Interactions,
        near: Ints,
        seed: int,
        cancellation: Cancellation,
    ) -> None:
        size, vertices = graph.size, len(pattern.qubits)
        self.size, self.starts, self.neighbors = size, graph.starts, graph.neighbors
        self.distances = graph.distances
        self.vertices = vertices
        self.partner_starts, self.partners = pattern.starts, pattern.partners
        self.near, self.random, self.cancelled = near, RandomGenerator(seed), cancellation.flag
        self.has_near = int(np.max(near, initial=NOBODY)) >= 0
        allowed = candidate_space(graph, pattern, cancellation)
        self.allowed = allowed
        degrees = pattern.starts[1:] - pattern.starts[:vertices]
        self.degrees = degrees
        linked = np.zeros((vertices, vertices), np.uint8)
        linked[np.arange(vertices).repeat(degrees), pattern.partners] = 1
        self.linked = linked.ravel()

        self.to_physical = np.full(vertices, NOBODY, np.int32)
        self.to_logical = np.full(size, NOBODY, np.int32)
        self.wanting, self.room = degrees.copy(), graph.starts[1:] - graph.starts[:size]
        candidates = allowed.reshape(vertices, size).sum(axis=1)
        self.history = FailureHistory(pattern, degrees / np.maximum(candidates, 1))
        self.bits = _BITS
        self.failing_sets = np.zeros((vertices + 1, vertices // 64 + 1), np.uint64)
        self.options = np.empty((vertices, size), np.int32)

        self.best, self.best_cost = np.empty(vertices, np.int32), FAR
        self.work, self.noise = 0, 1

    def run(self, budget: cython.longlong) -> None:
        """Look close by, then anywhere, with a little more patience after each restart."""
        unit: cython.longlong = 2 * (self.vertices + 40) * (self.vertices + 40)
        ceiling: cython.int = 3
        while self.has_near and ceiling < 30:
            self.best_cost, self.patience = ceiling, self.work + unit
            self._extend(0, 0)
            if self.best_cost < ceiling:
                return
            ceiling *= 3
        self.best_cost = FAR
        budget += self.work
        patience: cython.longlong = unit
        while self.work < budget and not self.cancelled[0]:
            self.patience = min(budget, self.work + patience)
            if self._extend(0, 0) != STOPPED or self.best_cost < FAR:
                return
            self.history.restart()
            self.noise = 1 + self.noise % 3
            patience += unit // 128

    def _extend(self, depth: cython.int, cost: cython.int) -> cython.int:
        """Place the other vertices, or say in row `depth` of `failing_sets` who is to blame."""
        vertex: cython.int
        word: cython.int
        option: cython.int
        if depth == self.vertices:
            for vertex in range(self.vertices):
                self.best[vertex] = self.to_physical[vertex]
            self.best_cost = cost
            self._clear_failing_set(depth)
            self._blame_movers(depth)
            return FAILED if cost else FOUND
        if self.work > self.patience or self.cancelled[0]:
            return STOPPED
        vertex = self._next_vertex()
        count: cython.int = self._list_options(vertex, depth)
        if count == 0:
            self.history.note_failure(vertex, depth, self.to_physical)
        for option in range(count):
            physical: cython.int = self._take_best_option(depth, option, count)
            total: cython.int = cost + self._move(vertex, physical)
            if total >= self.best_cost:
                self._blame_movers(depth)
                break
            self._occupy(vertex, physical, 1)
            outcome: cython.int = self._extend(depth + 1, total)
            self._occupy(vertex, physical, -1)
            if outcome != FAILED:
                return outcome
            is_blameless: cython.bint = not (
                self.failing_sets[depth + 1, vertex // 64] & self.bits[vertex % 64]
            )
            if is_blameless:
                self._clear_failing_set(depth)
            for word in range(self.failing_sets.shape[1]):
                self.failing_sets[depth, word] |= self.failing_sets[depth + 1, word]
            if is_blameless:
                break
        return FAILED

    def _next_vertex(self) -> cython.int:
        """The most constrained partner of a placed vertex, or else the root of a new island."""
        chosen: cython.int = NOBODY
        highest: cython.double = 0
        vertex: cython.int
        arc: cython.int
        self.work += self.vertices // 4 + 4
        for vertex in range(self.vertices):
            degree: cython.int = self.degrees[vertex]
            if self.to_physical[vertex] != NOBODY or self.wanting[vertex] == degree:
                continue
            anchor: cython.int = self._anchor(vertex)
            count: cython.int = 0
            for arc in range(self.starts[anchor], self.starts[anchor + 1]):
                count += self._fits(vertex, self.neighbors[arc], NOBODY)
            self.work += 4
            if count == 0:
                return vertex
            # Forced moves come first. Leaves constrain nothing, so they come last.
            urgency: cython.double = self.history.failures[vertex] * degree / count
            if count == 1:
                urgency = FIRST
            elif degree == 1:
                urgency = LAST
            if urgency > highest:
                chosen, highest = vertex, urgency
        root: cython.int = self._next_root() if highest <= LAST else NOBODY
        return chosen if root == NOBODY else root

    def _next_root(self) -> cython.int:
        """The vertex with which to begin another island."""
        root: cython.int = NOBODY
        highest: cython.double = 0
        vertex: cython.int
        for vertex in range(self.vertices):
            if self.to_physical[vertex] == NOBODY and self.wanting[vertex] == self.degrees[vertex]:
                urgency: cython.double = self.history.urgency_as_root(vertex)
                if urgency > highest:
                    root, highest = vertex, urgency
        return root

    def _anchor(self, vertex: cython.int) -> cython.int:
        """The physical qubit of some partner of `vertex`."""
        link: cython.int
        for link in range(self.partner_starts[vertex], self.partner_starts[vertex + 1]):
            if self.to_physical[self.partners[link]] != NOBODY:
                return self.to_physical[self.partners[link]]
        return NOBODY

    def _list_options(self, vertex: cython.int, depth: cython.int) -> cython.int:
        """Fill row `depth` of `options`, and start its failing set with who bars the rest."""
        index: cython.int
        self._clear_failing_set(depth)
        for index in range(self.partner_starts[vertex], self.partner_starts[vertex + 1]):
            self._blame(self.partners[index], depth)
        anchor: cython.int = self._anchor(vertex)
        first: cython.int = 0 if anchor == NOBODY else self.starts[anchor]
        last: cython.int = self.size if anchor == NOBODY else self.starts[anchor + 1]
        count: cython.int = 0
        for index in range(first, last):
            physical: cython.int = index if anchor == NOBODY else self.neighbors[index]
            if self._fits(vertex, physical, depth):
                self.options[depth, count] = self._rank(vertex, physical) * self.size + physical
                count += 1
        self.work += last - first
        return count

    def _rank(self, vertex: cython.int, physical: cython.int) -> cython.int:
        """Lowest is best: near the old layout, then mostly the favorite, then the most snug."""
        rank: cython.int = 12 * min(self._move(vertex, physical), 100)
        if physical != self.history.favorites[vertex] or self.random.below(4) == 0:
            rank += 1 + min(self.room[physical], 8) + self.random.below(self.noise)
        return 16 * rank + self.random.below(16)

    def _take_best_option(
        self, depth: cython.int, taken: cython.int, count: cython.int
    ) -> cython.int:
        """One step of a selection sort, since most searches never need the second option."""
        best: cython.int = taken
        index: cython.int
        for index in range(taken + 1, count):
            if self.options[depth, index] < self.options[depth, best]:
                best = index
        option: cython.int = self.options[depth, best]
        self.options[depth, best] = self.options[depth, taken]
        self.work += (count - taken) // 8
        return option % self.size

    def _fits(self, vertex: cython.int, physical: cython.int, depth: cython.int) -> cython.bint:
        """Whether `vertex` can go there. If not, those in the way join the failing set."""
        if (
            not self.allowed[vertex * self.size + physical]
            or self._move(vertex, physical) >= self.size
        ):
            return False
        if self.to_logical[physical] != NOBODY:
            self._blame(self.to_logical[physical], depth)
            return False
        met: cython.int = self.wanting[vertex]
        crowded: cython.int = physical if self.room[physical] < self.wanting[vertex] else NOBODY
        arc: cython.int
        for arc in range(self.starts[physical], self.starts[physical + 1]):
            other: cython.int = self.to_logical[self.neighbors[arc]]
            if other == NOBODY:
                continue
            if self.linked[vertex * self.vertices + other]:
                met += 1
            elif self.room[self.neighbors[arc]] == self.wanting[other]:
                crowded = self.neighbors[arc]
        if met < self.degrees[vertex]:
            return False
        if crowded != NOBODY and depth != NOBODY:
            self._blame(self.to_logical[crowded], depth)
            for arc in range(self.starts[crowded], self.starts[crowded + 1]):
                self._blame(self.to_logical[self.neighbors[arc]], depth)
        return crowded == NOBODY

    def _move(self, vertex: cython.int, physical: cython.int) -> cython.int:
        """How far `vertex` would travel: more than the chip's size if no path leads there."""
        origin: cython.int = self.near[vertex]
        distance: cython.int = 0 if origin < 0 else self.distances[origin, physical]
        return distance

    def _occupy(self, vertex: cython.int, physical: cython.int, sign: cython.int) -> None:
        """Put `vertex` at `physical` if `sign` is 1, and take it away if it is -1."""
        self.to_physical[vertex] = physical if sign > 0 else NOBODY
        self.to_logical[physical] = vertex if sign > 0 else NOBODY
        index: cython.int
        for index in range(self.partner_starts[vertex], self.partner_starts[vertex + 1]):
            self.wanting[self.partners[index]] -= sign
        for index in range(self.starts[physical], self.starts[physical + 1]):
            self.room[self.neighbors[index]] -= sign

    def _clear_failing_set(self, depth: cython.int) -> None:
        word: cython.int
        for word in range(self.failing_sets.shape[1]):
            self.failing_sets[depth, word] = 0

    def _blame(self, vertex: cython.int, depth: cython.int) -> None:
        if depth != NOBODY and vertex != NOBODY and self.to_physical[vertex] != NOBODY:
            self.failing_sets[depth, vertex // 64] |= self.bits[vertex % 64]

    def _blame_movers(self, depth: cython.int) -> None:
        vertex: cython.int
        for vertex in range(self.vertices):
            if self.to_physical[vertex] != NOBODY and self._move(vertex, self.to_physical[vertex]):
                self._blame(vertex, depth)
