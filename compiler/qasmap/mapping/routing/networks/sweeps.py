"""A sequence of swaps in which every two of some number of qubits meet.

The qubits lie along a spine, and on the nodes that dangle from it. The qubit at the head walks
down the spine, meets all the others, and retires to the farthest node. That draws the next qubit
to the head. A swap brings one meeting on a line, up to 1.5 on heavy-hex and 3 on a square grid.
"""

import heapq
import random
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Ints, IntTable
from qasmap.base.cancellation import Cancellation
from qasmap.target.coupling_graph import CouplingGraph


class Network(NamedTuple):
    layout: Ints
    """Where the first walker starts, then the second, and so on."""
    swaps: IntTable


class _Spine(NamedTuple):
    unmet: int
    """How many more nodes it must touch."""
    swaps: int
    """What the walkers pay for its steps: one for each node that was still unmet."""
    tie_break: float
    end: int
    touched: int
    """A bit for each node on it or next to it."""
    before: "_Spine | None"
    barred: int
    """A bit for each node that it may not step on."""


def find_spine(
    graph: CouplingGraph,
    heads: Ints,
    count: int,
    width: int,
    seed: int,
    cancellation: Cancellation,
    *,
    retraces: bool = True,
    dangling: bool = True,
) -> list[int] | None:
    """A walk that touches `count` nodes early, by a beam search.

    Without `dangling`, it touches only the nodes that it steps on.
    """
    rng = random.Random(seed)
    neighbors = neighbor_lists(graph)
    around = [sum(1 << physical for physical in each) * dangling for each in neighbors]

    def extend(spine: _Spine | None, physical: int) -> _Spine:
        touched = (spine.touched if spine else 0) | 1 << physical | around[physical]
        swaps = spine.swaps + spine.unmet if spine else 0
        barred = 0 if retraces else (spine.barred if spine else 0) | 1 << physical
        unmet = max(0, count - touched.bit_count())
        return _Spine(unmet, swaps, rng.random(), physical, touched, spine, barred)

    seen: set[tuple[int, int]] = set()
    spines = [extend(None, head) for head in heads.tolist()]
    while spines := heapq.nsmallest(width, spines):
        cancellation.check()
        if spines[0].unmet == 0:
            return list(_backwards(spines[0]))[::-1]
        seen.update((spine.end, spine.touched) for spine in spines)
        longer = (
            extend(spine, physical)
            for spine in spines[::-1]
            for physical in neighbors[spine.end]
            if not spine.barred >> physical & 1
        )
        by_state = {(spine.end, spine.touched): spine for spine in longer}
        spines = [spine for state, spine in by_state.items() if state not in seen]
    return None


def sweep(graph: CouplingGraph, spine: Sequence[int], count: int, *, dangling: bool) -> Network:
    """The network along a spine. Without `dangling`, that is a path of `count` qubits."""
    neighbors = neighbor_lists(graph)
    # For each node in use, how far down the spine a walker must go to be next to it.
    reach = {spine[0]: 0}
    for index, physical in enumerate(spine):
        for near in neighbors[physical] if dangling else spine[index + 1 : index + 2]:
            reach.setdefault(near, index)
    origins = list(range(graph.size))
    layout: list[int] = []
    swaps: list[tuple[int, int]] = []
    for last in list(reach)[count - 1 : 0 : -1]:
        layout.append(origins[spine[0]])
        for a, b in pairwise([*spine[: reach[last] + 1], last]):
            origins[a], origins[b] = origins[b], origins[a]
            swaps.append((a, b))
    return Network(np.array([*layout, origins[spine[0]]], np.int32), np.array(swaps, np.int32))


def _backwards(spine: _Spine | None) -> Iterator[int]:
    while spine:
        yield spine.end
        spine = spine.before


def neighbor_lists(graph: CouplingGraph) -> list[list[int]]:
    neighbors = graph.neighbors.tolist()
    return [neighbors[start:stop] for start, stop in pairwise(graph.starts.tolist())]
