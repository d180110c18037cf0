"""The cheapest match on the chip for a connected pattern of qubits and couplers.

Branch and bound along a spanning tree of the pattern. The bound is the cheapest walk of that tree
over the chip that never turns straight back. On a sparse chip it is nearly always a real match.
"""

import cython
import numpy as np

from qasmap.base.arrays import Floats as FloatArray
from qasmap.base.arrays import Ints as IntArray
from qasmap.target.coupling_graph import CouplingGraph

if not cython.compiled:
    from qasmap.base.arrays import Floats, FloatTable, Ints
else:
    from cython.cimports.qasmap.base.arrays import Floats, FloatTable, Ints

NEVER = cython.declare(cython.double, 1e200)
_WIDENINGS = (1 / 256, 1 / 64, 1 / 16, 1 / 4, 1 / 2, 1.0)


def cheapest_match(
    graph: CouplingGraph,
    couplers: FloatArray,
    uses: FloatArray,
    qubit_costs: FloatArray,
    ceiling: float,
    budget: int,
) -> IntArray | None:
    """A physical qubit for each node of the pattern, if one costs less than `ceiling`.

    Nodes i and j cost `uses[i, j]` times their coupler's cost. Node i on qubit q costs
    `qubit_costs[i, q]`. Every node but the first is joined to an earlier one.
    """
    search = _Search(graph, couplers, uses, qubit_costs)
    floor = search.bound()
    gap = min(ceiling * (1 - 1e-9) - floor, 10 * floor + 1)
    # A tight limit finds a good match soon, where a loose one would wander.
    for share in _WIDENINGS if gap > 0 and floor < NEVER else ():
        if search.run(floor + share * gap, budget // len(_WIDENINGS)):
            return np.asarray(search.best)
    return None


@cython.final
@cython.cclass
class _Search:
    arc_starts: Ints
    neighbors: Ints
    couplers: FloatTable
    uses: FloatTable
    parents: Ints
    loop_starts: Ints  # Node i also needs couplers to `loop_ends[loop_starts[i]:loop_starts[i+1]]`.
    loop_ends: Ints
    # The bound on a node's subtree, by the arc that leads from its parent's qubit to its own; and
    # for the first node, by its qubit.
    by_arc: FloatTable
    by_root: Floats
    to_physical: Ints
    is_taken: Ints
    best = cython.declare(Ints, visibility="readonly")
    limit: cython.double
    is_found: cython.bint
    work_left: cython.long

    def __init__(
        self, graph: CouplingGraph, couplers: FloatArray, uses: FloatArray, qubit_costs: FloatArray
    ) -> None:
        self.arc_starts, self.neighbors = graph.starts, graph.neighbors
        self.couplers, self.uses = couplers, uses
        earlier = np.tril(uses) > 0
        parents = earlier.argmax(axis=1).astype(np.int32)
        earlier[np.arange(len(uses)), parents] = False
        nodes, ends = np.nonzero(earlier)
        self.parents, self.loop_ends = parents, ends.astype(np.int32)
        self.loop_starts = np.searchsorted(nodes, np.arange(len(uses) + 1)).astype(np.int32)
        self.to_physical, self.best = np.zeros((2, len(uses)), np.int32)
        self.is_taken = np.zeros(graph.size, np.int32)
        has_room = (uses > 0).sum(axis=1)[:, None] <= np.diff(graph.starts)
        qubit_costs = np.where(has_room, qubit_costs, NEVER)
        self.by_root, self.by_arc = qubit_costs[0].copy(), qubit_costs.take(graph.neighbors, axis=1)

    def bound(self) -> float:
        """Fill the bounds in from the leaves, and return that of the whole pattern."""
        node: cython.int
        physical: cython.int
        arc: cython.int
        for node in range(len(self.parents) - 1, 0, -1):
            parent: cython.int = self.parents[node]
            for physical in range(len(self.by_root)):
                for arc in range(self.arc_starts[physical], self.arc_starts[physical + 1]):
                    cost: cython.double = self.couplers[physical, self.neighbors[arc]]
                    self.by_arc[node, arc] += self.uses[node, parent] * cost
            for physical in range(len(self.by_root)):
                if parent == 0:
                    self.by_root[physical] += self._least(node, physical, -1)
                    continue
                for arc in range(self.arc_starts[physical], self.arc_starts[physical + 1]):
                    self.by_arc[parent, arc] += self._least(node, self.neighbors[arc], physical)
        return float(np.min(self.by_root))

    @cython.cfunc
    @cython.exceptval(check=False)
    def _least(self, node: cython.int, start: cython.int, avoided: cython.int) -> cython.double:
        """The bound on a subtree whose parent is at `start`, having come from `avoided`."""
        least: cython.double = NEVER
        arc: cython.int
        for arc in range(self.arc_starts[start], self.arc_starts[start + 1]):
            if self.neighbors[arc] != avoided:
                least = min(least, self.by_arc[node, arc])
        return least

    def run(self, limit: float, budget: int) -> bool:
        self.limit, self.work_left, self.is_found = limit, budget, False
        physical: cython.int
        for physical in np.argsort(self.by_root, kind="stable").tolist():
            self._try(0, physical, self.by_root[physical])
        return self.is_found

    @cython.cfunc
    @cython.exceptval(check=False)
    def _try(self, node: cython.int, physical: cython.int, bound: cython.double) -> cython.void:
        """`bound` is what is placed, this node too, plus the bounds of the subtrees still open."""
        self.work_left -= 1
        if self.is_taken[physical] or self.work_left < 0:
            return
        index: cython.int
        for index in range(self.loop_starts[node], self.loop_starts[node + 1]):
            other: cython.int = self.loop_ends[index]
            bound += self.uses[node, other] * self.couplers[physical, self.to_physical[other]]
        if bound >= self.limit:
            return
        self.to_physical[node] = physical
        node += 1
        if node == len(self.to_physical):
            self.best[:] = self.to_physical
            self.limit, self.is_found = bound, True
            return
        parent: cython.int = self.parents[node]
        start: cython.int = self.to_physical[parent]
        bound -= self._least(node, start, self.to_physical[self.parents[parent]] if parent else -1)
        self.is_taken[physical] = True
        for index in range(self.arc_starts[start], self.arc_starts[start + 1]):
            self._try(node, self.neighbors[index], bound + self.by_arc[node, index])
        self.is_taken[physical] = False
