"""The order in which the wires of a graph are finished, so that the others stay connected."""

from collections.abc import Collection
from functools import lru_cache
from itertools import groupby

import numpy as np

from qasmap.base.arrays import IntTable
from qasmap.synthesis.cx_networks import Graph


@lru_cache(maxsize=64)
def peeling(graph: Graph, start: int) -> IntTable:
    """A row per round: the wires that are left, the farthest first, then the leaf, then -1s.

    Each leaf is as near to the last as can be, so that a round's gates follow closely on those of
    the round before, and depth grows only linearly.
    """
    rounds = np.full((len(graph), len(graph)), -1, np.int32)
    left = set(range(len(graph)))
    distances = _distances(graph, left, start)
    for row in rounds:
        rings = (
            [_distances(graph, left, wire) for wire in ring if _is_leaf(graph, left, wire)]
            for _, ring in groupby(distances, distances.get)
        )
        distances = max(next(filter(None, rings)), key=lambda each: sum(each.values()))
        row[: len(left)] = list(reversed(distances))
        left.remove(next(iter(distances)))
    return rounds


def far_ends(graph: Graph, count: int) -> list[int]:
    """Up to `count` wires, each as far as possible from those before it."""
    wires = range(len(graph))
    ends = [next(reversed(_distances(graph, wires, 0)))]
    nearest = dict.fromkeys(wires, len(graph))
    while len(ends) < min(count, len(graph)):
        for wire, distance in _distances(graph, wires, ends[-1]).items():
            nearest[wire] = min(nearest[wire], distance)
        ends.append(max(wires, key=nearest.__getitem__))
    return ends


def _is_leaf(graph: Graph, wires: set[int], wire: int) -> bool:
    """Whether it is a leaf of some spanning tree: the others are connected without it."""
    if wire not in wires:
        return False
    neighbours = wires.intersection(graph[wire])
    return (
        len(neighbours) < 2
        or neighbours <= _distances(graph, wires - {wire}, min(neighbours)).keys()
    )


def _distances(graph: Graph, wires: Collection[int], start: int) -> dict[int, int]:
    """The nearest first."""
    distances, queue = {start: 0}, [start]
    for wire in queue:
        for each in graph[wire]:
            if each not in distances and each in wires:
                distances[each] = distances[wire] + 1
                queue.append(each)
    return distances
