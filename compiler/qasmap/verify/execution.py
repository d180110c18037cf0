"""Running a small program on a state vector, along one sequence of measurement results."""

import math
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import Ints
from qasmap.circuit import Circuit, Condition, Instruction, Kind, flow
from qasmap.circuit.classical import (
    Compute,
    Expression,
    Load,
    UnknownValueError,
    Value,
    converted,
    evaluate,
    loop_values,
    replaced,
    zero,
)
from qasmap.circuit.gates import DELAY
from qasmap.circuit.matrices import PAULI_X, PAULI_Y, PAULI_Z, rotation
from qasmap.circuit.parameter import Apply, Term, Variable, apply
from qasmap.circuit.results import RESULT
from qasmap.verify.angles import sample
from qasmap.verify.factors import Factor, decompose, factor_of, multiply
from qasmap.verify.unrolling import Action, X, Y, Z, unroll
from qasmap.verify.values import DT, Call, arbitrary_value, initial_value

State = NDArray[np.complex128]
"""An axis for each wire. Its squared norm is the probability of the results so far."""

_PAULIS = {X: PAULI_X, Y: PAULI_Y, Z: PAULI_Z}
_SECONDS_PER_DT = 2.2e-10
_AMPLITUDES_PER_STEP = 1000


class OutOfWorkError(Exception):
    pass


@dataclass
class Work:
    """The steps that are left, for all runs together."""

    left: float

    def spend(self, steps: float) -> None:
        self.left -= steps
        if self.left < 0:
            raise OutOfWorkError


class _Jump(NamedTuple):
    marker: object
    value: Value = None


