"""A request in the circuit's own numbers, and its answers in the circuit's own names."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from heapq import nsmallest
from typing import NamedTuple, TypeVar

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import OptionError
from qasmap.base.problems import NOWHERE, Code, ProblemError
from qasmap.base.words import counted
from qasmap.circuit import PHYSICAL, Circuit, Kind, Register
from qasmap.circuit.flow import END
from qasmap.driver.inputs import input_values
from qasmap.driver.simulation.request import Request
from qasmap.driver.simulation.sampling import Experiment, suits_stabilizers, with_final_measurements
from qasmap.driver.simulation.statefile import StateSink
from qasmap.emit.header import Header, read_header
from qasmap.semantics import Analysis
from qasmap.simulate.branches import DryRun, Query, dry_run
from qasmap.simulate.budget import TooLargeError
from qasmap.simulate.limits import MAX_OUTCOME_BITS, MAX_REPORTED_BITS
from qasmap.simulate.trajectory import Trajectory

_Weight = TypeVar("_Weight", int, float)


class SimulationJob:
    def __init__(self, analysis: Analysis, request: Request) -> None:
        running = analysis.for_running()
        for problem in running.errors:
            raise ProblemError(problem.span, problem.code, problem.message)
        self.circuit, self._inputs = running.circuit, input_values(running, request.parameters)
        qubits = _listed_qubits(self.circuit, read_header(analysis.text), request.logical)
        bits = _recorded_bits(self.circuit)
        self.outcome = bits or qubits
        _refuse_long_report(request, len(self.outcome.members))
        self.sink = StateSink(len(qubits.members), request.state_path, qubits.hint)
        self.query = Query(
            qubits.members,
            measures_all=bits is None,
            shots=request.wanted_shots,
            top=int(request.top or 0),
            basis_states=[_basis_state(each, qubits) for each in request.basis_states],
            take_state=self.sink.take if request.state else None,
            seed=int(request.seed),
        )

    def dry_run(self, cancellation: Cancellation) -> DryRun:
        run = Trajectory(self.circuit, self._inputs, max(self.query.qubits, default=-1) + 1)
        return dry_run(run, self.query, cancellation)

    def experiment(self, qubits: Sequence[int | None] | None = None) -> Experiment:
        """Its shots. If it measures nothing, they read `qubits`, or else those that it lists."""
        query, circuit = self.query, self.circuit
        experiment = Experiment(
            circuit, self._inputs, range(circuit.bit_count), query.shots, query.seed
        )
        if not query.measures_all:
            return experiment
        return with_final_measurements(experiment, query.qubits if qubits is None else qubits)

    @property
    def suits_stabilizers(self) -> bool:
        query = self.query
        ends_early = query.measures_all and self.circuit.where(lambda each: each.gate is END).any()
        needs_vector = query.top or query.basis_states or query.take_state or ends_early
        return not needs_vector and bool(self.outcome.members) and suits_stabilizers(self.circuit)

    def by_bit_string(self, weights: Mapping[int, _Weight], most: int) -> dict[str, _Weight]:
        rows = nsmallest(most, weights.items(), key=lambda row: (-row[1], row[0]))
        width = len(self.outcome.members)
        return {f"{outcome:0{width}b}"[:width]: weight for outcome, weight in rows}

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Report a circuit that is too large at its last register."""
        try:
            yield
        except TooLargeError as error:
            registers = self.circuit.qubit_registers
            span = registers[-1].span if registers else NOWHERE
            raise ProblemError(span, Code.TOO_WIDE, str(error)) from None


class _Digits(NamedTuple):
    """The qubits or the bits that a row of 0s and 1s lists, from its right."""

    members: Sequence[int]
    legend: str
    hint: str = ""
    """For a message about how many they are."""


def _listed_qubits(circuit: Circuit, header: Header | None, is_logical: bool) -> _Digits:
    if header and is_logical:
        layout = header.final_layout
        return _Digits(list(layout.values()), " ".join(reversed(list(layout))))
    hint = "; --logical gives only the source's qubits" if header else ""
    return _Digits(range(circuit.qubit_count), _legend(circuit.qubit_registers), hint)


def _recorded_bits(circuit: Circuit) -> _Digits | None:
    """The classical bits to report. None unless the circuit has bits and measurements."""
    if circuit.bit_count and circuit.where(lambda each: each.gate.kind is Kind.MEASURE).any():
        return _Digits(range(circuit.bit_count), _legend(circuit.bit_registers))
    return None


def _legend(registers: Iterable[Register]) -> str:
    def words(each: Register) -> str:
        if each.name == PHYSICAL and each.size > 1:
            return f"${each.size - 1} to $0"
        return f"{each.name}[{each.size - 1}:0]" if each.size > 1 else each.member_name(each.start)

    return " ".join(words(each) for each in reversed(list(registers)) if each.size)


def _refuse_long_report(request: Request, width: int) -> None:
    if rows := max(request.wanted_shots, request.top or 0):
        most = min(MAX_OUTCOME_BITS, MAX_REPORTED_BITS // rows)
        if width > most:
            asked = f"{counted(rows, 'outcome')} of {width:,} bits"
            raise OptionError(f"{asked} are too much to report; the most is {most:,} bits each")


def _basis_state(text: str, qubits: _Digits) -> int:
    if len(text) != len(qubits.members) or text.strip("01"):
        wanted = f"{counted(len(qubits.members), 'digit')}, each 0 or 1, with qubit 0 rightmost"
        raise OptionError(f"a basis state here has {wanted}, unlike {text[:200]!r}{qubits.hint}")
    return int(text or "0", 2)
