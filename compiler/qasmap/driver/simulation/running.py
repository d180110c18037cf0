"""From a checked file and a request to answers, or to a plan."""

import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from qasmap.base.cancellation import Cancellation
from qasmap.base.cores import core_count
from qasmap.base.errors import Diagnostic, diagnose
from qasmap.base.files import check_writable, read_text
from qasmap.base.problems import NOWHERE, ProblemError
from qasmap.driver.debugging.assertions import failed_assertions
from qasmap.driver.debugging.program import Program
from qasmap.driver.mapped_file.composition import final_places
from qasmap.driver.simulation.job import SimulationJob
from qasmap.driver.simulation.request import DEFAULT_SHOTS, Request
from qasmap.driver.simulation.sampling import noisy_counts, stabilizer_counts
from qasmap.emit.header import header_span
from qasmap.semantics import Analysis
from qasmap.semantics.stops import ASSERTION
from qasmap.simulate.budget import Budget, TooLargeError
from qasmap.simulate.clifford import NotCliffordError
from qasmap.simulate.driver import Resources, run_query
from qasmap.simulate.engine import Engine, Progress, ignore
from qasmap.simulate.host import default_memory, default_scratch
from qasmap.simulate.kernel import Amplitudes
from qasmap.simulate.live_state import LiveState, QuantumState
from qasmap.simulate.machine import SUMMIT, read_machine
from qasmap.simulate.planning import SimulationPlan, plan
from qasmap.simulate.probe import this_machine
from qasmap.target import target_for
from qasmap_devices import Device

EXACT = "exact"


@dataclass(frozen=True, eq=False)
class Simulation:
    """Bit 0 is rightmost. What was not asked for is empty."""

    counts: dict[str, int]
    probabilities: dict[str, float]
    amplitudes: dict[str, complex]
    state: Amplitudes | None = field(repr=False)
    legend: str
    """What the bits of an outcome are, from left to right."""
    qubits: int
    """How many the state vector held. None did, if the stabiliser simulator ran."""
    precision: str
    """`single` or `double`, or `exact` from the stabiliser simulator."""
    norm: float
    """Of the state vector. It is 1 but for rounding."""
    failed_assertions: list[Diagnostic] = field(default_factory=list)
    noisy_counts: dict[str, int] = field(default_factory=dict)


def simulate_analysis(
    analysis: Analysis,
    request: Request,
    cancellation: Cancellation,
    progress: Progress = ignore,
    note: Callable[[str], None] = lambda _: None,
    name: str = "",
) -> Simulation:
    """`name` is the file's, for the diagnostics of assertions."""
    resources = replace(_resources(request, cancellation), progress=progress, note=note)
    job = SimulationJob(analysis, request)
    if request.state_path:
        check_writable(request.state_path)
    with job.locating_errors():
        is_free = not (request.precision or request.cluster) and job.suits_stabilizers
        if is_free and (counts := stabilizer_counts(job.experiment(), resources)):
            failures = _check_assertions(analysis, name, request, resources, is_clifford=True)
            return Simulation(counts, {}, {}, None, job.outcome.legend, 0, EXACT, 1.0, failures)
        if request.state:
            job.sink.check_room(None, resources.scratch)
        preview = job.dry_run(cancellation)
        if request.state:
            job.sink.check_room(resources.shape(preview.width), resources.scratch)
        failures = _check_assertions(analysis, name, request, resources)
        results, shape = run_query(preview, job.query, resources)
    if results.is_one_of_many:
        note("the amplitudes are those of one shot, whose measurements depend on the seed")
    return Simulation(
        job.by_bit_string(results.counts, len(results.counts)),
        job.by_bit_string(results.probabilities, job.query.top),
        dict(zip(request.basis_states, results.amplitudes, strict=True)),
        job.sink.array,
        job.outcome.legend,
        shape.width,
        shape.precision,
        results.norm,
        failures,
    )


def add_noisy_counts(
    ideal: Simulation,
    source: Analysis,
    mapped: Analysis,
    device: Device,
    request: Request,
    cancellation: Cancellation,
    progress: Progress = ignore,
) -> Simulation:
    """`mapped` is `source` as the device runs it, which may be as it is."""
    resources = replace(_resources(request, cancellation), progress=progress)
    job, qubits = SimulationJob(mapped, request), None
    if mapped.text != source.text and job.query.measures_all:
        qubits = final_places(source, mapped, SimulationJob(source, request).query.qubits)
    try:
        with job.locating_errors():
            counts = noisy_counts(job.experiment(qubits), target_for(device), resources)
    except ProblemError as error:
        # Its place is in the mapped text, which the user may never have seen.
        span = error.problem.span if mapped.text == source.text else NOWHERE
        raise ProblemError(span, error.problem.code, error.problem.message) from None
    return replace(ideal, noisy_counts=counts)


def _check_assertions(
    analysis: Analysis, name: str, request: Request, resources: Resources, is_clifford: bool = False
) -> list[Diagnostic]:
    """They get a run of their own, so that the results are the same with and without them."""
    if not any(map(ASSERTION.search, [analysis.text, *(e.text for e in analysis.included)])):
        return []
    if header_span(analysis.text):
        resources.note("assertions are not checked in a mapped file")
        return []
    program, shots = (
        Program(analysis, name, request.parameters),
        request.wanted_shots or DEFAULT_SHOTS,
    )
    # A copy of the state waits for each halving of the shots.
    memory = resources.budget.memory // shots.bit_length()

    def check(state: QuantumState) -> list[Diagnostic]:
        problems = failed_assertions(program, state, shots, request.seed, resources.cancellation)
        return [diagnose(program.source, problem) for problem in problems]

    if is_clifford:
        from qasmap.simulate.live_tableau import LiveTableau

        # A Clifford gate's definition can have statements that are not Cliffords.
        with suppress(NotCliffordError):
            if LiveTableau.bytes_for(program.circuit.qubit_count) <= memory:
                return check(LiveTableau())
    with Engine(request.threads or core_count(), resources.cancellation) as engine:
        try:
            return check(LiveState(engine, memory))
        except TooLargeError as error:
            raise TooLargeError(f"to check its assertions, {error}") from None


def plan_analysis(
    analysis: Analysis, request: Request, described: str | os.PathLike[str] | None
) -> SimulationPlan:
    """Plan a simulation on this computer, or on the one `described`: `summit`, or a file."""
    resources, job = _resources(request, Cancellation()), SimulationJob(analysis, request)
    machine, budget = None, resources.budget
    if described is not None:
        name = os.fspath(described)
        machine = SUMMIT if name.lower() == "summit" else read_machine(read_text(Path(name)), name)
        budget = replace(budget, memory=request.memory_bytes or machine.memory)
        if machine is SUMMIT and budget.is_double is None:
            budget = replace(budget, is_double=True)
    with (
        job.locating_errors(),
        Engine(request.threads or core_count(), resources.cancellation) as engine,
    ):
        preview = job.dry_run(resources.cancellation)
        shape = budget.shape(preview.width, is_only_a_plan=True)
        machine = machine or this_machine(shape, budget.memory, resources.scratch, engine)
        return plan(preview, shape, machine)


def _resources(request: Request, cancellation: Cancellation) -> Resources:
    memory = request.memory_bytes
    budget = Budget(
        default_memory() if memory is None else memory,
        None if request.precision is None else request.precision == "double",
        request.may_use_disk,
        bool(request.cluster),
    )
    scratch = Path(request.scratch or default_scratch())
    return Resources(budget, scratch, request.threads, request.cluster, cancellation=cancellation)
