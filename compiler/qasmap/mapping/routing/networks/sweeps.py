"""A sequence of swaps in which every two of some number of qubits meet.

The qubits lie along a spine, and on the places that dangle from it. The qubit at the head walks
down the spine, meets all the others, and retires to the farthest place. That draws the next qubit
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
    places: Ints
    """Where the first walker starts, then the second, and so on."""
    swaps: IntTable


class _Spine(NamedTuple):
    unmet: int
    """How many more places it must touch."""
    swaps: int
    """What the walkers pay for its steps: one for each place that was still unmet."""
    luck: float
    end: int
    touched: int
    """A bit for each place on it or next to it."""
    before: "_Spine | None"


def find_spine(
    graph: CouplingGraph, heads: Ints, count: int, width: int, seed: int, cancellation: Cancellation
) -> list[int] | None:
    """A walk that touches `count` places early, by a beam search. It may retrace its steps."""
    rng = random.Random(seed)
    neighbours = _neighbour_lists(graph)
    around = [sum(1 << place for place in each) for each in neighbours]

    def extended(spine: _Spine | None, place: int) -> _Spine:
        touched = (spine.touched if spine else 1 << place) | around[place]
        swaps = spine.swaps + spine.unmet if spine else 0
        return _Spine(
            max(0, count - touched.bit_count()), swaps, rng.random(), place, touched, spine
        )

    seen: set[tuple[int, int]] = set()
    spines = [extended(None, head) for head in heads.tolist()]
    while spines := heapq.nsmallest(width, spines):
        cancellation.check()
        if spines[0].unmet == 0:
            return list(_backwards(spines[0]))[::-1]
        seen.update((spine.end, spine.touched) for spine in spines)
        longer = (
            extended(spine, place) for spine in spines[::-1] for place in neighbours[spine.end]
        )
        by_state = {(spine.end, spine.touched): spine for spine in longer}
        spines = [spine for state, spine in by_state.items() if state not in seen]
    return None


def sweep(graph: CouplingGraph, spine: Sequence[int], count: int, *, dangling: bool) -> Network:
    """Without `dangling` the spine is a path of `count` places, and qubits meet in their order."""
    neighbours = _neighbour_lists(graph)
    # For each place in use, how far down the spine a walker must go to be next to it.
    reach = {spine[0]: 0}
    for index, place in enumerate(spine):
        for near in neighbours[place] if dangling else spine[index + 1 : index + 2]:
            reach.setdefault(near, index)
    origins = list(range(graph.size))
    places: list[int] = []
    swaps: list[tuple[int, int]] = []
    for last in list(reach)[count - 1 : 0 : -1]:
        places.append(origins[spine[0]])
        for a, b in pairwise([*spine[: reach[last] + 1], last]):
            origins[a], origins[b] = origins[b], origins[a]
            swaps.append((a, b))
    return Network(np.array([*places, origins[spine[0]]], np.int32), np.array(swaps, np.int32))


def _backwards(spine: _Spine | None) -> Iterator[int]:
    while spine:
        yield spine.end
        spine = spine.before


def _neighbour_lists(graph: CouplingGraph) -> list[list[int]]:
    neighbours = graph.neighbours.tolist()
    return [neighbours[start:stop] for start, stop in pairwise(graph.starts.tolist())]
