"""The classical part of a run: its variables, its bits, and which operation comes next."""

import copy
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple, Self

from qasmap.base.problems import Code, ProblemError, Span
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
from qasmap.circuit.parameter import Apply, Term, UndefinedValueError, Variable, apply
from qasmap.simulate.gates import OpaqueError
from qasmap.simulate.limits import MAX_LOOP_PASSES, MAX_STEPS

FAULTS = (FaultError, UndefinedValueError, OpaqueError, UnknownValueError)


class UndecidedError(Exception):
    """The operation at hand must wait for the outcome of measuring a wire."""

    def __init__(self, wire: int) -> None:
        self.wire = wire


def problem_at(span: Span, fault: Exception) -> ProblemError:
    """The error for one of `FAULTS`, which the operation at `span` has met."""
    if isinstance(fault, OpaqueError | UnknownValueError):
        message = f"this cannot be simulated: only the hardware knows '{fault}'"
        return ProblemError(span, Code.UNSUPPORTED, message)
    return ProblemError(span, Code.TYPE, str(fault))


class _Loop(NamedTuple):
    opener: int
    values: Sequence[Value]
    """Those that a `for` goes through."""
    passes: int = 0


class Interpreter:
    """A subclass adds the qubits. Each method does all of its work or, if it must wait, none."""

    def __init__(self, circuit: Circuit, inputs: Mapping[Hashable, Value]) -> None:
        self.circuit, self.next_row = circuit, 0
        self.bits = 0
        self.awaited: dict[int, int] = {}
        """The bits whose measurements have been deferred, each with its wire."""
        self._variables = dict(inputs)
        self.blocks = flow.blocks(circuit)
        self._openers = {block.markers[-1]: opener for opener, block in self.blocks.items()}
        self._elses = {each.markers[1]: each.markers[-1] for each in self.blocks.values()}
        self._loops: list[_Loop] = []
        self._passes = self._steps = 0

    def copy(self) -> Self:
        other = copy.copy(self)
        other.awaited, other._variables = self.awaited.copy(), self._variables.copy()
        other._loops = self._loops.copy()
        return other

    def acts(self, operation: Operation) -> bool:
        """Whether an operation that is not classical does anything to its qubits here."""
        gate = operation.gate
        if gate.kind is Kind.DIRECTIVE and gate.name in ("noise", "unitary"):
            raise OpaqueError(gate.name)
        is_idle = gate.kind in (Kind.BARRIER, Kind.DIRECTIVE)
        return not is_idle and self.holds(operation.instruction.condition)

    def arguments(self, call: Instruction) -> tuple[Term, ...]:
        """The values of a gate's parameters. The gate counts towards the limit on a shot."""
        values = tuple(self.number(each.value) for each in call.parameters)
        self._steps += call.gate.size
        if self._steps > MAX_STEPS:
            raise FaultError(f"one shot can have at most {MAX_STEPS:,} gates, once unrolled")
        return values

    def record(self, measurement: Instruction, outcome: int) -> None:
        if measurement.statement and measurement.statement.target:
            self.store(measurement.statement.target, outcome)
        for bit in measurement.bits:
            self.write_bit(bit, outcome)

    def perform_classical(self, instruction: Instruction) -> int:
        """Returns the row that comes next."""
        gate, statement, here = instruction.gate, instruction.statement, self.next_row
        assert statement is not None
        if gate is flow.END:
            return len(self.circuit)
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
        value = self.value(statement.value)
        if gate is flow.STORE and statement.target:
            self.store(statement.target, value)
        elif gate is flow.IF and not value:
            return self.blocks[here].markers[1] + 1
        elif gate is flow.SWITCH:
            return self._case(here, value)
        elif gate in flow.LOOPS:
            values = loop_values(value, statement.value.type) if gate is flow.FOR else ()
            self._loops.append(_Loop(here, values))
            return self._pass(value)
        return here + 1

    def _close(self, opener: int) -> int:
        gate = self.circuit[opener].gate
        if gate in flow.LOOPS:
            return self._repeat()
        while gate is flow.CASE and self.circuit[self._after(opener)].gate is flow.CASE:
            opener = self._after(opener)
        return self._after(opener)

    def _case(self, switch: int, subject: Value) -> int:
        chosen, case = self._after(switch), switch + 1
        while (instruction := self.circuit[case].instruction).gate is flow.CASE:
            labels = instruction.statement and instruction.statement.value
            if labels is None:
                chosen = case + 1
            elif subject in self.value(labels):
                return case + 1
            case = self._after(case)
        return chosen

    def _repeat(self) -> int:
        instruction = self.circuit[self._loops[-1].opener].instruction
        gate, statement = instruction.gate, instruction.statement
        assert statement is not None and statement.value is not None
        return self._pass(gate is flow.WHILE and self.value(statement.value))

    def _pass(self, test: Value) -> int:
        """Go through the innermost loop once more, or leave it. Only a `while` has a `test`."""
        opener, values, passes = self._loops.pop()
        instruction = self.circuit[opener].instruction
        if not (test if instruction.gate is flow.WHILE else values[passes : passes + 1]):
            return self._after(opener)
        self._passes += 1
        if self._passes > MAX_LOOP_PASSES:
            raise FaultError(f"one shot can go round its loops at most {MAX_LOOP_PASSES:,} times")
        if (statement := instruction.statement) and statement.target and statement.value:
            element, variable = statement.value.type._replace(shape=()), statement.target
            self.store(variable, converted(values[passes], element, variable.type))
        self._loops.append(_Loop(opener, values, passes + 1))
        return opener + 1

    def _after(self, opener: int) -> int:
        return self.blocks[opener].markers[-1] + 1

    # Classical values

    def holds(self, condition: Condition | None) -> bool:
        if condition is None:
            return True
        if isinstance(condition.value, int):
            self._await(condition.bits)
            return self._word(condition.bits) == condition.value
        return bool(self.value(condition.value))

    def number(self, term: Term) -> Term:
        if isinstance(term, Apply):
            return apply(term.function, *map(self.number, term.operands))
        if isinstance(term, Variable):
            assert term.expression is not None
            return float(self.value(term.expression))
        return term

    def value(self, expression: Expression) -> Value:
        if self.awaited:
            self._await(bits_read(expression))
        return evaluate(expression, self.load)

    def _await(self, bits: Sequence[int]) -> None:
        for bit in bits if self.awaited else ():
            if bit in self.awaited:
                raise UndecidedError(self.awaited[bit])

    def load(self, variable: Load) -> Value:
        if variable.bits:
            return self._word(variable.bits)
        value = self._variables.get(variable.key)
        return zero(variable.type) if value is None else value

    def _word(self, bits: Sequence[int]) -> int:
        return sum((self.bits >> bit & 1) << place for place, bit in enumerate(bits))

    def store(self, target: Expression, value: Value) -> None:
        if isinstance(target, Load) and target.bits:
            for place, bit in enumerate(target.bits):
                self.write_bit(bit, value >> place & 1)
        elif isinstance(target, Load):
            self._variables[target.key] = value
        elif isinstance(target, Compute):
            whole, *indexes = target.operands
            places = [self.value(each) for each in indexes]
            try:
                if isinstance(whole, Load) and whole.bits and isinstance(places[0], int):
                    self.write_bit(whole.bits[places[0]], value)
                else:
                    self.store(whole, replaced(self.value(whole), whole.type, places, value))
            except (IndexError, ValueError):
                raise FaultError("an index is out of range") from None

    def write_bit(self, bit: int, value: int) -> None:
        self.awaited.pop(bit, None)
        self.bits = self.bits & ~(1 << bit) | value << bit
