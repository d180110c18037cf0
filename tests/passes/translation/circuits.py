"""Random programs with much to cancel and merge, and Qiskit's view of what they compute."""

import math

import numpy as np
from qiskit import QuantumCircuit, qasm2
from qiskit.circuit.library import PermutationGate
from qiskit.quantum_info import Operator

from qasmap.circuit.gates import EXTENSIONS, LIBRARIES

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
_EVERY = [
    (gate.name, len(gate.parameters), len(gate.qubits))
    for gate in (*LIBRARIES["qelib1.inc"], *EXTENSIONS["qelib1.inc"])
    if gate.name != "u0"
]
_ARITHMETIC = ["cx"] * 5 + ["ccx"] * 2 + ["h", "x", "t", "tdg", "s", "z", "swap", "cz", "rz"]
_ANGLES = ["pi", "pi/2", "-pi/2", "pi/4", "0", "2*pi", "pi/3", "1e-7", "pi/2^42", "pi/2+1e-9"]


def random_statements(dice, width, length):
    """Some are all kinds of gate; some are arithmetic, whose gates often repeat."""
    by_name = {each[0]: each for each in _EVERY}
    choices = dice.choice([_EVERY, [by_name[name] for name in _ARITHMETIC]])
    statements = []
    for _ in range(length):
        name, parameters, qubits = dice.choice([each for each in choices if each[2] <= width])
        angles = [
            dice.choice([*_ANGLES, *[str(dice.uniform(-7, 7))] * 9]) for _ in range(parameters)
        ]
        operands = ",".join(f"q[{qubit}]" for qubit in dice.sample(range(width), qubits))
        statement = f"{name}({','.join(angles)}) {operands};".replace("()", "")
        is_repeat = statements and dice.random() < 0.3
        statements.append(dice.choice(statements[-4:]) if is_repeat else statement)
    return statements


def program(width, statements):
    return HEAD + f"qreg q[{width}];\ncreg c[2];\n" + "".join(f"{each}\n" for each in statements)


def read(text):
    return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


def assert_same_operator(text, result):
    """The device has as many qubits as the circuit."""
    width = result.qubits
    expected = QuantumCircuit(width, 2)
    expected.append(PermutationGate(result.initial_layout), range(width))
    expected.compose(read(text), inplace=True)
    expected.append(PermutationGate(np.argsort(result.final_layout)), range(width))
    assert_same_matrix(Operator(expected).data, Operator(read(result.qasm)).data)


def assert_same_matrix(first, second):
    overlap = np.vdot(first, second)
    assert math.isclose(abs(overlap), len(first))
    assert np.abs(first * overlap / abs(overlap) - second).max() < 1e-10
