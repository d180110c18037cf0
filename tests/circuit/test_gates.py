from dataclasses import replace
from functools import reduce

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.circuit.library import ECRGate
from qiskit.quantum_info import Operator

from qasmap.circuit.gates import STANDARD
from qasmap.circuit.matrices import EXCHANGE, IDENTITY, PAULI_X, PAULI_Y, PAULI_Z
from qasmap.circuit.unitary import unitary

QISKIT_NAMES = {"phase": "p", "cphase": "cp"}
every_gate = pytest.mark.parametrize("gate", STANDARD.values(), ids=STANDARD)


def values_for(gate):
    return (2.0, 0.7, -1.1, 0.4)[: len(gate.parameters)]


@every_gate
def test_matrix_is_qiskits_down_to_the_phase(gate):
    width = len(gate.qubits)
    call = f"{QISKIT_NAMES.get(gate.name, gate.name)}({','.join(map(str, values_for(gate)))})"
    operands = ",".join(f"q[{qubit}]" for qubit in range(width))
    text = f'OPENQASM 2.0; include "qelib1.inc"; qreg q[{width}]; {call} {operands};'
    expected = Operator(
        ECRGate() if gate.name == "ecr" else QuantumCircuit.from_qasm_str(text)
    ).data
    assert np.allclose(gate.matrix(*values_for(gate)), expected)


@pytest.mark.parametrize("gate", [gate for gate in STANDARD.values() if gate.body], ids=repr)
def test_body_computes_the_matrix(gate):
    from_body = unitary(replace(gate, matrix=None), values_for(gate))
    assert np.allclose(from_body, gate.matrix(*values_for(gate)))


@every_gate
def test_gate_commutes_with_its_axes(gate):
    matrix = gate.matrix(*values_for(gate))
    for qubit, axis in enumerate(gate.axes):
        factors = [IDENTITY] * len(gate.qubits)
        factors[qubit] = {"X": PAULI_X, "Y": PAULI_Y, "Z": PAULI_Z, "-": IDENTITY}[axis]
        pauli = reduce(np.kron, reversed(factors))
        assert np.allclose(pauli @ matrix, matrix @ pauli)


@every_gate
def test_symmetric_gates_are_exactly_those_that_commute_with_a_swap(gate):
    matrix = gate.matrix(*values_for(gate))
    assert gate.symmetric == (
        len(matrix) == 4 and np.allclose(EXCHANGE @ matrix @ EXCHANGE, matrix)
    )
