"""From an analysed file to its verified rewrite, for the command, the library and the server."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TypeVar

from qasmap.base.cancellation import Cancellation
from qasmap.base.errors import VerificationError
from qasmap.base.options import MapOptions, Placement, Preserve
from qasmap.base.problems import ProblemError
from qasmap.circuit import PHYSICAL, Circuit, Register
from qasmap.circuit.proof_steps import ProofSteps
from qasmap.circuit.results import refuse_results_that_cannot_follow
from qasmap.driver.competition import AS_WRITTEN, Competition, finish
from qasmap.driver.costs import CostTable, StatementCost, network_costs
from qasmap.driver.mapped_file.moves import for_new_route
from qasmap.driver.mapped_file.record import header_for_editing
from qasmap.driver.presets import (
    Compilation,
    Pass,
    preset,
    preset_for_routed,
    run_passes,
    weighs_errors,
)
from qasmap.driver.refusals import refuse_taken_names, refuse_unmappable
from qasmap.driver.report import Report, report_of, two_qubit_weights
from qasmap.driver.resynthesis import resynthesized_starts
from qasmap.driver.scheduling import refuse_unschedulable, without_padding
from qasmap.driver.verification import verify_mapped_text
from qasmap.driver.verification_failure import (
    refuse_unproved,
    refuse_unreadable,
    verification_error,
    warn_of_unproved_candidate,
)
from qasmap.driver.violations import fits
from qasmap.emit.branches import group_conditioned_gates
from qasmap.emit.fixes import standardize
from qasmap.emit.header import Header, header_span
from qasmap.emit.hiding import without_hidden_gates
from qasmap.emit.rewrite import rewrite
from qasmap.mapping import Mapping
from qasmap.mapping.layout.methods import LAYOUT_METHODS
from qasmap.mapping.routing.routers import ROUTERS
from qasmap.passes.resynthesis import Strategy
from qasmap.semantics import Analysis, IncludeReader, analyze
from qasmap.semantics.includes import no_includes
from qasmap.syntax import Dialect
from qasmap.target import Target, target_for
from qasmap.target.basis import basis_for
from qasmap.target.native_gates import non_native_operations
from qasmap.target.width import drop_excess_idle_qubits
from qasmap.verify.steps_word import pack_steps
from qasmap.verify.witness import pack_witness
from qasmap_devices import Device

_FIGURES = ("method", "swaps", "bridges", "partitions", "depth", "gates")
_Result = TypeVar("_Result")

RunnerUp = Callable[[Cancellation], "MappingPlan | None"]
"""Gives the best plan that was made in another way, for when this one cannot be proved."""


@dataclass(frozen=True, eq=False)
class MappingPlan:
    """A mapping and its price. It is not verified yet, so its circuit must not be shown."""

    device: Device
    options: MapOptions
    report: Report
    costs: list[StatementCost]
    circuit: Circuit
    """The source's circuit with its wide gates opened, which `mapping` refers to."""
    mapping: Mapping
    mapped: Circuit | None
    """None if the source already fits."""
    witness: Circuit | None
    """With a basis, the step between the source and `mapped` by which they are compared."""
    steps: ProofSteps | None
    """The steps between the source and `circuit`, if that was resynthesized."""
    strategy: Strategy
    source: Analysis
    """What was mapped, with its loops unrolled for a chip that has none. Origins refer to it."""
    runner_up: RunnerUp | None


@dataclass(frozen=True, eq=False)
class Compiled(MappingPlan):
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
    return compile_plan(source, plan, read, cancellation)


def compile_plan(
    source: Analysis, plan: MappingPlan, read: IncludeReader, cancellation: Cancellation
) -> Compiled:
    """Write out a plan that was made for `source`, and verify the text."""
    return _first_proved(plan, partial(_write, source, read, cancellation), cancellation)


def _write(
    source: Analysis, read: IncludeReader, cancellation: Cancellation, plan: MappingPlan
) -> Compiled:
    target = target_for(plan.device, plan.options.basis)
    result = source = _as_run_on(source, target)
    if plan.mapped is not None:
        cancellation.check()
        has_blocks = target.basis_choice and source.dialect is Dialect.QASM3
        mapped, blocks = group_conditioned_gates(plan.mapped) if has_blocks else (plan.mapped, [])
        text = rewrite(source, mapped, _header(source, plan, target, blocks))
        cancellation.check()
        result = without_hidden_gates(analyze(text, read), read)
    result = standardize(result, read)
    if result is not source:
        if plan.options.basis:
            refuse_taken_names(source, result.circuit, target.gate_names)
        refuse_unreadable("mapped", result)
        _verify(source, result, cancellation)
    return Compiled(**vars(replace(plan, runner_up=None)), text=result.text)


