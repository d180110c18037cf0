"""What the worker can do. It keeps its own analysis of each file, and so follows edits cheaply."""

import traceback
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from qasmap import verify_circuit
from qasmap.base.cancellation import Cancellation
from qasmap.base.errors import VerificationError
from qasmap.base.files import read_regular_file
from qasmap.base.options import Effort, Language, MapOptions
from qasmap.base.problems import Span
from qasmap.driver.compilation import Compiled, MappingPlan, compile_plan, make_plan
from qasmap.driver.exporting import export_analysis
from qasmap.driver.incremental import KeptMapping, choose_plan, repair_plan
from qasmap.driver.mapped_file.reading import as_mapped_file
from qasmap.driver.mapped_file.unmapping import UnmapResult, unmap_analysis
from qasmap.driver.optimization import optimize_analysis
from qasmap.driver.profile import profile_json, profiled_view
from qasmap.driver.recovery import recover_mapping
from qasmap.driver.report import Report
from qasmap.driver.underlines import NO_WEIGHTS, underlines, weigh
from qasmap.driver.violations import Violations
from qasmap.mapping.routing.routers import ROUTERS
from qasmap.semantics import Analysis, analyze
from qasmap.view import chip_model
from qasmap_devices import Device, load_device
from qasmap_lsp.features.edits import Edit, difference
from qasmap_lsp.features.hints import hints_of
from qasmap_lsp.features.mapped_file import with_own_moves
from qasmap_lsp.features.optimizing import Goal, Redundancy, recipe_for, redundancies
from qasmap_lsp.features.suggestions import Suggestion, suggestions
from qasmap_lsp.mapped import (
    NO_HINTS,
    Findings,
    VerifiedMapping,
    operand_locations,
    with_declared_qubits,
)
from qasmap_lsp.worker import drawing
from qasmap_lsp.worker.file import File


@dataclass(frozen=True)
class MappingJob(File):
    device: Device
    options: MapOptions
    kept: KeptMapping | None = field(default=None, compare=False)
    """The mapping on show, of this text or an earlier one."""
    sidecar: str | None = field(default=None, compare=False)
    """Until there is one on show: the mapped text that was saved for this very text."""


_analyses: dict[str, Analysis] = {}
_latest: dict[str, tuple[MappingJob, Compiled]] = {}


def draft(job: MappingJob, cancellation: Cancellation) -> Findings:
    """The kept mapping repaired, or else one found at fast effort."""
    analysis = _analyse(job, cancellation)
    kept = _kept_mapping(analysis, job)
    plan = repair_plan(analysis, kept, cancellation) if kept else None
    fast = replace(job.options, effort=Effort.FAST, optimize=0)
    plan = plan or make_plan(analysis, job.device, fast, cancellation)
    cancellation.check()
    return _findings(analysis, job, plan)


def map_file(job: MappingJob, cancellation: Cancellation) -> VerifiedMapping:
    analysis, compiled = _compile(job, cancellation)
    cancellation.check()
    return VerifiedMapping(**vars(_findings(analysis, job, compiled)), text=compiled.text)


def mapped_text(job: MappingJob, cancellation: Cancellation) -> str:
    """Maps a text that is not being edited, and so keeps nothing."""
    return _search(analyze(job.text, job.reader()), job, cancellation).text


def report_on(job: MappingJob, cancellation: Cancellation) -> Report:
    return make_plan(_analyse(job, cancellation), job.device, job.options, cancellation).report


def view_route(job: MappingJob, cancellation: Cancellation) -> dict[str, Any]:
    return profiled_view(_compile(job, cancellation)[1])


def rank_costs(job: MappingJob, cancellation: Cancellation) -> dict[str, Any]:
    return profile_json(_compile(job, cancellation)[1])


def view_chip(device: Device, _cancellation: Cancellation) -> dict[str, Any]:
    return chip_model(device)


def draw(
    file: File, is_mapped: bool, window: drawing.Window | None, cancellation: Cancellation
) -> dict[str, Any]:
    """Given a `MappingJob`, the diagram has costs, and can be of the mapped circuit."""
    if isinstance(file, MappingJob):
        return drawing.draw(file, *_compile(file, cancellation), is_mapped, window)
    return drawing.draw(file, _analyse(file, cancellation), None, is_mapped, window)


def review(file: File, cancellation: Cancellation) -> list[Redundancy]:
    return redundancies(_analyse(file, cancellation), cancellation)


