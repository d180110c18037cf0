"""From an analysed file to its verified rewrite, for the command, the library and the server."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qasmap.cancellation import Cancellation
from qasmap.circuit import PHYSICAL, Circuit, Register, flow
from qasmap.circuit.origins import written_spans
from qasmap.circuit.results import refuse_results_that_cannot_follow
from qasmap.costs import Cost, count_repeats, statement_costs
from qasmap.emit.fixes import standardised
from qasmap.emit.header import Header, header_span
from qasmap.emit.hiding import without_hidden_gates
from qasmap.emit.rewrite import rewrite
from qasmap.fit import fits, misfits, width_problem
from qasmap.mapping import Mapping, apply_mapping, map_program
from qasmap.mapping.device_graph import device_graph
from qasmap.mapping.directions import follow_directions
from qasmap.mapping.fidelity import moved_to_best_region
from qasmap.mapping.layouts import simple_layout
from qasmap.mapping.opening import open_wide_gates, refuse_if_too_long
from qasmap.mapping.qubo import qubo_layout
from qasmap.mapping.width import narrowed
from qasmap.native import Basis, basis_for, foreign_operations, gate_names, simplified, translated
from qasmap.optimize.routing import after_routing, before_routing, resynthesises
from qasmap.optimize.steiner import Chip
from qasmap.options import MapOptions, Method, Objective, OptionError, Placement
from qasmap.problems import NOWHERE, Code, ProblemError
from qasmap.report import FORMAT, Layout, Report, sizes
from qasmap.semantics import Analysis, IncludeReader, analyse
from qasmap.success import estimated_success, tally_of
from qasmap.verification import judge_mapped_text
from qasmap.withholding import refuse_unproved, refuse_unreadable, withheld
from qasmap.witness import packed
from qasmap_devices import Device

_PLACEMENTS = dict.fromkeys(Placement, simple_layout) | {Placement.QUBO: qubo_layout}
_FIGURES = ("method", "swaps", "bridges", "partitions", "depth", "gates")


@dataclass(frozen=True, eq=False)
class Plan:
    """A mapping and its price. It is not verified yet, so its circuit must not be shown."""

    report: Report
    costs: list[Cost]
    circuit: Circuit
    """The source's circuit with its wide gates opened, which `mapping` refers to."""
    mapping: Mapping
    mapped: Circuit | None
    """None if the source already fits."""
    witness: Circuit | None
    """With a basis, the step between the source and `mapped` by which they are compared."""


@dataclass(frozen=True, eq=False)
class Compiled(Plan):
    text: str


def compile_analysis(
    source: Analysis,
    device: Device,
    options: MapOptions,
    read: IncludeReader,
    cancellation: Cancellation,
) -> Compiled:
    """Raises `ProblemError`, `CancelledError` or `VerificationError`."""
    plan = make_plan(source, device, options, cancellation)
    result = source
    if plan.mapped is not None:
        cancellation.check()
        text = rewrite(source, plan.mapped, _header(source, plan, device, options))
        cancellation.check()
        result = without_hidden_gates(analyse(text, read), read)
    result = standardised(result, read)
    if result is not source:
        if options.basis:
            _refuse_taken_names(source, result.circuit, gate_names(device, options.basis))
        refuse_unreadable("mapped", result)
        _verify(source, result, cancellation)
    return Compiled(**vars(plan), text=result.text)


def make_plan(
    source: Analysis, device: Device, options: MapOptions, cancellation: Cancellation
) -> Plan:
    """The quicker half of `compile_analysis`, for those who want only the costs."""
    _refuse_unmappable(source, device)
    basis = _basis(device, options)
    circuit = _prepared(narrowed(source.circuit, device), basis, options, cancellation)

    started = time.perf_counter()
    job = _job(source, circuit, basis, device, options, cancellation)
    mapping = _searched(job, cancellation)
    seconds = time.perf_counter() - started

    routed, mapped, costs = _carried_out(job, mapping, source, cancellation)
    if job.needs_routing and resynthesises(options):
        mapping = replace(mapping, optimal_under=None)
    witness = None
    if job.basis:
        witness, mapped = translated(routed, device, job.basis, cancellation)
        _refuse_untranslated(mapped, device, job.basis)
    initial, final = (
        _by_declared_qubit(layout, job.circuit, source.circuit)
        for layout in (mapping.initial_layout, mapping.final_layout)
    )
    report = _report(mapped, mapping, initial, final, costs, device, options, seconds)
    is_changed = job.needs_routing or job.basis
    return Plan(report, costs, job.circuit, mapping, mapped if is_changed else None, witness)


