"""A program that is ready to be stepped through, and where its stops are in its files."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from qasmap.base.problems import NOWHERE, Code, ProblemError, Span
from qasmap.base.source import Source
from qasmap.circuit import Circuit, Operation
from qasmap.circuit.circuit import join
from qasmap.driver.inputs import input_values
from qasmap.emit.header import header_span
from qasmap.semantics import Analysis, analyze
from qasmap.semantics.stops import STOP, Stop, StopRecorder, assertions_in, marker_of, stop_of
from qasmap.simulate.live_state import QuantumState
from qasmap.simulate.stepping import Shot
from qasmap.syntax import Section


class Place(NamedTuple):
    source: Source
    span: Span

    @property
    def line(self) -> int:
        return self.source.position(self.span.start)[0]

    @property
    def text(self) -> str:
        return self.span.of(self.source.text)


class Program:
    def __init__(self, analysis: Analysis, name: str, parameters: Mapping[str, object]) -> None:
        """`analysis` is of the file `name`. Raises `ProblemError` or `OptionError`."""
        self.source, recorder = Source(name, analysis.text), StopRecorder()
        self.analysis = analyze(
            analysis.text, analysis.read_again, is_for_running=True, recorder=recorder
        )
        for problem in self.analysis.errors:
            raise ProblemError(problem.span, problem.code, problem.message)
        self._inputs = input_values(self.analysis, parameters)
        self._gate_stops = recorder.gate_stops
        self.is_mapped = header_span(analysis.text) is not None
        """Its assertions were written for other qubits and another order, so they do not count."""
        self.circuit = self._with_last_assertions(self.analysis.circuit)

    def start(self, state: QuantumState) -> Shot:
        return Shot(self.circuit, self._gate_stops, self._inputs, state)

    @cached_property
    def stops(self) -> list[Stop]:
        """One for each copy of each statement and assertion."""
        markers = (stop_of(each) for each in self.circuit.instructions if each.gate is STOP)
        return [*markers, *(stop for each in self._gate_stops.values() for _, stop in each)]

    @cached_property
    def qubits(self) -> list[int]:
        """Those that a basis state lists, lowest first: of a device's, only those in use."""
        is_placed = self.is_mapped or self.circuit.is_physical
        used = sorted(set(self.circuit.qubits.tolist()))
        return used if is_placed else list(range(self.circuit.qubit_count))

    def registers(self) -> Iterator[tuple[str, list[int]]]:
        """The listed qubits, register by register. Of a device's, each stands alone."""
        if len(self.qubits) < self.circuit.qubit_count or self.circuit.is_physical:
            yield from ((self.circuit.qubit_name(qubit), [qubit]) for qubit in self.qubits)
        else:
            yield from ((r.name, list(r.members)) for r in self.circuit.qubit_registers if r.size)

    def place_of(self, stop: Stop) -> Place:
        if isinstance(stop.home, Section):
            return Place(self.source, stop.span.shifted(self.analysis.start_of(stop.home)))
        return Place(stop.home, stop.span)

    def error_at(self, stop: Stop, code: Code, message: str) -> ProblemError:
        """An error in an included file is at no line of this one, and names its own."""
        source, span = self.place_of(stop)
        if source is self.source:
            return ProblemError(span, code, message)
        return ProblemError(NOWHERE, code, f"{source.place(span.start)}: {message}")

    def _with_last_assertions(self, circuit: Circuit) -> Circuit:
        """Adds the assertions that follow the last statement, and refuses those that cannot run."""
        text, last = self.source.text, []
        for comment, after, before in () if self.is_mapped else assertions_in(text):
            code = text[after - 1 : after] + text[before : before + 1]
            if code == "{}" or (after and code[0] not in ";{}" and not _ends_a_pragma(text, after)):
                message = "an assertion must stand before or after a statement"
                raise ProblemError(comment, Code.SYNTAX, message)
            if before == len(text):
                stop = Stop(self.source, comment, {}, len(self.analysis.symbols), is_assertion=True)
                last.append(Operation(marker_of(stop), (), comment))
        return join([circuit, Circuit.of(last)], [0, 0]).with_registers_of(circuit)


def _ends_a_pragma(text: str, end: int) -> bool:
    start = max(text.rfind("\n", 0, end), text.rfind("\r", 0, end)) + 1
    return text[start:end].lstrip(" \t#").startswith("pragma")
