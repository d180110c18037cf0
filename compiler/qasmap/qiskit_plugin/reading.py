"""A Qiskit circuit as one of ours, with its control flow as markers.

Conditions and stores are never interpreted. Each becomes a statement that may read every bit, and
whose text is the key to the Qiskit instruction that `writing.py` puts back.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from qiskit.circuit import CircuitInstruction, QuantumCircuit

from qasmap.base.limits import MAX_NESTING
from qasmap.base.problems import Code, ProblemError, Span
from qasmap.circuit import Circuit, Gate, Instruction, Operation, Register, Statement, flow
from qasmap.circuit.classical import BOOL, INT, Compute, Constant, Expression, Interval, Load, Type

JUMPS = {"break_loop": flow.BREAK, "continue_loop": flow.CONTINUE}
_OPENERS = {
    "if_else": flow.IF,
    "while_loop": flow.WHILE,
    "for_loop": flow.FOR,
    "switch_case": flow.SWITCH,
    "box": flow.BOX,
}
_INTEGERS = Type("int", shape=(None,))


class Placed(NamedTuple):
    """A Qiskit instruction, with the numbers that its operands have in the outermost circuit."""

    item: CircuitInstruction
    qubits: tuple[int, ...]
    bits: tuple[int, ...]


class Reader(ABC):
    """Walks through a circuit's blocks. A subclass says what becomes of the other instructions.

    The span of an operation is the position of its outermost instruction in `data`.
    """

    def __init__(self, source: QuantumCircuit) -> None:
        self.source = source
        self.kept: dict[str, Placed] = {}
        """By the text of its statement, each instruction that is put back as it was."""
        self._bits = Load("c", Type("bit", source.num_clbits), range(source.num_clbits))

    def circuit(self) -> Circuit:
        source, operations = self.source, []
        everything = _placed(source, range(source.num_qubits), range(source.num_clbits))
        for position, placed in enumerate(everything):
            span = Span(position, position + 1)
            try:
                operations += [Operation(*each[:2], span) for each in self.read(placed, 0)]
            except ProblemError as error:
                raise ProblemError(span, error.problem.code, error.problem.message) from None
        return replace(
            Circuit.of(operations),
            qubit_registers=(Register("q", 0, source.num_qubits),),
            bit_registers=(Register("c", 0, source.num_clbits),),
        )

    def read(self, placed: Placed, depth: int) -> Iterator[Operation]:
        name = placed.item.name
        if depth > MAX_NESTING:
            raise unsupported(f"blocks and definitions nest more than {MAX_NESTING} deep")
        if name in JUMPS:
            yield self._marker(JUMPS[name], self.keep(placed))
        elif name == "store":
            yield self._marker(flow.OTHER, key := self.keep(placed), self._unknown(key))
        elif placed.item.is_control_flow():
            yield from self._control_flow(placed, depth)
        else:
            yield from self.read_instruction(placed, depth)

    @abstractmethod
    def read_instruction(self, placed: Placed, depth: int) -> Iterator[Operation]:
        """The operations for anything but control flow and stores."""

    def read_body(self, body: QuantumCircuit, outer: Placed, depth: int) -> Iterator[Operation]:
        """The operations for a block or a definition of `outer`."""
        for placed in _placed(body, outer.qubits, outer.bits):
            yield from self.read(placed, depth + 1)

    def keep(self, placed: Placed) -> str:
        """Returns the text for its statement."""
        key = f"{placed.item.name} {len(self.kept)}"
        self.kept[key] = placed
        return key

    def _control_flow(self, placed: Placed, depth: int) -> Iterator[Operation]:
        operation, key = placed.item.operation, self.keep(placed)
        opener = _OPENERS[placed.item.name]
        if opener is flow.FOR:
            variable = Load(key, INT, key=key)
            yield self._marker(opener, key, self._loop_values(operation.params[0], key), variable)
        else:
            yield self._marker(opener, key, None if opener is flow.BOX else self._unknown(key))
        for number, block in enumerate(operation.blocks):
            if opener is flow.SWITCH:
                yield self._marker(flow.CASE, f"case {number}", Constant((number,), _INTEGERS))
            elif number:
                yield self._marker(flow.ELSE, "} else {")
            yield from self.read_body(block, placed, depth)
            if opener is flow.SWITCH:
                yield self._marker(flow.CLOSE, "}")
        yield self._marker(flow.CLOSE, "}")

    def _loop_values(self, values: Any, key: str) -> Expression:
        """Only their number matters."""
        if isinstance(values, range | tuple | list):
            return Constant(Interval(1, 1, len(values)), _INTEGERS)
        return self._unknown(key)

    def _unknown(self, key: str) -> Expression:
        return Compute(f"unknown {key}", (self._bits,), BOOL)

    @staticmethod
    def _marker(
        gate: Gate, text: str, value: Expression | None = None, target: Load | None = None
    ) -> Operation:
        return Instruction(gate, statement=Statement(text, target, value)).on()


def unsupported(cause: str) -> ProblemError:
    """The reader adds the instruction's position."""
    return ProblemError(Span(0, 0), Code.UNSUPPORTED, cause)


def _placed(body: QuantumCircuit, qubits: Sequence[int], bits: Sequence[int]) -> Iterator[Placed]:
    qubit_numbers = dict(zip(body.qubits, qubits, strict=True))
    bit_numbers = dict(zip(body.clbits, bits, strict=True))
    for item in body.data:
        yield Placed(
            item,
            tuple(qubit_numbers[qubit] for qubit in item.qubits),
            tuple(bit_numbers[bit] for bit in item.clbits),
        )
