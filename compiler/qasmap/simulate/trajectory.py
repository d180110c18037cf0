"""Stepping through a circuit: its classical part here, and its gates into `Wires`.

A measurement is deferred until something depends on it: a gate on its qubit, or a read of its bit.
So the last measurements of a circuit are never made one by one, and all shots share one state.
"""

import copy
from collections.abc import Hashable, Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from qasmap.base.cancellation import Cancellation
from qasmap.base.problems import Code, ProblemError
from qasmap.circuit import Circuit, Condition, Instruction, Kind, Operation, flow
from qasmap.circuit.classical import (
    Compute,
    Expression,
    FaultError,
    Load,
    UnknownValueError,
    Value,
    bits_read,
    converted,
    evaluate,
    loop_values,
    replaced,
    zero,
)
from qasmap.circuit.gates import SWAP
from qasmap.circuit.parameter import Apply, Term, UndefinedValueError, Variable, apply
from qasmap.simulate.gates import OpaqueError, gate_matrices
from qasmap.simulate.limits import MAX_LOOP_PASSES, MAX_STEPS
from qasmap.simulate.wires import Wires

# Kernels are handed over in lots of this many, which bounds the memory that they take.
_LONGEST_QUEUE = 100_000


class Pause(Enum):
    FINISHED = auto()
    QUEUE_IS_FULL = auto()


class _UndecidedError(Exception):
    """The operation at hand must wait for the outcome of measuring a wire."""

    def __init__(self, wire: int) -> None:
        """Start at the first operation. There may be more `qubits` than the circuit names."""
        self.wire = wire


class _Loop(NamedTuple):
    opener: int
    values: Sequence[Value]
    """Those that a `for` goes through."""
    passes: int = 0


