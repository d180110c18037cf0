"""When to anneal a route, and how hot."""

from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Ints
from qasmap.base.cancellation import Cancellation
from qasmap.mapping.layout.placement import annealed_layout
from qasmap.mapping.problem import Route, RoutingProblem
from qasmap.mapping.replay import chain_lengths
from qasmap.mapping.routing.annealing.hypergraph import hypergraph_of
from qasmap.mapping.routing.annealing.sliced_route import (
    SlicedRoute,
    no_swaps,
    route_of,
    sliced_route_of,
)
from qasmap.mapping.routing.annealing.worldlines import Ends, Worldlines

_STAGES = 50
_LAST_TEMPERATURE = 0.05
_TRUE_TENSION = 2.0
_LEAST_WORK_PER_BLOCK = 10_000
_MOST_WORK_PER_BLOCK = 1_000_000
MOST_CELLS = 5_000_000
"""Slices times physical qubits."""
_COMPRESSION = 0.65
_SLICES_PER_LAYER = 3
_WORK_PER_LAYOUT_STEP = 7
_LAYOUT_STEPS_PER_QUBIT = 6_000
_QUBITS_PER_TWIST = 6


class Cooling(NamedTuple):
    """Each goes from its first value to its second."""

    temperatures: tuple[float, float]
    tensions: tuple[float, float]
    crowding: float = 0.0


_COLD = Cooling((0.15, 0.1), (1.2, 1.5))
_HOT = Cooling((0.32, 0.17), (0.35, 1.2))


def commutes_freely(problem: RoutingProblem) -> bool:
    """Whether qubits have several commuting blocks to a layer, which a beam orders badly."""
    groups: list[int | None] = [None] * problem.qubits
    floors, ceilings = [0] * problem.qubits, [0] * problem.qubits
    for pair, numbers in zip(problem.pairs.tolist(), problem.groups.tolist(), strict=True):
        for qubit, number in zip(pair, numbers, strict=True):
            if groups[qubit] != number:
                groups[qubit], floors[qubit] = number, ceilings[qubit]
        layer = 1 + max(floors[pair[0]], floors[pair[1]])
        if layer * problem.qubits > len(problem.pairs):
            return False
        for qubit in pair:
            ceilings[qubit] = max(ceilings[qubit], layer)
    return True


def anneal_route(
    problem: RoutingProblem, route: Route, budget: int, seed: int, cancellation: Cancellation
) -> Route:
    """A route with fewer moves, or else `route`: at once, if `budget` is too small to help."""
    blocks = len(problem.pairs)
    if route.optimal or not len(route.moves) or budget < _LEAST_WORK_PER_BLOCK * blocks:
        return route
    if len(route.moves) * problem.graph.size > MOST_CELLS:
        return route
    sliced, cooling = sliced_route_of(problem, route), _COLD
    if commutes_freely(problem):
        sliced, cooling = _without_swaps(sliced, problem.graph.size), _HOT
    ends = Ends.FREE if problem.layout is None else Ends.FIXED_START
    worldlines = Worldlines(hypergraph_of(problem), problem.graph, sliced, ends, seed, cancellation)
    cool(worldlines, cooling, min(budget, _MOST_WORK_PER_BLOCK * blocks), cancellation)
    annealed = route_of(problem, worldlines.sliced_route())
    return annealed if len(annealed.moves) < len(route.moves) else route


def anneal_cycle(
    problem: RoutingProblem, budget: int, seed: int, cancellation: Cancellation
) -> Route | None:
    """A route that ends in the layout that it starts from. None if `budget` is too small."""
    gates = len(problem.gate_pairs)
    layers = chain_lengths(problem, np.minimum(problem.lengths, 1), backwards=False)
    slices = _SLICES_PER_LAYER * (int(layers.max()) + 1)
    if not 0 < _LEAST_WORK_PER_BLOCK * gates <= budget or slices * problem.graph.size > MOST_CELLS:
        return None
    budget = min(budget, _MOST_WORK_PER_BLOCK * gates)
    layout = closest_layout(problem, budget - budget // 6, seed, cancellation)
    sliced = SlicedRoute(layout, no_swaps(slices, problem.graph.size), _SLICES_PER_LAYER * layers)
    blocks = hypergraph_of(problem)
    worldlines = Worldlines(blocks, problem.graph, sliced, Ends.JOINED, seed, cancellation)
    cool(worldlines, _HOT, budget // 6, cancellation)
    return route_of(problem, worldlines.sliced_route())


def closest_layout(
    problem: RoutingProblem, budget: int, seed: int, cancellation: Cancellation
) -> Ints:
    """The best of several annealed layouts. No later step undoes a twist in one."""
    steps = budget // _WORK_PER_LAYOUT_STEP
    count = max(1, steps // (_LAYOUT_STEPS_PER_QUBIT * problem.qubits))
    # A narrow circuit has few ways to twist.
    most = max(1, (problem.qubits // _QUBITS_PER_TWIST) ** 2)
    layouts = (
        annealed_layout(problem, 1.0, steps // count, seed * count + number, cancellation)
        for number in range(min(count, most))
    )
    return min(layouts, key=lambda each: int(problem.gate_distances(each).sum()))


def cool(worldlines: Worldlines, cooling: Cooling, budget: int, cancellation: Cancellation) -> None:
    temperatures, tensions = (np.linspace(*ends, _STAGES) for ends in cooling[:2])
    # Only at the very end does a block whose qubits are apart pay in full.
    tensions += (_TRUE_TENSION - tensions[-1]) * np.linspace(0, 1, _STAGES) ** 12
    temperatures[-2:] = _LAST_TEMPERATURE
    for temperature, tension in zip(temperatures.tolist(), tensions.tolist(), strict=True):
        worldlines.run(budget // _STAGES, temperature, tension, cooling.crowding)
        cancellation.check()


def _without_swaps(sliced: SlicedRoute, size: int) -> SlicedRoute:
    """The blocks in fewer slices and with no swaps, which grow back as the tension rises."""
    times = (sliced.times * _COMPRESSION).astype(np.int32)
    return SlicedRoute(sliced.layout, no_swaps(int(times.max()) + 2, size), times)
