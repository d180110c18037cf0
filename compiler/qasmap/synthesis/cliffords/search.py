"""A beam search for the CX that reduce a tableau to one-qubit gates and a permutation.

A round gathers one qubit's two strings on a leaf of the graph, and both then leave the problem. A
step of it clears the farthest wire, by a few gates on that wire and the next two. Of the many ways
to do that, the beam keeps those that leave the qubits of coming rounds cheapest.
"""

from typing import NamedTuple

import cython
import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import IntTable as IntArray
from qasmap.base.cancellation import Cancellation
from qasmap.synthesis.cliffords import blocks
from qasmap.synthesis.cx_networks import Graph

if not cython.compiled:
    from math import sqrt

    from qasmap.base.arrays import Ints
else:
    from cython.cimports.libc.math import sqrt
    from cython.cimports.libc.string import memcpy

COST_UNITS = cython.declare(cython.double, blocks.COST_UNITS)
SOFTNESS = cython.declare(cython.double, 3.0)
"""A qubit that costs so many CX more than the cheapest counts 1/e as much in the look-ahead."""
CHOICES = cython.declare(cython.int, 4)
"""How many qubits each state offers for a round."""
MOST_NEIGHBORS = cython.declare(cython.int, 3)
"""How many ways a path may go on from a wire, which bounds the work on a dense graph."""


class Settings(NamedTuple):
    gate_count: int
    """How many of `CONTROLLED_PAULIS` may be used."""
    may_permute: bool
    """If not, the qubits are gathered in the order of their columns."""
    width: int
    lookahead: int
    """How many other qubits count in a state's score."""
    depth_weight: float


class Reduction(NamedTuple):
    gates: list[tuple[int, int, int]]
    """Each is an index of `CONTROLLED_PAULIS` and two wires."""
    work: int
    """In steps of a few nanoseconds."""


def reduce_tableau(
    tableau: NDArray[np.uint8],
    graph: Graph,
    rounds: IntArray,
    settings: Settings,
    cancellation: Cancellation,
) -> Reduction:
    """`tableau` has a block for each wire and qubit, and `rounds` is a peeling of the graph."""
    return _Beam(tableau, graph, rounds, settings).run(cancellation)


