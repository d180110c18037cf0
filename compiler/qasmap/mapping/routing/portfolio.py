"""Which methods run on a problem, and whose route wins.

A method that suits one kind of circuit is a line in `_enter_specialists`.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from itertools import cycle

from qasmap.base.arrays import Ints
from qasmap.base.cancellation import Cancellation
from qasmap.base.cores import core_count
from qasmap.base.options import MapOptions, Objective
from qasmap.mapping.problem import Route, RoutingProblem
from qasmap.mapping.replay import chain_lengths, depth_and_merges, final_layout
from qasmap.mapping.routing.annealing import anneal_route, commutes_freely
from qasmap.mapping.routing.beam.trials import Contest, Cost, Entrant, is_long
from qasmap.mapping.routing.beam.weights import (
    CHAINS,
    DENSE,
    GROUPS,
    LATTICES,
    LAYERS,
    PAIRS,
    SPARSE,
)
from qasmap.mapping.routing.efforts import Budgets, budgets, efforts_up_to
from qasmap.mapping.routing.exact import route_exactly
from qasmap.mapping.routing.networks import route_by_networks
from qasmap.mapping.routing.objectives import OBJECTIVES
from qasmap.mapping.routing.shortest_path import route_by_shortest_paths
from qasmap.mapping.routing.sipf.method import route_by_embedding
from qasmap.mapping.routing.sipf.waypoints import route_by_waypoints
from qasmap.mapping.routing.token_swapping import swaps_between
from qasmap.target.coupling_graph import UNREACHABLE

# A small budget reaches only the first few entrants, so the shape of the circuit sets their order.
_SERIAL_ENTRANTS: tuple[Entrant, ...] = (
    Entrant(SPARSE),
    Entrant(DENSE),
    Entrant(CHAINS),
    Entrant(CHAINS, decay=0.65),
    Entrant(SPARSE, decay=1.0),
    Entrant(PAIRS),
)
_PARALLEL_ENTRANTS: tuple[Entrant, ...] = (
    Entrant(LAYERS, decay=0.65),
    Entrant(GROUPS, decay=1.0),
    Entrant(LATTICES, decay=1.0),
    Entrant(LAYERS),
)
_BLOCKS_PER_LAYER_IF_PARALLEL = 3
_MERGING = 0.05
_TINY_QUBITS = 8
_MOST_MOVES_TO_PROVE = 40
_LEAST_QUBITS_TO_TRUST_A_NETWORK = 24


def route_by_portfolio(
    problem: RoutingProblem, as_written: Ints, options: MapOptions, cancellation: Cancellation
) -> Route:
    """The best route of all the methods that suit the problem."""
    route = find_free_route(problem, options, cancellation)
    return route or _best_route(problem, as_written, options, cancellation, _run_every_method)[0]


def route_by_beam(
    problem: RoutingProblem, as_written: Ints, options: MapOptions, cancellation: Cancellation
) -> Route:
    return _best_route(problem, as_written, options, cancellation, _run_beam)[0]


def route_with_proof(
    problem: RoutingProblem, as_written: Ints, options: MapOptions, cancellation: Cancellation
) -> Route:
    """The portfolio's route, or a shorter one that is proved optimal within the budget."""
    if route := find_free_route(problem, options, cancellation):
        return route
    route, allowed = _best_route(problem, as_written, options, cancellation, _run_every_method)
    if route.optimal:
        return route
    return route_exactly(problem, route, allowed.demanded_proof, cancellation)


def _best_route(
    problem: RoutingProblem,
    as_written: Ints,
    options: MapOptions,
    cancellation: Cancellation,
    run: Callable[[Contest, Budgets, bool], None],
) -> tuple[Route, Budgets]:
    """`run` at each effort up to the chosen one, which is so never worse than a lower one."""
    entrants = _entrants(problem, options.objective)
    cost = partial(_cost, problem, options, cancellation)
    threads = options.threads or core_count()
    contest = Contest(problem, entrants, cost, options.seed, threads, cancellation)
    if problem.qubits > _TINY_QUBITS:
        _enter_as_written(contest, as_written)
    counts_moves = OBJECTIVES[options.objective].counts_moves and not options.restore_layout
    for effort in efforts_up_to(options.effort):
        allowed = budgets(effort, problem, len(contest.best.moves))
        run(contest, allowed, counts_moves)
        if contest.best.optimal:
            break
    return contest.best, allowed


