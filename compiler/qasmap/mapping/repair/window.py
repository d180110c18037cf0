"""Making an old route serve a changed problem, by routing one window of it again.

The old moves are played forwards from the start and backwards from the goal. The blocks that
neither side runs are routed anew, and token swapping joins the two layouts.
"""

from collections.abc import Iterator
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Ints, IntTable
from qasmap.base.cancellation import Cancellation
from qasmap.mapping.blocks import Blocks
from qasmap.mapping.problem import BRIDGE, NO_MOVES, Route, RoutingProblem
from qasmap.mapping.replay import block_epochs, final_layout
from qasmap.mapping.routing.beam.search import search
from qasmap.mapping.routing.beam.weights import SPARSE
from qasmap.mapping.routing.segments import route_backwards, route_blocks
from qasmap.mapping.routing.token_swapping import swaps_between

WIDEST_MARGIN = 16
"""How many old moves on each side of the edit a window may replace."""
_MARGINS = (2, 8, WIDEST_MARGIN)
# A window that adds one move is seldom beaten by a wider one.
_GOOD_ENOUGH = 1.5
_BEAM_WIDTH = 8
_TOKEN_SWAPPING_BUDGET = 2_000
_CENTERS = 4
_FEW_BLOCKS = 100
# Each old move that is replaced changes a hint, so a wider window has to save something.
_COST_OF_REPLACING = 0.05
_COST = attrgetter("cost")


class _Candidate(NamedTuple):
    cost: float
    start: int
    stop: int
    moves: IntTable
    """They take the place of the old moves from `start` to `stop`."""


def repair_moves(
    blocks: Blocks,
    moves: IntTable,
    ends: tuple[Ints, Ints],
    is_goal_free: bool,
    edit: int,
    cancellation: Cancellation,
) -> IntTable:
    """Moves that run every block and lead from one of `ends` to the other.

    Both layouts place every wire. `edit` is about how many of the old `moves` precede the edit.
    """
    windows = _Windows(blocks, moves, ends, is_goal_free, cancellation)
    best = min((windows.around(cut, cut) for cut in windows.centers(edit)), key=_COST)
    center = best.start
    for margin in _MARGINS if windows.is_small(center) else ():
        if best.cost > _GOOD_ENOUGH:
            wider = (windows.around(*each) for each in _wider(center, margin, len(moves)))
            best = min(best, *wider, key=_COST)
    return np.concatenate([moves[: best.start], best.moves, moves[best.stop :]])


def _wider(center: int, margin: int, length: int) -> Iterator[tuple[int, int]]:
    start, stop = max(0, center - margin), min(length, center + margin)
    yield from dict.fromkeys([(start, center), (center, stop), (start, stop)])


class _Windows:
    def __init__(
        self,
        blocks: Blocks,
        moves: IntTable,
        ends: tuple[Ints, Ints],
        is_goal_free: bool,
        cancellation: Cancellation,
    ) -> None:
        self.problem, self.active, self.moves = blocks.problem, blocks.active, moves
        self.start, self.goal = ends
        self.is_goal_free, self.cancellation = is_goal_free, cancellation
        backwards = moves[::-1].copy()
        is_bridge = backwards[:, 1] == BRIDGE
        backwards[is_bridge, 0] = len(self.problem.kinds) - 1 - backwards[is_bridge, 0]
        never = len(moves) + 1
        forward = block_epochs(self.problem, Route(self.start[self.active], moves))
        backward = block_epochs(self.problem.reversed(), Route(self.goal[self.active], backwards))
        # Per block: after how many moves it can have run, and from which move on it still can.
        self.earliest = np.where(forward < 0, never, forward)
        self.latest = len(moves) - np.where(backward < 0, never, backward)[::-1]

    def centers(self, edit: int) -> list[int]:
        """A few cuts that leave the fewest blocks to route, the nearest to `edit` first."""
        is_late = self.latest < self.earliest
        size = len(self.moves) + 2
        opened = np.bincount(self.latest[is_late] + 1, minlength=size)
        stranded = (opened - np.bincount(self.earliest[is_late], minlength=size)).cumsum()[:-1]
        cuts = np.flatnonzero(stranded == stranded.min())
        cuts = cuts[np.abs(cuts - edit).argsort(kind="stable")][: 2 * WIDEST_MARGIN]
        return cuts[:: -(-len(cuts) // _CENTERS) if stranded.min() else len(cuts)].tolist()

    def is_small(self, cut: int) -> bool:
        return len(self._stranded(cut, cut)) <= _FEW_BLOCKS

    def _stranded(self, start: int, stop: int) -> Ints:
        return np.flatnonzero((self.earliest > start) & (self.latest < stop)).astype(np.int32)

    def around(self, start: int, stop: int) -> _Candidate:
        """The cheaper of routing and then joining, and of joining and then routing."""
        problem, active, size = self.problem, self.active, self.problem.graph.size
        first = final_layout(size, self.start, self.moves[:start].copy())
        last = final_layout(size, self.goal, self.moves[stop:][::-1].copy())
        blocks = self._stranded(start, stop)
        ahead = route_blocks(problem, blocks, self._route, first[active]).moves
        if self.is_goal_free and stop == len(self.moves):
            rest = np.flatnonzero(self.earliest > start).astype(np.int32)
            moves = route_blocks(problem, rest, self._route, first[active]).moves
        else:
            moves = np.concatenate([ahead, self._join(final_layout(size, first, ahead), last)])
            behind = route_backwards(problem, blocks, self._route, last[active]).moves
            joint = self._join(first, final_layout(size, last, behind[::-1].copy()))
            moves = min(moves, np.concatenate([joint, behind]), key=len)
        return _Candidate(
            len(moves) - (1 - _COST_OF_REPLACING) * (stop - start), start, stop, moves
        )

    def _route(self, problem: RoutingProblem, layout: Ints) -> Route:
        return search(problem, layout, SPARSE, _BEAM_WIDTH, 0, self.cancellation).route

    def _join(self, layout: Ints, goal: Ints) -> IntTable:
        if (layout == goal).all():
            return NO_MOVES
        return swaps_between(self.problem.graph, layout, goal, _TOKEN_SWAPPING_BUDGET)
