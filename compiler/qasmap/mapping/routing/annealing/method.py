"""When to anneal a route, and how hot."""

from typing import NamedTuple

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.mapping.problem import Route, RoutingProblem
from qasmap.mapping.routing.annealing.sliced_route import (
    SlicedRoute,
    no_swaps,
    route_of,
    sliced_route_of,
)
from qasmap.mapping.routing.annealing.worldlines import Worldlines

_STAGES = 50
_LAST_TEMPERATURE = 0.05
_TRUE_TENSION = 2.0
_LEAST_WORK_PER_BLOCK = 10_000
_MOST_WORK_PER_BLOCK = 1_000_000
_MOST_CELLS = 5_000_000
_COMPRESSION = 0.65


class _Cooling(NamedTuple):
    """Each goes from its first value to its second."""

    temperatures: tuple[float, float]
    tensions: tuple[float, float]


_COLD = _Cooling((0.15, 0.1), (1.2, 1.5))
_HOT = _Cooling((0.32, 0.17), (0.35, 1.2))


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
    if len(route.moves) * problem.graph.size > _MOST_CELLS:
        return route
    sliced, cooling = sliced_route_of(problem, route), _COLD
    if commutes_freely(problem):
        sliced, cooling = _without_swaps(sliced, problem.graph.size), _HOT
    worldlines = Worldlines(problem, sliced, seed, cancellation)
    stage_budget = min(budget, _MOST_WORK_PER_BLOCK * blocks) // _STAGES
    temperatures, tensions = (np.linspace(*ends, _STAGES) for ends in cooling)
    # Only at the very end does a block whose qubits are apart pay in full.
    tensions += (_TRUE_TENSION - tensions[-1]) * np.linspace(0, 1, _STAGES) ** 12
    temperatures[-2:] = _LAST_TEMPERATURE
    for temperature, tension in zip(temperatures.tolist(), tensions.tolist(), strict=True):
        worldlines.run(stage_budget, temperature, tension)
        cancellation.check()
    annealed = route_of(problem, worldlines.sliced_route())
    return annealed if len(annealed.moves) < len(route.moves) else route


def _without_swaps(sliced: SlicedRoute, size: int) -> SlicedRoute:
    """The blocks in fewer slices and with no swaps, which grow back as the tension rises."""
    times = (sliced.times * _COMPRESSION).astype(np.int32)
    return SlicedRoute(sliced.layout, no_swaps(int(times.max()) + 2, size), times)
