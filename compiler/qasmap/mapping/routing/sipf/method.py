"""SIPF from end to end: embed each partition, and swap tokens to get from one to the next."""

from functools import lru_cache

import numpy as np

from qasmap.base.arrays import Ints, IntTable
from qasmap.base.cancellation import Cancellation
from qasmap.mapping.problem import NO_MOVES, Route, RoutingProblem
from qasmap.mapping.replay import final_layout
from qasmap.mapping.routing.sipf.bounds import Bounds
from qasmap.mapping.routing.sipf.embedding import embed_near
from qasmap.mapping.routing.sipf.interactions import first_meetings
from qasmap.mapping.routing.sipf.partitions import Partitioner
from qasmap.mapping.routing.token_swapping import swaps_between
from qasmap.target.coupling_graph import UNREACHABLE

_WHOLE_CIRCUIT_BUDGET = 100_000_000
_PARTITION_BUDGET = 200_000
_SWAPPING_BUDGET = 50_000
_bounds_of = lru_cache(maxsize=8)(Bounds)


def route_by_embedding(
    problem: RoutingProblem, budget: int, seed: int, cancellation: Cancellation
) -> Route | None:
    """A route with no moves, if the layout is free to choose and `budget` is enough to find one."""
    if problem.layout is not None:
        return None
    pairs = problem.gate_pairs
    bounds = _bounds_of(problem.graph)
    # Most circuits that do not embed show it early, so a long one is rarely read to its end.
    for rows in (pairs[: 16 * problem.qubits], pairs):
        distinct = rows[first_meetings(rows)]
        if bounds.plausible_prefix(distinct, problem.qubits) < len(distinct):
            return None
    anywhere = np.full(problem.qubits, -1, np.int32)
    layout = embed_near(problem.graph, distinct, anywhere, budget, seed, cancellation).layout
    return None if layout is None else Route(layout, NO_MOVES, optimal=True, partitions=1)


def route_by_sipf(
    problem: RoutingProblem, seed: int, cancellation: Cancellation, *, maximal: bool
) -> Route:
    """Route by SIPF: in the report's optimal mode if `maximal`, else by its failure heuristic."""
    if route := route_by_embedding(problem, _WHOLE_CIRCUIT_BUDGET, seed, cancellation):
        return route
    partitioner = Partitioner(
        problem.graph,
        maximal=maximal,
        budget=_PARTITION_BUDGET,
        seed=seed,
        cancellation=cancellation,
    )
    chain = EmbeddingChain(problem, seed, cancellation)
    pairs, partitions = problem.gate_pairs, 0
    while len(pairs):
        count, embedding = partitioner.first(pairs, chain.anchor_layout())
        chain.visit(embedding)
        pairs, partitions = pairs[count:], partitions + 1
    return chain.route()._replace(partitions=partitions)


class EmbeddingChain:
    """A route that passes through one embedding after another.

    A qubit is given no place until an embedding needs it. It then turns out to have been in the
    nearest vacancy all along, carried there by the swaps so far.
    """

    def __init__(self, problem: RoutingProblem, seed: int, cancellation: Cancellation) -> None:
        self._problem, self._seed, self._cancellation = problem, seed, cancellation
        unplaced = np.full(problem.qubits, -1, np.int32)
        self.layout: Ints = unplaced if problem.layout is None else problem.layout.copy()
        self._moves = [NO_MOVES]

    def anchor_layout(self) -> Ints:
        """The layout, with a place in its own part of a split chip for each qubit that has none."""
        homes = self._problem.homes
        return self.layout if homes is None else np.where(self.layout < 0, homes, self.layout)

    def visit(self, embedding: Ints) -> int:
        """Go to `embedding`, and return how many swaps that took."""
        graph = self._problem.graph
        self._admit(embedding)
        swaps = swaps_between(
            graph, self.layout, embedding, _SWAPPING_BUDGET, self._seed, self._cancellation
        )
        self.layout = self._layout_after(swaps)
        self._moves.append(swaps)
        return len(swaps)

    def route(self) -> Route:
        moves = np.concatenate(self._moves)
        return Route(self._layout_after(moves[::-1].copy()), moves)

    def _layout_after(self, swaps: IntTable) -> Ints:
        moved = final_layout(self._problem.graph.size, self.layout, swaps)
        return np.where(self.layout < 0, self.layout, moved)

    def _admit(self, embedding: Ints) -> None:
        newcomers = np.flatnonzero((self.layout < 0) & (embedding >= 0))
        if not len(newcomers):
            return
        detours = self._problem.graph.distances[embedding[newcomers]]
        detours[:, self.layout[self.layout >= 0]] = UNREACHABLE
        # Those whose own place is vacant choose first.
        for row in detours.min(axis=1).argsort(kind="stable"):
            self.layout[newcomers[row]] = physical = detours[row].argmin()
            detours[:, physical] = UNREACHABLE