def _prepared(
    circuit: Circuit, basis: Basis | None, options: MapOptions, cancellation: Cancellation
) -> Circuit:
    """With no gate on more than two qubits, and none that the options let go."""
    refuse_if_too_long(circuit)
    circuit = before_routing(circuit, options.optimize, cancellation)
    if basis and not options.keep_order:
        return simplified(circuit, basis)
    return open_wide_gates(circuit)


class _Job(NamedTuple):
    """What is left to do, given how far the source fits already."""

    circuit: Circuit
    device: Device
    options: MapOptions
    """With the layout, unless the search is to choose it."""
    basis: Basis | None
    needs_routing: bool
    seeks_region: bool


def _job(
    source: Analysis,
    circuit: Circuit,
    basis: Basis | None,
    device: Device,
    options: MapOptions,
    cancellation: Cancellation,
) -> _Job:
    options = _with_default_placement(source.circuit, device, options)
    if options.placement:
        layout = _PLACEMENTS[options.placement](circuit, device, options, cancellation)
        options = replace(options, layout=layout)
    in_place = tuple(range(circuit.qubit_count))
    seeks_region = seeks_best_region(source, device, options)
    runs_as_written = (
        not seeks_region
        and source.circuit.qubit_count <= device.qubits
        and options.layout in (None, in_place)
        and fits(source.circuit, device)
        and not source.circuit.where(lambda each: each.gate.is_inlined).any()
    )
    if runs_as_written or (circuit.is_physical and options.layout is None):
        options = replace(options, layout=in_place)
    needs_routing = not runs_as_written or options.optimize > 0
    if needs_routing:
        refuse_results_that_cannot_follow(circuit)
    elif basis and not foreign_operations(source.circuit, basis.names).any():
        circuit, basis = source.circuit, None
    return _Job(circuit, device, options, basis, needs_routing, seeks_region)


def _searched(job: _Job, cancellation: Cancellation) -> Mapping:
    circuit, device, options, basis, *_ = job
    mapping = map_program(circuit, device, options, cancellation)
    if not job.seeks_region:
        return mapping
    routed = apply_mapping(circuit, mapping)
    finished = translated(routed, device, basis, cancellation).circuit if basis else routed
    tally = tally_of(finished, device, basis.names if basis else None)
    return moved_to_best_region(mapping, routed, tally, device, options.effort)


def _carried_out(
    job: _Job, mapping: Mapping, source: Analysis, cancellation: Cancellation
) -> tuple[Circuit, Circuit, list[Cost]]:
    """The circuit on the couplers, the same in their directions, and what that costs."""
    circuit, device, options, *_ = job
    if not job.needs_routing:
        return circuit, circuit, []
    routed = apply_mapping(circuit, mapping)
    if not resynthesises(options):
        mapped = follow_directions(routed, device)
        return routed, mapped, _costs(source, circuit, mapping, mapped, device)
    routed = after_routing(routed, Chip(device_graph(device).distances), options, cancellation)
    mapped = follow_directions(routed, device)
    return routed, mapped, statement_costs(mapped, mapped.spans)


def _basis(device: Device, options: MapOptions) -> Basis | None:
    try:
        return basis_for(device, options.basis) if options.basis else None
    except OptionError as error:
        raise ProblemError(NOWHERE, Code.UNSUPPORTED, error.cause) from None


def _refuse_untranslated(native: Circuit, device: Device, basis: Basis) -> None:
    physical = replace(native, qubit_registers=(Register(PHYSICAL, 0, device.qubits),))
    for problem in misfits(physical, device, basis.names):
        message = f"this is opaque, timed or verbatim, so it cannot be changed: {problem.message}"
        raise ProblemError(problem.span, problem.code, message)


def _refuse_taken_names(source: Analysis, result: Circuit, names: tuple[str, ...]) -> None:
    for row in np.flatnonzero(foreign_operations(result, names))[:1].tolist():
        written = result[row].gate.name
        name = written.rpartition("_")[0]
        if symbol := source.symbols.get(name):
            message = f"the device has a gate '{name}', so this needs another name"
            raise ProblemError(source.declared_by(symbol), Code.NOT_NATIVE, message)
        message = f"this dialect has '{written}' in place of a gate of the basis; name that instead"
        raise ProblemError(NOWHERE, Code.NOT_NATIVE, message)


