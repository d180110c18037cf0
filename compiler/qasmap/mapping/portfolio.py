"""Which methods run on a problem, and whose route wins."""

import numpy as np

from qasmap.cancellation import Cancellation
from qasmap.mapping.problem import Route, RoutingProblem
from qasmap.mapping.shortest_path import route_by_shortest_paths
from qasmap.options import MapOptions


def find_route(problem: RoutingProblem, options: MapOptions, cancellation: Cancellation) -> Route:
    cancellation.check()
    layout = problem.layout if problem.layout is not None else problem.homes
    if layout is None:
        layout = np.arange(problem.qubits, dtype=np.int32)
    return route_by_shortest_paths(problem, layout)