class Trajectory:
    """One path through a circuit's measurements, which may stand for many shots."""

    def __init__(self, circuit: Circuit, inputs: Mapping[Hashable, Value], qubits: int = 0) -> None:
        """There may be more `qubits` than the circuit names."""
        self.wires = Wires()
        self.wire_of = list(range(max(qubits, circuit.qubit_count)))
        """By qubit. A swap only exchanges two of these."""
        self.bits = 0
        self.awaited: dict[int, int] = {}
        """The bits whose measurements have been deferred, each with its wire."""
        self.outcomes: list[int] = []
        """Of the measurements that could not be deferred."""
        self._circuit, self._variables = circuit, dict(inputs)
        self._blocks = flow.blocks(circuit)
        self._openers = {block.markers[-1]: opener for opener, block in self._blocks.items()}
        self._elses = {each.markers[1]: each.markers[-1] for each in self._blocks.values()}
        self._measured: set[int] = set()
        self._loops: list[_Loop] = []
        self._next = self._passes = self._steps = 0

    def copy(self) -> "Trajectory":
        other = copy.copy(self)
        other.wires = self.wires.copy()
        for name in "wire_of", "awaited", "outcomes", "_variables", "_measured", "_loops":
            setattr(other, name, copy.copy(getattr(self, name)))
        return other

    def advance(self, cancellation: Cancellation) -> int | Pause:
        """Run until a wire has to be measured, and return it. Then call `settle`."""
        while self._next < len(self._circuit):
            if len(self.wires.queue) >= _LONGEST_QUEUE:
                return Pause.QUEUE_IS_FULL
            cancellation.check()
            operation = self._circuit[self._next]
            try:
                self._next = self._perform(operation, cancellation)
            except _UndecidedError as wait:
                self.wires.flush([wait.wire])
                return wait.wire
            except (FaultError, UndefinedValueError) as error:
                raise ProblemError(operation.span, Code.TYPE, str(error)) from None
            except (OpaqueError, UnknownValueError) as error:
                message = f"this cannot be simulated: only the hardware knows '{error}'"
                raise ProblemError(operation.span, Code.UNSUPPORTED, message) from None
        self.wires.flush()
        return Pause.FINISHED

    def settle(self, wire: int, outcome: int, probability: float) -> None:
        self.wires.collapse(wire, outcome, probability)
        self.outcomes.append(outcome)
        self._measured.discard(wire)
        for bit in [bit for bit, each in self.awaited.items() if each == wire]:
            self._write_bit(bit, outcome)

    # Each of these either does all of an operation or, if it must wait, none of it.

    def _perform(self, operation: Operation, cancellation: Cancellation) -> int:
        """Do the operation, and return the number of the next."""
        instruction, kind = operation.instruction, operation.gate.kind
        if kind is Kind.CLASSICAL:
            return self._classical(instruction)
        wires = tuple(self.wire_of[qubit] for qubit in operation.qubits)
        if kind is Kind.DIRECTIVE and operation.gate.name in ("noise", "unitary"):
            raise OpaqueError(operation.gate.name)
        if kind in (Kind.BARRIER, Kind.DIRECTIVE) or not self._holds(instruction.condition):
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
                raise _UndecidedError(wire)
            values = tuple(self._number(each.value) for each in instruction.parameters)
            self._steps += operation.gate.size
            if self._steps > MAX_STEPS:
                raise FaultError(f"one shot can have at most {MAX_STEPS:,} gates, once unrolled")
            for step in gate_matrices(operation.gate, values, wires):
                cancellation.check()
                self.wires.apply(*step)
        return self._next + 1

    def _measure(self, instruction: Instruction, wire: int) -> None:
        if instruction.statement and instruction.statement.target:
            self.wires.flush([wire])
            value = self.wires.known_value(wire)
            if value is None:
                raise _UndecidedError(wire)
            self._store(instruction.statement.target, value)
        else:
            self._measured.add(wire)
            self.awaited.update(dict.fromkeys(instruction.bits, wire))

    def _reset(self, wire: int) -> None:
        self.wires.flush([wire])
        if wire in self.wires.slots or wire in self._measured:
            raise _UndecidedError(wire)
        self.wires.clear(wire)

    def _classical(self, instruction: Instruction) -> int:
        gate, statement, here = instruction.gate, instruction.statement, self._next
        assert statement is not None
        if gate is flow.END:
            return len(self._circuit)
        if gate is flow.ELSE:
            return self._elses[here] + 1
        if gate is flow.CLOSE:
            return self._close(self._openers[here])
        if gate is flow.BREAK:
            return self._after(self._loops.pop().opener)
        if gate is flow.CONTINUE:
            return self._repeat()
        if statement.value is None or gate is flow.BOX:
            return here + 1
        value = self._value(statement.value)
        if gate is flow.STORE and statement.target:
            self._store(statement.target, value)
        elif gate is flow.IF and not value:
            return self._blocks[here].markers[1] + 1
        elif gate is flow.SWITCH:
            return self._case(here, value)
        elif gate in flow.LOOPS:
            values = loop_values(value, statement.value.type) if gate is flow.FOR else ()
            self._loops.append(_Loop(here, values))
            return self._pass(value)
        return here + 1

    def _close(self, opener: int) -> int:
        gate = self._circuit[opener].gate
        if gate in flow.LOOPS:
            return self._repeat()
        while gate is flow.CASE and self._circuit[self._after(opener)].gate is flow.CASE:
            opener = self._after(opener)
        return self._after(opener)

    def _case(self, switch: int, subject: Value) -> int:
        chosen, case = self._after(switch), switch + 1
        while (instruction := self._circuit[case].instruction).gate is flow.CASE:
            labels = instruction.statement and instruction.statement.value
            if labels is None:
                chosen = case + 1
            elif subject in self._value(labels):
                return case + 1
            case = self._after(case)
        return chosen

    def _repeat(self) -> int:
        instruction = self._circuit[self._loops[-1].opener].instruction
        gate, statement = instruction.gate, instruction.statement
        assert statement is not None and statement.value is not None
        return self._pass(gate is flow.WHILE and self._value(statement.value))

    def _pass(self, test: Value) -> int:
        """Go through the innermost loop once more, or leave it. Only a `while` has a `test`."""
        opener, values, passes = self._loops.pop()
        instruction = self._circuit[opener].instruction
        if not (test if instruction.gate is flow.WHILE else values[passes : passes + 1]):
            return self._after(opener)
        self._passes += 1
        if self._passes > MAX_LOOP_PASSES:
            raise FaultError(f"one shot can go round its loops at most {MAX_LOOP_PASSES:,} times")
        if (statement := instruction.statement) and statement.target and statement.value:
            element, variable = statement.value.type._replace(shape=()), statement.target
            self._store(variable, converted(values[passes], element, variable.type))
        self._loops.append(_Loop(opener, values, passes + 1))
        return opener + 1

    def _after(self, opener: int) -> int:
        return self._blocks[opener].markers[-1] + 1

    # Classical values

    def _holds(self, condition: Condition | None) -> bool:
        if condition is None:
            return True
        if isinstance(condition.value, int):
            self._await(condition.bits)
            return self._word(condition.bits) == condition.value
        return bool(self._value(condition.value))

    def _number(self, term: Term) -> Term:
        if isinstance(term, Apply):
            return apply(term.function, *map(self._number, term.operands))
        if isinstance(term, Variable):
            assert term.expression is not None
            return float(self._value(term.expression))
        return term

    def _value(self, expression: Expression) -> Value:
        if self.awaited:
            self._await(bits_read(expression))
        return evaluate(expression, self._load)

    def _await(self, bits: Sequence[int]) -> None:
        for bit in bits if self.awaited else ():
            if bit in self.awaited:
                raise _UndecidedError(self.awaited[bit])

    def _load(self, variable: Load) -> Value:
        if variable.bits:
            return self._word(variable.bits)
        value = self._variables.get(variable.key)
        return zero(variable.type) if value is None else value

    def _word(self, bits: Sequence[int]) -> int:
        return sum((self.bits >> bit & 1) << place for place, bit in enumerate(bits))

    def _store(self, target: Expression, value: Value) -> None:
        if isinstance(target, Load) and target.bits:
            for place, bit in enumerate(target.bits):
                self._write_bit(bit, value >> place & 1)
        elif isinstance(target, Load):
            self._variables[target.key] = value
        elif isinstance(target, Compute):
            whole, *indexes = target.operands
            places = [self._value(each) for each in indexes]
            try:
                if isinstance(whole, Load) and whole.bits and isinstance(places[0], int):
                    self._write_bit(whole.bits[places[0]], value)
                else:
                    self._store(whole, replaced(self._value(whole), whole.type, places, value))
            except (IndexError, ValueError):
                raise FaultError("an index is out of range") from None

    def _write_bit(self, bit: int, value: int) -> None:
        self.awaited.pop(bit, None)
        self.bits = self.bits & ~(1 << bit) | value << bit
