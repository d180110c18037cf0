"""What a debugger shows of a stop: a tree of names and values, each part worked out on demand."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import NamedTuple

from qasmap.base.problems import NOWHERE, ProblemError
from qasmap.circuit import Kind
from qasmap.circuit.classical import Expression, Load, Type, Value
from qasmap.driver.debugging.expressions import read_expression, value_in
from qasmap.driver.debugging.frames import Frame
from qasmap.driver.debugging.program import Program
from qasmap.driver.debugging.timeline import Timeline
from qasmap.driver.debugging.words import (
    amplitude_text,
    angle_text,
    ket_legend,
    ket_text,
    percent_text,
    qubit_text,
    value_text,
)
from qasmap.semantics import Symbol
from qasmap.semantics.stops import Stop
from qasmap.semantics.symbols import Qubits
from qasmap.simulate.gate_frames import Call
from qasmap.simulate.interpreter import FAULTS
from qasmap.simulate.live_state import NEGLIGIBLE_PROBABILITY

MOST_BASIS_STATES = 64
MOST_CHILDREN = 1000
_MOST_IN_SUMMARY = 8


class Variable(NamedTuple):
    name: str
    value: str = ""
    type: str = ""
    children: "Callable[[], Iterable[Variable]] | None" = None
    assign: Callable[[str], str] | None = None
    """Takes what the user typed, and gives the new value. Raises `ValueError`."""


class Inspector:
    """It holds for one frame, and only while the shot stays at its stop."""

    def __init__(self, frame: Frame, timeline: Timeline) -> None:
        self._frame, self._timeline = frame, timeline
        self._program, self._shot = frame.program, timeline.shot

    def title(self) -> str:
        """Such as `for k = 3`, the name of a gate or a subroutine, or `main`."""
        stop = self._frame.stop
        if (
            not stop.outer
            or stop.outer.loop_variable is None
            or stop.outer.definition != stop.definition
        ):
            return self._frame.call.name if self._frame.call else stop.definition or "main"
        name = stop.outer.loop_variable
        symbol = self._frame.local_names.get(name)
        return (
            f"for {name} = {self._value(name, symbol.value).value}"
            if symbol and symbol.value
            else "while"
        )

    def scopes(self) -> Iterator[Variable]:
        frame = self._frame
        if frame.local_names:
            yield Variable("Locals", children=partial(self.named, frame.local_names))
        if frame.stop is self._shot.stop and (calls := self._upcoming()):
            if any(call.gate.kind is Kind.MEASURE for call in calls):
                yield Variable("Outcomes", children=partial(self._outcomes, calls))
            elif any(call.gate.kind is Kind.UNITARY for call in calls):
                yield Variable("Gates", children=partial(map, self._call, calls))
        classical = {name: each for name, each in frame.global_names.items() if each.value}
        if classical:
            yield Variable("Globals", children=partial(self.named, classical))
        if self._program.qubits:
            yield Variable("Qubits", children=self._registers)
            yield Variable("Amplitudes", children=self.basis_states)

    def evaluate(self, text: str) -> Variable:
        """Raises `ProblemError`."""
        found = read_expression(text, self._frame.names, self._shot)
        return self._qubits(text, found) if isinstance(found, Qubits) else self._value(text, found)

    def basis_states(self, most: int = MOST_BASIS_STATES) -> Iterator[Variable]:
        program = self._program
        states = self._timeline.state.likeliest(program.qubits, most)
        for state in sorted(states, key=lambda s: (-round(abs(s.amplitude), 10), s.bits)):
            yield Variable(
                ket_text(program, state), amplitude_text(state.amplitude), ket_legend(program)
            )
        if (rest := 1 - sum(abs(each.amplitude) ** 2 for each in states)) > 1e-9:
            yield Variable("all others", percent_text(rest))

    def _upcoming(self) -> list[Call]:
        if self._frame.stop.is_assertion:
            return []
        with suppress(*FAULTS):
            return list(islice(self._shot.upcoming(), MOST_CHILDREN))
        return []

    def named(self, names: Mapping[str, Symbol]) -> Iterator[Variable]:
        for name, symbol in names.items():
            if symbol.qubits:
                yield self._qubits(name, symbol.qubits)
            elif symbol.value:
                try:
                    yield self._value(name, symbol.value)
                except ProblemError as error:
                    yield Variable(name, error.problem.message)

    def _value(self, name: str, expression: Expression) -> Variable:
        return _classical(name, value_in(self._shot, expression), expression.type)

    def _registers(self) -> Iterator[Variable]:
        for name, members in self._program.registers():
            is_array = self._program.circuit.qubit_name(members[0]) != name
            yield self._qubits(name, Qubits(members, is_array))

    def _qubits(self, name: str, qubits: Qubits) -> Variable:
        """A qubit that goes by another name here says which of the program's it is."""
        members, name_of = qubits.members, self._program.circuit.qubit_name
        if not qubits.is_array:
            text, own = qubit_text(self._shot.state.qubit_state(members[0])), name_of(members[0])
            return Variable(name, text if own == name else f"{own}: {text}", "qubit")

        def children() -> Iterator[Variable]:
            for place, qubit in enumerate(members):
                yield self._qubits(f"{name}[{place}]", Qubits([qubit], is_array=False))

        return Variable(name, self._summary(members), f"qubit[{len(members)}]", children)

    def _summary(self, members: Sequence[int]) -> str:
        """The register's value, if it has one."""
        if len(members) > MOST_CHILDREN:
            return f"{len(members):,} qubits"
        digits = ""
        for qubit in members:
            one = self._shot.state.probability({qubit: 1})
            if min(one, 1 - one) > NEGLIGIBLE_PROBABILITY:
                return "no definite value"
            digits = f"{round(one)}{digits}"
        return f"|{digits}⟩" + (f" ({int(digits, 2)})" if 1 < len(digits) <= 64 else "")

    def _call(self, call: Call) -> Variable:
        """Such as `cp c[0], c[1]`, with its angles as the value."""
        gate, arguments, qubits = call
        operands = ", ".join(map(self._program.circuit.qubit_name, qubits[:_MOST_IN_SUMMARY]))
        angles = (angle_text(each) for each in arguments if isinstance(each, float))
        return Variable(f"{gate.name} {operands}".strip(), ", ".join(angles) or "no angle")

    def _outcomes(self, calls: list[Call]) -> Iterator[Variable]:
        for qubit in (call.qubits[0] for call in calls if call.gate.kind is Kind.MEASURE):
            name = self._program.circuit.qubit_name(qubit)
            yield Variable(
                name, self._outcome(qubit), "0, 1 or random", None, partial(self._choose, qubit)
            )

    def _outcome(self, qubit: int) -> str:
        chosen = self._timeline.choices.get(self._timeline.position, {})
        if qubit in chosen:
            return str(chosen[qubit])
        return f"random, P(1) = {percent_text(self._shot.state.probability({qubit: 1}))}"

    def _choose(self, qubit: int, typed: str) -> str:
        if (word := typed.partition(",")[0].strip().lower()) not in ("0", "1", "random"):
            raise ValueError("an outcome is 0, 1 or random")
        outcome = None if word == "random" else int(word)
        chosen = self._timeline.choices.get(self._timeline.position, {})
        values = {} if outcome is None else chosen | {qubit: outcome}
        if self._shot.state.probability(values) < NEGLIGIBLE_PROBABILITY:
            name = self._program.circuit.qubit_name(qubit)
            raise ValueError(f"{name} cannot be measured as {outcome} here")
        self._timeline.choose(qubit, outcome)
        return self._outcome(qubit)


def final_report(program: Program, timeline: Timeline) -> str:
    """The global variables and the likeliest basis states, once the program has ended."""
    end = Stop(program.source, NOWHERE, {}, len(program.analysis.symbols))
    inspector = Inspector(Frame(program, end, None, end.global_count), timeline)
    variables = {n: s for n, s in program.analysis.symbols.items() if isinstance(s.value, Load)}
    lines = [f"{each.name} = {each.value}" for each in inspector.named(variables)]
    if program.qubits:
        lines.append(f"The last state of {ket_legend(program)}:")
        lines += (f"{each.name}  {each.value}" for each in inspector.basis_states(_MOST_IN_SUMMARY))
    return "\n".join(lines)


def _classical(name: str, value: Value, of: Type) -> Variable:
    def elements() -> Iterator[Variable]:
        inner = of._replace(shape=of.shape[1:])
        return (_classical(f"[{place}]", each, inner) for place, each in enumerate(value))

    return Variable(name, value_text(value, of), str(of), elements if of.shape else None)
