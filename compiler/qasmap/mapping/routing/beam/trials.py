"""Many passes of the beam, with different styles and starts, within one budget of work.

Which style suits a circuit shows only by trying. So all enter at a small width, the best few run
again at a greater one, and what is left goes to routing parts of the best route anew. Tasks are
fixed before they run and judged in order, so the number of threads changes nothing.
"""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property, partial
from random import Random
from typing import NamedTuple, TypeVar

import numpy as np

from qasmap.base.arrays import Ints
from qasmap.base.cancellation import Cancellation
from qasmap.mapping.layout.placement import annealed_layout
from qasmap.mapping.problem import Route, RoutingProblem
from qasmap.mapping.replay import block_epochs, final_layout
from qasmap.mapping.routing.beam.search import SETUP_WORK, Pass, search
from qasmap.mapping.routing.beam.weights import Style
from qasmap.mapping.routing.segments import mirrored, route_blocks

Cost = tuple[float, ...]
_Result = TypeVar("_Result")

_WIDEST = 4096
_FEW_BLOCKS = 50
_LEAST_THREADED_WORK = 2_000_000
_BLOCKS_PER_QUBIT_IF_LONG = 60
_ANNEALING_WORK_PER_STEP = 40
_ANNEALING_STEPS_PER_QUBIT = (400, 20_000)
_HEAT_SHARE = 0.3
_FINAL_SHARE = 0.4
_FINALISTS = 3
_HEAT_WIDTH = 3
_FINAL_WIDTH = 8
_CUTS = 4
_PASSES = 3


def is_long(problem: RoutingProblem) -> bool:
    """So long that the initial layout hardly matters."""
    return len(problem.kinds) > _BLOCKS_PER_QUBIT_IF_LONG * problem.qubits


class Entrant(NamedTuple):
    style: Style
    decay: float | None = None
    """Start from a layout annealed with this decay. None places each qubit when it is needed."""


class _Trial(NamedTuple):
    cost: Cost
    route: Route
    work: int