def make_plan(
    source: Analysis,
    device: Device,
    options: MapOptions,
    cancellation: Cancellation,
    search: Pass | None = None,
    strategies: Sequence[Strategy] = tuple(Strategy),
) -> MappingPlan:
    """The quicker half of `compile_analysis`, for those who want only the costs."""
    target = target_for(device, options.basis)
    as_written, source = source, _as_run_on(source, target)
    refuse_unmappable(source, target)
    if options.schedule:
        refuse_unschedulable(source, target, options)
        source = without_padding(source)
    is_rerouted = header_span(source.text) and not fits(source.circuit, device)
    circuit = drop_excess_idle_qubits(
        for_new_route(source) if is_rerouted else source.circuit, device
    )
    is_routed = _runs_as_written(source, target, options, cancellation)
    requested, options = options, _with_layout(circuit, target, options, is_routed)
    is_exact = options.preserve is Preserve.UNITARY and not options.tolerance
    is_routed = is_routed and is_exact and not options.optimize
    is_native = source is as_written and not (
        target.basis and non_native_operations(circuit, target.gate_names, device).any()
    )
    if is_routed and is_native and not options.schedule:
        target = target_for(device)
    if not is_routed:
        refuse_results_that_cannot_follow(circuit)

    def plan_of(done: Compilation, runner_up: RunnerUp | None = None) -> MappingPlan:
        assert done.mapping and done.routed is not None
        mapped = done.padded or (done.routed if done.native is None else done.native)
        costs = [] if is_routed else CostTable(done.logical, done.routed, source.start_of).costs()
        report = report_of(source.circuit, done, costs, target, options)
        if done.mapping.is_network:
            weights = two_qubit_weights(mapped, target)
            costs = network_costs(done.logical, mapped, weights, source.start_of)
        return MappingPlan(
            device,
            requested,
            report,
            costs,
            done.logical,
            done.mapping,
            mapped if target.basis or not is_routed else None,
            done.witness,
            done.steps,
            done.strategy,
            source,
            runner_up,
        )

    starts = [Compilation(circuit, options.layout)]
    # The header of a file that is mapped again goes on speaking of the first source.
    may_resynthesize = not (is_routed or options.keep_order or header_span(source.text))
    if may_resynthesize:
        starts = resynthesized_starts(starts[0], target, cancellation, options, strategies)
    if is_routed or search:
        passes = (
            preset_for_routed(options, target) if is_routed else preset(options, target, search)
        )
        done = run_passes(passes, starts[0], target, cancellation)
        return plan_of(finish(done, target, cancellation, options))
    competition = Competition(starts, target, options, cancellation, may_resynthesize)

    def best_plan() -> MappingPlan:
        entry = competition.winner()

        def runner_up(cancellation: Cancellation) -> MappingPlan | None:
            return best_plan() if competition.disqualify(entry.name, cancellation) else None

        done = replace(entry.done, search_seconds=competition.search_seconds)
        return plan_of(done, None if entry.name == AS_WRITTEN else runner_up)

    return best_plan()


def _first_proved(
    plan: MappingPlan, prove: Callable[[MappingPlan], _Result], cancellation: Cancellation
) -> _Result:
    """What `prove` makes of the plan, or of the next best if it cannot prove that one."""
    while True:
        try:
            return prove(plan)
        except (ProblemError, VerificationError) as failure:
            if (runner_up := plan.runner_up and plan.runner_up(cancellation)) is None:
                raise
            if isinstance(failure, VerificationError):
                warn_of_unproved_candidate()
            plan = runner_up


def compile_circuit(
    circuit: Circuit, device: Device, options: MapOptions, cancellation: Cancellation
) -> tuple[Circuit, Mapping]:
    """Compile a circuit that no file holds. Returns it verified, on physical qubits.

    Raises `OptionError`, `ProblemError`, `CancelledError` or `VerificationError`.
    """
    if options.basis:
        basis_for(device, options.basis)
    source = _analysis_of(circuit)

    def prove(plan: MappingPlan) -> tuple[Circuit, Mapping]:
        if plan.mapped is None:
            return circuit, plan.mapping
        mapped = replace(plan.mapped, qubit_registers=(Register(PHYSICAL, 0, device.qubits),))
        header = _header(source, plan, target_for(device, options.basis), [])
        _verify(source, _analysis_of(mapped, "\n".join(header.lines())), cancellation)
        return mapped, plan.mapping

    return _first_proved(make_plan(source, device, options, cancellation), prove, cancellation)


