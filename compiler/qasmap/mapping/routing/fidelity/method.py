"""From the route with the fewest swaps to the one with the least error.

A few good routes are kept. Each round takes one, searches again from one of its ends with some
qubits taken off the chip, and moves the result to the region that suits it best.
"""

from dataclasses import replace
from operator import attrgetter
from random import Random
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Ints
from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions, Objective
from qasmap.circuit import Circuit, Kind
from qasmap.mapping.blocks import Blocks
from qasmap.mapping.components import pack_groups
from qasmap.mapping.layout.regions import best_permutation
from qasmap.mapping.problem import Route, RoutingProblem
from qasmap.mapping.routing.fidelity.ordered_route import (
    BlockCosts,
    OrderedRoute,
    ordered_route_of,
    route_gate_counts,
    route_of,
)
from qasmap.mapping.routing.fidelity.search import Lookahead, SearchSettings, search
from qasmap.mapping.routing.parallelize import parallelize
from qasmap.mapping.routing.routers import Search
from qasmap.mapping.routing.token_swapping import swaps_between
from qasmap.target import Target
from qasmap.target.coupling_graph import coupling_graph
from qasmap.target.infidelity import MAX_ENTANGLERS, GateCounts, native_counts


class _Tier(NamedTuple):
    rounds: int
    width: int
    work: int
    """The most that rounds × width × blocks may come to."""
    prunings: tuple[float, ...]
    """A wide circuit is also routed without the couplers this many times worse than the median."""


_TIERS = {
    Effort.FAST: _Tier(2, 16, 60_000, ()),
    Effort.NORMAL: _Tier(5, 16, 800_000, (3,)),
    Effort.BEST: _Tier(300, 128, 20_000_000, (2, 3, 6)),
}
_MILD_PRUNING = 8
_WIDE = 16
_NARROWEST = 8
_LARGEST_CHIP = 1024
_KEPT = 4
_MATCHING_WORK = 60_000
_MATCHING_WORK_IF_EMBEDDED = 10_000_000
_PASSES = 2
_SOURCE_ORDER_CHANCE = 0.2
_SHUFFLE_CHANCE = 0.3
_LOOSENESS = 2
_DECAYS = (0.5, 0.9)
_SWAP_PRICES = (0.5, 2.0)
_DETOUR = 1.0
_MOST_BLOCKS_IF_SMALL = 500
_ERROR = attrgetter("error")


def first_effort(problem: RoutingProblem, effort: Effort) -> Effort:
    """The effort for the route to start from. Little of a small circuit's first route survives."""
    is_small = problem.qubits < 2 * _WIDE and len(problem.kinds) <= _MOST_BLOCKS_IF_SMALL
    return Effort.FAST if is_small and effort is Effort.NORMAL else effort