def _run_beam(contest: Contest, allowed: Budgets, _counts_moves: bool) -> None:
    contest.spend(allowed.beam)


def find_free_route(
    problem: RoutingProblem, options: MapOptions, cancellation: Cancellation
) -> Route | None:
    """A layout that needs no moves at all."""
    budget = budgets(options.effort, problem, 0).embedding
    return route_by_embedding(problem, budget, options.seed, cancellation)


def _run_every_method(contest: Contest, allowed: Budgets, counts_moves: bool) -> None:
    """With `counts_moves`, a route that is proved to be the shortest ends the search."""
    problem, seed, cancellation = contest.problem, contest.seed, contest.cancellation
    is_tiny = problem.qubits <= _TINY_QUBITS
    can_be_proved = is_tiny and len(contest.best.moves) <= _MOST_MOVES_TO_PROVE
    if allowed.proof and can_be_proved:
        route = route_exactly(problem, contest.best, allowed.proof, cancellation)
        if route.optimal and counts_moves:
            contest.best = route
            return
        contest.enter(route)
    is_outdone = not is_tiny and _enter_specialists(contest, allowed)
    # Annealing does far better than the beam where it can melt a route, whatever the route was.
    melts = allowed.melting > 0 and commutes_freely(problem)
    contest.spend(allowed.beam / (8 if is_outdone else 1) / (4 if melts else 1))
    if annealing := allowed.melting if melts else allowed.polishing:
        contest.enter(anneal_route(problem, contest.best, annealing, seed, cancellation))


def _enter_specialists(contest: Contest, allowed: Budgets) -> bool:
    """Try the methods that suit one kind of circuit. True if the beam has little hope after."""
    problem, seed, cancellation = contest.problem, contest.seed, contest.cancellation
    router = partial(contest.route_from, width=allowed.network_width)
    network = route_by_networks(problem, router, allowed.network_width, seed, cancellation)
    contest.enter(network)
    if network is not None:
        is_leading = len(network.moves) <= 1.1 * len(contest.best.moves)
        return is_leading and problem.qubits >= _LEAST_QUBITS_TO_TRUST_A_NETWORK
    if allowed.waypoints:
        contest.enter(route_by_waypoints(problem, allowed.waypoints, seed, cancellation))
    return False


def _enter_as_written(contest: Contest, layout: Ints) -> None:
    """The author's own layout is a good start if most gates fit it, and gives a floor if not."""
    problem = contest.problem
    if problem.layout is not None:
        layout = problem.layout
    distances = problem.gate_distances(layout)
    if distances.max(initial=0) == UNREACHABLE:
        return
    if problem.fitting_share(layout) > 0.5:
        contest.enter(contest.route_from(problem, layout, 4))
    elif (distances - 1).sum() < 2 * len(contest.best.moves):
        contest.enter(route_by_shortest_paths(problem, layout))


def _entrants(problem: RoutingProblem, objective: Objective) -> list[Entrant]:
    gates = problem.lengths.sum()
    depth = chain_lengths(problem, problem.lengths, backwards=False).max(initial=0)
    anneals = problem.layout is None and not is_long(problem)
    is_parallel = bool(gates > _BLOCKS_PER_LAYER_IF_PARALLEL * depth)
    return list(_line_up(objective, is_parallel, anneals))


@cache
def _line_up(objective: Objective, is_parallel: bool, anneals: bool) -> tuple[Entrant, ...]:
    likely, others = _SERIAL_ENTRANTS, _PARALLEL_ENTRANTS
    if is_parallel:
        likely, others = others, likely
    hastes = cycle(OBJECTIVES[objective].depth_weights)
    entrants = (
        Entrant(replace(style, merging=_MERGING, haste=next(hastes)), decay if anneals else None)
        for style, decay in (*likely[:3], others[0], *likely[3:], *others[1:])
    )
    return tuple(dict.fromkeys(entrants))


def _cost(
    problem: RoutingProblem, options: MapOptions, cancellation: Cancellation, route: Route
) -> Cost:
    """How the objective ranks the route, with any swaps that restore the layout."""
    moves = len(route.moves)
    depth, merges = depth_and_merges(problem, route)
    if options.restore_layout:
        end = final_layout(problem.graph.size, route.layout, route.moves)
        moves += len(swaps_between(problem.graph, end, route.layout, 0, options.seed, cancellation))
    return OBJECTIVES[options.objective].rank(moves, depth, merges)