@dataclass
class Contest:
    """`best` is the best route so far, by `cost`. The entrants stand in order of promise."""

    problem: RoutingProblem
    entrants: list[Entrant]
    cost: Callable[[Route], Cost]
    seed: int
    threads: int
    cancellation: Cancellation

    def __post_init__(self) -> None:
        self._random = Random(self.seed)
        self._is_long = is_long(self.problem)
        self._left = 0.0
        self._unit_work: dict[Style, float] = {}  # For one pass of width 1.
        self._ranks: dict[Entrant, float] = {}
        # On a very short circuit, a few more states cost less than setting the pass up.
        width = 8 if len(self.problem.kinds) < _FEW_BLOCKS else 2
        first = self.entrants[0]
        layout = self._start(self.problem, first, 0, self.seed)
        probe = self._search(self.problem, layout, first.style, width, self.seed)
        self._first_work = max(1, probe.work - SETUP_WORK) / width
        self.best = probe.route

    @cached_property
    def _mirror(self) -> RoutingProblem:
        return self.problem.reversed()

    @cached_property
    def _best_cost(self) -> Cost:
        return self.cost(self.best)

    def enter(self, route: Route | None) -> None:
        """Keep `route` if it is the best so far."""
        if route is not None:
            self._keep(route, self.cost(route))

    def _keep(self, route: Route, cost: Cost) -> None:
        if cost < self._best_cost:
            self.best, self._best_cost = route._replace(optimal=False), cost

    def spend(self, budget: float) -> None:
        """Do about `budget` more work. What one stage cannot use goes to the next."""
        if budget < 2 * self._pass_work(_HEAT_WIDTH, passes=1):
            return
        self._left = budget
        self._race(len(self.entrants), _HEAT_WIDTH, _HEAT_SHARE * budget)
        self._race(_FINALISTS, _FINAL_WIDTH, _FINAL_SHARE * self._left)
        affordable = int(self._left / self._pass_work(_FINAL_WIDTH, passes=2))
        cuts = 1 if self._is_long else min(_CUTS, max(1, affordable))
        for turn in range(cuts):
            self._reroute(self.entrants[turn % 2].style, self._left / (cuts - turn))

    def _pass_work(self, width: int, passes: int) -> float:
        return passes * (width * self._first_work + SETUP_WORK)

    def route_from(self, problem: RoutingProblem, layout: Ints, width: int) -> Route:
        """One pass over a part of the problem, in the leading style."""
        return self._search(problem, layout, self.entrants[0].style, width, self.seed).route

    def _search(
        self, problem: RoutingProblem, layout: Ints | None, style: Style, width: int, seed: int
    ) -> Pass:
        return search(problem, layout, style, width, seed, self.cancellation)

    def _width(self, style: Style, work: float) -> int:
        unit = self._unit_work.get(style, self._first_work * 1.5)
        return min(_WIDEST, int((work - SETUP_WORK) / unit))

    def _race(self, most: int, least_width: int, budget: float) -> None:
        """Run as many of the leading entrants as the budget allows, and rank them anew."""
        passes = 1 if self._is_long or self.problem.layout is not None else _PASSES
        while passes > 1 and budget < _FINALISTS * self._pass_work(least_width, passes):
            passes -= 1
        entrants = self.entrants[: min(most, int(budget / self._pass_work(least_width, passes)))]
        if not entrants or not len(self.best.moves):
            return
        share = budget / len(entrants) / passes
        widths = [max(1, self._width(entrant.style, share)) for entrant in entrants]
        tasks = [
            partial(self._try, entrant, passes, width, share, self._random.getrandbits(30))
            for entrant, width in zip(entrants, widths, strict=True)
        ]
        for entrant, width, trial in zip(entrants, widths, self._run(tasks, budget), strict=True):
            self._unit_work[entrant.style] = trial.work / passes / width
            self._ranks[entrant] = min(trial.cost[0], self._ranks.get(entrant, math.inf))
            self._keep(trial.route, trial.cost)
            self._left -= trial.work + passes * SETUP_WORK
        self.entrants.sort(key=lambda entrant: self._ranks.get(entrant, math.inf))

    def _start(
        self, problem: RoutingProblem, entrant: Entrant, work: float, seed: int
    ) -> Ints | None:
        if entrant.decay is None:
            return problem.layout
        fewest, most = (steps * problem.qubits for steps in _ANNEALING_STEPS_PER_QUBIT)
        steps = min(most, max(fewest, int(work / _ANNEALING_WORK_PER_STEP)))
        return annealed_layout(problem, entrant.decay, steps, seed, self.cancellation)

    def _try(self, entrant: Entrant, passes: int, width: int, share: float, seed: int) -> _Trial:
        """Go forwards and backwards in turn, each pass starting where the last one ended."""
        is_forward = self.problem.layout is not None or seed % 2 == 0
        layout = self._start(self.problem if is_forward else self._mirror, entrant, share, seed)
        routes, work = [], 0
        for turn in range(passes):
            problem = self.problem if is_forward else self._mirror
            route, spent = self._search(problem, layout, entrant.style, width, seed + turn)
            work += spent - SETUP_WORK
            layout = final_layout(problem.graph.size, route.layout, route.moves)
            routes.append(route if is_forward else mirrored(problem, route))
            is_forward = not is_forward
        return min((_Trial(self.cost(route), route, work) for route in routes), key=lambda t: t[0])

    def _reroute(self, style: Style, budget: float) -> None:
        """Cut the best route in two, and route each side anew, outwards from the cut."""
        count = len(self.best.moves)
        cut = count // 2 if self._is_long else self._random.randint(0, count)
        if self.problem.layout is not None and self._is_long:
            cut = 0
        width = self._width(style, budget - SETUP_WORK)
        self._left -= budget
        if width < 2 or not count:
            return
        route = self.best
        reroute = partial(self._reroute_after, style=style, width=width)
        if self.problem.layout is not None:
            self.enter(reroute(self.problem, route, cut, self.seed))
            return
        seed = self._random.getrandbits(30)
        tasks = [
            partial(reroute, self.problem, route, cut, seed),
            partial(reroute, self._mirror, mirrored(self.problem, route), count - cut, seed),
        ]
        new_end, new_start = self._run(tasks, budget)
        new_start = mirrored(self.problem, new_start)
        self.enter(new_end)
        self.enter(new_start)
        start = new_start.moves[: len(new_start.moves) - (count - cut)]
        self.enter(self._spliced(Route(new_start.layout, start), new_end, cut))

    def _spliced(self, start: Route, end: Route, cut: int) -> Route | None:
        """`start`, then the moves of `end` after the cut. None unless that runs every block."""
        route = Route(start.layout, np.concatenate([start.moves, end.moves[cut:]]))
        return route if block_epochs(self.problem, route).min() >= 0 else None

    def _reroute_after(
        self, problem: RoutingProblem, route: Route, cut: int, seed: int, style: Style, width: int
    ) -> Route:
        """Keep the first `cut` moves. Qubits that no gate has used by then are placed afresh."""
        kept, size = route.moves[:cut], problem.graph.size
        has_run = block_epochs(problem, Route(route.layout, kept)) >= 0
        layout = final_layout(size, route.layout, kept)
        if problem.layout is None:
            is_used = np.zeros(problem.qubits, np.bool_)
            is_used[problem.pairs[has_run & (problem.lengths > 0)]] = True
            layout[~is_used] = -1
        if problem.homes is not None:
            # Another method may have put a group in another part of the chip.
            problem = replace(problem, homes=route.layout)

        def router(rest: RoutingProblem, start: Ints) -> Route:
            return self._search(rest, start, style, width, seed).route

        leg = route_blocks(problem, np.flatnonzero(~has_run).astype(np.int32), router, layout)
        start = final_layout(size, leg.layout, kept[::-1].copy())
        return Route(start, np.concatenate([kept, leg.moves]))

    def _run(self, tasks: Sequence[Callable[[], _Result]], work: float) -> list[_Result]:
        if self.threads == 1 or work < _LEAST_THREADED_WORK:
            return [task() for task in tasks]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(lambda task: task(), tasks))
