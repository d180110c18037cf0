"""`--tolerance`: what is dropped, and that the operator moves by no more than half of it."""

import random
import re

import numpy as np
import pytest
from qiskit import qasm2
from qiskit.quantum_info import Operator

import qasmap
from tests.passes.resynthesis.programs import HEAD
from tests.verify.test_proof_steps import with_header

HEAD_2 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[4];\n'


def angles_left(statements, tolerance, head=f"{HEAD}qubit[4] q;\n"):
    text = head + statements
    result = qasmap.map_circuit(text, "all-to-all:4", tolerance=tolerance, effort="fast").qasm
    assert qasmap.verify_circuit(text, result)
    return re.findall(r"\w\(([^()]*)\) \$", result)


def arc_between(first, second):
    """The shortest arc that holds the eigenvalues of one operator, undone by the other."""
    a, b = (
        Operator(qasm2.loads(each, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)).data
        for each in (first, second)
    )
    eigenvalues = np.linalg.eigvals(a @ b.conj().T)
    return np.ptp(np.angle(eigenvalues / eigenvalues[0]))


@pytest.mark.parametrize("seed", range(6))
def test_the_operator_stays_within_the_tolerance(seed):
    generator = random.Random(seed)
    forms = ["rzz({0}) {1}, {2};", "crx({0}) {1}, {2};", "cu1({0}) {1}, {2};", "rz({0}) {1};"]
    forms += ["cx {1}, {2}; rz({0}) {2}; cx {1}, {2};", "u3({0}, 0, {0}) {1};"]
    # With an even seed they all commute, and their errors add up in full.
    forms = [*forms, "h {1};", "cx {1}, {2};"] if seed % 2 else ["rz({0}) {1};", forms[2]]
    text = HEAD_2 + "\n".join(
        form.format(
            generator.uniform(0, 0.002), *(f"q[{k}]" for k in generator.sample(range(4), 2))
        )
        for form in generator.choices(forms, k=30)
    )
    result = qasmap.optimize_circuit(text, tolerance=0.01)
    assert 1e-4 < arc_between(text, result.qasm) <= 0.01
    assert result.two_qubit_gates < result.two_qubit_gates_before
    assert qasmap.verify_circuit(text, result.qasm)


def test_those_that_save_two_qubit_gates_go_first():
    ladder = "h q[0]; cx q[0], q[1]; cx q[1], q[2]; rz(0.3) q[2]; cx q[1], q[2]; cx q[0], q[1];"
    text = f"rx(0.1) q[3]; cp(0.2) q[2], q[3]; {ladder}"
    assert angles_left(text, 0.15) == ["0.2", "0.3"]
    assert angles_left(text, 0.2) == ["0.1", "0.3"]
    assert angles_left(text, 0.3) == ["0.1", "0.2"]
    assert angles_left(text, 0.6) == []
    assert qasmap.map_circuit(f"{HEAD}qubit[3] q; {ladder}", "line:3", tolerance=0.3).gates == 1


@pytest.mark.parametrize(
    ("statements", "needed"),
    [
        ("for int i in [1:5] { rz(0.01) q[0]; h q[0]; }", 0.05),
        ("for int i in [1:5] { for int j in [1:2] { rz(0.01) q[0]; h q[0]; } }", 0.1),
        ("rz(2 * pi - 0.01) q[0];", 0.01),
        ("gate g(a) k, l, m { h k; cp(a) l, m; } g(0.01) q[0], q[1], q[2];", 0.01),
        ("bit c = measure q[1]; if (c) crz(0.01) q[0], q[2];", 0.01),
        ("input int n; for int i in [1:n] { rz(0.01) q[0]; h q[0]; }", None),
        ("bit c; while (!c) { rx(0.01) q[0]; c = measure q[0]; }", None),
        ("input float a; rz(a * 0.01) q[0];", None),
    ],
)
def test_every_trip_counts(statements, needed):
    assert angles_left(statements, 0.99 * (needed or 100))
    assert not (needed and angles_left(statements, needed))


def test_a_controlled_rotation_goes_whole():
    text = f"{HEAD}qubit[9] q;\nctrl(8) @ rz(0.01) {', '.join(f'q[{k}]' for k in range(9))};"
    assert qasmap.map_circuit(text, "line:9", tolerance=0.01).gates == 0


def test_the_verifier_adds_up_the_angles_itself():
    text = HEAD + "qubit[2] q;\nfor int i in [1:3] { cp(0.01) q[0], q[1]; h q; }"
    result = qasmap.map_circuit(text, "line:2", tolerance=0.03).qasm
    assert "format 3" in result
    assert "but for rotations of at most 0.03 radians" in qasmap.verify_circuit(text, result).reason
    for tolerance in 0.029, 0.0:
        assert not qasmap.verify_circuit(text, with_header(result, tolerance=tolerance))
    for old, new in ("0.01", "0.011"), ("1:3", "1:4"), ("1:3", "1:n"), ("0.01", "0.01 * a"):
        source, mapped = (
            each.replace(old, new).replace('inc";', 'inc"; input int n; input float a;')
            for each in (text, result)
        )
        assert not qasmap.verify_circuit(source, mapped)


def test_optimize_drops_a_line_of_a_loop_only_for_all_its_trips():
    loop = "for int i in [0:2] {\n  cp(0.01) q[i], q[i + 1];  // weak\n  h q[i];\n}\n"
    text = f"{HEAD}qubit[4] q;\n{loop}"
    assert qasmap.optimize_circuit(text, tolerance=0.02).qasm == text
    result = qasmap.optimize_circuit(text, tolerance=0.03).qasm
    assert result.endswith("for int i in [0:2] {\n  // weak\n  h q[i];\n}\n")
    assert qasmap.verify_circuit(text, result)


@pytest.mark.parametrize("value", [-0.1, float("nan"), float("inf"), "small", True])
def test_a_bad_tolerance_is_refused(value):
    with pytest.raises(qasmap.InputError, match="the tolerance must be a number of radians"):
        qasmap.map_circuit(HEAD_2, "line:4", tolerance=value)


def test_a_project_can_set_it(tmp_path):
    (tmp_path / "qasmap.toml").write_text('device = "line:4"\ntolerance = 1e-2\n')
    text, path = HEAD_2 + "cu1(0.01) q[0], q[1];\n", tmp_path / "a.qasm"
    assert qasmap.map_circuit(text, path=path).gates == 0
    assert qasmap.optimize_circuit(text, path=path).gates == 0
    assert qasmap.map_circuit(text, path=path, tolerance=0).gates == 1
