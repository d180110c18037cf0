"""A Qiskit circuit as one of ours, true to it in all that mapping looks at."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from qiskit.circuit import ClassicalRegister, QuantumCircuit
from qiskit.circuit import Gate as QiskitGate
from qiskit.circuit.library import SwapGate

from qasmap.circuit import Circuit, Gate, Instruction, Operation, Parameter, Register, Role, gates
from qasmap.qiskit_plugin.instructions import NON_UNITARY
from qasmap.qiskit_plugin.reading import JUMPS, Placed, Reader, unsupported
from qasmap.qiskit_plugin.writing import write_circuit

_TWIST = (gates.CX.on(0, 1), gates.H.on(0), gates.T.on(0), gates.H.on(1), gates.T.on(1))
_ANY_GATE = {
    1: Gate("any", (), ("a",), (gates.H.on(0), gates.T.on(0))),
    2: Gate("any2", (), ("a", "b"), _TWIST * 3),
}
"""Stand-ins that commute with nothing."""
_COUPLED = Gate("coupled", (), ("a", "b"))


class Sketch(Reader):
    """Has one operation for each instruction, so that a route can be repeated on the real ones.

    A small `if` moves as one operation too, which leaves the gates round it free to pass.
    """

    def __init__(self, source: QuantumCircuit) -> None:
        super().__init__(source)
        self._originals: dict[int, Placed] = {}
        """By row, for all but the markers."""
        self._rows = 0

    def circuit(self) -> Circuit:
        """It has one bit more, which keeps the order of operations that have no qubits."""
        return replace(super().circuit(), bit_registers=(Register("c", 0, self._last_bit + 1),))

    def write(self, routed: Circuit, width: int) -> QuantumCircuit:
        """The source's own instructions, where `routed` has their stand-ins."""
        sources = routed.sources_or_rows.tolist()

        def lookup(row: int, operation: Operation) -> tuple[Any, Sequence[int]]:
            if operation.instruction.role is Role.SWAP:
                return SwapGate(), ()
            original = self._originals[sources[row]]
            return original.item.operation, original.bits

        return write_circuit(routed, self.source, width, self.kept, lookup)

    def read(self, placed: Placed, depth: int) -> Iterator[Operation]:
        read = self.read_instruction if _moves_whole(placed.item) else super().read
        for operation in read(placed, depth):
            yield operation
            # Every operation passes through the outermost call.
            self._rows += not depth

    def read_instruction(self, placed: Placed, depth: int) -> Iterator[Operation]:
        self._originals[self._rows] = placed
        bits = placed.bits if placed.qubits else (*placed.bits, self._last_bit)
        yield _stand_in(placed, self._rows)._replace(bits=tuple(sorted(bits))).on(*placed.qubits)

    @property
    def _last_bit(self) -> int:
        return int(self.source.num_clbits)


def _moves_whole(item: Any) -> bool:
    """Whether it is an `if` that needs no routing inside, and that reads only its own bits."""
    if item.name != "if_else" or not isinstance(item.operation.condition, tuple):
        return False
    tested = item.operation.condition[0]
    inner = [each for block in item.operation.blocks for each in block.data]
    return (
        set(tested if isinstance(tested, ClassicalRegister) else [tested]) <= set(item.clbits)
        and not any(block.num_vars or block.num_stretches for block in item.operation.blocks)
        and not any(each.is_control_flow() or each.name in JUMPS for each in inner)
        and all(len(each.qubits) == 1 for each in inner)
    )


def _stand_in(placed: Placed, row: int) -> Instruction:
    item, width = placed.item, len(placed.qubits)
    if item.name in NON_UNITARY and width:
        return NON_UNITARY[item.name]()
    is_gate = item.is_standard_gate() or isinstance(item.operation, QiskitGate)
    if item.is_control_flow() or item.is_directive() or width < (1 if is_gate else 2):
        return Instruction(gates.DELAY)
    if width > 2:
        raise unsupported(f"'{item.name}' acts on {width} qubits: decompose it first")
    if not is_gate:
        return Instruction(_COUPLED)
    gate = gates.STANDARD.get(item.name) if item.is_standard_gate() else None
    if gate is None or len(gate.parameters) != len(item.params):
        return Instruction(_ANY_GATE[width])
    return gate(
        *(
            Parameter.number(float(value))
            if isinstance(value, Real)
            else Parameter.named(f"p{row}_{n}")
            for n, value in enumerate(item.params)
        )
    )
