"""Plans that stay steady while a file is edited. The command and the library never use them."""

import math
from dataclasses import replace

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions, Objective
from qasmap.driver.compilation import MappingPlan, make_plan
from qasmap.driver.presets import Compilation
from qasmap.driver.report import Report
from qasmap.mapping.repair import repair_mapping
from qasmap.mapping.routing.routers import ROUTERS
from qasmap.semantics import Analysis
from qasmap.target import Target
from qasmap_devices import Device

# A smaller gain is not worth changing every hint in the file.
_LEAST_GAIN = 0.03


class _BeyondRepairError(Exception):
    pass


def repair_plan(
    source: Analysis,
    device: Device,
    options: MapOptions,
    earlier: MappingPlan,
    cancellation: Cancellation,
) -> MappingPlan | None:
    """A plan for `source` that differs from `earlier` only near the edit, if there is one."""
    if earlier.mapped is None or (device, options) != (earlier.device, earlier.options):
        return None
    if options.placement or not ROUTERS[options.method].can_repair:
        return None

    def repair(state: Compilation, target: Target, cancellation: Cancellation) -> Compilation:
        old, mapping = earlier.circuit, earlier.mapping
        if state.layout not in (None, mapping.initial_layout):
            raise _BeyondRepairError
        repaired = repair_mapping(old, mapping, state.logical, target, options, cancellation)
        if repaired is None:
            raise _BeyondRepairError
        return replace(state, mapping=repaired)

    try:
        return make_plan(source, device, options, cancellation, repair)
    except _BeyondRepairError:
        return None


def choose_plan(kept: MappingPlan, fresh: MappingPlan) -> MappingPlan:
    """Of two plans for one text, `fresh` only if it is clearly cheaper than the one on show."""
    objective = kept.options.objective
    (old, step), (new, _) = (_price(plan.report, objective) for plan in (kept, fresh))
    if old - new > max(_LEAST_GAIN * old, step) or fresh.mapped is None:
        return fresh
    proof = fresh.report.optimal_under
    if proof and _moves(kept.report) == _moves(fresh.report):
        return replace(kept, report=replace(kept.report, optimal=True, optimal_under=proof))
    return kept


def _moves(report: Report) -> int:
    return report.swaps + report.bridges


def _price(report: Report, objective: Objective) -> tuple[float, float]:
    """What the objective minimizes, and about how much of it one swap is."""
    if objective is Objective.DEPTH:
        return report.depth, 3
    if objective is Objective.FIDELITY and report.estimated_success:
        error = -math.log(report.estimated_success)
        return error, 3 * error / max(1, report.two_qubit_gates)
    return _moves(report), 1
