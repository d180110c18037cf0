"""Qiskit's gates, parameters and delays as ours, and ours as Qiskit's."""

import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from numbers import Real
from typing import Any

from qiskit.circuit import Barrier, ControlledGate, Delay, QuantumCircuit
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.transpiler import TranspilerError
from qiskit.transpiler.passes import HighLevelSynthesis

from qasmap.circuit import Gate, Instruction, Kind, Operation, Parameter, Statement, gates
from qasmap.circuit.classical import DURATION, Compute, Constant
from qasmap.circuit.parameter import Apply, Term, Variable
from qasmap.circuit.well_known import WELL_KNOWN
from qasmap.qiskit_plugin.reading import Placed, Reader, unsupported
from qasmap.synthesis.modifiers import TooLargeError, controlled

_QISKITS = get_standard_gate_name_mapping()
_OURS = {**WELL_KNOWN, **gates.STANDARD, "mcx": gates.C3X}
"""By the names of Qiskit's standard gates. Each is the same up to a global phase."""
_QISKIT_NAMES = {"prx": "r", "phase": "p", "U": "u", "CX": "cx"}
NON_UNITARY = {each.name: each for each in (gates.MEASURE, gates.RESET, gates.BARRIER)}
_OPAQUE = Gate("instruction", (), (), kind=Kind.DIRECTIVE)
"""A backend's own instruction on one qubit, such as `measure_2`."""
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "ps": 1e-12}
_ARITHMETIC: Mapping[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "negate": operator.neg,
}


class Converter(Reader):
    """Opens a circuit into gates that qasmap knows, and turns native ones back into Qiskit's."""

    def __init__(self, source: QuantumCircuit) -> None:
        super().__init__(source)
        self._names: dict[Any, str] = {}
        self._expressions: dict[str, Any] = {}

    def read_instruction(self, placed: Placed, depth: int) -> Iterator[Operation]:
        item, qubits, bits = placed
        if item.is_standard_gate() and (gate := _OURS.get(item.name)):
            yield gate(*map(self._parameter, item.params)).on(*qubits)
        elif not qubits:
            return
        elif item.name in NON_UNITARY and item.operation.definition is None:
            yield Instruction(NON_UNITARY[item.name], bits=bits).on(*qubits)
        elif isinstance(item.operation, Delay):
            yield self._delay(placed).on(*qubits)
        elif call := self._controlled(item.operation):
            count, state = item.operation.num_ctrl_qubits, item.operation.ctrl_state
            flips = [gates.X.on(qubits[i]) for i in range(count) if not state >> i & 1]
            yield from (*flips, call.on(*qubits), *flips)
        elif (body := _definition(item.operation)) is not None:
            if body.has_control_flow_op() or "store" in body.count_ops():
                raise unsupported(f"'{item.name}' has control flow inside: decompose it first")
            yield from self.read_body(body, placed, depth)
        elif len(qubits) == 1:
            statement = Statement(self.keep(placed), is_boundary=False)
            yield Instruction(_OPAQUE, bits=bits, statement=statement).on(*qubits)
        else:
            raise unsupported(f"'{item.name}' has no definition")

    def lookup(self, _row: int, operation: Operation) -> tuple[Any, Sequence[int]]:
        """Qiskit's operation and bits for an operation of the mapped circuit."""
        instruction = operation.instruction
        gate, statement = instruction.gate, instruction.statement
        if statement and statement.text in self.kept:
            return self.kept[statement.text].item.operation, instruction.bits
        if gate is gates.DELAY:
            return _qiskit_delay(instruction), ()
        if gate is gates.BARRIER:
            return Barrier(len(operation.qubits)), ()
        name = _QISKIT_NAMES.get(gate.name, gate.name)
        if name not in _QISKITS:
            raise unsupported(f"Qiskit has no standard gate '{name}' for the backend's basis")
        angles = (self._expression(each.value) for each in instruction.parameters)
        return _QISKITS[name].base_class(*angles), instruction.bits

    def _controlled(self, operation: Any) -> Instruction | None:
        """A standard gate under controls stays whole, since qasmap has its own ways to open it."""
        if not isinstance(operation, ControlledGate):
            return None
        base, count = operation.base_gate, operation.num_ctrl_qubits
        is_plain = base.name in ("x", "y", "z", "h", "p", "rx", "ry", "rz", "swap")
        if not is_plain or base.base_class is not _QISKITS[base.name].base_class:
            return None
        if operation.num_qubits != count + base.num_qubits:
            return None
        try:
            call = _OURS[base.name](*map(self._parameter, operation.params))
            return controlled(call, count, negated=False)
        except TooLargeError as error:
            raise unsupported(str(error)) from None

    def _delay(self, placed: Placed) -> Instruction:
        """With the value that the front end gives a delay, where its length is a number."""
        length, unit = placed.item.operation.duration, placed.item.operation.unit
        key = self.keep(placed)
        value: Constant | Compute = Compute(f"unknown {key}", (), DURATION)
        if isinstance(length, Real) and unit == "dt":
            value = Compute(f"unknown {length}dt", (), DURATION)
        elif isinstance(length, Real):
            value = Constant(float(length) * _SECONDS[unit], DURATION)
        return Instruction(gates.DELAY, statement=Statement(key, value=value, is_boundary=False))

    def _parameter(self, value: Any) -> Parameter:
        """An expression is one unknown, whatever its form."""
        if not getattr(value, "parameters", None):
            number = float(value)
            if not abs(number) < float("inf"):
                raise unsupported("an angle is not finite")
            return Parameter.number(number)
        name = self._names.setdefault(value, f"p{len(self._names)}")
        self._expressions[name] = value
        return Parameter.named(name)

    def _expression(self, term: Term) -> Any:
        if isinstance(term, Variable):
            return self._expressions[term.name]
        if isinstance(term, Apply):
            return _ARITHMETIC[term.function](*map(self._expression, term.operands))
        return term


def _definition(operation: Any) -> QuantumCircuit | None:
    """Qiskit opens those of its objects that have none, such as a Clifford or a permutation."""
    if (definition := getattr(operation, "definition", None)) is not None:
        return definition
    holder = QuantumCircuit(operation.num_qubits, operation.num_clbits)
    holder.append(operation, holder.qubits, holder.clbits)
    try:
        opened = HighLevelSynthesis(qubits_initially_zero=False)(holder)
    except TranspilerError:
        return None
    return None if any(item.name == operation.name for item in opened.data) else opened


def _qiskit_delay(instruction: Instruction) -> Delay:
    """For a delay that scheduling inserted."""
    length = instruction.statement and instruction.statement.value
    if isinstance(length, Constant):
        return Delay(length.value, "s")
    assert isinstance(length, Compute)
    return Delay(int(length.operator.removeprefix("unknown ").removesuffix("dt")))
