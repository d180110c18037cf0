"""A Qiskit circuit as one of ours, true to it in all that mapping looks at."""

from collections.abc import Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from qiskit.circuit import Gate as QiskitGate
from qiskit.circuit import Qubit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode
from qiskit.transpiler import TranspilerError

from qasmap.circuit import Circuit, Gate, Instruction, Operation, Parameter, Register, gates

_TWIST = (gates.CX.on(0, 1), gates.H.on(0), gates.T.on(0), gates.H.on(1), gates.T.on(1))
_ANY_GATE = {
    1: Gate("any", (), ("a",), (gates.H.on(0), gates.T.on(0))),
    2: Gate("any2", (), ("a", "b"), _TWIST * 3),
}
"""Stand-ins that commute with nothing."""
_COUPLED = Gate("coupled", (), ("a", "b"))
_NON_UNITARY = {each.name: each for each in (gates.MEASURE, gates.RESET, gates.BARRIER)}
_SHARED_BIT = "order"
"""Keeps the place of operations that have no wires at all."""


def sketch_of(dag: DAGCircuit, nodes: Sequence[DAGOpNode], busy: Sequence[int] = ()) -> Circuit:
    """The circuit whose operation i stands for `nodes[i]`. A last one uses any `busy` qubits."""
    qubits = {qubit: index for index, qubit in enumerate(dag.qubits)}
    bits: dict[Any, int] = {}
    operations = []
    for index, node in enumerate(nodes):
        wires = node.cargs if node.qargs else [*node.cargs, _SHARED_BIT]
        if node.is_control_flow() or node.name == "store":
            # These also have the wires of the variables and bits in their expressions.
            wires = [*wires, *(wire for *_, wire in dag.edges(node) if not isinstance(wire, Qubit))]
        touched = tuple(sorted({bits.setdefault(wire, len(bits)) for wire in wires}))
        instruction = _instruction(node, index)._replace(bits=touched)
        operands = tuple(qubits[qubit] for qubit in node.qargs)
        operations.append(Operation(instruction, operands))
    if busy:
        operations.append(gates.DELAY.on(*busy))
    return replace(
        Circuit.of(operations),
        qubit_registers=(Register("q", 0, len(qubits)),),
        bit_registers=(Register("c", 0, len(bits)),),
    )


def _instruction(node: DAGOpNode, index: int) -> Instruction:
    width = len(node.qargs)
    if node.name in _NON_UNITARY and width:
        return _NON_UNITARY[node.name]()
    if not _needs_couplers(node.op, width) and not (width == 1 and isinstance(node.op, QiskitGate)):
        return Instruction(gates.DELAY)
    if width > 2:
        advice = "use routing_method='sabre'" if node.is_control_flow() else "decompose it first"
        raise TranspilerError(f"qasmap cannot route '{node.name}' on {width} qubits: {advice}")
    if not isinstance(node.op, QiskitGate):
        return Instruction(_COUPLED)
    gate = gates.STANDARD.get(node.name) if node.is_standard_gate() else None
    if gate is None or len(gate.parameters) != len(node.params):
        return Instruction(_ANY_GATE[width])
    return gate(
        *(
            Parameter.number(float(value))
            if isinstance(value, Real)
            else Parameter.named(f"p{index}_{n}")
            for n, value in enumerate(node.params)
        )
    )


def _needs_couplers(operation: Any, width: int) -> bool:
    if blocks := getattr(operation, "blocks", None):
        inner = (item for block in blocks for item in block.data)
        return any(_needs_couplers(item.operation, len(item.qubits)) for item in inner)
    return width > 1 and not getattr(operation, "_directive", False)
