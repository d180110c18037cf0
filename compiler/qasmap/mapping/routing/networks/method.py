"""A route that crosses each dense section by a swap network, and the rest by another method."""

from collections.abc import Iterator
from itertools import pairwise
from math import comb
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Ints, IntTable
from qasmap.base.cancellation import Cancellation
from qasmap.mapping.problem import Route, RoutingProblem
from qasmap.mapping.replay import block_epochs, final_layout
from qasmap.mapping.routing.networks.dense_sections import DenseSection, dense_sections
from qasmap.mapping.routing.networks.sweeps import Network, find_spine, sweep
from qasmap.mapping.routing.segments import SegmentRouter, route_backwards, route_blocks
from qasmap.mapping.routing.sipf.embedding import embed_near
from qasmap.mapping.routing.token_swapping import swaps_between
from qasmap.target.coupling_graph import UNREACHABLE, CouplingGraph

_LEAST_SHARE = 0.2
_PATH_BUDGET = 5_000_000
_SWAPS_PER_MISSED_BLOCK = 4


class _Crossing(NamedTuple):
    entry: IntTable
    """The swaps that lead to the network."""
    route: Route
    missed: Ints
    """The section's blocks that the network leaves to run later."""

    def cost(self) -> int:
        return len(self.entry) + len(self.route.moves) + _SWAPS_PER_MISSED_BLOCK * len(self.missed)


def route_by_networks(
    problem: RoutingProblem,
    router: SegmentRouter,
    width: int,
    seed: int,
    cancellation: Cancellation,
) -> Route | None:
    """Route by swap networks, with spines from a beam of `width`. None if few blocks are dense."""
    graph, sections = problem.graph, dense_sections(problem.pairs)
    if sum(stop - start for start, stop, _ in sections) <= _LEAST_SHARE * len(problem.pairs):
        return None
    chooser = _NetworkChooser(problem, width, seed, cancellation)
    if problem.homes is not None and not np.isin(problem.homes, chooser.region).all():
        return None
    segments: list[Route] = []
    layout, missed, done = problem.layout, np.empty(0, np.int32), 0
    for section in sections:
        blocks = np.append(missed, np.arange(done, section.start, dtype=np.int32))
        if layout is not None:
            segments.append(route_blocks(problem, blocks, router, layout))
            layout = final_layout(graph.size, layout, segments[-1].moves)
        crossing = chooser.cross(section, layout)
        if crossing is None:
            return None
        if layout is None:
            segments.append(route_backwards(problem, blocks, router, crossing.route.layout))
        else:
            segments.append(Route(layout, crossing.entry))
        segments.append(crossing.route)
        layout = final_layout(graph.size, crossing.route.layout, crossing.route.moves)
        missed, done = crossing.missed, section.stop
    assert layout is not None
    blocks = np.append(missed, np.arange(done, len(problem.pairs), dtype=np.int32))
    segments.append(route_blocks(problem, blocks, router, layout))
    return Route(segments[0].layout, np.concatenate([segment.moves for segment in segments]))


class _NetworkChooser:
    """Tries each network that might suit a section, by playing it."""

    def __init__(
        self, problem: RoutingProblem, width: int, seed: int, cancellation: Cancellation
    ) -> None:
        self._problem, self._graph = problem, problem.graph
        self._width, self._seed, self._cancellation = width, seed, cancellation
        home = 0 if problem.homes is None else problem.homes[0]
        self.region = np.flatnonzero(self._graph.distances[home] < UNREACHABLE).astype(np.int32)
        self._networks: dict[tuple[int, bool], Network | None] = {}
        self._previous: tuple[Ints, Route] | None = None

    def cross(self, section: DenseSection, layout: Ints | None) -> _Crossing | None:
        blocks = np.arange(section.start, section.stop, dtype=np.int32)
        crossings: list[_Crossing] = []
        pair_count = comb(len(section.qubits), 2)
        for dangling in (True, False):
            crossings += [
                self._play(blocks, qubits, network, layout)
                for qubits, network in self._candidates(section, dangling)
            ]
            # A bare path takes about a swap for each pair of qubits, so it is the last resort.
            if any(crossing.cost() < pair_count for crossing in crossings):
                break
        if not crossings:
            return None
        best = min(crossings, key=_Crossing.cost)
        self._previous = section.qubits, best.route
        return best

    def _candidates(self, section: DenseSection, dangling: bool) -> Iterator[tuple[Ints, Network]]:
        """Networks, each with the logical qubit for each entry of its layout."""
        if network := self._network(len(section.qubits), dangling):
            # A walker must be free to meet all that follow it, so try the orders of the source.
            operands = self._problem.pairs[section.start : section.stop].ravel()
            first = np.full(self._problem.qubits, len(operands))
            last = np.zeros(self._problem.qubits, np.intp)
            np.minimum.at(first, operands, np.arange(len(operands)) // 2)
            np.maximum.at(last, operands, np.arange(len(operands)) // 2)
            for keys in ((first, last), (last, first)):
                yield section.qubits[np.lexsort([key[section.qubits] for key in keys])], network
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
        target[qubits] = network.layout
        if layout is None:
            layout = with_other_qubits(target, self._problem.gate_pairs, self.region, self._graph)
        entry = swaps_between(self._graph, layout, target, 0, self._seed, self._cancellation)
        route = Route(final_layout(self._graph.size, layout, entry), network.swaps)
        epochs = block_epochs(self._problem.only(blocks), route)
        needed = route._replace(moves=route.moves[: max(0, epochs.max())])
        return _Crossing(entry, needed, blocks[epochs < 0])


def with_other_qubits(target: Ints, pairs: IntTable, region: Ints, graph: CouplingGraph) -> Ints:
    """Put each qubit that has no target in `region`, as near as it can be to its first partner."""
    layout = target.copy()
    vacant = np.setdiff1d(region, layout)
    while (layout < 0).any():
        is_placed = layout[pairs] >= 0
        rows = np.flatnonzero(is_placed[:, 0] != is_placed[:, 1])
        pair = pairs[rows[0]] if len(rows) else np.array([layout.argmin(), layout.argmax()])
        nearest = graph.distances[layout[pair].max(), vacant].argmin()
        layout[pair[layout[pair].argmin()]] = vacant[nearest]
        vacant = np.delete(vacant, nearest)
    return layout
