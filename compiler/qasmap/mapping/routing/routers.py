"""The routing methods. A new one is a module, and a line in `ROUTERS`."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import NamedTuple

from qasmap.base.arrays import Ints
from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions, Method
from qasmap.circuit import Circuit
from qasmap.mapping.problem import Route, RoutingProblem
from qasmap.mapping.routing.portfolio import (
    find_free_route,
    route_by_beam,
    route_by_portfolio,
    route_with_proof,
)
from qasmap.mapping.routing.shortest_path import route_by_shortest_paths
from qasmap.mapping.routing.sipf.method import route_by_sipf
from qasmap.mapping.routing.steiner import route_by_steiner_trees
from qasmap.target import Target

Search = Callable[[RoutingProblem, Ints, MapOptions, Cancellation], Route]
"""Its second argument is the layout that the author wrote."""


class Router(NamedTuple):
    search: Search | None
    """None if no qubit moves, and `resynthesize` makes the gates fit instead."""
    resynthesize: Callable[[Circuit, Target, Cancellation], Circuit] | None = None
    find_free_route: Callable[[RoutingProblem, MapOptions, Cancellation], Route | None] | None = (
        find_free_route
    )
    """Looks only for a layout that needs no moves."""
    keeps_order: bool = False
    needs_layout: bool = False
    """It cannot place qubits itself."""
    can_weigh_errors: bool = False
    can_repair: bool = False
    """It promises nothing of a route that repairing the route after an edit would break."""


def _sipf(
    problem: RoutingProblem, _: Ints, options: MapOptions, cancellation: Cancellation, maximal: bool
) -> Route:
    return route_by_sipf(problem, options.seed, cancellation, maximal=maximal)


def _shortest_paths(
    problem: RoutingProblem, as_written: Ints, options: MapOptions, cancellation: Cancellation
) -> Route:
    """Route by shortest paths. Where control flow asks for a layout, the portfolio chooses."""
    if problem.layout is None:
        return route_by_portfolio(problem, as_written, options, cancellation)
    return route_by_shortest_paths(problem, problem.layout)


ROUTERS: Mapping[Method, Router] = {
    Method.AUTO: Router(route_by_portfolio, can_weigh_errors=True, can_repair=True),
    Method.SIPF: Router(partial(_sipf, maximal=False), keeps_order=True),
    Method.SIPF_OPTIMAL: Router(partial(_sipf, maximal=True), keeps_order=True),
    Method.BEAM: Router(
        route_by_beam, find_free_route=None, can_weigh_errors=True, can_repair=True
    ),
    Method.EXACT: Router(route_with_proof),
    Method.STEINER: Router(None, route_by_steiner_trees, needs_layout=True),
    Method.SHORTEST_PATH: Router(_shortest_paths, keeps_order=True, needs_layout=True),
}
