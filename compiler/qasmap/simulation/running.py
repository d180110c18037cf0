"""From a checked file and a request to answers, or to a plan."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from heapq import nsmallest
from pathlib import Path
from typing import TypeVar

from qasmap.cancellation import Cancellation
from qasmap.circuit import PHYSICAL, Circuit, Kind, Register
from qasmap.cores import core_count
from qasmap.emit.header import read_header
from qasmap.files import check_writable, read_text
from qasmap.options import OptionError
from qasmap.problems import NOWHERE, Code, ProblemError
from qasmap.semantics import Analysis
from qasmap.simulate.branches import Question, Rehearsal, rehearse
from qasmap.simulate.budget import Budget, TooLargeError
from qasmap.simulate.driver import Means, answer
from qasmap.simulate.engine import Engine, Progress, ignore
from qasmap.simulate.host import default_memory, default_scratch
from qasmap.simulate.kernel import Amplitudes
from qasmap.simulate.limits import MAX_OUTCOME_BITS, MAX_REPORTED_BITS
from qasmap.simulate.machine import SUMMIT, read_machine
from qasmap.simulate.planning import SimulationPlan, plan
from qasmap.simulate.probe import this_machine
from qasmap.simulate.program import Run
from qasmap.simulation.inputs import input_values
from qasmap.simulation.request import Request
from qasmap.simulation.statefile import StateSink
from qasmap.words import counted

_Weight = TypeVar("_Weight", int, float)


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
    """How many the state vector held."""
    precision: str
    norm: float
    """Of the state vector. It is 1 but for rounding."""


def simulate_analysis(
    analysis: Analysis,
    request: Request,
    cancellation: Cancellation,
    progress: Progress = ignore,
    note: Callable[[str], None] = lambda _: None,
) -> Simulation:
    means = replace(_means(request, cancellation), tell=progress, note=note)
    job = _Job(analysis, request)
    if request.state_path:
        check_writable(request.state_path)
    with job.blamed():
        if request.state:
            job.sink.check_room(None, means.scratch, job.hint)
        rehearsal = job.rehearse(cancellation)
        if request.state:
            job.sink.check_room(means.shape(rehearsal.width), means.scratch, job.hint)
        answers, shape = answer(rehearsal, job.question, means)
    if answers.is_one_of_many:
        note("the amplitudes are those of one shot, whose measurements depend on the seed")
    return Simulation(
        job.labelled(answers.counts, len(answers.counts)),
        job.labelled(answers.probabilities, job.question.top),
        dict(zip(request.basis_states, answers.amplitudes, strict=True)),
        job.sink.array,
        job.legend,
        shape.width,
        shape.precision,
        answers.norm,
    )


def plan_analysis(
    analysis: Analysis, request: Request, described: str | os.PathLike[str] | None
) -> SimulationPlan:
    """For this computer, unless another is `described`: `summit`, or a file."""
    means, job = _means(request, Cancellation()), _Job(analysis, request)
    machine, budget = None, means.budget
    if described is not None:
        name = os.fspath(described)
        machine = SUMMIT if name.lower() == "summit" else read_machine(read_text(Path(name)), name)
        budget = replace(budget, memory=request.memory_bytes or machine.memory)
        if machine is SUMMIT and budget.is_double is None:
            budget = replace(budget, is_double=True)
    with job.blamed(), Engine(request.threads or core_count(), means.cancellation) as engine:
        rehearsal = job.rehearse(means.cancellation)
        shape = budget.shape(rehearsal.width, is_only_a_plan=True)
        machine = machine or this_machine(shape, budget.memory, means.scratch, engine)
        return plan(rehearsal, shape, machine)


def _means(request: Request, cancellation: Cancellation) -> Means:
    memory = request.memory_bytes
    budget = Budget(
        default_memory() if memory is None else memory,
        None if request.precision is None else request.precision == "double",
        request.may_use_disk,
        bool(request.cluster),
    )
    scratch = Path(request.scratch or default_scratch())
    return Means(budget, scratch, request.threads, request.cluster, cancellation=cancellation)


class _Job:
    """A request in the circuit's own numbers."""

    def __init__(self, analysis: Analysis, request: Request) -> None:
        self._analysis = analysis.for_running()
        for problem in self._analysis.errors:
            raise ProblemError(problem.span, problem.code, problem.message)
        self._inputs = input_values(self._analysis, request.parameters)
        circuit = self._circuit = self._analysis.circuit
        header = read_header(analysis.text)
        self.hint = "; --logical gives only the source's qubits" if header else ""
        qubits: Sequence[int] = range(circuit.qubit_count)
        self.legend = _legend(circuit.qubit_registers)
        if request.logical and header:
            qubits, self.hint = list(header.final_layout.values()), ""
            self.legend = " ".join(reversed(list(header.final_layout)))
        measures_all = not _records_anything(circuit)
        if not measures_all:
            self.legend = _legend(circuit.bit_registers)
        self._width = len(qubits) if measures_all else circuit.bit_count
        if rows := max(request.wanted_shots, request.top or 0):
            most = min(MAX_OUTCOME_BITS, MAX_REPORTED_BITS // rows)
            if self._width > most:
                asked = f"{counted(rows, 'outcome')} of {self._width:,} bits"
                raise OptionError(f"{asked} are too much to report; the most is {most:,} bits each")
        self.sink = StateSink(len(qubits), request.state_path)
        self.question = Question(
            qubits,
            measures_all,
            request.wanted_shots,
            int(request.top or 0),
            [self._basis_state(each, len(qubits)) for each in request.basis_states],
            self.sink.take if request.state else None,
            int(request.seed),
        )

    def rehearse(self, cancellation: Cancellation) -> Rehearsal:
        run = Run(self._circuit, self._inputs, max(self.question.qubits, default=-1) + 1)
        return rehearse(run, self.question, cancellation)

    def labelled(self, weights: Mapping[int, _Weight], most: int) -> dict[str, _Weight]:
        rows = nsmallest(most, weights.items(), key=lambda row: (-row[1], row[0]))
        return {f"{outcome:0{self._width}b}"[: self._width]: weight for outcome, weight in rows}

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Too large a circuit is the fault of its last register."""
        try:
            yield
        except TooLargeError as error:
            registers = self._circuit.qubit_registers
            span = registers[-1].span if registers else NOWHERE
            raise ProblemError(span, Code.TOO_WIDE, str(error)) from None

    def _basis_state(self, text: str, width: int) -> int:
        if len(text) != width or text.strip("01"):
            wanted = f"{counted(width, 'digit')}, each 0 or 1, with qubit 0 rightmost"
            raise OptionError(f"a basis state here has {wanted}, unlike {text[:200]!r}{self.hint}")
        return int(text or "0", 2)


def _records_anything(circuit: Circuit) -> bool:
    """It measures something, and has bits for the results to end up in."""
    measurements = circuit.where(lambda each: each.gate.kind is Kind.MEASURE)
    return bool(circuit.bit_count and measurements.any())


def _legend(registers: Iterable[Register]) -> str:
    def words(each: Register) -> str:
        if each.name == PHYSICAL and each.size > 1:
            return f"${each.size - 1} to $0"
        return f"{each.name}[{each.size - 1}:0]" if each.size > 1 else each.member_name(each.start)

    return " ".join(words(each) for each in reversed(list(registers)) if each.size)
