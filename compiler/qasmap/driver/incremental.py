"""Plans that stay steady while a file is edited. The command and the library never use them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions, Objective
from qasmap.circuit.decomposition import decompose_wide_gates
from qasmap.driver.compilation import MappingPlan, make_plan
from qasmap.driver.costs import CostTable
from qasmap.driver.presets import Compilation
from qasmap.driver.report import Layout, Report, by_declared_qubit
from qasmap.emit.header import header_span
from qasmap.mapping import apply_mapping
from qasmap.mapping.repair import (
    Outline,
    OutlinedMapping,
    find_difference,
    repair_mapping,
    without_angles,
)
from qasmap.mapping.routing.routers import ROUTERS
from qasmap.passes.resynthesis import Strategy
from qasmap.passes.translation import follow_directions
from qasmap.semantics import Analysis
from qasmap.target import Target, target_for
from qasmap.target.width import drop_excess_idle_qubits
from qasmap_devices import Device

# A smaller gain is not worth changing every hint in the file.
_LEAST_GAIN = 0.03
# To map more again takes longer than a keystroke should.
_MOST_OPERATIONS = 5_000


@dataclass(frozen=True, eq=False)
class KeptMapping:
    """What the next repair needs of a plan. It can be sent to another process."""

    device: Device
    options: MapOptions
    outlined: OutlinedMapping
    strategy: Strategy | None
    """That by which the circuit was resynthesized, if it was."""

    @staticmethod
    def of(plan: MappingPlan) -> "KeptMapping | None":
        """None if the plan moves nothing, or its options rule out a repair."""
        options = plan.options
        if plan.mapped is None or options.placement or not ROUTERS[options.method].can_repair:
            return None
        # An edit can change which circuit wins, and a network has no route at all.
        if options.optimize:
            return None
        outlined = OutlinedMapping(Outline.of(without_angles(plan.circuit)), plan.mapping)
        return KeptMapping(plan.device, options, outlined, plan.strategy if plan.steps else None)

    def serves(self, device: Device, options: MapOptions) -> bool:
        """Whether it was made for these, though maybe with another effort."""
        return (self.device, replace(self.options, effort=options.effort)) == (device, options)

    def is_like(self, other: "KeptMapping") -> bool:
        (outline, mapping), (other_outline, other_mapping) = self.outlined, other.outlined
        return (
            (self.device, self.options) == (other.device, other.options)
            and mapping.initial_layout == other_mapping.initial_layout
            and np.array_equal(mapping.steps, other_mapping.steps)
            and not find_difference(outline, other_outline).size
        )


class RepairedCosts(NamedTuple):
    base: KeptMapping
    """The mapping that was repaired."""
    kept: KeptMapping
    costs: CostTable
    initial_layout: Layout


class _BeyondRepairError(Exception):
    pass


def repair_plan(
    source: Analysis, kept: KeptMapping, cancellation: Cancellation
) -> MappingPlan | None:
    """A plan for `source` that differs from `kept` only near the edit, if there is one."""

    def repair(state: Compilation, target: Target, cancellation: Cancellation) -> Compilation:
        if state.layout not in (None, kept.outlined.mapping.initial_layout):
            raise _BeyondRepairError
        circuit = without_angles(state.logical)
        repaired = repair_mapping(kept.outlined, circuit, target, kept.options, cancellation)
        if repaired is None:
            raise _BeyondRepairError
        return replace(state, mapping=repaired.mapping)

    try:
        return make_plan(
            source,
            kept.device,
            kept.options,
            cancellation,
            repair,
            [kept.strategy or Strategy.CAUTIOUS],
        )
    except _BeyondRepairError:
        return None


def repair_costs(
    source: Analysis, history: Sequence[KeptMapping], cancellation: Cancellation
) -> RepairedCosts | None:
    """The costs of a repaired plan, found in the time of a keystroke. Raises `ProblemError`.

    It repairs the mapping in `history` whose circuit is nearest, the oldest if they tie, so that a
    line that is retyped or taken back leaves no trace. None if the edit is large, or if the
    options, resynthesis or a mapped file's header call for passes that only `repair_plan` runs.
    """
    device, options = history[0].device, history[0].options
    if options.basis or ROUTERS[options.method].resynthesize:
        return None
    if header_span(source.text) or any(each.strategy for each in history):
        return None
    circuit = without_angles(source.circuit)
    circuit = decompose_wide_gates(drop_excess_idle_qubits(circuit, device))
    outline, target = Outline.of(circuit), target_for(device)
    base = min(history, key=lambda each: find_difference(each.outlined.outline, outline).size)
    repaired = repair_mapping(
        base.outlined, circuit, target, options, cancellation, _MOST_OPERATIONS
    )
    if repaired is None:
        return None
    routed = follow_directions(apply_mapping(circuit, repaired.mapping), target)
    costs = CostTable(circuit, routed, source.start_of)
    layout = by_declared_qubit(repaired.mapping.initial_layout, circuit, source.circuit)
    kept = base if repaired is base.outlined else replace(base, outlined=repaired)
    return RepairedCosts(base, kept, costs, layout)


def choose_plan(kept: MappingPlan, fresh: MappingPlan) -> MappingPlan:
    """Of two plans for one text, `fresh` only if it is clearly cheaper than the one on show."""
    objective = kept.options.objective
    swap_cost = target_for(kept.device, kept.options.basis).swap_cost
    (old, step), (new, _) = (_price(plan.report, objective, swap_cost) for plan in (kept, fresh))
    if old - new > max(_LEAST_GAIN * old, step) or fresh.mapped is None:
        return fresh
    # Or a file that placement alone fixes would go on showing a swap.
    if objective is Objective.SWAPS and _moves(kept.report) > _moves(fresh.report) == 0:
        return fresh
    proof = fresh.report.optimal_under
    if proof and _moves(kept.report) == _moves(fresh.report):
        return replace(kept, report=replace(kept.report, optimal=True, optimal_under=proof))
    return kept


def _moves(report: Report) -> int:
    return report.swaps + report.bridges


def _price(report: Report, objective: Objective, swap_cost: int) -> tuple[float, float]:
    """What the objective minimizes, and about how much of it one swap is."""
    if objective is Objective.DEPTH:
        return report.depth, swap_cost
    if objective is Objective.FIDELITY and report.estimated_success:
        error = -math.log(report.estimated_success)
        return error, swap_cost * error / max(1, report.two_qubit_gates)
    return _moves(report), 1
