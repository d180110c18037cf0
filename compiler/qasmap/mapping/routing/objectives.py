"""What each objective asks of a route."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from qasmap.base.options import Objective
from qasmap.mapping.routing.beam.weights import SHALLOW, HeuristicWeights


class ObjectiveRules(NamedTuple):
    rank: Callable[[int, int, int], tuple[int, ...]]
    """From a route's moves, its depth, and its swaps that merge with a gate. The least wins."""
    depth_weights: tuple[float, ...] = (0.0,)
    """The beam's trials take these in turn."""
    fitted: tuple[HeuristicWeights, ...] = ()
    """Weights that were fitted to this objective. Their trials come after the first."""
    counts_moves: bool = False
    """The route with the fewest moves is optimal."""
    weighs_errors: bool = False
    """The route and the region are then improved by the chip's error rates."""


def _fewest_moves(moves: int, depth: int, merges: int) -> tuple[int, ...]:
    return moves, -merges, depth


def _least_depth(moves: int, depth: int, _merges: int) -> tuple[int, ...]:
    return depth, moves


OBJECTIVES: Mapping[Objective, ObjectiveRules] = {
    Objective.SWAPS: ObjectiveRules(_fewest_moves, counts_moves=True),
    Objective.DEPTH: ObjectiveRules(_least_depth, depth_weights=(1.0, 2.0, 0.5), fitted=(SHALLOW,)),
    Objective.FIDELITY: ObjectiveRules(_fewest_moves, weighs_errors=True),
}