def _with_default_placement(circuit: Circuit, device: Device, options: MapOptions) -> MapOptions:
    """Two methods cannot place qubits themselves."""
    is_placed = options.placement or options.layout is not None or circuit.is_physical
    if is_placed or options.method not in (Method.STEINER, Method.SHORTEST_PATH):
        return options
    return options if fits(circuit, device) else replace(options, placement=Placement.BEST_FIT)


def seeks_best_region(source: Analysis, device: Device, options: MapOptions) -> bool:
    """Not if the author chose the places, nor if qasmap already has and they still fit."""
    if options.objective is not Objective.FIDELITY or not device.is_calibrated:
        return False
    if options.layout is not None or source.circuit.is_physical:
        return False
    return header_span(source.text) is None or not fits(source.circuit, device)


def _refuse_unmappable(source: Analysis, device: Device) -> None:
    circuit = source.circuit
    for problem in source.errors or filter(None, [width_problem(circuit, device)]):
        raise ProblemError(problem.span, problem.code, problem.message)
    if pinned := [number for each in flow.pinned(circuit) for number in each]:
        for problem in misfits(circuit.take(np.array(pinned)), device):
            message = f"this is verbatim or calibrated, so it cannot be changed: {problem.message}"
            raise ProblemError(problem.span, Code.UNSUPPORTED, message)


def _placed(circuit: Circuit, mapping: Mapping, device: Device) -> Circuit:
    return follow_directions(apply_mapping(circuit, mapping), device)


def _costs(
    source: Analysis, circuit: Circuit, mapping: Mapping, mapped: Circuit, device: Device
) -> list[Cost]:
    lines = written_spans(circuit, source.start_of)
    has_copies = lines is not circuit.spans
    by_line = _placed(replace(circuit, spans=lines), mapping, device) if has_copies else mapped
    costs = statement_costs(mapped, by_line.spans)
    if has_copies or flow.boundaries(circuit):
        count_repeats(costs, circuit, lines)
    return costs


def _by_declared_qubit(layout: Sequence[int], circuit: Circuit, source: Circuit) -> Layout:
    """A layout of `circuit`, with None for each idle qubit of `source` that it leaves out."""
    if len(layout) == source.qubit_count:
        return list(layout)
    places = {circuit.qubit_name(qubit): place for qubit, place in enumerate(layout)}
    return [places.get(source.qubit_name(qubit)) for qubit in range(source.qubit_count)]


def _report(
    mapped: Circuit,
    mapping: Mapping,
    initial_layout: Layout,
    final_layout: Layout,
    costs: list[Cost],
    device: Device,
    options: MapOptions,
    seconds: float,
) -> Report:
    two_qubit_gates, gates, depth = sizes(mapped)
    return Report(
        format=FORMAT,
        device=device.name,
        method=options.method.value,
        qubits=len(initial_layout),
        initial_layout=initial_layout,
        final_layout=final_layout,
        swaps=sum(len(cost.swaps) for cost in costs),
        bridges=sum(len(cost.bridges) for cost in costs),
        two_qubit_gates=two_qubit_gates,
        gates=gates,
        depth=depth,
        partitions=mapping.partitions,
        optimal=mapping.optimal_under is not None,
        optimal_under=mapping.optimal_under,
        estimated_success=estimated_success(mapped, device),
        seconds=seconds,
    )


def _header(source: Analysis, plan: Plan, device: Device, options: MapOptions) -> Header:
    circuit, report = plan.circuit, plan.report
    names = [circuit.qubit_name(qubit) for qubit in range(circuit.qubit_count)]
    return Header(
        device,
        dict(zip(names, plan.mapping.initial_layout, strict=True)),
        dict(zip(names, plan.mapping.final_layout, strict=True)),
        " ".join(f"{figure}={getattr(report, figure)}" for figure in _FIGURES),
        basis=gate_names(device, options.basis) if options.basis else (),
        witness="" if plan.witness is None else packed(plan.witness, source.circuit),
    )


def _verify(source: Analysis, result: Analysis, cancellation: Cancellation) -> None:
    try:
        verdict = judge_mapped_text(source, result, cancellation)
    except ProblemError as error:
        raise withheld("mapped", error.problem.message) from None
    refuse_unproved("mapped", verdict, source.circuit, result.circuit)