class Execution:
    """One run. What it cannot compute raises `UnknownValueError` or `ValueError`.

    The seed chooses the inputs and what externs give. `choose` gives the result of a measurement,
    from the bit that it writes, if any, and the probability of each result.
    """

    def __init__(
        self,
        state: State,
        wires: Ints,
        seed: int,
        choose: Callable[[int | None, Sequence[float]], int],
        work: Work,
    ) -> None:
        self.state, self.bits, self.delay = state.copy(), 0, 0.0
        self.variables: dict[str, Value] = {}
        self.extern_calls: list[tuple[Value, ...]] = []
        self._wires, self._seed, self._choose, self._work = wires, seed, choose, work

    def run(self, circuit: Circuit) -> Value:
        """Run the circuit, and return its result if it is a subroutine's body."""
        self._work.spend(len(circuit) / 10)
        jump = self._block(circuit, flow.blocks(circuit), range(len(circuit)))
        return jump and jump.value

    def load(self, variable: Load) -> Value:
        if variable.bits:
            return self._word(variable.bits)
        if variable.name not in self.variables:
            self.variables[variable.name] = initial_value(variable, self._seed)
        return self.variables[variable.name]

    # Control flow

    def _block(self, circuit: Circuit, blocks: dict[int, flow.Block], rows: range) -> _Jump | None:
        row = rows.start
        self._work.spend(1)
        while row < rows.stop:
            call, qubits, _ = circuit[row]
            if row in blocks:
                if jump := self._enter(circuit, blocks, row):
                    return jump
                row = blocks[row].markers[-1]
            elif call.gate in (flow.BREAK, flow.CONTINUE, flow.END, flow.RETURN):
                return _Jump(call.gate, self._value_of(call))
            elif self._holds(call.condition):
                self._perform(call, [int(self._wires[qubit]) for qubit in qubits])
            row += 1
        return None

    def _enter(self, circuit: Circuit, blocks: dict[int, flow.Block], row: int) -> _Jump | None:
        opener, bodies = circuit[row].instruction, blocks[row].bodies
        if opener.gate in flow.LOOPS:
            return self._loop(opener, lambda: self._block(circuit, blocks, bodies[0]))
        value = self._value_of(opener)
        if opener.gate is flow.IF and not value:
            bodies = bodies[1:]
        elif opener.gate is flow.SWITCH:
            bodies, case = [], row + 1
            while circuit[case].gate is flow.CASE:
                labels = self._value_of(circuit[case].instruction)
                if (labels is None and not bodies) or value in (labels or ()):
                    bodies = blocks[case].bodies
                case = blocks[case].markers[-1] + 1
        return self._block(circuit, blocks, bodies[0]) if bodies else None

    def _loop(self, opener: Instruction, trip: Callable[[], _Jump | None]) -> _Jump | None:
        assert opener.statement is not None
        _, variable, values, *_ = opener.statement
        if values is None:
            raise UnknownValueError(opener.gate.name)
        for value in (
            loop_values(self._value(values), values.type)
            if variable
            else iter(lambda: bool(self._value(values)), False)
        ):
            if variable:
                element = values.type._replace(shape=())
                self._store(variable, converted(value, element, variable.type))
            if (jump := trip()) and jump.marker is not flow.CONTINUE:
                return None if jump.marker is flow.BREAK else jump
        return None

    # Operations

    def _perform(self, call: Instruction, wires: list[int]) -> None:
        gate, target = call.gate, call.statement and call.statement.target
        self._work.spend(1)
        if call.statement and call.statement.mentions:
            raise UnknownValueError(call.statement.text)
        if gate.kind is Kind.MEASURE:
            result = self._measure(wires[0], call.bits[0] if call.bits else None)
            self._write(call.bits, result)
            if target:
                self._store(target, result)
        elif gate.kind is Kind.RESET:
            if self._measure(wires[0], None):
                self.state = np.flip(self.state, wires[0])
        elif gate.kind is Kind.UNITARY:
            self._apply(call, wires)
        elif gate is DELAY:
            self.delay += self._value_of(call) * len(wires)
        elif gate.kind is Kind.DIRECTIVE and gate is not RESULT:
            raise UnknownValueError(gate.name)
        elif (value := self._value_of(call)) is not None and target:
            self._store(target, value)

    def _measure(self, wire: int, bit: int | None) -> int:
        halves = np.moveaxis(self.state, wire, 0)
        result = self._choose(bit, [float(np.vdot(each, each).real) for each in halves])
        halves[1 - result] = 0
        return result

    def _apply(self, call: Instruction, wires: list[int]) -> None:
        values = tuple(self._number(each.value) for each in call.parameters)
        self._work.spend(call.gate.size * (1 + self.state.size / _AMPLITUDES_PER_STEP))
        steps = list(unroll(call.gate, values, wires))
        if any(step.action is Action.BOX for step in steps):
            self._apply_factor(factor_of(call.gate, values, wires, all_powers=True))
            return
        for action, wire, detail, angle, label in steps:
            if action is Action.CX:
                pairs = np.moveaxis(self.state, (wire, detail), (0, 1))
                pairs[1] = pairs[1, ::-1].copy()
            else:
                assert isinstance(angle, float)
                matrix = rotation(_PAULIS[detail], angle * self._number(label.atom))
                halves = self.state.reshape(2**wire, 2, -1)
                self.state = (matrix @ halves).reshape(self.state.shape)

    def _apply_factor(self, factor: Factor) -> None:
        """Apply a gate that has no body for unknown values, as a power may have none."""
        self.state = np.ascontiguousarray(self.state)
        if not multiply(self.state, range(self.state.ndim), factor):
            body = decompose(factor, all_powers=True)
            if body is None:
                raise UnknownValueError("an opaque gate")
            self._work.spend(len(body) * (1 + self.state.size / _AMPLITUDES_PER_STEP))
            for each in body:
                self._apply_factor(each)

    # Classical values

    def _holds(self, condition: Condition | None) -> bool:
        if condition is None or isinstance(condition.value, int):
            return condition is None or self._word(condition.bits) == condition.value
        return bool(self._value(condition.value))

    def _number(self, term: Term) -> float:
        if isinstance(term, Apply):
            return sample(apply(term.function, *map(self._number, term.operands)))
        if isinstance(term, Variable) and term.expression:
            return float(self._value(term.expression))
        return sample(term)

    def _value_of(self, call: Instruction) -> Value:
        return (
            self._value(call.statement.value) if call.statement and call.statement.value else None
        )

    def _value(self, expression: Expression) -> Value:
        return evaluate(expression, self.load, self._external)

    def _external(self, expression: Compute) -> Value:
        if expression == DT:
            return _SECONDS_PER_DT
        values = list(map(self._value, expression.operands))
        if isinstance(expression, Call):
            return self._call(expression, values)
        if expression.operator == "unknown sizeof":
            return np.shape(values[0])[values[1]]
        raise UnknownValueError(expression.operator)

    def _call(self, call: Call, arguments: list[Value]) -> Value:
        function = call.function
        if function.body is None:
            self.extern_calls.append((function.name, *arguments))
            count = sum(name == function.name for name, *_ in self.extern_calls)
            self._work.spend(math.sqrt(len(self.extern_calls)))
            return arbitrary_value(
                call.type, random.Random(f"{self._seed} {function.name} {count}")
            )
        outer, names = self.variables, [each.name for each in function.variables]
        inner = self.variables = dict(zip(names, arguments, strict=True))
        result = self.run(function.body)
        self.variables = outer
        for name, given, before in zip(names, call.operands, arguments, strict=True):
            if given.type.shape and inner[name] != before:
                self._store(given, inner[name])
        return zero(call.type) if result is None else result

    def _word(self, bits: Sequence[int]) -> int:
        return sum((self.bits >> bit & 1) << place for place, bit in enumerate(bits))

    def _write(self, bits: Sequence[int], word: int) -> None:
        for place, bit in enumerate(bits):
            self.bits = self.bits & ~(1 << bit) | (word >> place & 1) << bit

    def _store(self, target: Expression, value: Value) -> None:
        if isinstance(target, Load) and target.bits:
            self._write(target.bits, value)
        elif isinstance(target, Load):
            self.variables[target.name] = value
        elif isinstance(target, Compute) and target.operator == "index":
            whole, *indexes = target.operands
            places = list(map(self._value, indexes))
            self._store(whole, replaced(self._value(whole), whole.type, places, value))
        else:
            raise UnknownValueError("the target of a store")
