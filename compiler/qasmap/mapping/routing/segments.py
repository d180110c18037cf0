"""Routing some of a problem's blocks, for methods that build a route leg by leg."""

from collections.abc import Callable

import numpy as np

from qasmap.base.arrays import Ints
from qasmap.mapping.problem import BRIDGE, NO_MOVES, Route, RoutingProblem
from qasmap.mapping.replay import final_layout

Router = Callable[[RoutingProblem, Ints], Route]
"""Routes a problem from the given layout."""


def route_blocks(problem: RoutingProblem, blocks: Ints, router: Router, layout: Ints) -> Route:
    """A leg that starts at `layout`."""
    if not len(blocks):
        return Route(layout, NO_MOVES)
    return _renumbered(router(problem.only(blocks), layout), blocks)


def route_backwards(problem: RoutingProblem, blocks: Ints, router: Router, layout: Ints) -> Route:
    """A leg that ends at `layout`."""
    if not len(blocks):
        return Route(layout, NO_MOVES)
    leg = router(problem.only(blocks).reversed(), layout)
    return _renumbered(_undone(problem, leg), np.flip(blocks))


def mirrored(problem: RoutingProblem, route: Route) -> Route:
    """A route for `problem` as one for `problem.reversed()`, or the other way round."""
    return _renumbered(_undone(problem, route), np.arange(len(problem.kinds), dtype=np.int32)[::-1])


def _undone(problem: RoutingProblem, route: Route) -> Route:
    end = final_layout(problem.graph.size, route.layout, route.moves)
    return Route(end, route.moves[::-1].copy())


def _renumbered(route: Route, blocks: Ints) -> Route:
    moves = route.moves.copy()
    is_bridge = moves[:, 1] == BRIDGE
    moves[is_bridge, 0] = blocks[moves[is_bridge, 0]]
    return Route(route.layout, moves)
