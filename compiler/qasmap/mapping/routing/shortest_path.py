"""The plainest router: before each block, walk one of its qubits to the other."""

from array import array

import cython
import numpy as np

from qasmap.base.arrays import Ints as IntArray
from qasmap.mapping.problem import Route, RoutingProblem

if not cython.compiled:
    from qasmap.base.arrays import Ints, IntTable
else:
    from cython.cimports.qasmap.base.arrays import Ints, IntTable


def route_by_shortest_paths(problem: RoutingProblem, layout: IntArray) -> Route:
    starts: Ints = problem.graph.starts
    neighbours: Ints = problem.graph.neighbours
    distances: IntTable = problem.graph.distances
    pairs: IntTable = problem.gate_pairs
    places: Ints = layout.copy()
    occupants: Ints = np.full(problem.graph.size, -1, np.int32)
    np.asarray(occupants)[layout] = np.arange(len(layout))
    moves = array("i")
    block: cython.int
    for block in range(len(pairs)):
        walker: cython.int = pairs[block, 0]
        goal: cython.int = places[pairs[block, 1]]
        while distances[goal, places[walker]] > 1:
            here: cython.int = places[walker]
            arc: cython.int = starts[here]
            while distances[goal, neighbours[arc]] >= distances[goal, here]:
                arc += 1
            there: cython.int = neighbours[arc]
            if occupants[there] >= 0:
                places[occupants[there]] = here
            occupants[here], occupants[there] = occupants[there], walker
            places[walker] = there
            moves.extend((here, there))
    return Route(layout, np.array(moves, np.int32).reshape(-1, 2))