def _analysis_of(circuit: Circuit, comments: str = "") -> Analysis:
    """That of a file with only these comments, and with `circuit` in place of its statements."""
    analysis = analyze(f"OPENQASM 3.0;\n{comments}\n", no_includes)
    # It has no text to unroll loops from.
    vars(analysis).update(circuit=circuit, unrolled=analysis)
    return analysis


def _as_run_on(source: Analysis, target: Target) -> Analysis:
    """The source, with its loops unrolled if it is to be native on a chip that has none."""
    lacks_loops = target.basis_choice and not target.device.supports("for")
    return source.unrolled if lacks_loops and not source.errors else source


def seeks_best_region(source: Analysis, device: Device, options: MapOptions) -> bool:
    """Whether to move the circuit to the chip's best region. A layout that was chosen stays."""
    if options.layout is not None or options.placement or source.circuit.is_physical:
        return False
    if not weighs_errors(options, target_for(device, options.basis)):
        return False
    return header_span(source.text) is None or not fits(source.circuit, device)


def _runs_as_written(
    source: Analysis, target: Target, options: MapOptions, cancellation: Cancellation
) -> bool:
    """Whether the circuit fits with qubit i on the device's qubit i, and is to stay so."""
    circuit, device, layout = source.circuit, target.device, options.layout
    if circuit.qubit_count > device.qubits or seeks_best_region(source, device, options):
        return False
    if not fits(circuit, device) or circuit.where(lambda each: each.gate.is_inlined).any():
        return False
    if options.placement:
        layout = LAYOUT_METHODS[options.placement](circuit, target, options, cancellation)
    return layout in (None, tuple(range(circuit.qubit_count)))


def _with_layout(
    circuit: Circuit, target: Target, options: MapOptions, runs_as_written: bool
) -> MapOptions:
    """The options, with the layout that the circuit brings or the router needs."""
    is_chosen = options.layout is not None or options.placement
    if runs_as_written or (circuit.is_physical and not is_chosen):
        return replace(options, layout=tuple(range(circuit.qubit_count)), placement=None)
    if ROUTERS[options.method].needs_layout and not is_chosen and not fits(circuit, target.device):
        return replace(options, placement=Placement.BEST_FIT)
    return options


def _header(source: Analysis, plan: MappingPlan, target: Target, blocks: list[int]) -> Header:
    circuit, mapped = plan.circuit, plan.mapped
    assert mapped is not None
    own = range(min(circuit.qubit_count, source.circuit.qubit_count))
    names = [circuit.qubit_name(qubit) for qubit in own]
    figures = [f"{figure}={getattr(plan.report, figure)}" for figure in _FIGURES]
    figures += [f"schedule={plan.options.schedule}"] if plan.options.schedule else []
    header = Header(
        target.device,
        dict(zip(names, plan.mapping.initial_layout, strict=False)),
        dict(zip(names, plan.mapping.final_layout, strict=False)),
        " ".join(figures),
        basis=target.gate_names,
        witness="" if plan.witness is None else pack_witness(plan.witness, source.circuit, blocks),
        preserve=plan.options.preserve,
        tolerance=plan.options.tolerance,
        steps=_steps_word(source.circuit, plan, names),
    )
    return header_for_editing(header, source, circuit, plan.mapping, mapped)


def _steps_word(source: Circuit, plan: MappingPlan, names: list[str]) -> str:
    """The plan's steps for the header. `names` are those of the source's qubits with a place."""
    if (steps := plan.steps) is None:
        return ""
    if len(names) < source.qubit_count:
        numbers = {source.qubit_name(qubit): qubit for qubit in range(source.qubit_count)}
        steps = steps.renumber(lambda qubit: numbers[names[qubit]])
    journeys = zip(plan.mapping.initial_layout, plan.mapping.final_layout, strict=True)
    return pack_steps(steps, list(journeys)[len(names) :])


def _verify(source: Analysis, result: Analysis, cancellation: Cancellation) -> None:
    try:
        verdict = verify_mapped_text(source, result, cancellation)
    except ProblemError as error:
        raise verification_error("mapped", error.problem.message) from None
    refuse_unproved("mapped", verdict, source.circuit, result.circuit)
