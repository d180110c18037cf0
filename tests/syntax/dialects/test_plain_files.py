"""Files from people's own hands, and PennyLane's, which is too heavy to install for a test."""

import pytest
from qiskit import qasm2, qasm3
from qiskit.quantum_info import Operator

from tests.syntax.dialects.trips import assert_same, mapped, problems

HEAD = 'include "stdgates.inc";\nqubit[5] q;\nh q;\n'
TRIANGLE = "cx q[0], q[2];\ncx q[2], q[4];\ncx q[4], q[0];\n"


@pytest.mark.parametrize(
    ("head", "read"), [(HEAD, qasm3.loads), ('include "qelib1.inc";\nqreg q[5];\n', qasm2.loads)]
)
def test_no_version_line(head, read):
    result = mapped(head + TRIANGLE)
    assert_same(Operator(read(head + TRIANGLE)).data, Operator(read(result.qasm)).data, result)


def test_narrow_gates_keep_their_modifiers_and_wide_ones_are_opened():
    text = HEAD + TRIANGLE + (
        "gate turn(a) p { rz(a) p; sx p; gphase(a); }\n"
        "ctrl @ rz(pi/3) q[0], q[3];\npow(0.5) @ inv @ swap q[1], q[4];\n"
        "negctrl @ ctrl @ turn(0.3) q[4], q[0], q[2];\nctrl(3) @ x q[3], q[0], q[1], q[4];\n"
        "ctrl @ gphase(0.2) q[1];\ninv @ ctrl(2) @ pow(3) @ t q[0], q[4], q[2];\n"
    )  # fmt: skip
    result = mapped(text)
    for kept in ("ctrl @ rz(pi/3) $", "pow(0.5) @ inv @ swap $", "ctrl @ gphase(0.2) $"):
        assert kept in result.qasm
    assert_same(Operator(qasm3.loads(text)).data, Operator(qasm3.loads(result.qasm)).data, result)


def test_a_file_with_only_built_in_gates():
    text = "qubit[3] q;\n" + "".join(
        f"ctrl @ U(1, 2, 3) q[{qubit}], q[{(qubit + 1) % 3}];\n" for qubit in range(3)
    )
    assert mapped(text).swaps == 1


def test_a_huge_power_is_refused_at_its_line():
    text = HEAD + "gate g a, b, c { ccx a, b, c; h a; }\npow(1e20) @ g q[0], q[1], q[2];"
    ((message, place),) = problems(text)
    assert "at most" in message and "pow" in place


def test_what_pennylane_adds_to_openqasm_2():
    head = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[5];\ncreg mcms[2];\n'
    ending = "gphase(0.3) q[4];\ngphase(0.1) ;\nmeasure q[0] -> mcms[1];\nif(mcms[1]==1) x q[1];\n"
    result = mapped(head + TRIANGLE + ending)
    assert "gphase" not in result.qasm
    assert f"if(mcms[1]==1) x q[{result.final_layout[1]}];" in result.qasm
