"""One shot, from stop to stop. Each measurement is made where it stands."""

import cmath
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple, Self

import numpy as np

from qasmap.circuit import Circuit, Gate, Kind, Operation, flow
from qasmap.circuit.classical import Value
from qasmap.circuit.parameter import Term, substitute
from qasmap.semantics.stops import STOP, Stop, stop_of
from qasmap.simulate.gates import gate_matrices
from qasmap.simulate.interpreter import FAULTS, Interpreter, problem_at
from qasmap.simulate.live_state import LiveState

_PASSED = (flow.SCOPE, flow.STORE)


class Measurement(NamedTuple):
    """A measurement or a reset that waits for its outcome."""

    number: int
    """How many this shot has had before it."""
    qubit: int


class GateFrame(NamedTuple):
    """A call of a gate that the program defines, part of the way through its body."""

    gate: Gate
    arguments: Mapping[str, Term]
    qubits: tuple[int, ...]
    caller: Stop
    stops_done: int = 0
    operations_done: int = 0


class Call(NamedTuple):
    gate: Gate
    arguments: tuple[Term, ...]
    qubits: tuple[int, ...]


class Shot(Interpreter):
    def __init__(
        self,
        circuit: Circuit,
        gate_stops: Mapping[Gate, Sequence[tuple[int, Stop]]],
        inputs: Mapping[Hashable, Value],
        state: LiveState,
    ) -> None:
        super().__init__(circuit, inputs)
        self.state = state
        self.stop: Stop | None = None
        """The last that it came to."""
        self.gate_frames: list[GateFrame] = []
        self.measurements = 0
        self._gate_stops = gate_stops
        self._statement: Stop | None = None
        """The last stop outside gates' bodies."""

    def copy(self) -> Self:
        other = super().copy()
        other.state, other.gate_frames = self.state.copy(), self.gate_frames.copy()
        return other

    @property
    def depth(self) -> int:
        """How many loops and calls its stop is in."""
        callers = (frame.caller.depth + 1 for frame in self.gate_frames)
        return sum(callers) + (self.stop.depth if self.stop else 0)

    def advance(self, check: Callable[[], None]) -> Stop | Measurement | None:
        """Runs to the next stop, or to the end. After a measurement, call `settle` to go on."""
        while self.gate_frames or self.next_row < len(self.circuit):
            check()
            row = self.next_row - bool(self.gate_frames)
            try:
                found = self._step_in_gate() if self.gate_frames else self._step(self.circuit[row])
            except FAULTS as fault:
                raise problem_at(self.circuit[row].span, fault) from None
            if found:
                return found
        return None

    def settle(self, outcome: int, probability: float) -> None:
        """Makes the measurement that it waits at, with an outcome that had this probability."""
        call, (qubit,), span = self.circuit[self.next_row]
        self.state.collapse(qubit, outcome, probability, resets=call.gate.kind is Kind.RESET)
        try:
            self.record(call, outcome)
        except FAULTS as fault:
            raise problem_at(span, fault) from None
        self.next_row, self.measurements = self.next_row + 1, self.measurements + 1

    def upcoming(self) -> Iterator[Call]:
        """What the statement at its stop does to qubits, up to any other stop or any branch."""
        if self.gate_frames:
            frame = self.gate_frames[-1]
            later = self._gate_stops[frame.gate][frame.stops_done :]
            for inner in (frame.gate.body or ())[
                frame.operations_done : later[0][0] if later else None
            ]:
                yield _bind(frame, inner)
            return
        for row in range(self.next_row, len(self.circuit)):
            call, qubits, _ = self.circuit[row]
            if call.gate.kind is Kind.CLASSICAL:
                if call.gate in _PASSED:
                    continue
                return
            if self.holds(call.condition):
                yield Call(call.gate, tuple(self.number(p.value) for p in call.parameters), qubits)

    def _step(self, operation: Operation) -> Stop | Measurement | None:
        call, qubits, _ = operation
        if call.gate.kind is Kind.CLASSICAL:
            self.next_row = self.perform_classical(call)
            if call.gate is not STOP:
                return None
            self.stop = stop_of(call)
            self._statement = self.stop
            return self.stop
        if self.acts(operation):
            if call.gate.kind is not Kind.UNITARY:
                return Measurement(self.measurements, qubits[0])
            self._call(Call(call.gate, self.arguments(call), qubits), self._statement)
        self.next_row += 1
        return None

    def _step_in_gate(self) -> Stop | None:
        frame = self.gate_frames.pop()
        stops, body = self._gate_stops[frame.gate], frame.gate.body or ()
        if frame.stops_done < len(stops) and stops[frame.stops_done][0] == frame.operations_done:
            self.gate_frames.append(frame._replace(stops_done=frame.stops_done + 1))
            self.stop = stops[frame.stops_done][1]
            return self.stop
        if frame.operations_done < len(body):
            self.gate_frames.append(frame._replace(operations_done=frame.operations_done + 1))
            if (inner := body[frame.operations_done]).gate.kind is Kind.UNITARY:
                self._call(_bind(frame, inner), stops[frame.stops_done - 1][1])
        return None

    def _call(self, call: Call, caller: Stop | None) -> None:
        gate, values, qubits = call
        if gate not in self._gate_stops or caller is None:
            for step in gate_matrices(*call):
                self.state.apply(*step)
            return
        arguments = dict(zip(gate.parameters, values, strict=True))
        phase = substitute(gate.phase.value, arguments)
        assert isinstance(phase, float)
        self.state.apply(np.array([[cmath.rect(1, phase)]]), ())
        self.gate_frames.append(GateFrame(gate, arguments, qubits, caller))


def _bind(frame: GateFrame, inner: Operation) -> Call:
    values = tuple(substitute(each.value, frame.arguments) for each in inner.instruction.parameters)
    return Call(inner.gate, values, tuple(frame.qubits[each] for each in inner.qubits))
