"""What a search for an embedding learns from its failures, and keeps when it restarts."""

import cython
import numpy as np
from numpy.typing import NDArray

from qasmap.mapping.routing.sipf.interactions import Interactions

if not cython.compiled:
    from qasmap.base.arrays import Floats, Ints

MEMORY = cython.declare(cython.double, 0.9)
ISLAND_PROMOTION = cython.declare(cython.double, 4.0)


class FailureHistory:
    """Vertices and islands that fail go earlier, and the others try places that served before."""

    def __init__(self, pattern: Interactions, appeal: Floats) -> None:
        """`appeal` is DAF's measure of a root: a vertex's degree over its number of candidates."""
        self.starts, self.partners, self.islands = pattern.starts, pattern.partners, pattern.islands
        self.appeal, self.failures = appeal, np.ones(len(appeal))
        self.island_ranks = np.bincount(pattern.islands).astype(np.float64)
        self.favorites, self.conflict_depths = np.full((2, len(appeal)), -1, np.int32)
        self.deepest = self.depth_to_beat = self.last_failure = 0

    def conflicts(self) -> NDArray[np.intp]:
        """The vertices that stopped the largest partial embeddings."""
        return np.flatnonzero(np.asarray(self.conflict_depths) == self.deepest)

    def note_failure(self, vertex: cython.int, depth: cython.int, to_physical: Ints) -> None:
        """Record that `vertex` had no candidate when `depth` others were at `to_physical`."""
        index: cython.int
        self.failures[vertex] += 1
        self.last_failure = vertex
        if depth > self.depth_to_beat:
            self.depth_to_beat = depth
            for index in range(len(to_physical)):
                if to_physical[index] >= 0:
                    self.favorites[index] = to_physical[index]
        if depth >= self.deepest:
            self.deepest = self.conflict_depths[vertex] = depth
            for index in range(self.starts[vertex], self.starts[vertex + 1]):
                if to_physical[self.partners[index]] >= 0:
                    self.conflict_depths[self.partners[index]] = depth

    def restart(self) -> None:
        vertex: cython.int
        for vertex in range(len(self.failures)):
            self.failures[vertex] = 1 + MEMORY * (self.failures[vertex] - 1)
        self.depth_to_beat = cython.cast(cython.int, MEMORY * self.depth_to_beat)
        self.island_ranks[self.islands[self.last_failure]] += ISLAND_PROMOTION

    def urgency_as_root(self, vertex: cython.int) -> cython.double:
        """How soon to start from this vertex: by its island's rank, and then its own merit."""
        merit: cython.double = self.appeal[vertex] * self.failures[vertex]
        rank: cython.double = self.island_ranks[self.islands[vertex]]
        return rank + merit / (1 + merit)
