"""Running a circuit's gates into `Wires`.

A measurement is deferred until something depends on it: a gate on its qubit, or a read of its bit.
So the last measurements of a circuit are never made one by one, and all shots share one state.
"""

import copy
from collections.abc import Hashable, Mapping
from enum import Enum, auto
from typing import Self

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Instruction, Kind, Operation
from qasmap.circuit.classical import Value
from qasmap.circuit.gates import SWAP
from qasmap.simulate.gates import gate_matrices
from qasmap.simulate.interpreter import FAULTS, Interpreter, UndecidedError, problem_at
from qasmap.simulate.wires import Wires

# Kernels are handed over in lots of this many, which bounds the memory that they take.
_LONGEST_QUEUE = 100_000


class Pause(Enum):
    FINISHED = auto()
    QUEUE_IS_FULL = auto()


class Trajectory(Interpreter):
    """One path through a circuit's measurements, which may stand for many shots."""

    def __init__(self, circuit: Circuit, inputs: Mapping[Hashable, Value], qubits: int = 0) -> None:
        """There may be more `qubits` than the circuit names."""
        super().__init__(circuit, inputs)
        self.wires = Wires()
        self.wire_of = list(range(max(qubits, circuit.qubit_count)))
        """By qubit. A swap only exchanges two of these."""
        self.outcomes: list[int] = []
        """Of the measurements that could not be deferred."""
        self._measured: set[int] = set()

    def copy(self) -> Self:
        other = super().copy()
        other.wires = self.wires.copy()
        for name in "wire_of", "outcomes", "_measured":
            setattr(other, name, copy.copy(getattr(self, name)))
        return other

    def advance(self, cancellation: Cancellation) -> int | Pause:
        """Run until a wire has to be measured, and return it. Then call `settle`."""
        while self.next_row < len(self.circuit):
            if len(self.wires.queue) >= _LONGEST_QUEUE:
                return Pause.QUEUE_IS_FULL
            cancellation.check()
            operation = self.circuit[self.next_row]
            try:
                self.next_row = self._perform(operation, cancellation)
            except UndecidedError as wait:
                self.wires.flush([wait.wire])
                return wait.wire
            except FAULTS as fault:
                raise problem_at(operation.span, fault) from None
        self.wires.flush()
        return Pause.FINISHED

    def settle(self, wire: int, outcome: int, probability: float) -> None:
        self.wires.collapse(wire, outcome, probability)
        self.outcomes.append(outcome)
        self._measured.discard(wire)
        for bit in [bit for bit, each in self.awaited.items() if each == wire]:
            self.write_bit(bit, outcome)

    # Each of these either does all of an operation or, if it must wait, none of it.

    def _perform(self, operation: Operation, cancellation: Cancellation) -> int:
        """Do the operation, and return the number of the next."""
        instruction, kind = operation.instruction, operation.gate.kind
        if kind is Kind.CLASSICAL:
            return self.perform_classical(instruction)
        wires = tuple(self.wire_of[qubit] for qubit in operation.qubits)
        if not self.acts(operation):
            pass
        elif kind is Kind.MEASURE:
            self._measure(instruction, wires[0])
        elif kind is Kind.RESET:
            self._reset(wires[0])
        elif operation.gate is SWAP:
            first, second = operation.qubits
            self.wire_of[second], self.wire_of[first] = wires
        else:
            for wire in self._measured.intersection(wires):
                raise UndecidedError(wire)
            for step in gate_matrices(operation.gate, self.arguments(instruction), wires):
                cancellation.check()
                self.wires.apply(*step)
        return self.next_row + 1

    def _measure(self, instruction: Instruction, wire: int) -> None:
        if instruction.statement and instruction.statement.target:
            self.wires.flush([wire])
            value = self.wires.known_value(wire)
            if value is None:
                raise UndecidedError(wire)
            self.store(instruction.statement.target, value)
        else:
            self._measured.add(wire)
            self.awaited.update(dict.fromkeys(instruction.bits, wire))

    def _reset(self, wire: int) -> None:
        self.wires.flush([wire])
        if wire in self.wires.slots or wire in self._measured:
            raise UndecidedError(wire)
        self.wires.clear(wire)
