"""Routing some of a problem's blocks, for methods that build a route leg by leg."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qasmap.arrays import Ints
from qasmap.mapping.problem import BRIDGE, NO_MOVES, Route, RoutingProblem
from qasmap.mapping.replay import final_layout

Router = Callable[[RoutingProblem, Ints], Route]
"""Routes a problem from the given layout."""


def part(problem: RoutingProblem, blocks: Ints) -> RoutingProblem:
    """The problem of only `blocks`, which ascend."""
    pairs, kinds, groups = problem.pairs[blocks], problem.kinds[blocks], problem.groups[blocks]
    return replace(problem, pairs=pairs, kinds=kinds, groups=groups, layout=None)


def route_blocks(problem: RoutingProblem, blocks: Ints, router: Router, layout: Ints) -> Route:
    """A leg that starts at `layout`."""
    if not len(blocks):
        return Route(layout, NO_MOVES)
    return _renumbered(router(part(problem, blocks), layout), blocks)


def route_backwards(problem: RoutingProblem, blocks: Ints, router: Router, layout: Ints) -> Route:
    """A leg that ends at `layout`."""
    if not len(blocks):
        return Route(layout, NO_MOVES)
    moves = router(part(problem, blocks).reversed(), layout).moves
    start = final_layout(problem.graph.size, layout, moves)
    return _renumbered(Route(start, np.flip(moves, 0)), np.flip(blocks))


def _renumbered(route: Route, blocks: Ints) -> Route:
    moves = route.moves.copy()
    is_bridge = moves[:, 1] == BRIDGE
    moves[is_bridge, 0] = blocks[moves[is_bridge, 0]]
    return Route(route.layout, moves)
