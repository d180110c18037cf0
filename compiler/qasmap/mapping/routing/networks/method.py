"""A route that crosses each dense stretch by a swap network, and the rest by another method."""

from collections.abc import Iterator
from itertools import pairwise
from math import comb
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Ints, IntTable
from qasmap.base.cancellation import Cancellation
from qasmap.mapping.problem import Route, RoutingProblem
from qasmap.mapping.replay import block_epochs, final_layout
from qasmap.mapping.routing.networks.stretches import Stretch, dense_stretches
from qasmap.mapping.routing.networks.sweeps import Network, find_spine, sweep
from qasmap.mapping.routing.segments import Router, route_backwards, route_blocks
from qasmap.mapping.routing.sipf.embedding import embed_near
from qasmap.mapping.routing.token_swapping import swaps_between
from qasmap.target.coupling_graph import UNREACHABLE

_LEAST_SHARE = 0.2
_PATH_BUDGET = 5_000_000
_SWAPS_PER_MISSED_BLOCK = 4


class _Crossing(NamedTuple):
    entry: IntTable
    """The swaps that lead to the network."""
    route: Route
    missed: Ints
    """The stretch's blocks that the network leaves to run later."""

    def cost(self) -> int:
        return len(self.entry) + len(self.route.moves) + _SWAPS_PER_MISSED_BLOCK * len(self.missed)


def route_by_networks(
    problem: RoutingProblem, router: Router, width: int, seed: int, cancellation: Cancellation
) -> Route | None:
    """None unless many blocks are in dense stretches. Spines are sought by a beam of `width`."""
    graph, stretches = problem.graph, dense_stretches(problem.pairs)
    if sum(stop - start for start, stop, _ in stretches) <= _LEAST_SHARE * len(problem.pairs):
        return None
    planner = _Planner(problem, width, seed, cancellation)
    if problem.homes is not None and not np.isin(problem.homes, planner.region).all():
        return None
    legs: list[Route] = []
    layout, missed, done = problem.layout, np.empty(0, np.int32), 0
    for stretch in stretches:
        blocks = np.append(missed, np.arange(done, stretch.start, dtype=np.int32))
        if layout is not None:
            legs.append(route_blocks(problem, blocks, router, layout))
            layout = final_layout(graph.size, layout, legs[-1].moves)
        crossing = planner.cross(stretch, layout)
        if crossing is None:
            return None
        if layout is None:
            legs.append(route_backwards(problem, blocks, router, crossing.route.layout))
        else:
            legs.append(Route(layout, crossing.entry))
        legs.append(crossing.route)
        layout = final_layout(graph.size, crossing.route.layout, crossing.route.moves)
        missed, done = crossing.missed, stretch.stop
    assert layout is not None
    blocks = np.append(missed, np.arange(done, len(problem.pairs), dtype=np.int32))
    legs.append(route_blocks(problem, blocks, router, layout))
    return Route(legs[0].layout, np.concatenate([leg.moves for leg in legs]))


class _Planner:
    """Tries each network that might suit a stretch, by playing it."""

    def __init__(
        self, problem: RoutingProblem, width: int, seed: int, cancellation: Cancellation
    ) -> None:
        self._problem, self._graph = problem, problem.graph
        self._width, self._seed, self._cancellation = width, seed, cancellation
        home = 0 if problem.homes is None else problem.homes[0]
        self.region = np.flatnonzero(self._graph.distances[home] < UNREACHABLE).astype(np.int32)
        self._networks: dict[tuple[int, bool], Network | None] = {}
        self._previous: tuple[Ints, Route] | None = None

    def cross(self, stretch: Stretch, layout: Ints | None) -> _Crossing | None:
        blocks = np.arange(stretch.start, stretch.stop, dtype=np.int32)
        crossings: list[_Crossing] = []
        pair_count = comb(len(stretch.qubits), 2)
        for dangling in (True, False):
            crossings += [
                self._play(blocks, qubits, network, layout)
                for qubits, network in self._candidates(stretch, dangling)
            ]
            # A bare path takes about a swap for each pair of qubits, so it is the last resort.
            if any(crossing.cost() < pair_count for crossing in crossings):
                break
        if not crossings:
            return None
        best = min(crossings, key=_Crossing.cost)
        self._previous = stretch.qubits, best.route
        return best

    def _candidates(self, stretch: Stretch, dangling: bool) -> Iterator[tuple[Ints, Network]]:
        """Networks, each with the qubit for each of its places."""
        if network := self._network(len(stretch.qubits), dangling):
            # A walker must be free to meet all that follow it, so try the orders of the source.
            operands = self._problem.pairs[stretch.start : stretch.stop].ravel()
            first = np.full(self._problem.qubits, len(operands))
            last = np.zeros(self._problem.qubits, np.intp)
            np.minimum.at(first, operands, np.arange(len(operands)) // 2)
            np.maximum.at(last, operands, np.arange(len(operands)) // 2)
            for keys in ((first, last), (last, first)):
                yield stretch.qubits[np.lexsort([key[stretch.qubits] for key in keys])], network
        if self._previous and dangling:
            # An inverse QFT, or the next layer of QAOA, can undo the last network.
            qubits, route = self._previous
            end = final_layout(self._graph.size, route.layout, route.moves)
            yield qubits, Network(end[qubits], np.flip(route.moves, 0).copy())

    def _network(self, count: int, dangling: bool) -> Network | None:
        if (count, dangling) not in self._networks:
            spine = self._spine(count, dangling)
            network = sweep(self._graph, spine, count, dangling=dangling) if spine else None
            self._networks[count, dangling] = network
        return self._networks[count, dangling]

    def _spine(self, count: int, dangling: bool) -> list[int] | None:
        graph, seed, cancellation = self._graph, self._seed, self._cancellation
        if dangling:
            return find_spine(graph, self.region, count, self._width, seed, cancellation)
        chain = np.array(list(pairwise(range(count))), np.int32)
        near = np.full(count, -1, np.int32)
        near[0] = self.region[0]
        path = embed_near(graph, chain, near, _PATH_BUDGET, seed, cancellation).layout
        return None if path is None else list(path.tolist())

    def _play(self, blocks: Ints, qubits: Ints, network: Network, layout: Ints | None) -> _Crossing:
        target = np.full(self._problem.qubits, -1, np.int32)
        target[qubits] = network.places
        if layout is None:
            layout = self._with_bystanders(target)
        entry = swaps_between(self._graph, layout, target, 0, self._seed, self._cancellation)
        route = Route(final_layout(self._graph.size, layout, entry), network.swaps)
        epochs = block_epochs(self._problem.only(blocks), route)
        needed = route._replace(moves=route.moves[: max(0, epochs.max())])
        return _Crossing(entry, needed, blocks[epochs < 0])

    def _with_bystanders(self, target: Ints) -> Ints:
        """Put each qubit that is outside the network as near as it can be to its first partner."""
        layout, pairs = target.copy(), self._problem.gate_pairs
        vacant = np.setdiff1d(self.region, layout)
        while (layout < 0).any():
            is_placed = layout[pairs] >= 0
            rows = np.flatnonzero(is_placed[:, 0] != is_placed[:, 1])
            pair = pairs[rows[0]] if len(rows) else np.array([layout.argmin(), layout.argmax()])
            nearest = self._graph.distances[layout[pair].max(), vacant].argmin()
            layout[pair[layout[pair].argmin()]] = vacant[nearest]
            vacant = np.delete(vacant, nearest)
        return layout