class _Beam:
    """Parents and children take turns in the two halves of the states.

    A state is a tableau, a clock for each wire and a count of gates. Its columns before `turn` are
    finished, and that column is being gathered. A row of `offers` or `trail` is a member, three
    wires, and a word of gates: five bits each, the first lowest.
    """

    def __init__(
        self, tableau: NDArray[np.uint8], graph: Graph, rounds: IntArray, settings: Settings
    ) -> None:
        self.size = size = len(graph)
        self.width = width = settings.width
        self.gate_count, self.may_permute = settings.gate_count, settings.may_permute
        self.lookahead, self.depth_weight = settings.lookahead, settings.depth_weight
        self.rounds = rounds
        self.starts = np.cumsum([0, *map(len, graph)], dtype=np.int32)
        self.neighbors = np.array([each for row in graph for each in row], np.int32)
        self.kinds, self.conjugates = blocks.KINDS, blocks.conjugates()
        self.merge_costs, self.merge_kinds, self.merge_ranks = blocks.merges()
        self.clearing_costs = blocks.clearing_costs(settings.gate_count)
        self.shares = np.exp(-np.arange(256) / COST_UNITS / SOFTNESS).round(9)

        self.blocks = np.tile(tableau.ravel(), 2 * width)
        self.clocks = np.zeros((2 * width, size), np.int32)
        self.counts = np.zeros(2 * width, np.int32)
        self.first, self.member_count = 0, 1

        self.offers, self.scores = np.zeros((width, 5), np.int32), np.zeros(width)
        self.trail = np.zeros((size * (size + 1) // 2 * width, 5), np.int32)
        self.ranks, self.costs, self.columns, self.host_starts = np.zeros((4, size), np.int32)
        self.hosts = np.zeros_like(self.neighbors)
        self.path = np.zeros(3, np.int32)
        self.merged = np.zeros(size * size, np.int32)
        self.turn = self.left = self.outcomes = self.offer_count = self.steps = self.work = 0

    def run(self, cancellation: Cancellation) -> Reduction:
        cancelled: Ints = cancellation.flag
        with cython.nogil:
            while self.turn < self.size - 1 and not cancelled[0]:
                self._run_round()
                self.turn += 1
        cancellation.check()
        return Reduction(self._best_gates(), self.work)

    def _run_round(self) -> None:
        self.left = self.size - self.turn
        rank: cython.int
        member: cython.int
        self._rank_wires()
        if self.may_permute:
            for member in range(self.member_count):
                self._offer_qubits(member)
            self._accept_offers()
        for rank in range(self.left - 1):
            wire: cython.int = self.rounds[self.turn, rank]
            if self._is_occupied(wire):
                for member in range(self.member_count):
                    self._offer_clearings(member, wire)
                self._accept_offers()

    def _rank_wires(self) -> None:
        """A wire's hosts are its neighbours that are cleared after it."""
        rank: cython.int
        arc: cython.int
        for rank in range(self.size):
            self.ranks[rank] = -1
        for rank in range(self.left):
            self.ranks[self.rounds[self.turn, rank]] = rank
        count: cython.int = 0
        for rank in range(self.left):
            wire: cython.int = self.rounds[self.turn, rank]
            self.host_starts[rank] = count
            most: cython.int = count + MOST_NEIGHBORS
            for arc in range(self.starts[wire], self.starts[wire + 1]):
                if self.ranks[self.neighbors[arc]] > rank and count < most:
                    self.hosts[count] = self.ranks[self.neighbors[arc]]
                    count += 1

    def _row(self, state: cython.int, wire: cython.int) -> cython.Py_ssize_t:
        """Where a wire's unfinished blocks start."""
        return (cython.cast(cython.Py_ssize_t, state) * self.size + wire) * self.size + self.turn

    def _is_occupied(self, wire: cython.int) -> cython.bint:
        state: cython.int
        for state in range(self.first, self.first + self.member_count):
            if self.blocks[self._row(state, wire)]:
                return True
        return False

    def _offer_qubits(self, member: cython.int) -> None:
        """Sort the member's qubits by cost, and offer to gather each of the cheapest."""
        state: cython.int = self.first + member
        self._estimate(state, self.left)
        self._sort_columns(state)
        self.path[0] = -1
        column: cython.int
        for column in range(min(CHOICES, self.left)):
            self.costs[0], self.costs[column] = self.costs[column], self.costs[0]
            self._offer(member, column, self._score(state))

    def _sort_columns(self, state: cython.int) -> None:
        column: cython.int
        for column in range(self.left):
            cost: cython.int = self.costs[column]
            place: cython.int = column
            while place and self.costs[place - 1] > cost:
                self.costs[place] = self.costs[place - 1]
                self.columns[place] = self.columns[place - 1]
                place -= 1
            self.costs[place], self.columns[place] = cost, column
        rank: cython.int
        for rank in range(self.left):
            row: cython.Py_ssize_t = self._row(state, self.rounds[self.turn, rank])
            for column in range(self.left):
                self.merged[column] = self.blocks[row + self.columns[column]]
            for column in range(self.left):
                self.blocks[row + column] = self.merged[column]

    def _offer_clearings(self, member: cython.int, wire: cython.int) -> None:
        """Offer the shortest ways to clear `wire` along each path of wires not yet cleared."""
        state: cython.int = self.first + member
        self.path[0] = wire
        if not self.blocks[self._row(state, wire)]:
            self._estimate(state, min(self.left, self.lookahead + 1))
            self._offer(member, 0, self._score(state))
            return
        arc: cython.int
        rank: cython.int = self.ranks[wire]
        kind: cython.int = self.kinds[self.blocks[self._row(state, wire)]]
        hosts: cython.int = 0
        for arc in range(self.starts[wire], self.starts[wire + 1]):
            near: cython.int = self.neighbors[arc]
            if self.ranks[near] < rank:
                continue
            hosts += 1
            if hosts <= MOST_NEIGHBORS:
                self._offer_through(member, near)
            elif self.kinds[self.blocks[self._row(state, near)]] == kind:
                # Two of a kind are the cheapest to clear, so one more path is worth its work.
                self._offer_through(member, near)
                return

    def _offer_through(self, member: cython.int, near: cython.int) -> None:
        self.path[1], self.path[2] = near, -1
        paths: cython.int = 0
        arc: cython.int
        for arc in range(self.starts[near], self.starts[near + 1]):
            far: cython.int = self.neighbors[arc]
            if self.ranks[far] > self.ranks[self.path[0]] and paths < MOST_NEIGHBORS:
                self.path[2] = far
                self._offer_along_path(member, paths > 0)
                paths += 1
        if not paths:
            self._offer_along_path(member, False)

    def _offer_along_path(self, member: cython.int, is_repeat: cython.bint) -> None:
        triple: cython.int = 0
        place: cython.int
        for place in range(3):
            if self.path[place] >= 0:
                row: cython.Py_ssize_t = self._row(self.first + member, self.path[place])
                triple |= cython.cast(cython.int, self.blocks[row]) << 4 * place
        self.outcomes = 0
        # Where one gate would do, a second often saves more than itself in later rounds.
        budget: cython.int = self.clearing_costs[triple]
        if budget == 1 and self.lookahead:
            budget = 2
        self._offer_words(member, triple, 0, budget, is_repeat)

    def _offer_words(
        self,
        member: cython.int,
        triple: cython.int,
        word: cython.int,
        budget: cython.int,
        is_repeat: cython.bint,
    ) -> None:
        """Extend `word` by up to `budget` gates until the path's first wire is clear.

        `is_repeat` says that, unless it uses the third wire, it has been offered already.
        """
        state: cython.int = self.first + member
        columns: cython.int = min(self.left, self.lookahead + 1)
        if not triple & 15:
            outcome: cython.int = 5 * self.kinds[triple >> 4 & 15] + self.kinds[triple >> 8]
            # Words that leave the same kinds of block differ only for the other qubits.
            if not is_repeat and (self.lookahead or not self.outcomes >> outcome & 1):
                self.outcomes |= 1 << outcome
                self._estimate(state, columns)
                self._offer(member, word, self._score(state))
            return
        shift: cython.int = 0
        while word >> shift:
            shift += 5
        edge: cython.int
        gate: cython.int
        for edge in range(1 if self.path[2] < 0 else 2):
            a: cython.int = self.path[edge]
            b: cython.int = self.path[edge + 1]
            clock_a: cython.int = self.clocks[state, a]
            clock_b: cython.int = self.clocks[state, b]
            pair: cython.int = triple >> 4 * edge & 255
            for gate in range(self.gate_count):
                image: cython.int = self.conjugates[256 * gate + pair]
                after: cython.int = triple ^ (pair ^ image) << 4 * edge
                if self.clearing_costs[after] < budget:
                    self._apply(state, gate, a, b, columns)
                    longer: cython.int = word | (1 + 2 * gate + edge) << shift
                    self._offer_words(member, after, longer, budget - 1, is_repeat and not edge)
                    self._apply(state, gate, a, b, columns)  # Each gate is its own inverse.
                    self.clocks[state, a], self.clocks[state, b] = clock_a, clock_b
                    self.counts[state] -= 2

    def _apply(
        self, state: cython.int, gate: cython.int, a: cython.int, b: cython.int, columns: cython.int
    ) -> None:
        row_a: cython.Py_ssize_t = self._row(state, a)
        row_b: cython.Py_ssize_t = self._row(state, b)
        column: cython.int
        for column in range(columns):
            pair: cython.int = self.blocks[row_a + column] | self.blocks[row_b + column] << 4
            pair = self.conjugates[256 * gate + cython.cast(cython.int, pair)]
            self.blocks[row_a + column], self.blocks[row_b + column] = pair & 15, pair >> 4
        clock: cython.int = 1 + max(self.clocks[state, a], self.clocks[state, b])
        self.clocks[state, a] = self.clocks[state, b] = clock
        self.counts[state] += 1
        self.work += columns + 8

    def _estimate(self, state: cython.int, columns: cython.int) -> None:
        """Set `costs`: for each qubit, what merging its blocks greedily into the leaf takes."""
        rank: cython.int
        column: cython.int
        arc: cython.int
        for rank in range(self.left):
            row: cython.Py_ssize_t = self._row(state, self.rounds[self.turn, rank])
            for column in range(columns):
                self.merged[rank * columns + column] = self.kinds[self.blocks[row + column]]
        for column in range(columns):
            self.costs[column] = 0
        for rank in range(self.left - 1):
            first: cython.int = self.host_starts[rank]
            last: cython.int = self.host_starts[rank + 1]
            for column in range(columns):
                moved: cython.int = 8 * self.merged[rank * columns + column]
                host: cython.int = self.hosts[first] * columns + column
                for arc in range(first + 1, last):
                    other: cython.int = self.hosts[arc] * columns + column
                    if (
                        self.merge_ranks[moved + self.merged[other]]
                        < self.merge_ranks[moved + self.merged[host]]
                    ):
                        host = other
                self.costs[column] += self.merge_costs[moved + self.merged[host]]
                self.merged[host] = self.merge_kinds[moved + self.merged[host]]
            self.work += (last - first) * columns + 3

    def _score(self, state: cython.int) -> cython.double:
        """The gates so far, the rest of this round, a soft minimum for the next, and depth."""
        score: cython.double = self.counts[state] + self.costs[0] / COST_UNITS
        columns: cython.int = min(self.left, self.lookahead + 1)
        index: cython.int
        if columns > 1:
            least: cython.int = self.costs[1]
            for index in range(2, columns):
                least = min(least, self.costs[index])
            shares: cython.double = 0.0
            for index in range(1, columns):
                shares += self.shares[min(255, self.costs[index] - least)]
            # Close to the logarithm, which would round differently from one platform to the next.
            score += least / COST_UNITS - SOFTNESS * 16 * (sqrt(sqrt(sqrt(sqrt(shares)))) - 1)
        if self.depth_weight:
            total: cython.double = 0.0
            latest: cython.int = 0
            for index in range(self.left):
                clock: cython.int = self.clocks[state, self.rounds[self.turn, index]]
                total += clock
                latest = max(latest, clock)
            score += self.depth_weight * (total / self.left + latest) / 2
        return score

    def _offer(self, member: cython.int, word: cython.int, score: cython.double) -> None:
        """Keep the offers sorted. One that ties is most likely the same state, and is dropped."""
        place: cython.int = self.offer_count
        while place and self.scores[place - 1] > score + 1e-9:
            place -= 1
        if place == self.width or (place and self.scores[place - 1] > score - 1e-9):
            return
        self.offer_count = min(self.width, self.offer_count + 1)
        later: cython.int
        field: cython.int
        for later in range(self.offer_count - 1, place, -1):
            self.scores[later] = self.scores[later - 1]
            for field in range(5):
                self.offers[later, field] = self.offers[later - 1, field]
        self.scores[place], self.offers[place, 0], self.offers[place, 4] = score, member, word
        for field in range(3):
            self.offers[place, field + 1] = self.path[field]

    def _accept_offers(self) -> None:
        parents: cython.int = self.first
        if self.width > 1:
            self.first = self.width - self.first
        member: cython.int
        field: cython.int
        for member in range(self.offer_count):
            state: cython.int = self.first + member
            if self.width > 1:
                self._copy(parents + self.offers[member, 0], state)
            for field in range(5):
                self.trail[self.steps * self.width + member, field] = self.offers[member, field]
            word: cython.int = self.offers[member, 4]
            if self.offers[member, 1] < 0:
                self._choose_column(state, word)
                continue
            while word:
                code: cython.int = (word & 31) - 1
                a: cython.int = self.offers[member, 1 + code % 2]
                self._apply(state, code // 2, a, self.offers[member, 2 + code % 2], self.left)
                word >>= 5
        self.member_count, self.offer_count = self.offer_count, 0
        self.steps += 1

    def _choose_column(self, state: cython.int, column: cython.int) -> None:
        wire: cython.int
        for wire in range(self.size):
            row: cython.Py_ssize_t = self._row(state, wire)
            self.blocks[row], self.blocks[row + column] = (
                self.blocks[row + column],
                self.blocks[row],
            )

    def _copy(self, source: cython.int, state: cython.int) -> None:
        start: cython.Py_ssize_t = self._row(source, 0)
        target: cython.Py_ssize_t = self._row(state, 0)
        length: cython.int = self.size * self.size - self.turn
        if cython.compiled:
            memcpy(cython.address(self.blocks[target]), cython.address(self.blocks[start]), length)
        else:
            self.blocks[target : target + length] = self.blocks[start : start + length]
        wire: cython.int
        for wire in range(self.size):
            self.clocks[state, wire] = self.clocks[source, wire]
        self.counts[state] = self.counts[source]
        self.work += self.size + length // 32

    def _best_gates(self) -> list[tuple[int, int, int]]:
        gates, member = [], 0
        trail = np.asarray(self.trail)
        for step in reversed(range(self.steps)):
            member, *path, word = trail[step * self.width + member].tolist()
            for shift in reversed(range(0, word.bit_length() if path[0] >= 0 else 0, 5)):
                gate, edge = divmod((word >> shift & 31) - 1, 2)
                gates.append((gate, path[edge], path[edge + 1]))
        return gates[::-1]
