"""Which methods run on a problem, with how much work, and whose route wins."""

import os
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from qasmap.arrays import Ints
from qasmap.cancellation import Cancellation
from qasmap.mapping.annealing import anneal_route, commutes_freely
from qasmap.mapping.beam.contest import Contest, Cost, Entrant
from qasmap.mapping.beam.style import STYLES
from qasmap.mapping.exact import route_exactly
from qasmap.mapping.graph import UNREACHABLE
from qasmap.mapping.networks import route_by_networks
from qasmap.mapping.problem import Route, RoutingProblem
from qasmap.mapping.replay import depth_and_merges, final_layout
from qasmap.mapping.shortest_path import route_by_shortest_paths
from qasmap.mapping.sipf.method import route_by_embedding, route_by_sipf
from qasmap.mapping.sipf.waypoints import route_by_waypoints
from qasmap.mapping.token_swapping import swaps_between
from qasmap.options import Effort, MapOptions, Method, Objective


class _Tier(NamedTuple):
    """What one effort adds to those below it. Each method counts its work in its own units."""

    embedding: int
    beam_per_move: int
    most_moves: int
    """The beam's budget stops growing at this many moves."""
    network_width: int
    waypoints_per_block: int
    fewest_qubits_for_waypoints: int
    melting_per_block: int
    polishing_per_block: int
    proof: int
    demanded_proof: int


_TIERS = {
    Effort.FAST: _Tier(3_000_000, 50_000, 5_000, 4, 2_000, 24, 0, 0, 0, 10**8),
    Effort.NORMAL: _Tier(20_000_000, 200_000, 8_000, 32, 6_000, 10, 60_000, 0, 100_000, 10**9),
    Effort.BEST: _Tier(
        300_000_000, 4_000_000, 8_000, 256, 150_000, 0, 1_000_000, 100_000, 20_000_000, 10**10
    ),
}
_MOST_BLOCKS_FOR_WAYPOINTS = 10_000
_MOST_BLOCKS_TO_ANNEAL = 2_000
_MOST_QUBITS_TO_PROVE = 8
_MOST_MOVES_TO_PROVE = 40
_MERGING = 0.05
_HASTE = 0.5


def find_route(
    problem: RoutingProblem, as_written: Ints, options: MapOptions, cancellation: Cancellation
) -> Route:
    """Each effort first does all that the lower ones do, so it is never worse."""
    seed = options.seed
    if options.method in (Method.SIPF, Method.SIPF_OPTIMAL):
        maximal = options.method is Method.SIPF_OPTIMAL
        return route_by_sipf(problem, seed, cancellation, maximal=maximal)
    tiers = list(_TIERS.values())[: list(_TIERS).index(options.effort) + 1]
    is_beam_alone = options.method is Method.BEAM
    if route := find_free_route(problem, options, cancellation):
        return route

    cost = partial(_cost, problem, options, cancellation)
    threads = options.threads or os.cpu_count() or 1
    contest = Contest(problem, _entrants(problem, options), cost, seed, threads, cancellation)
    _enter_as_written(contest, as_written)
    counts_moves = options.objective is Objective.SWAPS and not options.restore_layout
    for tier in tiers:
        is_far_ahead = not is_beam_alone and _enter_specialists(contest, tier)
        budget = tier.beam_per_move * _scale(problem, min(len(contest.best.moves), tier.most_moves))
        if is_far_ahead:
            budget //= 8
        melts = tier.melting_per_block > 0 and not is_beam_alone and commutes_freely(problem)
        contest.spend(budget // 4 if melts else budget)
        if not is_beam_alone:
            per_block = tier.melting_per_block if melts else tier.polishing_per_block
            work = per_block * min(len(problem.kinds), _MOST_BLOCKS_TO_ANNEAL)
            contest.enter(anneal_route(problem, contest.best, work, seed, cancellation))
        is_small = problem.qubits <= _MOST_QUBITS_TO_PROVE
        if (
            tier.proof
            and not is_beam_alone
            and is_small
            and len(contest.best.moves) <= _MOST_MOVES_TO_PROVE
        ):
            route = route_exactly(problem, contest.best, tier.proof, cancellation)
            if route.optimal and counts_moves:
                return route
            contest.enter(route._replace(optimal=False))
    if options.method is Method.EXACT:
        return route_exactly(problem, contest.best, tiers[-1].demanded_proof, cancellation)
    return contest.best


def find_free_route(
    problem: RoutingProblem, options: MapOptions, cancellation: Cancellation
) -> Route | None:
    """A layout that needs no moves at all."""
    if options.method is Method.BEAM:
        return None
    return route_by_embedding(problem, _TIERS[options.effort].embedding, options.seed, cancellation)


def _enter_as_written(contest: Contest, layout: Ints) -> None:
    """The author's own layout is a good start if most gates fit it, and gives a floor if not."""
    problem = contest.problem
    if problem.layout is not None:
        layout = problem.layout
    elif problem.homes is not None and problem.gate_distances(layout).max() == UNREACHABLE:
        return
    if problem.fitting_share(layout) > 0.5:
        contest.enter(contest.route_from(problem, layout, 4))
    elif len(contest.best.moves) > len(problem.kinds):
        contest.enter(route_by_shortest_paths(problem, layout))


def _enter_specialists(contest: Contest, tier: _Tier) -> bool:
    """Try the methods that suit one kind of circuit. True if one is far ahead of the beam."""
    problem, seed, cancellation = contest.problem, contest.seed, contest.cancellation
    router = partial(contest.route_from, width=tier.network_width)
    network = route_by_networks(problem, router, tier.network_width, seed, cancellation)
    contest.enter(network)
    if network is None and problem.qubits >= tier.fewest_qubits_for_waypoints:
        size = min(len(problem.kinds) + problem.qubits**2 // 2, _MOST_BLOCKS_FOR_WAYPOINTS)
        budget = tier.waypoints_per_block * size
        contest.enter(route_by_waypoints(problem, budget, seed, cancellation))
    return (
        network is not None
        and problem.qubits >= 24
        and len(network.moves) <= 1.1 * len(contest.best.moves)
    )


def _scale(problem: RoutingProblem, moves: int) -> int:
    """A move costs more to find among many qubits, whose layout also needs more tries."""
    qubits = min(problem.qubits, 100)
    return (moves * (60 + qubits) + qubits * qubits * 4) // 75


def _entrants(problem: RoutingProblem, options: MapOptions) -> list[Entrant]:
    haste = _HASTE if options.objective is Objective.DEPTH else 0.0
    return [
        Entrant(replace(STYLES[s], merging=_MERGING, haste=haste), d)
        for s, d in E
        if d is None or (problem.layout is None and len(problem.kinds) < 60 * problem.qubits)
    ]


E = [
    (0, None),
    (1, None),
    (2, 0.65),
    (3, None),
    (4, 1.0),
    (5, 1.0),
    (0, 1.0),
    (3, 0.65),
    (6, None),
    (2, None),
]


def _cost(
    problem: RoutingProblem, options: MapOptions, cancellation: Cancellation, route: Route
) -> Cost:
    moves = len(route.moves)
    depth, merges = depth_and_merges(problem, route)
    if options.restore_layout:
        end = final_layout(problem.graph.size, route.layout, route.moves)
        moves += len(swaps_between(problem.graph, end, route.layout, 0, options.seed, cancellation))
    return (depth, moves) if options.objective is Objective.DEPTH else (moves, -merges, depth)
