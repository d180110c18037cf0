"""Routes for circuits that embed in a few long partitions, a few swaps apart.

A partition's embedding is rarely unique, and the first has no previous layout to keep it honest.
But every partition corrects the layout a little more, so a pass from the end of the circuit
starts where the pass from the beginning stopped, and the other way round.
"""

from dataclasses import replace
from statistics import median_low
from typing import NamedTuple

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.mapping.problem import Route, RoutingProblem
from qasmap.mapping.replay import final_layout
from qasmap.mapping.routing.segments import mirror_route
from qasmap.mapping.routing.sipf.method import EmbeddingChain
from qasmap.mapping.routing.sipf.partitions import Partitioner

_PARTITION_BUDGET = 500_000
_WORK_PER_JOIN = 30_000
_TRIAL_PARTITIONS = 8
_FEW_SWAPS = 3
_PASSES_PER_START = 4
_MOST_PASSES = 16
_LEAST_VARIETY = 0.7
_NARROW = 24


class _WaypointResult(NamedTuple):
    route: Route | None
    """None if the pass showed no promise, or ran out of work."""
    joins: int
    work: int


def route_by_waypoints(
    problem: RoutingProblem, budget: int, seed: int, cancellation: Cancellation
) -> Route | None:
    """The best of several passes. None, and soon, if the circuit is not of this kind."""
    # Where a few qubits meet again and again, as in Toffoli gates, partitions fix no layout. In a
    # narrow circuit, to find that out by embedding takes longer than all the rest of the search.
    if problem.qubits < _NARROW and _variety(problem) < _LEAST_VARIETY:
        return None
    backwards = problem.reversed()
    best, layout = None, problem.layout
    for number in range(_MOST_PASSES if problem.layout is None else 1):
        start, step = divmod(number, _PASSES_PER_START)
        directed = backwards if (start + step) % 2 else problem
        begun = replace(directed, layout=layout if step else problem.layout)
        route, joins, work = _make_pass(begun, budget, seed + number, cancellation)
        budget -= work
        if route is not None:
            layout = final_layout(problem.graph.size, route.layout, route.moves)
            if best is None or len(route.moves) < len(best.moves):
                best = route if directed is problem else mirror_route(backwards, route)
        # One end may be hard to embed from scratch, so the other gets a chance too.
        if budget < work // 2 or (number > 0 if route is None else len(route.moves) <= joins):
            break
    return best


def _variety(problem: RoutingProblem) -> float:
    """The share of distinct pairs in a run of as many blocks as there are qubits, on average."""
    pairs, length = problem.gate_pairs, problem.qubits
    keys = pairs.min(axis=1).astype(np.int64) * length + pairs.max(axis=1)
    runs = np.sort(keys[: len(keys) - len(keys) % length].reshape(-1, length), axis=1)
    return 1 - float(np.mean(runs[:, 1:] == runs[:, :-1])) if len(runs) else 1.0


def _make_pass(
    problem: RoutingProblem, budget: int, seed: int, cancellation: Cancellation
) -> _WaypointResult:
    partitioner = Partitioner(
        problem.graph, maximal=True, budget=_PARTITION_BUDGET, seed=seed, cancellation=cancellation
    )
    chain = EmbeddingChain(problem, seed, cancellation)
    pairs, done, work = problem.gate_pairs, 0, 0
    costs: list[int] = []
    while done < len(pairs):
        # A partition with fewer blocks than qubits says little about the layout.
        are_short = done < (len(costs) - 1) * problem.qubits * 3 // 4
        are_far_apart = len(costs) >= _TRIAL_PARTITIONS and median_low(costs) > _FEW_SWAPS
        if are_short or are_far_apart or work > budget:
            return _WaypointResult(None, len(costs), work)
        count, embedding = partitioner.first(pairs[done:], chain.anchor_layout())
        costs.append(chain.visit(embedding))
        done, work = done + count, partitioner.work + _WORK_PER_JOIN * len(costs)
    return _WaypointResult(chain.route(), len(costs) - 1, work)
