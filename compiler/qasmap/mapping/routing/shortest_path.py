"""The plainest router: before each block, walk one of its qubits to the other."""

from array import array

import cython
import numpy as np

from qasmap.base.arrays import Ints as IntArray
from qasmap.mapping.problem import Route, RoutingProblem, inverse_layout

if not cython.compiled:
    from qasmap.base.arrays import Ints, IntTable
else:
    from cython.cimports.qasmap.base.arrays import Ints, IntTable


def route_by_shortest_paths(problem: RoutingProblem, layout: IntArray) -> Route:
    starts: Ints = problem.graph.starts
    neighbors: Ints = problem.graph.neighbors
    distances: IntTable = problem.graph.distances
    pairs: IntTable = problem.gate_pairs
    to_physical: Ints = layout.copy()
    to_logical: Ints = inverse_layout(layout, problem.graph.size)
    moves = array("i")
    block: cython.int
    for block in range(len(pairs)):
        walker: cython.int = pairs[block, 0]
        goal: cython.int = to_physical[pairs[block, 1]]
        while distances[goal, to_physical[walker]] > 1:
            here: cython.int = to_physical[walker]
            arc: cython.int = starts[here]
            while distances[goal, neighbors[arc]] >= distances[goal, here]:
                arc += 1
            there: cython.int = neighbors[arc]
            if to_logical[there] >= 0:
                to_physical[to_logical[there]] = here
            to_logical[here], to_logical[there] = to_logical[there], walker
            to_physical[walker] = there
            moves.extend((here, there))
    return Route(layout, np.array(moves, np.int32).reshape(-1, 2))
