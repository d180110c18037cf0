"""One shot, from stop to stop. Each measurement is made where it stands."""

from collections.abc import Callable, Hashable, Iterator, Mapping
from typing import NamedTuple, Self

from qasmap.circuit import Circuit, Kind, Operation, flow
from qasmap.circuit.classical import Value
from qasmap.semantics.stops import STOP, Stop, stop_of
from qasmap.simulate.gate_frames import UNMODIFIED, Call, GateFrame, GateStops, Modifiers, enter
from qasmap.simulate.gates import gate_matrices
from qasmap.simulate.interpreter import FAULTS, Interpreter, problem_at
from qasmap.simulate.live_state import QuantumState

_PASSED = (flow.SCOPE, flow.STORE)


class Measurement(NamedTuple):
    """A measurement or a reset that waits for its outcome."""

    number: int
    """How many this shot has had before it."""
    qubit: int


class Shot(Interpreter):
    def __init__(
        self,
        circuit: Circuit,
        gate_stops: GateStops,
        inputs: Mapping[Hashable, Value],
        state: QuantumState,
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
            for item in frame.script[frame.done :]:
                if isinstance(item, Stop):
                    break
                yield frame.modifiers.modify(frame.bind(item))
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
            self._call(Call(call.gate, self.arguments(call), qubits), UNMODIFIED, self._statement)
        self.next_row += 1
        return None

    def _step_in_gate(self) -> Stop | None:
        frame = self.gate_frames.pop()
        if frame.done == len(frame.script):
            return None
        item, frame = frame.script[frame.done], frame._replace(done=frame.done + 1)
        if isinstance(item, Stop):
            self.gate_frames.append(frame._replace(stop=item))
            self.stop = item
            return item
        self.gate_frames.append(frame)
        self._call(frame.bind(item), frame.modifiers, frame.stop)
        return None

    def _call(self, call: Call, modifiers: Modifiers, caller: Stop | None) -> None:
        frame = enter(call, modifiers, caller, self._gate_stops) if caller else None
        for step in gate_matrices(*(frame.phase if frame else modifiers.modify(call))):
            self.state.apply(*step)
        if frame:
            self.gate_frames.append(frame)
