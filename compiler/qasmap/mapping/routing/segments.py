"""Routing some of a problem's blocks, for methods that build a route in segments."""

from collections.abc import Callable

import numpy as np

from qasmap.base.arrays import Ints
from qasmap.mapping.problem import BRIDGE, NO_MOVES, Route, RoutingProblem
from qasmap.mapping.replay import block_epochs, final_layout

SegmentRouter = Callable[[RoutingProblem, Ints], Route]
"""Routes a problem from the given layout."""


def route_blocks(
    problem: RoutingProblem, blocks: Ints, router: SegmentRouter, layout: Ints
) -> Route:
    """Route a segment that starts at `layout`."""
    if not len(blocks):
        return Route(layout, NO_MOVES)
    return _renumber_blocks(router(problem.only(blocks), layout), blocks)


def route_backwards(
    problem: RoutingProblem, blocks: Ints, router: SegmentRouter, layout: Ints
) -> Route:
    """Route a segment that ends at `layout`."""
    if not len(blocks):
        return Route(layout, NO_MOVES)
    segment = router(problem.only(blocks).reversed(), layout)
    return _renumber_blocks(_reverse_route(problem, segment), np.flip(blocks))


def mirror_route(problem: RoutingProblem, route: Route) -> Route:
    """A route for `problem` as one for `problem.reversed()`, or the other way round."""
    return _renumber_blocks(
        _reverse_route(problem, route), np.arange(len(problem.kinds), dtype=np.int32)[::-1]
    )


def without_idle_moves(problem: RoutingProblem, route: Route) -> Route:
    """Drop the bridges of blocks that ran before them, and all moves after the last."""
    epochs = block_epochs(problem, route)
    moves = route.moves[: epochs.max()]
    bridges = np.flatnonzero(moves[:, 1] == BRIDGE)
    return Route(route.layout, np.delete(moves, bridges[epochs[moves[bridges, 0]] <= bridges], 0))


def _reverse_route(problem: RoutingProblem, route: Route) -> Route:
    end = final_layout(problem.graph.size, route.layout, route.moves)
    return Route(end, route.moves[::-1].copy())


def _renumber_blocks(route: Route, blocks: Ints) -> Route:
    moves = route.moves.copy()
    is_bridge = moves[:, 1] == BRIDGE
    moves[is_bridge, 0] = blocks[moves[is_bridge, 0]]
    return Route(route.layout, moves)
