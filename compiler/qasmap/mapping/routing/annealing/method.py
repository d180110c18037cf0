"""When to anneal a route, and how hot."""

from typing import NamedTuple

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.mapping.problem import Route, RoutingProblem
from qasmap.mapping.routing.annealing.timetable import Timetable, no_swaps, route_of, timetable_of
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


_POLISH = _Cooling((0.15, 0.1), (1.2, 1.5))
_MELT = _Cooling((0.32, 0.17), (0.35, 1.2))


def commutes_freely(problem: RoutingProblem) -> bool:
    """Do qubits have several blocks to a layer, in any order? A beam chooses such orders badly."""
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
    timetable, cooling = timetable_of(problem, route), _POLISH
    if commutes_freely(problem):
        timetable, cooling = _melted(timetable, problem.graph.size), _MELT
    worldlines = Worldlines(problem, timetable, seed, cancellation)
    stage_budget = min(budget, _MOST_WORK_PER_BLOCK * blocks) // _STAGES
    temperatures, tensions = (np.linspace(*ends, _STAGES) for ends in cooling)
    # Only at the very end does a block whose qubits are apart pay in full.
    tensions += (_TRUE_TENSION - tensions[-1]) * np.linspace(0, 1, _STAGES) ** 12
    temperatures[-2:] = _LAST_TEMPERATURE
    for temperature, tension in zip(temperatures.tolist(), tensions.tolist(), strict=True):
        worldlines.run(stage_budget, temperature, tension)
        cancellation.check()
    annealed = route_of(problem, worldlines.timetable())
    return annealed if len(annealed.moves) < len(route.moves) else route


def _melted(timetable: Timetable, size: int) -> Timetable:
    """No swaps at all, and fewer slices: the swaps grow back as the tension rises."""
    times = (timetable.times * _COMPRESSION).astype(np.int32)
    return Timetable(timetable.layout, no_swaps(int(times.max()) + 2, size), times)
