"""Many passes of the beam, with different weights and layouts, within one budget of work.

Which weights suit a circuit shows only by trying. So all trials run at a small width, the best few
again at a greater one, and what is left goes to routing parts of the best route anew. Tasks are
fixed before they run and compared in order, so the number of threads changes nothing.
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
from qasmap.mapping.routing.beam.search import SETUP_WORK, BeamResult, search
from qasmap.mapping.routing.beam.weights import HeuristicWeights
from qasmap.mapping.routing.segments import mirror_route, route_blocks

Rank = tuple[float, ...]
_Result = TypeVar("_Result")

_WIDEST = 4096
_FEW_BLOCKS = 50
_LEAST_THREADED_WORK = 2_000_000
_BLOCKS_PER_QUBIT_IF_LONG = 60
_ANNEALING_WORK_PER_STEP = 40
_ANNEALING_STEPS_PER_QUBIT = (400, 20_000)
_FIRST_ROUND_SHARE = 0.3
_SECOND_ROUND_SHARE = 0.4
_SECOND_ROUND_TRIALS = 3
_FIRST_ROUND_WIDTH = 3
_SECOND_ROUND_WIDTH = 8
_CUTS = 4
_PASSES = 3


def is_long(problem: RoutingProblem) -> bool:
    """Whether the circuit is so long that its initial layout hardly matters."""
    return len(problem.kinds) > _BLOCKS_PER_QUBIT_IF_LONG * problem.qubits


class Trial(NamedTuple):
    heuristic: HeuristicWeights
    decay: float | None = None
    """Start from a layout annealed with this decay. None places each qubit when it is needed."""


class _TrialResult(NamedTuple):
    cost: Rank
    route: Route
    work: int


@dataclass
class TrialRunner:
    """Keeps the best route so far, by `cost`. `trials` has the most promising first."""

    problem: RoutingProblem
    trials: list[Trial]
    cost: Callable[[Route], Rank]
    seed: int
    threads: int
    cancellation: Cancellation

    def __post_init__(self) -> None:
        self._random = Random(self.seed)
        self._is_long = is_long(self.problem)
        self._left = 0.0
        self._unit_work: dict[HeuristicWeights, float] = {}  # For one pass of width 1.
        self._ranks: dict[Trial, float] = {}
        # On a very short circuit, a few more states cost less than setting the pass up.
        width = 8 if len(self.problem.kinds) < _FEW_BLOCKS else 2
        first = self.trials[0]
        layout = self._start(self.problem, first, 0, self.seed)
        probe = self._search(self.problem, layout, first.heuristic, width, self.seed)
        self._first_work = max(1, probe.work - SETUP_WORK) / width
        self.best = probe.route

    @cached_property
    def _mirror(self) -> RoutingProblem:
        return self.problem.reversed()

    @cached_property
    def _best_cost(self) -> Rank:
        return self.cost(self.best)

    def offer(self, route: Route | None) -> None:
        """Keep `route` if it is the best so far."""
        if route is not None:
            self._keep(route, self.cost(route))

    def _keep(self, route: Route, cost: Rank) -> None:
        if cost < self._best_cost:
            self.best, self._best_cost = route._replace(optimal=False), cost

    def spend(self, budget: float) -> None:
        """Do about `budget` more work. What one stage cannot use goes to the next."""
        if budget < 2 * self._pass_work(_FIRST_ROUND_WIDTH, passes=1):
            return
        self._left = budget
        self._run_round(len(self.trials), _FIRST_ROUND_WIDTH, _FIRST_ROUND_SHARE * budget)
        self._run_round(_SECOND_ROUND_TRIALS, _SECOND_ROUND_WIDTH, _SECOND_ROUND_SHARE * self._left)
        affordable = int(self._left / self._pass_work(_SECOND_ROUND_WIDTH, passes=2))
        cuts = 1 if self._is_long else min(_CUTS, max(1, affordable))
        for turn in range(cuts):
            self._reroute(self.trials[turn % 2].heuristic, self._left / (cuts - turn))

    def _pass_work(self, width: int, passes: int) -> float:
        return passes * (width * self._first_work + SETUP_WORK)

    def route_from(self, problem: RoutingProblem, layout: Ints, width: int) -> Route:
        """One pass over a part of the problem, with the leading trial's weights."""
        return self._search(problem, layout, self.trials[0].heuristic, width, self.seed).route

    def _search(
        self,
        problem: RoutingProblem,
        layout: Ints | None,
        heuristic: HeuristicWeights,
        width: int,
        seed: int,
    ) -> BeamResult:
        return search(problem, layout, heuristic, width, seed, self.cancellation)

    def _width(self, heuristic: HeuristicWeights, work: float) -> int:
        unit = self._unit_work.get(heuristic, self._first_work * 1.5)
        return min(_WIDEST, int((work - SETUP_WORK) / unit))

    def _run_round(self, most: int, least_width: int, budget: float) -> None:
        """Run as many of the leading trials as the budget allows, and rank them anew."""
        passes = 1 if self._is_long or self.problem.layout is not None else _PASSES
        while passes > 1 and budget < _SECOND_ROUND_TRIALS * self._pass_work(least_width, passes):
            passes -= 1
        trials = self.trials[: min(most, int(budget / self._pass_work(least_width, passes)))]
        if not trials or not len(self.best.moves):
            return
        share = budget / len(trials) / passes
        widths = [max(1, self._width(trial.heuristic, share)) for trial in trials]
        tasks = [
            partial(self._try, trial, passes, width, share, self._random.getrandbits(30))
            for trial, width in zip(trials, widths, strict=True)
        ]
        for trial, width, result in zip(trials, widths, self._run(tasks, budget), strict=True):
            self._unit_work[trial.heuristic] = result.work / passes / width
            self._ranks[trial] = min(result.cost[0], self._ranks.get(trial, math.inf))
            self._keep(result.route, result.cost)
            self._left -= result.work + passes * SETUP_WORK
        self.trials.sort(key=lambda trial: self._ranks.get(trial, math.inf))

    def _start(self, problem: RoutingProblem, trial: Trial, work: float, seed: int) -> Ints | None:
        if trial.decay is None:
            return problem.layout
        fewest, most = (steps * problem.qubits for steps in _ANNEALING_STEPS_PER_QUBIT)
        steps = min(most, max(fewest, int(work / _ANNEALING_WORK_PER_STEP)))
        return annealed_layout(problem, trial.decay, steps, seed, self.cancellation)

    def _try(self, trial: Trial, passes: int, width: int, share: float, seed: int) -> _TrialResult:
        """Go forwards and backwards in turn, each pass starting where the last one ended."""
        is_forward = self.problem.layout is not None or seed % 2 == 0
        layout = self._start(self.problem if is_forward else self._mirror, trial, share, seed)
        routes, work = [], 0
        for turn in range(passes):
            problem = self.problem if is_forward else self._mirror
            route, spent = self._search(problem, layout, trial.heuristic, width, seed + turn)
            work += spent - SETUP_WORK
            layout = final_layout(problem.graph.size, route.layout, route.moves)
            routes.append(route if is_forward else mirror_route(problem, route))
            is_forward = not is_forward
        return min(
            (_TrialResult(self.cost(route), route, work) for route in routes), key=lambda t: t[0]
        )

    def _reroute(self, heuristic: HeuristicWeights, budget: float) -> None:
        """Cut the best route in two, and route each side anew, outwards from the cut."""
        count = len(self.best.moves)
        cut = count // 2 if self._is_long else self._random.randint(0, count)
        if self.problem.layout is not None and self._is_long:
            cut = 0
        width = self._width(heuristic, budget - SETUP_WORK)
        self._left -= budget
        if width < 2 or not count:
            return
        route = self.best
        reroute = partial(self._reroute_after, heuristic=heuristic, width=width)
        if self.problem.layout is not None:
            self.offer(reroute(self.problem, route, cut, self.seed))
            return
        seed = self._random.getrandbits(30)
        tasks = [
            partial(reroute, self.problem, route, cut, seed),
            partial(reroute, self._mirror, mirror_route(self.problem, route), count - cut, seed),
        ]
        new_end, new_start = self._run(tasks, budget)
        new_start = mirror_route(self.problem, new_start)
        self.offer(new_end)
        self.offer(new_start)
        start = new_start.moves[: len(new_start.moves) - (count - cut)]
        self.offer(self._splice(Route(new_start.layout, start), new_end, cut))

    def _splice(self, start: Route, end: Route, cut: int) -> Route | None:
        """`start`, then the moves of `end` after the cut. None unless that runs every block."""
        route = Route(start.layout, np.concatenate([start.moves, end.moves[cut:]]))
        return route if block_epochs(self.problem, route).min() >= 0 else None

    def _reroute_after(
        self,
        problem: RoutingProblem,
        route: Route,
        cut: int,
        seed: int,
        heuristic: HeuristicWeights,
        width: int,
    ) -> Route:
        """Route anew after the first `cut` moves. Qubits unused by then are placed afresh."""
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
            return self._search(rest, start, heuristic, width, seed).route

        segment = route_blocks(problem, np.flatnonzero(~has_run).astype(np.int32), router, layout)
        start = final_layout(size, segment.layout, kept[::-1].copy())
        return Route(start, np.concatenate([kept, segment.moves]))

    def _run(self, tasks: Sequence[Callable[[], _Result]], work: float) -> list[_Result]:
        if self.threads == 1 or work < _LEAST_THREADED_WORK:
            return [task() for task in tasks]
        with ThreadPoolExecutor(self.threads) as pool:
            return list(pool.map(lambda task: task(), tasks))