def suggest(file: File, device: Device | None, cancellation: Cancellation) -> list[Suggestion]:
    return suggestions(_analyse(file, cancellation), device, cancellation)


def optimize(file: File, goal: Goal, span: Span, cancellation: Cancellation) -> Edit | None:
    source = _analyse(file, cancellation)
    recipe = recipe_for(goal, source, span)
    result = optimize_analysis(source, recipe, file.reader(), cancellation, span)
    return None if result is source else difference(source.text, result.text)


def unmap(file: File, cancellation: Cancellation) -> UnmapResult:
    return unmap_analysis(_analyse(file, cancellation), file.reader(), cancellation)


def export_file(file: File, language: Language, cancellation: Cancellation) -> str:
    return export_analysis(_analyse(file, cancellation), language)


def verify_pair(
    original: Path, mapped: Path, buffers: Mapping[Path, str | None], _cancellation: Cancellation
) -> tuple[str, str, int | None]:
    """The outcome, its reason, and the line of the mapped file to look at."""
    before, after = (
        read_regular_file(path) if (text := buffers[path]) is None else text
        for path in (original, mapped)
    )
    verdict = verify_circuit(before, after, original_path=original, mapped_path=mapped)
    return verdict.outcome, verdict.reason, verdict.line


def forget(uri: str, _cancellation: Cancellation) -> None:
    _analyses.pop(uri, None)
    _latest.pop(uri, None)
    drawing.forget(uri)


def warm_up() -> None:
    """Maps a small circuit, so that the parser and the libraries are ready for the first file."""
    text = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[3]; ccx q[0], q[1], q[2];'
    job = MappingJob("", text, None, {}, load_device("line:3"), MapOptions(effort=Effort.FAST))
    map_file(job, Cancellation())


def _analyse(job: File, cancellation: Cancellation) -> Analysis:
    analysis = _analyses[job.uri] = analyze(job.text, job.reader(), _analyses.get(job.uri))
    cancellation.check()
    return analysis


def _compile(job: MappingJob, cancellation: Cancellation) -> tuple[Analysis, Compiled]:
    analysis = _analyse(job, cancellation)
    if (latest := _latest.get(job.uri)) and latest[0] == job:
        return analysis, latest[1]
    compiled = _search(analysis, job, cancellation)
    cancellation.check()
    _latest[job.uri] = job, compiled
    return analysis, compiled


def _kept_mapping(analysis: Analysis, job: MappingJob) -> KeptMapping | None:
    if job.kept or job.sidecar is None:
        return job.kept
    return recover_mapping(analysis, analyze(job.sidecar, job.reader()), job.device, job.options)


def _search(analysis: Analysis, job: MappingJob, cancellation: Cancellation) -> Compiled:
    """Verifies the kept mapping, unless it is a draft or a fresh search clearly beats it."""
    fresh = make_plan(analysis, job.device, job.options, cancellation)
    if (kept := _kept_mapping(analysis, job)) and kept.options == job.options:
        repaired = repair_plan(analysis, kept, cancellation)
        if repaired and (chosen := choose_plan(repaired, fresh)) is not fresh:
            try:
                return compile_plan(analysis, chosen, job.reader(), cancellation)
            except VerificationError:
                # Or every later edit would repair the same fault, and fail.
                traceback.print_exc()
    return compile_plan(analysis, fresh, job.reader(), cancellation)


def _findings(analysis: Analysis, job: MappingJob, plan: MappingPlan) -> Findings:
    violations = Violations(analysis.circuit, job.device, job.options.basis)
    # Resynthesis pays for a distant gate in CX, so having no swap does not make it free.
    is_priced = not (ROUTERS[job.options.method].resynthesize or plan.mapping.is_network)
    operands = operand_locations(plan.circuit, plan.mapping)
    # Inside a network, no qubit of the chip holds one of the source's.
    operands = operands[:0] if plan.mapping.is_network else operands
    weights = weigh(violations, plan.costs) if is_priced else NO_WEIGHTS
    mapped_file = as_mapped_file(analysis) if plan.mapped is None else None
    return Findings(
        with_own_moves(plan.report, mapped_file) if mapped_file else plan.report,
        underlines(violations, weights),
        weights,
        NO_HINTS
        if mapped_file
        else hints_of(analysis.circuit, plan.costs, plan.report.initial_layout),
        with_declared_qubits(operands, plan.circuit, analysis.circuit),
        KeptMapping.of(plan),
    )
