"""`u2`, `u3` and `U` merge, and the result is proved from the two files."""

import random
import re

import pytest
from qiskit import qasm2
from qiskit.quantum_info import Operator

from qasmap import optimize_circuit, verify_circuit
from qasmap.passes.optimization.merging import merge_euler_gates
from qasmap.semantics import analyze

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{}];\n'
ANGLES = ["0", "pi", "pi/2", "-pi/4", "0.3", "1.7", "-2.9"]
GATES = {"u3": (3, 1), "u2": (2, 1), "U": (3, 1), "u1": (1, 1), "id": (0, 1), "h": (0, 1)}
GATES |= {"t": (0, 1), "cx": (0, 2), "CX": (0, 2), "cz": (0, 2), "ccx": (0, 3)}
WITNESS = re.compile(r"// qasmap witness.*\n")


def calls(generator, width, count):
    lines = []
    for name in generator.choices([*GATES, "u3", "cx", "cx"], k=count):
        angles, size = GATES[name]
        start = generator.randrange(width - 2)
        qubits = generator.sample(
            range(start, start + max(size, generator.choice([2, 2, 3]))), size
        )
        arguments = f"({', '.join(generator.choices(ANGLES, k=angles))})" if angles else ""
        lines.append(f"{name}{arguments} {', '.join(f'q[{each}]' for each in qubits)};\n")
    return "".join(lines)


def body(text, level=1):
    head = HEAD.format(2)
    return optimize_circuit(head + text, level=level).qasm.removeprefix(head)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("h q[0];\nu3(pi/2, 0, pi) q[0];\nt q[0];\n", "u1(pi/4) q[0];\n"),
        ("u2(0, pi) q[0]; // first\nu2(0, pi) q[0];\n", "// first\n"),
        ("U(0.25, 0, 0) q[1];\nU(0.25, 0, 0) q[1];\n", "U(0.5, 0, 0) q[1];\n"),
        ("cx q[0], q[1];\nid q[1];\ncx q[0], q[1];\n", ""),
    ],
)
def test_a_row_becomes_one_gate_of_its_family(before, after):
    assert body(before) == after


@pytest.mark.parametrize(
    "text",
    [
        "h q[0];\nt q[0];\nh q[0];\nu3(1, 2, 3) q[1];\n",
        "u3(1, 2, 3) q[0];\nbarrier q;\nu3(1, 2, 3) q[0];\n",
        "creg c[1];\nu3(1, 2, 3) q[0];\nif (c == 1) u3(1, 2, 3) q[0];\n",
    ],
)
def test_other_rows_stay(text):
    assert body(text, level=2) == text


def test_a_run_on_two_qubits_needs_three_cx_at_most():
    layer = (
        "u3({0}, 0.2, 0.3) q[0];\nu3(0.5, {0}, 0.1) q[0];\nu3(2, 1, {0}) q[1];\ncx q[0], q[1];\n"
    )
    text = HEAD.format(2) + "".join(layer.format(k / 3) for k in range(1, 7))
    assert optimize_circuit(text, level=1).gates == 18
    result = optimize_circuit(text, level=2)
    assert (result.gates, result.two_qubit_gates) == (10, 3)
    assert not WITNESS.search(result.qasm)


@pytest.mark.parametrize("seed", range(6))
def test_each_level_keeps_the_operator_and_is_no_dearer_than_the_last(seed):
    text = HEAD.format(3) + calls(random.Random(seed), 3, 30)
    results = [optimize_circuit(text, level=level) for level in (1, 2, 3)]
    for result in results:
        assert Operator(qasm2.loads(text)).equiv(Operator(qasm2.loads(result.qasm)))
        operations = list(analyze(result.qasm).circuit)
        assert merge_euler_gates(operations, 1, ()) is operations
    for figure in lambda r: r.two_qubit_gates, lambda r: r.gates + r.two_qubit_gates:
        assert [*map(figure, results)] == sorted(map(figure, results), reverse=True)


def test_a_wide_structured_program_is_proved_through_its_witness_and_a_mutant_is_not():
    generator = random.Random(0)
    first, second, third = (calls(generator, 30, count) for count in (60, 20, 60))
    text = 'OPENQASM 3.0;\ninclude "stdgates.inc";\ninput float a;\nqubit[30] q;\nbit c;\n'
    text += f"{first}rz(a) q[1];\nc = measure q[0];\nif (c) {{\n{second}}}\n{third}"
    text += "u3(1, 2, 3) q[5];\nu3(0.25, 0, 0) q[5];\n"
    result = optimize_circuit(text, level=2).qasm
    assert WITNESS.search(result)
    assert "u3(0.25, 0, 0)" not in result
    assert verify_circuit(text, result)
    start, _, end = result.rpartition("u3(")
    assert not verify_circuit(text, f"{start}u3(0.001 + {end}")
    again = optimize_circuit(result + "h q[0];\nh q[0];\n").qasm
    assert WITNESS.search(result)[0] not in again
