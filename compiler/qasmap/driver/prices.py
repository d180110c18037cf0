"""What a compiled circuit costs, and which of several to keep."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from qasmap.base.options import MapOptions, Objective
from qasmap.circuit.operation_lists import unrolled_size
from qasmap.driver.presets import Compilation
from qasmap.driver.report import sizes
from qasmap.mapping.mapping import StepKind
from qasmap.target import Target


class Price(NamedTuple):
    """The first four are the report's figures."""

    two_qubit_gates: int
    gates: int
    depth: int
    two_qubit_depth: int
    cx: int
    """The two-qubit gates once all are decomposed. Without a basis, some stand for several."""
    moves: int
    log_infidelity: float | None
    """None unless it was asked for, and the device is calibrated."""

    def measure(self, objective: Objective) -> float:
        """What the objective minimizes."""
        if objective is Objective.FIDELITY and self.log_infidelity is not None:
            return self.log_infidelity
        return self.depth if objective is Objective.DEPTH else self.two_qubit_gates

    def rank(self, options: MapOptions) -> tuple[float, ...]:
        """The least is preferred. At -O3, a share of the depth is worth that share of the gates."""
        first = self.measure(options.objective)
        if options.objective is Objective.SWAPS:
            first = self.cx * self.two_qubit_depth if options.optimize == 3 else self.cx
        return first, self.cx, self.gates, self.depth

    def side_measures(self, options: MapOptions) -> tuple[int, ...]:
        """What else should not grow with the options, most important first."""
        if options.objective is not Objective.SWAPS:
            return (self.two_qubit_depth,) if options.objective is Objective.DEPTH else ()
        if not options.optimize:
            return (self.moves,)
        # Resynthesis may well trade a two-qubit gate for several on one qubit.
        gates = (self.gates,) if options.optimize < 3 else ()
        return self.cx, *gates, self.two_qubit_depth


def price_of(done: Compilation, target: Target, objective: Objective) -> Price:
    mapped = done.routed if done.native is None else done.native
    assert done.mapping and mapped is not None
    figures = sizes(mapped, target)
    cx = figures[0] if target.basis else unrolled_size(mapped)[1]
    moves = done.mapping.count(StepKind.SWAP) + done.mapping.count(StepKind.BRIDGE)
    log_infidelity = None
    if objective is Objective.FIDELITY and target.device.is_calibrated:
        success = target.estimate(done.padded or mapped).success
        log_infidelity = -math.log(success) if success else math.inf
    return Price(*figures, cx, moves, log_infidelity)


def choose(prices: Sequence[Price], limits: Sequence[float], options: MapOptions) -> int:
    """The index of the best of `prices` within the limits, of the measure and the side measures.

    A limit is passed over if no price keeps to both it and those before it.
    """
    figures = [(each.measure(options.objective), *each.side_measures(options)) for each in prices]
    allowed = list(range(len(prices)))
    for column, limit in enumerate(limits):
        allowed = [each for each in allowed if figures[each][column] <= limit] or allowed
    return min(allowed, key=lambda each: prices[each].rank(options))
