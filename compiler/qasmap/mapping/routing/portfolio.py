"""Which methods run on a problem, and whose route wins.

A method that suits one kind of circuit is a line in `_run_specialized_methods`.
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
from qasmap.mapping.routing.annealing.method import anneal_cycle, anneal_route, commutes_freely
from qasmap.mapping.routing.beam.trials import Rank, Trial, TrialRunner, is_long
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
from qasmap.mapping.routing.networks.method import route_by_networks
from qasmap.mapping.routing.objectives import OBJECTIVES
from qasmap.mapping.routing.repetition import (
    find_repetition,
    first_step,
    is_reversible,
    repeat_route,
)
from qasmap.mapping.routing.shortest_path import route_by_shortest_paths
from qasmap.mapping.routing.sipf.method import route_by_embedding
from qasmap.mapping.routing.sipf.waypoints import route_by_waypoints
from qasmap.mapping.routing.token_swapping import swaps_between
from qasmap.target.coupling_graph import UNREACHABLE

# A small budget reaches only the first few trials, so the shape of the circuit sets their order.
_SERIAL_TRIALS: tuple[Trial, ...] = (
    Trial(SPARSE),
    Trial(DENSE),
    Trial(CHAINS),
    Trial(CHAINS, decay=0.65),
    Trial(SPARSE, decay=1.0),
    Trial(PAIRS),
)
_PARALLEL_TRIALS: tuple[Trial, ...] = (
    Trial(LAYERS, decay=0.65),
    Trial(GROUPS, decay=1.0),
    Trial(LATTICES, decay=1.0),
    Trial(LAYERS),
)
_BLOCKS_PER_LAYER_IF_PARALLEL = 3
_MERGING = 0.05
_LEAST_REPEATS_OF_A_CYCLE = 3
_CLEAR_LEAD = 0.7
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
    run: Callable[[TrialRunner, Budgets, MapOptions], None],
) -> tuple[Route, Budgets]:
    """Call `run` at each effort up to the chosen one, so that more effort is never worse."""
    runner = _trial_runner(problem, options, cancellation)
    if problem.qubits > _TINY_QUBITS:
        _try_source_layout(runner, as_written)
    for effort in efforts_up_to(options.effort):
        allowed = budgets(effort, problem, len(runner.best.moves))
        run(runner, allowed, options)
        if runner.best.optimal:
            break
    return runner.best, allowed


def _trial_runner(
    problem: RoutingProblem, options: MapOptions, cancellation: Cancellation
) -> TrialRunner:
    trials = _trials_for(problem, options.objective)
    cost = partial(_cost, problem, options, cancellation)
    threads = options.threads or core_count()
    return TrialRunner(problem, trials, cost, options.seed, threads, cancellation)


def _run_beam(runner: TrialRunner, allowed: Budgets, _options: MapOptions) -> None:
    runner.spend(allowed.beam)


def find_free_route(
    problem: RoutingProblem, options: MapOptions, cancellation: Cancellation
) -> Route | None:
    """A layout that needs no moves at all."""
    budget = budgets(options.effort, problem, 0).embedding
    return route_by_embedding(problem, budget, options.seed, cancellation)


def _run_every_method(runner: TrialRunner, allowed: Budgets, options: MapOptions) -> None:
    """Offer each method's route. Where only moves count, a proved optimum ends the search."""
    problem, cancellation = runner.problem, runner.cancellation
    counts_moves = OBJECTIVES[options.objective].counts_moves and not options.restore_layout
    is_tiny = problem.qubits <= _TINY_QUBITS
    can_be_proved = is_tiny and len(runner.best.moves) <= _MOST_MOVES_TO_PROVE
    if allowed.proof and can_be_proved:
        route = route_exactly(problem, runner.best, allowed.proof, cancellation)
        if route.optimal and counts_moves:
            runner.best = route
            return
        runner.offer(route)
    is_outdone = not is_tiny and _run_specialized_methods(runner, allowed)
    if not (is_tiny or is_outdone) and _run_repeated_step(runner, allowed, options):
        runner.spend(allowed.beam / 8)
    else:
        _run_general_methods(runner, allowed, is_outdone)


