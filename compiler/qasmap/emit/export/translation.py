"""An analysed file → a `Program`. Classical values are worked out here, or refused."""

import re
from bisect import bisect_right
from collections.abc import Hashable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress

from qasmap.base.limits import MAX_EXPORTED_NESTING, MAX_EXPORTED_TEST_BITS, MAX_EXPORTED_UNROLLED
from qasmap.base.options import Language
from qasmap.base.problems import Code, ProblemError
from qasmap.circuit import Condition, Instruction, Kind, Operation, Register, Statement, flow
from qasmap.circuit.classical import (
    Compute,
    Constant,
    Expression,
    FaultError,
    Load,
    Type,
    UnknownValueError,
    Value,
    bits_read,
    converted,
    evaluate,
    loop_values,
    walk,
)
from qasmap.circuit.gates import DELAY
from qasmap.circuit.parameter import Apply, Term, UndefinedValueError, Variable, apply
from qasmap.emit.export import ir
from qasmap.emit.export.definitions import Definitions, UnsupportedError
from qasmap.emit.export.ir import Exporter
from qasmap.emit.export.results import forwarded_results
from qasmap.semantics import Analysis

_HARMLESS = re.compile(r"(?:[^;]*@\s*)?gphase\b|const\s|let\s")
"""Statements that the circuit has already taken into account, or that no measurement can see."""
_IN_SAMPLES = re.compile(r"unknown (\d+(?:\.\d+)?)\s*dt")


def translate(source: Analysis, exporter: Exporter, chip: ir.Chip) -> ir.Program:
    return _Translator(source, exporter, chip).program()


