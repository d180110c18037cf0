"""DAF's candidate space: the physical qubits that each logical one could possibly take."""

import cython
import numpy as np
from numpy.typing import NDArray

from qasmap.base.cancellation import Cancellation
from qasmap.mapping.routing.sipf.interactions import Interactions
from qasmap.target.coupling_graph import CouplingGraph

if not cython.compiled:
    from qasmap.base.arrays import Bytes, Ints
else:
    from cython.cimports.qasmap.base.arrays import Bytes, Ints

SWEEPS = cython.declare(cython.int, 4)


def candidate_space(
    graph: CouplingGraph, pattern: Interactions, cancellation: Cancellation
) -> NDArray[np.uint8]:
    """Entry `vertex * graph.size + q` is 0 only if no embedding puts `vertex` on qubit `q`."""
    space = _Space(graph, pattern, cancellation)
    with cython.nogil:
        space.refine()
    return np.asarray(space.allowed)


@cython.final
@cython.cclass
class _Space:
    size: cython.int
    starts: Ints
    neighbors: Ints
    partner_starts: Ints
    partners: Ints
    allowed: Bytes
    cancelled: Ints

    def __init__(
        self, graph: CouplingGraph, pattern: Interactions, cancellation: Cancellation
    ) -> None:
        self.size, self.starts, self.neighbors = graph.size, graph.starts, graph.neighbors
        self.partner_starts, self.partners = pattern.starts, pattern.partners
        self.allowed = np.ones(len(pattern.qubits) * graph.size, np.uint8)
        self.cancelled = cancellation.flag

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def refine(self) -> cython.void:
        """Sweep the vertices one way and then the other, dropping candidates without support."""
        vertices: cython.int = len(self.partner_starts) - 1
        sweep: cython.int
        step: cython.int
        physical: cython.int
        for sweep in range(SWEEPS):
            dropped: cython.bint = False
            for step in range(vertices):
                if self.cancelled[0]:
                    return
                vertex: cython.int = vertices - 1 - step if sweep % 2 else step
                row: cython.int = vertex * self.size
                for physical in range(self.size):
                    if self.allowed[row + physical] and not self._is_supported(vertex, physical):
                        self.allowed[row + physical] = 0
                        dropped = True
            if not dropped:
                return

    @cython.cfunc
    @cython.nogil
    @cython.exceptval(check=False)
    def _is_supported(self, vertex: cython.int, physical: cython.int) -> cython.bint:
        """Each partner has a candidate next to `physical`, and there are enough to go round."""
        first: cython.int = self.partner_starts[vertex]
        last: cython.int = self.partner_starts[vertex + 1]
        useful: cython.int = 0
        link: cython.int
        arc: cython.int
        for arc in range(self.starts[physical], self.starts[physical + 1]):
            for link in range(first, last):
                if self.allowed[self.partners[link] * self.size + self.neighbors[arc]]:
                    useful += 1
                    break
        if useful < last - first:
            return False
        for link in range(first, last):
            for arc in range(self.starts[physical], self.starts[physical + 1]):
                if self.allowed[self.partners[link] * self.size + self.neighbors[arc]]:
                    break
            else:
                return False
        return True