def _run_repeated_step(runner: TrialRunner, allowed: Budgets, options: MapOptions) -> bool:
    """Route a step that repeats once, and repeat that. True if no other method has much hope."""
    problem, cancellation = runner.problem, runner.cancellation
    if (repetition := find_repetition(problem)) is None:
        return False
    step, route = first_step(problem, repetition), None
    if mirrors := is_reversible(step):
        step_runner = _trial_runner(step, replace(options, restore_layout=False), cancellation)
        halves = Budgets(*(each // 2 for each in allowed))
        _run_general_methods(step_runner, halves, is_outdone=False)
        route = step_runner.best
    elif len(repetition.steps) >= _LEAST_REPEATS_OF_A_CYCLE:
        route = anneal_cycle(step, allowed.hot_annealing // 4, runner.seed, cancellation)
    if route is not None:
        router = partial(runner.route_from, width=allowed.network_width)
        route = repeat_route(problem, repetition, route, router)
    known = len(runner.best.moves)
    runner.offer(route)
    return route is not None and len(route.moves) <= (1 if mirrors else _CLEAR_LEAD) * known


def _run_general_methods(runner: TrialRunner, allowed: Budgets, is_outdone: bool) -> None:
    problem, seed, cancellation = runner.problem, runner.seed, runner.cancellation
    # Annealing does far better than the beam where blocks commute freely, from any start.
    anneals_hot = allowed.hot_annealing > 0 and commutes_freely(problem)
    runner.spend(allowed.beam / (8 if is_outdone else 1) / (4 if anneals_hot else 1))
    if annealing := allowed.hot_annealing if anneals_hot else allowed.cold_annealing:
        runner.offer(anneal_route(problem, runner.best, annealing, seed, cancellation))


def _run_specialized_methods(runner: TrialRunner, allowed: Budgets) -> bool:
    """Try the methods that suit one kind of circuit. True if the beam has little hope after."""
    problem, seed, cancellation = runner.problem, runner.seed, runner.cancellation
    router = partial(runner.route_from, width=allowed.network_width)
    network = route_by_networks(problem, router, allowed.network_width, seed, cancellation)
    runner.offer(network)
    if network is not None:
        is_leading = len(network.moves) <= 1.1 * len(runner.best.moves)
        return is_leading and problem.qubits >= _LEAST_QUBITS_TO_TRUST_A_NETWORK
    if allowed.waypoints:
        runner.offer(route_by_waypoints(problem, allowed.waypoints, seed, cancellation))
    return False


def _try_source_layout(runner: TrialRunner, layout: Ints) -> None:
    """Route from the source's layout: by the beam if most gates fit, else by shortest paths."""
    problem = runner.problem
    if problem.layout is not None:
        layout = problem.layout
    distances = problem.gate_distances(layout)
    if distances.max(initial=0) == UNREACHABLE:
        return
    if problem.fitting_share(layout) > 0.5:
        runner.offer(runner.route_from(problem, layout, 4))
    elif (distances - 1).sum() < 2 * len(runner.best.moves):
        runner.offer(route_by_shortest_paths(problem, layout))


def _trials_for(problem: RoutingProblem, objective: Objective) -> list[Trial]:
    gates = problem.lengths.sum()
    depth = chain_lengths(problem, problem.lengths, backwards=False).max(initial=0)
    anneals = problem.layout is None and not is_long(problem)
    is_parallel = bool(gates > _BLOCKS_PER_LAYER_IF_PARALLEL * depth)
    merging = max(_MERGING, problem.graph.merge_credit / 2)
    return list(_order_trials(objective, is_parallel, anneals, merging))


@cache
def _order_trials(
    objective: Objective, is_parallel: bool, anneals: bool, merging: float
) -> tuple[Trial, ...]:
    likely, others = _SERIAL_TRIALS, _PARALLEL_TRIALS
    if is_parallel:
        likely, others = others, likely
    depth_weights = cycle(OBJECTIVES[objective].depth_weights)
    first, *later = (
        Trial(replace(heuristic, depth_weight=next(depth_weights)), decay)
        for heuristic, decay in (*likely[:3], others[0], *likely[3:], *others[1:])
    )
    fitted = (Trial(heuristic, first.decay) for heuristic in OBJECTIVES[objective].fitted)
    trials = (
        Trial(replace(heuristic, merging=merging), decay if anneals else None)
        for heuristic, decay in (first, *fitted, *later)
    )
    return tuple(dict.fromkeys(trials))


def _cost(
    problem: RoutingProblem, options: MapOptions, cancellation: Cancellation, route: Route
) -> Rank:
    """How the objective ranks the route, with any swaps that restore the layout."""
    moves = len(route.moves)
    depth, merges = depth_and_merges(problem, route)
    if options.restore_layout:
        end = final_layout(problem.graph.size, route.layout, route.moves)
        moves += len(swaps_between(problem.graph, end, route.layout, 0, options.seed, cancellation))
    moves -= round(problem.graph.merge_credit * merges)
    return OBJECTIVES[options.objective].rank(moves, depth, merges)