class _Translator:
    def __init__(self, source: Analysis, exporter: Exporter, chip: ir.Chip) -> None:
        self._source, self._exporter, self._chip = source, exporter, chip
        self._operations = list(source.circuit)
        self._blocks = flow.blocks(source.circuit)
        self._forwarded = forwarded_results(self._operations, self._blocks)
        self._copies = {number for each in self._forwarded.values() for number in each.copies}
        self._definitions = Definitions(exporter)
        self._qubit_registers = self._renamed(source.circuit.qubit_registers)
        self._bit_registers = self._renamed(source.circuit.bit_registers)
        self._qubits = [
            exporter.qubit.format(register=each.name, place=place, number=number)
            for each in self._qubit_registers
            for place, number in enumerate(each.members)
        ]
        self._inputs = {
            each.key: self._definitions.names.new(each.name)
            for each in _angle_inputs(source)
            if exporter.has_inputs
        }
        self._has_measured = self._has_delays = False
        self._discarded: Register | None = None
        self._known: dict[Hashable, Value] = {}
        self._depth = 0
        """How many blocks of the result the next statement is in."""
        self._room = MAX_EXPORTED_UNROLLED

    def program(self) -> ir.Program:
        definitions = self._definitions
        own_gates = [gate for gate in self._source.defined_gates if definitions.is_needed(gate)]
        for gate in own_gates:
            definitions.name(gate)
        for gate in own_gates:
            # If it is ever called, the call gets the error.
            with suppress(UnsupportedError, UndefinedValueError):
                definitions.define(gate)
        body = self._nodes(range(len(self._operations)))
        bits = [*self._bit_registers, *filter(None, [self._discarded])]
        inputs = list(self._inputs.values())
        made = list(definitions.made.values())
        if self._has_delays and self._exporter.declares_delay:
            made.insert(0, ir.Definition(DELAY.name, ["duration"], ["a"], None))
        return ir.Program(self._qubit_registers, bits, inputs, made, body, self._chip)

    def _renamed(self, registers: Iterable[Register]) -> list[Register]:
        new = self._definitions.names.new
        return [each._replace(name=new(each.name)) for each in registers if each.size]

    def _nodes(self, numbers: range) -> list[ir.Statement]:
        nodes: list[ir.Statement] = []
        number = numbers.start
        while number < numbers.stop:
            operation, block = self._operations[number], self._blocks.get(number)
            if forwarded := self._forwarded.get(number):
                measure = Instruction(operation.gate, bits=(forwarded.bit,))
                operation = operation._replace(instruction=measure)
                for key in forwarded.variables:
                    self._known.pop(key, None)
            try:
                if number not in self._copies:
                    nodes += self._block(operation, block) if block else self._single(operation)
            except UnsupportedError as error:
                raise self._exporter.refusal(operation.span, str(error)) from None
            except UnknownValueError as error:
                what = f"a use of '{error}', which is known only at run time,"
                raise self._exporter.refusal(operation.span, what) from None
            except (FaultError, UndefinedValueError) as error:
                raise ProblemError(operation.span, Code.TYPE, str(error)) from None
            number = (block.markers[-1] if block else number) + 1
        return nodes

    # Operations

    def _single(self, operation: Operation) -> Sequence[ir.Statement]:
        condition = operation.instruction.condition
        test = self._condition(condition) if condition and condition.text else True
        if isinstance(test, bool):
            return self._plain(operation) if test else []
        with self._inside():
            return [ir.If(test, self._plain(operation), (), operation.span)]

    def _plain(self, operation: Operation) -> list[ir.Statement]:
        call, operands, span = operation
        qubits = [self._qubits[each] for each in operands]
        kind = call.gate.kind
        if kind is Kind.UNITARY:
            if call.statement:
                raise UnsupportedError("a timed or calibrated gate")
            values = [self._angle(each.value) for each in call.parameters]
            if not self._exporter.has_definitions:
                self._take_room(call.gate.size - 1, "gates that open")
            return list(self._definitions.calls(call.gate, values, qubits, self._input_name))
        if kind is Kind.MEASURE:
            self._has_measured = True
            return [ir.Measure(qubits[0], self._measured_bit(call), span)]
        if kind is Kind.RESET:
            if not self._exporter.has_resets:
                raise UnsupportedError("a reset")
            return [ir.Reset(qubits[0])]
        if kind is Kind.BARRIER:
            is_kept = self._exporter.has_barriers and qubits and not call.condition
            return [ir.Barrier(qubits)] if is_kept else []
        if call.gate is DELAY and len(qubits) == 1 and (samples := _samples(call)):
            form = self._exporter.delay
            self._has_delays = True
            return [ir.Call(form.format(samples), (), qubits, is_built_in=True)] if form else []
        if call.gate is flow.STORE:
            self._store(call)
        elif call.gate is not flow.OTHER:
            raise UnsupportedError(f"'{call.gate.name}'")
        elif not (call.statement and self._is_harmless(call.statement)):
            raise UnsupportedError("this statement")
        return []

    def _is_harmless(self, statement: Statement) -> bool:
        is_boxed_again = self._chip.is_native and self._exporter.language is Language.BRAKET
        return bool(_HARMLESS.match(statement.text)) or (statement.is_pinned and is_boxed_again)

    def _take_room(self, operations: int, what: str) -> None:
        self._room -= operations
        if self._room < 0:
            raise UnsupportedError(f"{what} past {MAX_EXPORTED_UNROLLED:,} operations")

    def _measured_bit(self, call: Instruction) -> ir.Bit:
        if call.statement:
            raise UnsupportedError(
                "a measurement into anything but a fixed bit of a global register"
            )
        if call.bits:
            return self._bit(call.bits[0])
        if self._discarded is None:
            self._discarded = Register(self._definitions.names.new("discarded"), 0, 1)
        return ir.Bit(self._discarded, 0)

    def _bit(self, bit: int) -> ir.Bit:
        registers = self._bit_registers
        register = registers[bisect_right(registers, bit, key=lambda each: each.start) - 1]
        return ir.Bit(register, bit - register.start)

    # Classical values

    def _store(self, call: Instruction) -> None:
        assert call.statement is not None
        _, variable, value, *_ = call.statement
        if self._depth or not isinstance(variable, Load) or value is None:
            raise UnsupportedError("this assignment")
        if not variable.bits:
            self._known[variable.key] = evaluate(value, self._load)
        elif self._has_measured or evaluate(value, self._load):
            raise UnsupportedError("this assignment")

    def _load(self, variable: Load) -> Value:
        if variable.key not in self._known:
            raise UnknownValueError(variable.name)
        return self._known[variable.key]

    def _angle(self, term: Term) -> Term:
        if isinstance(term, Apply):
            return apply(term.function, *map(self._angle, term.operands))
        if not isinstance(term, Variable) or term.expression is None:
            return term
        value = term.expression
        if isinstance(value, Load) and value.key in self._inputs.keys() - self._known.keys():
            return term
        return float(evaluate(value, self._load))

    def _input_name(self, variable: Variable) -> str:
        assert isinstance(variable.expression, Load)
        return self._inputs[variable.expression.key]

    def _condition(self, condition: Condition) -> ir.Test | bool:
        value = condition.value
        return self._equals(condition.bits, value) if isinstance(value, int) else self._test(value)

    def _equals(self, bits: Sequence[int], value: int) -> ir.Test | bool:
        if not bits or not 0 <= value < 2 ** len(bits):
            return value == 0
        return ir.Test(tuple(map(self._bit, bits)), (value,))

    def _test(self, test: Expression) -> ir.Test | bool:
        """A condition as its truth table, or as the comparison of a register with a number."""
        match test:
            case Compute("==" | "!=" as sign, (Load(bits=[_, _, *_] as bits), Constant(int(n)))):
                equal = self._equals(bits, n)
                if sign == "==":
                    return equal
                return equal.opposite if isinstance(equal, ir.Test) else not equal
        read = bits_read(test)
        if len(read) > MAX_EXPORTED_TEST_BITS:
            raise UnsupportedError(f"a test like this of more than {MAX_EXPORTED_TEST_BITS} bits")
        values = range(2 ** len(read))
        passing = [each for each in values if self._holds(test, read, each)]
        if len(passing) in (0, len(values)):
            return bool(passing)
        if 2 * len(passing) <= len(values):
            return ir.Test(tuple(map(self._bit, read)), tuple(passing))
        return ir.Test(tuple(map(self._bit, read)), tuple(sorted({*values} - {*passing})), True)

    def _holds(self, test: Expression, bits: Sequence[int], value: int) -> bool:
        ones = {bit for place, bit in enumerate(bits) if value >> place & 1}

        def load(variable: Load) -> Value:
            if not variable.bits:
                return self._load(variable)
            return sum(1 << variable.bits.index(bit) for bit in ones if bit in variable.bits)

        return bool(evaluate(test, load))

    # Blocks

    def _block(self, opener: Operation, block: flow.Block) -> Sequence[ir.Statement]:
        gate, statement, bodies = opener.gate, opener.instruction.statement, block.bodies
        assert statement is not None
        if gate is flow.SCOPE or (gate is flow.BOX and "[" not in statement.text):
            return self._nodes(bodies[0])
        if gate not in (flow.IF, flow.WHILE, flow.FOR) or statement.value is None:
            raise UnsupportedError(f"this '{gate.name}'")
        if gate is flow.FOR:
            assert isinstance(statement.target, Load)
            return self._loop(statement.target, statement.value, bodies[0])
        test, otherwise = self._test(statement.value), bodies[1] if bodies[1:] else range(0)
        if test is True and gate is flow.WHILE:
            raise UnsupportedError("a 'while' whose test reads no measured bit")
        if isinstance(test, bool):
            return self._nodes(bodies[0] if test else otherwise)
        with self._inside():
            if gate is flow.WHILE:
                return [ir.While(test, self._nodes(bodies[0]), opener.span)]
            return [ir.If(test, self._nodes(bodies[0]), self._nodes(otherwise), opener.span)]

    def _loop(self, variable: Load, over: Expression, body: range) -> list[ir.Statement]:
        values = loop_values(evaluate(over, self._load), over.type)
        if not values:
            return []
        if values[2**62 :]:
            raise UnsupportedError("a loop this long")
        if not any(_varies(self._operations[each].instruction, variable) for each in body):
            with self._inside():
                once = self._nodes(body)
            if self._exporter.keeps_loop(once):
                return [ir.Repeat(len(values), once)]
        self._take_room(len(values) * max(1, len(body)), "a loop that unrolls")
        element = over.type._replace(shape=()) if over.type.shape else Type("bit")
        nodes = []
        for value in values:
            self._known[variable.key] = converted(value, element, variable.type)
            nodes += self._nodes(body)
        return nodes

    @contextmanager
    def _inside(self) -> Iterator[None]:
        if self._depth == MAX_EXPORTED_NESTING:
            raise UnsupportedError(f"blocks that nest more than {MAX_EXPORTED_NESTING} deep")
        self._depth += 1
        yield
        self._depth -= 1


