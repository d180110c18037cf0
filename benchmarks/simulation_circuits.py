"""The circuits of the simulator's benchmarks, as OpenQASM and as each peer likes them best."""

from typing import NamedTuple

import cirq
import numpy as np
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import CXGate, UnitaryGate, quantum_volume
from qiskit.quantum_info import Operator
from qiskit.synthesis import TwoQubitBasisDecomposer

from examples.sycamore import sycamore

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
CYCLES = 20


class Sample(NamedTuple):
    text: str
    circuit: QuantumCircuit


def fourier(qubits: int) -> str:
    """On an entangled input, since the transform of a basis state needs no state vector at all."""
    dice, lines = np.random.default_rng(qubits), [f"{HEAD}qreg q[{qubits}];"]
    for qubit in range(qubits):
        lines.append(f"u3({dice.uniform(0.5, 2.5)}, {dice.uniform(0, 6)}, 0) q[{qubit}];")
    lines += (f"cz q[{qubit}], q[{(qubit + 1) % qubits}];" for qubit in range(qubits))
    for top in reversed(range(qubits)):
        lines.append(f"h q[{top}];")
        lines += (f"cp(pi / {2 ** (top - low)}) q[{low}], q[{top}];" for low in range(top)[::-1])
    lines += (f"swap q[{low}], q[{qubits - 1 - low}];" for low in range(qubits // 2))
    return "\n".join(lines) + "\n"


def volume(qubits: int) -> Sample:
    """As many layers of random two-qubit gates as there are qubits. The text has three CX each."""
    spelt, whole = QuantumCircuit(qubits), QuantumCircuit(qubits)
    layers, decompose = (
        quantum_volume(qubits, seed=qubits),
        TwoQubitBasisDecomposer(CXGate(), 1, "U"),
    )
    for each in layers.data:
        body = decompose(each.operation.to_matrix())
        body.global_phase = 0
        pair = [layers.find_bit(qubit).index for qubit in each.qubits]
        spelt.compose(body, pair, inplace=True)
        whole.unitary(Operator(body), pair)
    return Sample(qasm2.dumps(spelt), whole)


def from_text(text: str) -> Sample:
    """Each of the file's own gates becomes one matrix."""
    read = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    circuit = read.copy_empty_like()
    for each in read.data:
        gate = each.operation if each.is_standard_gate() else UnitaryGate(Operator(each.operation))
        circuit.append(gate, each.qubits)
    return Sample(text, circuit)


FAMILIES = {
    "sycamore": lambda qubits: from_text(sycamore(qubits, CYCLES)),
    "qft": lambda qubits: from_text(fourier(qubits)),
    "volume": volume,
}


def for_qsim(circuit: QuantumCircuit) -> cirq.Circuit:
    """With the highest qubit first, so that both number the amplitudes alike."""
    wires, operations = cirq.LineQubit.range(circuit.num_qubits)[::-1], []
    for each in circuit.data:
        qubits = [wires[circuit.find_bit(qubit).index] for qubit in reversed(each.qubits)]
        operations.append(cirq.MatrixGate(each.operation.to_matrix()).on(*qubits))
    return cirq.Circuit(operations)
