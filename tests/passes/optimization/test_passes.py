"""Each pass, before and after, and on random circuits against Qiskit's matrices."""

import pytest

from qasmap import optimize_circuit, verify_circuit
from qasmap.base.options import PassName
from tests.passes.optimization.circuits import HEAD, HEAD3, operator, random_text

QUBITS = HEAD3 + "input float u;\ninput angle v;\nbit m;\nqubit a;\nqubit b;\nqubit c;\n"


def after(text, **options):
    return " ".join(optimize_circuit(QUBITS + text, **options).qasm.removeprefix(QUBITS).split())


@pytest.mark.parametrize(
    ("name", "before", "expected"),
    [
        ("cancel", "cx a, b; t a; x b; cx a, b;", "t a; x b;"),
        ("cancel", "h a; cx a, b; t b; tdg b; cx a, b; h a;", ""),
        ("cancel", "cx a, b; h b; cz b, a;", "h b;"),
        ("cancel", "ccx a, b, c; cx a, c; ccx b, a, c;", "cx a, c;"),
        ("cancel", "cp(u) a, b; z a; cp(pi/2) b, a;", "z a; cp(u+pi/2) b, a;"),
        ("cancel", "crz(pi) a, b; crz(pi) a, b;", "crz(2*pi) a, b;"),
        ("cancel", "gate g d { t d; h d; } inv @ g a; g a;", "gate g d { t d; h d; }"),
        ("fold", "t a; h a; cx b, a; h a; t a;", "h a; cx b, a; h a; s a;"),
        ("fold", "rz(pi/3) a; h a; rx(pi/6) a;", "h a; rx(pi/2) a;"),
        ("fold", "rz(0.1) a; rz(0.2) a;", "rz(0.3) a;"),
        ("fold", "rz(1e15) a; rz(0.1) a; rz(-1e15) a; rz(-0.1) a; h a;", "h a;"),
        ("fold", "rz(u) a; x a; rz(u) a;", "x a;"),
        ("fold", "p(v) a; t a; p(v) a;", "p(2*v+pi/4) a;"),
        ("fold", "rz(u/2) a; rz(-u) a; rz(u/2) a;", ""),
        ("fold", "t a; rx(u) a; rx(-u) a; t a;", "s a;"),
        ("float", "cx a, b; t b; cx a, b; cx b, a;", "cx b, a; t a;"),
        ("float", "cx a, b; cx b, c; cx a, b; cx b, c;", "cx a, b; cx a, b; cx a, c;"),
        ("flips", "x a; t a; cx b, a; x a;", "tdg a; cx b, a;"),
        ("hadamard", "h a; s a; h a;", "sdg a; h a; sdg a;"),
        ("hadamard", "h a; h b; cx a, b; h a; h b;", "cx b, a;"),
        ("hadamard", "h b; s b; cx a, b; sdg b; h b;", "sdg b; cx a, b; s b;"),
        ("resynthesize", "cx a, b; cx b, a; cx a, b; cx b, a;", "cx b, a; cx a, b;"),
        (
            "pauli",
            "cx a, b; cx b, c; rz(u) c; cx b, c; cx a, b; cx a, b; rz(1) b; cx a, b;",
            "cx b, a; rz(1) a; cx c, a; rz(u) a; cx c, a; cx b, a;",
        ),
    ],
)
def test_a_pass_rewrites(name, before, expected):
    assert after(before, passes=[name]) == expected


@pytest.mark.parametrize(
    "text",
    [
        "cx a, b; t b; cx a, b;",
        "t a; h a; t a;",
        "h a; barrier a; h a;",
        "t a; reset a; tdg a;",
        "x a; m = measure a; x a;",
        "x a; if (m) x a;",
        "x a; delay[10ns] a; x a;",
        "rz(u) a; m = 1; rz(-u) a;",
        "crz(v) a, b; crz(v) a, b;",
        "input angle[4] w; rz(w/2) a; rz(w/2) a; rz(-w) a;",
        "ccx a, b, c;",
    ],
)
def test_what_cannot_gain_stays(text):
    assert after(text, level=2) == text


def test_a_toffoli_and_its_undoing_take_three_cx_each():
    text = HEAD + "qreg q[4];\nccx q[0],q[1],q[2];\ncx q[2],q[3];\nccx q[1],q[0],q[2];\n"
    assert optimize_circuit(text, level=2).two_qubit_gates == 7
    assert optimize_circuit(text, level=2, keep=["ccx"]).qasm == text


@pytest.mark.parametrize("name", [each for each in PassName if each not in ("desugar", "inline")])
def test_a_pass_keeps_the_operator(name):
    changed = 0
    for seed in range(24):
        text = random_text(seed)
        result = optimize_circuit(text, passes=[name]).qasm
        assert result == text or operator(result).equiv(operator(text)), seed
        changed += result != text
    assert changed


@pytest.mark.parametrize("level", [1, 2])
def test_a_level_keeps_the_operator_and_never_loses(level):
    for seed in range(100, 136):
        text = random_text(seed)
        result = optimize_circuit(text, level=level)
        assert operator(result.qasm).equiv(operator(text)), seed
        before = result.gates_before + result.two_qubit_gates_before
        assert result.gates + result.two_qubit_gates <= before


def test_verify_proves_a_wide_result_and_not_a_damaged_one():
    text = random_text(2, width=40, length=300)
    result = optimize_circuit(text, level=2).qasm
    assert verify_circuit(text, result).outcome == "same"
    assert verify_circuit(text, result.replace("\ntdg ", "\nt ", 1)).outcome != "same"


def test_verify_never_calls_a_damaged_result_the_same():
    for seed in range(12):
        text = random_text(seed)
        lines = optimize_circuit(text, level=2).qasm.splitlines(keepends=True)
        damaged = "".join(lines[:3] + lines[4:])
        is_same = operator(damaged).equiv(operator(text))
        assert verify_circuit(text, damaged).outcome == ("same" if is_same else "different")


def test_long_sums_stay_short():
    assert after("rz(u) a;\n" * 1500, level=1) == "rz(1500*u) a;"
    terms = "".join(f"rz(u+{number}) a;\n" for number in range(130))
    assert after(terms, level=1).count("rz") == 4
