"""Fit one set of the beam's weights to some kinds of circuit, and judge it on held-out ones.

python -m benchmarks.tune_beam SPARSE toffolis ladders [--objective depth] [--generations 60]

CMA-ES starts from the named set of mapping/routing/beam/weights.py. It prints the fitted set, to be
pasted there if the held-out figures are better.
"""

import argparse
import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import geometric_mean
from typing import NamedTuple

import numpy as np
from cmaes import CMA

from benchmarks.page import table
from benchmarks.tuning_circuits import KINDS, Case, cases
from qasmap.base.cancellation import Cancellation
from qasmap.mapping.blocks import find_blocks
from qasmap.mapping.components import pack_groups
from qasmap.mapping.problem import RoutingProblem
from qasmap.mapping.replay import depth_and_merges, final_layout
from qasmap.mapping.routing.beam import weights
from qasmap.mapping.routing.beam.search import search
from qasmap.mapping.routing.beam.weights import HeuristicWeights
from qasmap.mapping.wires import trace_wires
from qasmap.semantics import analyze
from qasmap.target.target import target_for
from qasmap_devices import load_device

RANGES = {
    "by_rank": (0.01, 1.0),
    "in_group": (0.02, 1.0),
    "by_time": (0.003, 1.0),
    "lateness": (0.02, 1.0),
    "by_source": (0.02, 1.0),
    "time_cap": (0.3, 6.0),
    "tail": (0.01, 1.5),
    "horizon": (0.8, 7.0),
    "far_step": (0.5, 1.5),
    "unplaced": (0.2, 3.0),
    "reward": (0.03, 3.0),
    "flat_reward": (0.01, 0.5),
    "promise": (0.3, 4.0),
    "pool": (1.0, 3.0),
    "focus": (2, 64),
}
DEPTH_RANGE = {"depth_weight": (0.05, 8.0)}
WIDTH = 6


class Figures(NamedTuple):
    moves: float
    depth: float
    work: float

    def loss(self, objective: str) -> float:
        """Work counts too, since what a pass saves makes the next beam wider."""
        moves, depth, work = map(math.log, self)
        return (depth + 0.2 * moves if objective == "depth" else moves) + 0.04 * work


def problem_of(case: Case) -> RoutingProblem:
    wiring = trace_wires(analyze(case.text).circuit, relabel=False)
    problem = find_blocks(wiring, target_for(load_device(case.device)).graph, False).problem
    return replace(problem, homes=pack_groups(problem))


def route(problem: RoutingProblem, heuristic: HeuristicWeights, seed: int) -> Figures:
    """Backwards to find a layout, and then forwards, as a trial does."""
    first = search(problem.reversed(), None, heuristic, WIDTH, seed, Cancellation())
    layout = final_layout(problem.graph.size, first.route.layout, first.route.moves)
    found, work = search(problem, layout, heuristic, WIDTH, seed, Cancellation())
    return Figures(len(found.moves) + 1, depth_and_merges(problem, found)[0], first.work + work)


def measure(problems: Sequence[RoutingProblem], heuristic: HeuristicWeights, seed: int) -> Figures:
    results = [route(each, heuristic, seed) for each in problems]
    return Figures(*map(geometric_mean, zip(*results, strict=True)))


def tune(
    start: HeuristicWeights, problems: Sequence[RoutingProblem], objective: str, generations: int
) -> HeuristicWeights:
    """Each weight's range is mapped to [0, 1] on a logarithmic scale."""
    ranges = RANGES | (DEPTH_RANGE if objective == "depth" else {})
    low, high = np.log([*ranges.values()]).T

    def weights_at(point: np.ndarray) -> HeuristicWeights:
        values = (float(f"{each:.2g}") for each in np.exp(low + point * (high - low)))
        named = dict(zip(ranges, values, strict=True))
        return replace(start, **named | {"focus": round(named["focus"])})

    first = (np.log([getattr(start, name) for name in ranges]) - low) / (high - low)
    bounds = np.array([(0.0, 1.0)] * len(ranges))
    strategy = CMA(first.clip(0.01, 0.99), sigma=0.2, bounds=bounds, seed=0, population_size=16)
    for generation in range(generations):
        points = [strategy.ask() for _ in range(strategy.population_size)]
        losses = [measure(problems, weights_at(at), generation).loss(objective) for at in points]
        strategy.tell(list(zip(points, losses, strict=True)))
        print(f"generation {generation}: median loss {np.median(losses):.3f}", flush=True)
    return weights_at(strategy.mean.clip(0, 1))


def comparison(
    start: HeuristicWeights, tuned: HeuristicWeights, kinds: Sequence[str], count: int
) -> str:
    rows = []
    for kind in kinds:
        for name in ("training", "held out"):
            problems = [problem_of(each) for each in cases(kind, count, name == "held out")]
            pairs = zip(measure(problems, tuned, 0), measure(problems, start, 0), strict=True)
            rows.append([kind, name, *(f"{new / old:.2f}" for new, old in pairs)])
    return table(["fitted / start", "set", *Figures._fields], rows)


def main() -> None:
    sets = {
        name: each for name, each in vars(weights).items() if isinstance(each, HeuristicWeights)
    }
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("start", choices=sets)
    parser.add_argument("kinds", nargs="+", choices=KINDS)
    parser.add_argument("--objective", choices=["swaps", "depth"], default="swaps")
    parser.add_argument("--generations", type=int, default=60)
    parser.add_argument("--count", type=int, default=9, help="circuits of each kind")
    arguments = parser.parse_args()
    start = sets[arguments.start]
    if arguments.objective == "depth":
        start = replace(start, depth_weight=start.depth_weight or 1.0)
    training = (cases(kind, arguments.count, is_held_out=False) for kind in arguments.kinds)
    problems = [problem_of(each) for of_kind in training for each in of_kind]
    tuned = tune(start, problems, arguments.objective, arguments.generations)
    print(comparison(start, tuned, arguments.kinds, arguments.count), tuned, sep="\n")


if __name__ == "__main__":
    main()