def improve_route(
    circuit: Circuit,
    blocks: Blocks,
    route: Route,
    find_route: Search,
    target: Target,
    options: MapOptions,
    cancellation: Cancellation,
) -> Route:
    problem, tier = blocks.problem, _TIERS[options.effort]
    count = len(problem.kinds)
    if not count or problem.graph.size > _LARGEST_CHIP:
        return route
    # A state of many qubits takes longer to copy, and has more ways to go on.
    work = tier.work // (count * max(1, problem.qubits // _WIDE) ** 2)
    width = max(_NARROWEST, min(tier.width, work // tier.rounds))
    population = _Population(
        _block_costs(circuit, blocks, target, options), target, options, cancellation
    )
    population.offer(ordered_route_of(problem, route))
    if problem.qubits >= 2 * _WIDE:
        ratios = tier.prunings if problem.layout is None else ()
        # A long chain needs most of the chip, but can still do without its very worst couplers.
        ratios += (_MILD_PRUNING,) if ratios and not len(route.moves) else ()
        pruned = [*filter(None, (_without_bad_couplers(problem, target, r) for r in ratios))]
        starts = [(each, options) for each in pruned]
        # Every layer costs a wide circuit the idling of all its qubits.
        if target.durations and len(route.moves):
            shallow = replace(options, objective=Objective.DEPTH)
            starts += [(each, shallow) for each in (problem, *pruned)]
        for each, chosen in starts:
            other = find_route(each, blocks.active, chosen, cancellation)
            population.offer(ordered_route_of(each, other))
    for _ in range(min(tier.rounds, work // width)):
        population.mutate(width)
    return route_of(problem, population.kept[0].route)


def _without_bad_couplers(
    problem: RoutingProblem, target: Target, ratio: float
) -> RoutingProblem | None:
    """The problem without its worst couplers. None if there are none, or it no longer fits."""
    couplers = problem.graph.couplers
    log_infidelities = target.log_infidelities.couplers[couplers[:, 0], couplers[:, 1]]
    good = couplers[log_infidelities <= ratio * np.median(log_infidelities)]
    if len(good) == len(couplers):
        return None
    pruned = replace(
        problem,
        graph=coupling_graph(problem.graph.size, good.tolist(), target.swap_cost),
        homes=None,
    )
    if pruned.graph.is_connected:
        return pruned
    homes = pack_groups(pruned)
    return None if homes is None else replace(pruned, homes=homes)


def _block_costs(
    circuit: Circuit, blocks: Blocks, target: Target, options: MapOptions
) -> BlockCosts:
    """The native gates of each block. Gates merge only if qasmap writes the native ones."""
    problem, wiring = blocks.problem, blocks.wiring
    gates, _ = native_counts(circuit, None if options.basis else target.device.basis)
    entanglers = np.bincount(blocks.block_of + 1, gates, len(problem.kinds) + 1)[1:].astype(
        np.float64
    )
    is_readout = circuit.where(lambda instruction: instruction.gate.kind is Kind.MEASURE)
    measured = wiring.wires[wiring.starts[:-1][is_readout]]
    readouts = np.bincount(measured, minlength=wiring.qubits)[blocks.active].astype(np.float64)
    merged, most = np.full_like(entanglers, target.swap_cost), np.inf
    if target.basis:
        # By a block's number of CX: its entanglers, and what a swap after it adds to them.
        costs, lengths = target.basis.pair_costs, entanglers.clip(0, MAX_ENTANGLERS).astype(int)
        alone = [0.0, costs.cx, costs.rotation, MAX_ENTANGLERS]
        added = [1.0, max(0, costs.double_cx - costs.cx), costs.swap - costs.rotation, 0]
        entanglers, merged, most = np.take(alone, lengths), np.take(added, lengths), MAX_ENTANGLERS
    seconds = target.durations.layers if target.durations else None
    return BlockCosts(problem, entanglers, merged, most, readouts, seconds)


class _PricedRoute(NamedTuple):
    route: OrderedRoute
    counts: GateCounts
    error: float


class _Population:
    def __init__(
        self, costs: BlockCosts, target: Target, options: MapOptions, cancellation: Cancellation
    ) -> None:
        self.costs, self.target, self.options = costs, target, options
        self.cancellation, self.random = cancellation, Random(options.seed)
        self.graph, self.log_infidelities = costs.problem.graph, target.log_infidelities
        self.is_free = costs.problem.layout is None
        self.kept: list[_PricedRoute] = []

    def offer(self, ordered: OrderedRoute) -> OrderedRoute:
        """Parallelize a route and move it to its best region. Keep it if it is among the best."""
        best = self._price(ordered)
        if self.costs.seconds is not None:
            best = min(best, self._price(parallelize(self.costs.problem, ordered)), key=_ERROR)
        if self.is_free:
            # With no swaps, a wide circuit has nothing but its region to gain by.
            problem = self.costs.problem
            is_embedded = problem.qubits >= 2 * _WIDE and len(ordered.events) == len(problem.kinds)
            work = _MATCHING_WORK_IF_EMBEDDED if is_embedded else _MATCHING_WORK
            permutation = best_permutation(best.counts, self.target, work)
            best = min(self._price(best.route.permute(permutation)), best, key=_ERROR)
        if all(abs(best.error - other.error) > 1e-9 * best.error for other in self.kept):
            self.kept = sorted([*self.kept, best], key=_ERROR)[:_KEPT]
        return best.route

    def _price(self, ordered: OrderedRoute) -> _PricedRoute:
        counts = route_gate_counts(self.costs, self._with_restoring_swaps(ordered))
        return _PricedRoute(ordered, counts, self.log_infidelities.total(counts))

    def _with_restoring_swaps(self, ordered: OrderedRoute) -> OrderedRoute:
        if not self.options.restore_layout:
            return ordered
        end = ordered.end(self.graph.size)
        back = swaps_between(self.graph, end, ordered.layout, 0, 0, self.cancellation)
        return ordered._replace(events=np.concatenate([ordered.events, back]))

    def mutate(self, width: int) -> None:
        random, size = self.random, self.graph.size
        parent = self.kept[int(len(self.kept) * random.random() ** 2)].route
        is_forward = not self.is_free or random.random() < 0.5
        start = parent if is_forward else parent.backwards(size)
        order, layout = start.order, self._partial_layout(start)
        if random.random() < _SOURCE_ORDER_CHANCE:
            order = np.sort(order) if is_forward else np.sort(order)[::-1].copy()
        for _ in range(_PASSES if self.is_free else 1):
            lookahead = Lookahead(random.uniform(*_DECAYS), random.uniform(*_SWAP_PRICES), _DETOUR)
            run = SearchSettings(order, layout, is_forward, lookahead, width)
            found = search(self.costs, self.target, run, self.cancellation)
            if found is None:
                return
            child = self.offer(found if is_forward else found.backwards(size))
            start = child.backwards(size) if is_forward else child
            order, layout, is_forward = start.order, start.layout, not is_forward

    def _partial_layout(self, start: OrderedRoute) -> Ints:
        """Its layout, with the qubits that are needed last, or some at random, taken off."""
        layout = start.layout.copy()
        if self.is_free:
            by_need = list(dict.fromkeys(self.costs.problem.pairs[start.order].ravel().tolist()))
            if self.random.random() < _SHUFFLE_CHANCE:
                self.random.shuffle(by_need)
            layout[by_need[int(len(layout) * self.random.random() ** _LOOSENESS) + 1 :]] = -1
        return layout
