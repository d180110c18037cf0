"""Routes for circuits that embed in a few long stretches, a few swaps apart.

A partition's embedding is rarely unique, and the first has no previous layout to keep it honest.
But every partition corrects the layout a little more, so a pass from the end of the circuit
starts where the pass from the beginning stopped, and the other way round.
"""

from dataclasses import replace
from statistics import median_low

import numpy as np

from qasmap.cancellation import Cancellation
from qasmap.mapping.problem import Route, RoutingProblem
from qasmap.mapping.replay import final_layout
from qasmap.mapping.sipf.method import Journey
from qasmap.mapping.sipf.partitions import Partitioner

_PARTITION_BUDGET = 500_000
_MOST_PARTITIONS = 500
_TRIAL_PARTITIONS = 8
_FEW_SWAPS = 3
_PASSES_PER_START = 4


def route_by_waypoints(
    problem: RoutingProblem, passes: int, seed: int, cancellation: Cancellation
) -> Route | None:
    """The best of up to `passes` passes. None, and soon, if the circuit is not of this kind."""
    backwards = problem.reversed()
    best, layout = None, problem.layout
    for number in range(passes if problem.layout is None else 1):
        start, step = divmod(number, _PASSES_PER_START)
        is_forward = (start + step) % 2 == 0
        directed = problem if is_forward else backwards
        if number:
            directed = replace(directed, layout=layout if step else None)
        outcome = _pass(directed, seed + number, cancellation)
        if outcome is None:
            break
        route, joins = outcome
        layout = final_layout(problem.graph.size, route.layout, route.moves)
        if best is None or len(route.moves) < len(best.moves):
            best = route if is_forward else Route(layout, np.flip(route.moves, 0).copy())
        if len(route.moves) <= joins:
            break
    return best


def _pass(
    problem: RoutingProblem, seed: int, cancellation: Cancellation
) -> tuple[Route, int] | None:
    """A route through maximal partitions, and its number of joins. None if it shows no promise."""
    partitioner = Partitioner(
        problem.graph, maximal=True, budget=_PARTITION_BUDGET, seed=seed, cancellation=cancellation
    )
    journey = Journey(problem, seed, cancellation)
    pairs, done = problem.gate_pairs, 0
    costs: list[int] = []
    while done < len(pairs):
        # A partition with fewer blocks than qubits says little about the layout.
        are_short = done < (len(costs) - 1) * problem.qubits * 3 // 4
        are_far_apart = len(costs) >= _TRIAL_PARTITIONS and median_low(costs) > _FEW_SWAPS
        if are_short or are_far_apart or len(costs) == _MOST_PARTITIONS:
            return None
        count, embedding = partitioner.first(pairs[done:], journey.whereabouts())
        costs.append(journey.visit(embedding))
        done += count
    return journey.route(), len(costs) - 1