def _samples(delay: Instruction) -> str | None:
    """How many dt a delay lasts, if it is written as a number of them."""
    length = delay.statement and delay.statement.value
    found = _IN_SAMPLES.fullmatch(length.operator) if isinstance(length, Compute) else None
    return found[1] if found else None


def _varies(call: Instruction, variable: Load) -> bool:
    """Whether the call may do something else on each trip of the loop over `variable`."""
    sources = [each for angle in call.parameters for each in _run_time_parts(angle.value)]
    if call.statement and call.statement.value:
        sources.append(call.statement.value)
    if call.condition and not isinstance(call.condition.value, int):
        sources.append(call.condition.value)
    loads = (part for each in sources for part in walk(each) if isinstance(part, Load))
    return call.gate is flow.STORE or any(each.key is variable.key for each in loads)


def _run_time_parts(term: Term) -> Iterator[Expression]:
    if isinstance(term, Variable) and term.expression:
        yield term.expression
    for operand in term.operands if isinstance(term, Apply) else ():
        yield from _run_time_parts(operand)


def _angle_inputs(source: Analysis) -> Iterator[Load]:
    for value in (each.value for each in source.symbols.values() if each.is_input):
        assert isinstance(value, Load)
        if value.type.kind in ("float", "angle") and not value.type.shape:
            yield value
