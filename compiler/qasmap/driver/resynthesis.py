"""Letting the ways to resynthesize a circuit compete on what the compiled circuit costs.

Borrowed ancillas make a narrow gate cheaper only if its qubits can stay beside them, and nothing
short of routing tells whether they can.
"""

import logging
import time
from collections.abc import Sequence
from dataclasses import replace

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions, Objective
from qasmap.circuit.operation_lists import unrolled_size
from qasmap.driver.candidates import candidates
from qasmap.driver.presets import Compilation, Pass, preset, run_passes
from qasmap.driver.report import sizes
from qasmap.passes.resynthesis import Strategy, resynthesize
from qasmap.target import Target
from qasmap.verify.replacements import is_right_replacement

_LOG = logging.getLogger("qasmap.competition")
_MOST_CX = {Effort.FAST: 1_000, Effort.NORMAL: 20_000, Effort.BEST: 200_000}
"""A longer circuit is routed only once."""


def compile_cheapest(
    state: Compilation,
    target: Target,
    cancellation: Cancellation,
    options: MapOptions,
    passes: Sequence[Pass],
    strategies: Sequence[Strategy],
) -> Compilation:
    """Run `passes` on what each strategy makes of the circuit, and keep the cheapest result."""
    starts: list[Compilation] = []
    for strategy in strategies:
        circuit, layout, steps = resynthesize(
            state.logical,
            target,
            state.layout,
            options,
            strategy,
            is_right_replacement,
            cancellation,
        )
        if all(steps != each.steps for each in starts):
            starts.append(Compilation(circuit, layout, steps=steps, strategy=strategy))
        if unrolled_size(circuit)[1] > _MOST_CX[options.effort]:
            break
    results = [run_passes(passes, each, target, cancellation) for each in starts]
    if options.optimize == 3:
        plain = preset(replace(options, optimize=0), target)
        results += (run_passes(plain, each, target, cancellation) for each in starts)
        best = min(results, key=lambda each: _price(each, target, options.objective))
        start = next(each for each in starts if each.strategy is best.strategy)
        for name, candidate in candidates(options, target).items():
            started = time.process_time()
            if done := candidate(start, target, cancellation):
                results.append(done)
            figures = done and sizes(done.native or done.routed or done.logical, target)[::3]
            _LOG.debug("%s: %s in %.2f s", name, figures, time.process_time() - started)
    if len(results) == 1:
        return results[0]
    best = min(results, key=lambda each: _price(each, target, options.objective))
    return replace(best, search_seconds=sum(each.search_seconds for each in results))


def _price(done: Compilation, target: Target, objective: Objective) -> tuple[float, int]:
    """What the objective minimizes, and then the two-qubit gates."""
    mapped = done.routed if done.native is None else done.native
    assert mapped is not None
    two_qubit_gates, _, depth, _ = sizes(mapped, target)
    if objective is Objective.FIDELITY and target.device.is_calibrated:
        return -(target.estimate(mapped).success or 0), two_qubit_gates
    return depth if objective is Objective.DEPTH else two_qubit_gates, two_qubit_gates
