"""A chip as the kernels see it: integers only, and no directions."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import cython
import numpy as np

from qasmap.base.arrays import Ints as IntArray

if not cython.compiled:
    from qasmap.base.arrays import Ints, IntTable
else:
    from cython.cimports.qasmap.base.arrays import Ints, IntTable

UNREACHABLE = 1 << 20
"""The distance between qubits that no path joins."""
CX_PER_SWAP = 3


@dataclass(frozen=True, eq=False)
class CouplingGraph:
    """The neighbours of qubit q, ascending, are `neighbors[starts[q] : starts[q + 1]]`."""

    size: int
    couplers: IntTable
    starts: Ints
    neighbors: Ints
    distances: IntTable
    swap_cost: int
    """In two-qubit gates."""
    merge_credit: float = 0.0
    """The share of a swap that routing counts as saved, if it follows a gate on its coupler."""

    @cached_property
    def arc_couplers(self) -> IntArray:
        """The row of `couplers` that leads to each entry of `neighbors`."""
        sources = np.repeat(np.arange(self.size), np.diff(self.starts))
        ends = np.sort([sources, self.neighbors], axis=0)
        numbers = self.couplers[:, 0] * np.int64(self.size) + self.couplers[:, 1]
        return numbers.searchsorted(ends[0] * self.size + ends[1]).astype(np.int32)

    @cached_property
    def is_connected(self) -> bool:
        return bool(self.distances[0].max() < UNREACHABLE)


def coupling_graph(
    size: int, couplers: Iterable[tuple[int, int]], swap_cost: int = CX_PER_SWAP
) -> CouplingGraph:
    distinct = {(min(a, b), max(a, b)) for a, b in couplers}
    pairs = np.array(sorted(distinct), np.int32).reshape(-1, 2)
    arcs = np.array(sorted(distinct | {(b, a) for a, b in distinct}), np.int32).reshape(-1, 2)
    starts = np.searchsorted(arcs[:, 0], np.arange(size + 1)).astype(np.int32)
    neighbors = arcs[:, 1].copy()
    distances = np.full((size, size), UNREACHABLE, np.int32)
    _fill_distances(starts, neighbors, distances)
    return CouplingGraph(size, pairs, starts, neighbors, distances, swap_cost)


def _fill_distances(starts: Ints, neighbors: Ints, distances: IntTable) -> None:
    """A breadth-first search from every qubit."""
    size: cython.int = len(distances)
    unreachable: cython.int = UNREACHABLE
    queue: Ints = np.empty(size, np.int32)
    source: cython.int
    arc: cython.int
    for source in range(size):
        distances[source, source] = 0
        queue[0] = source
        head: cython.int = 0
        tail: cython.int = 1
        while head < tail:
            qubit: cython.int = queue[head]
            head += 1
            for arc in range(starts[qubit], starts[qubit + 1]):
                if distances[source, neighbors[arc]] == unreachable:
                    distances[source, neighbors[arc]] = distances[source, qubit] + 1
                    queue[tail] = neighbors[arc]
                    tail += 1
