"""Fitting a circuit to a device whose couplers do not join all of its qubits."""

from collections import Counter

import numpy as np

from qasmap.base.arrays import Ints
from qasmap.mapping.problem import RoutingProblem
from qasmap.target.coupling_graph import UNREACHABLE, CouplingGraph

_MOST_PACKING_STEPS = 200_000


def device_components(graph: CouplingGraph) -> list[Ints]:
    """The physical qubits of each component, largest first."""
    leaders = (graph.distances < UNREACHABLE).argmax(axis=1)
    components = [np.flatnonzero(leaders == each).astype(np.int32) for each in np.unique(leaders)]
    return sorted(components, key=len, reverse=True)


def interacting_groups(problem: RoutingProblem) -> list[list[int]]:
    """The sets of qubits that gates join, largest first."""
    # Only a device in several parts gets here, and importing networkx slows every start.
    import networkx as nx

    interactions: nx.Graph[int] = nx.Graph(np.unique(problem.gate_pairs, axis=0).tolist())
    return sorted(map(sorted, nx.connected_components(interactions)), key=len, reverse=True)


def pack_groups(problem: RoutingProblem) -> Ints | None:
    """A layout that keeps each group within one component, or None if none was found."""
    groups, components = interacting_groups(problem), device_components(problem.graph)
    choices = _pack([len(group) for group in groups], [len(each) for each in components])
    if choices is None:
        return None
    layout = np.empty(problem.qubits, np.int32)
    filled: Counter[int] = Counter()
    for group, choice in zip(groups, choices, strict=True):
        layout[group] = components[choice][filled[choice] : filled[choice] + len(group)]
        filled[choice] += len(group)
    return layout


def _pack(sizes: list[int], rooms: list[int]) -> list[int] | None:
    """A bin for each size, by first fit with backtracking."""
    choices: list[int] = []
    dead_ends: set[tuple[int, ...]] = set()
    first = 0
    for _ in range(_MOST_PACKING_STEPS):
        if len(choices) == len(sizes):
            return choices
        size = sizes[len(choices)]
        # The rooms left, in any order, also tell how many groups are packed.
        state = tuple(sorted(rooms))
        fits = (index for index in range(first, len(rooms)) if rooms[index] >= size)
        choice = None if state in dead_ends else next(fits, None)
        if choice is not None:
            rooms[choice] -= size
            choices.append(choice)
            first = 0
        elif choices:
            dead_ends.add(state)
            undone = choices.pop()
            rooms[undone] += sizes[len(choices)]
            first = undone + 1
        else:
            break
    return None
