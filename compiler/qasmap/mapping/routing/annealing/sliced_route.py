"""A route spread over slices of time, with a round of parallel swaps after each slice."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Ints, IntTable
from qasmap.mapping.problem import BRIDGE, NO_MOVES, BlockKind, Route, RoutingProblem
from qasmap.mapping.replay import block_epochs
from qasmap.mapping.routing.segments import without_idle_moves
from qasmap.target.coupling_graph import CouplingGraph


class SlicedRoute(NamedTuple):
    """No block has an earlier slice than one that it waits for, but its qubits may be apart."""

    layout: Ints
    mates: IntTable
    """After slice t, qubit p swaps with `mates[t, p]`, which is p itself if it rests."""
    times: Ints
    """The slice of each block."""


def no_swaps(slices: int, size: int) -> IntTable:
    return np.tile(np.arange(size, dtype=np.int32), (slices, 1))


def sliced_route_of(problem: RoutingProblem, route: Route) -> SlicedRoute:
    """Every swap and block as early as its qubits allow, and a slice to spare."""
    size, epochs = problem.graph.size, block_epochs(problem, route)
    moves, pairs = route.moves.tolist(), problem.pairs.tolist()
    current = _Layout(route.layout)
    clocks = [0] * size
    times = np.empty(len(pairs), np.int32)
    swaps: list[tuple[int, int, int]] = []
    played = 0
    for block in epochs.argsort(kind="stable").tolist():
        for a, b in moves[played : epochs[block]]:
            if b != BRIDGE:
                swaps.append((max(clocks[a], clocks[b]), a, b))
                clocks[a] = clocks[b] = swaps[-1][0] + 1
                current.swap(a, b)
        played = epochs[block]
        a, b = (current.to_physical[qubit] for qubit in pairs[block])
        times[block] = clocks[a] = clocks[b] = max(clocks[a], clocks[b])
    mates = no_swaps(max(clocks) + 2, size)
    for time, a, b in swaps:
        mates[time, a], mates[time, b] = b, a
    return SlicedRoute(route.layout, mates, times)


def route_of(problem: RoutingProblem, sliced: SlicedRoute) -> Route:
    """Flatten the slices. A block whose qubits are apart gets a bridge or swaps there and back."""
    layout, mates, times = sliced
    current = _Layout(layout)
    pairs, kinds = problem.pairs.tolist(), problem.kinds.tolist()
    order = times.argsort(kind="stable")
    bounds = np.searchsorted(times[order], np.arange(times.max() + 2)).tolist()
    moves: list[tuple[int, int]] = []
    for time, (first, last) in enumerate(pairwise(bounds)):
        for block in order[first:last].tolist():
            if kinds[block] != BlockKind.LINK:
                path = _path(problem.graph, *(current.to_physical[qubit] for qubit in pairs[block]))
                is_bridged = kinds[block] == BlockKind.BRIDGEABLE and len(path) > 2
                detour = list(pairwise(path[: -2 if is_bridged else -1]))
                moves += [*detour, *[(block, BRIDGE)] * is_bridged, *reversed(detour)]
        for a in np.flatnonzero(mates[time] > np.arange(problem.graph.size)).tolist():
            if current.swap(a, b := int(mates[time, a])):
                moves.append((a, b))
    route = Route(layout, np.array(moves, np.int32) if moves else NO_MOVES)
    return without_idle_moves(problem, route)


class _Layout:
    def __init__(self, layout: Ints) -> None:
        self.to_physical: list[int] = layout.tolist()
        self._to_logical: dict[int, int | None] = {
            physical: q for q, physical in enumerate(self.to_physical)
        }

    def swap(self, a: int, b: int) -> bool:
        """Apply a swap, and return whether it moved a logical qubit."""
        first, second = self._to_logical.get(a), self._to_logical.get(b)
        for qubit, physical in ((first, b), (second, a)):
            self._to_logical[physical] = qubit
            if qubit is not None:
                self.to_physical[qubit] = physical
        return first != second


def _path(graph: CouplingGraph, start: int, goal: int) -> list[int]:
    path = [start]
    while graph.distances[path[-1], goal] > 1:
        around = graph.neighbors[graph.starts[path[-1]] : graph.starts[path[-1] + 1]]
        path.append(int(around[graph.distances[goal, around].argmin()]))
    return [*path, goal]
