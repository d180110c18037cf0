"""Counts made without expanding, against Qiskit's of the circuit written out."""

import random

import pytest
from qiskit import QuantumCircuit

from qasmap import circuit_stats

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
WIDTHS = {"h": 1, "t": 1, "tdg": 1, "cx": 2, "cz": 2}


def random_block(dice, names, known, depth):
    """Its text, and its gates written out."""
    text, flat = "", []
    for _ in range(dice.randint(1, 4)):
        if depth and dice.random() < 0.5:
            trips = dice.choice([0, 1, 2, 7, 23] if depth == 2 else [3, 16])
            inner, gates = random_block(dice, names, known, depth - 1)
            text += f"for int i in [1:{trips}] {{ {inner} }} "
            flat += gates * trips
        else:
            name = dice.choice(list(known))
            width, gates = known[name]
            qubits = dice.sample(range(len(names)), width)
            text += f"{name} {', '.join(names[q] for q in qubits)}; "
            flat += [(gate, [qubits[q] for q in operands]) for gate, operands in gates]
    return text, flat


def assert_counts(stats, flat):
    circuit = QuantumCircuit(5)
    for name, qubits in flat:
        getattr(circuit, name)(*qubits)
    assert stats.operations == dict(circuit.count_ops())
    for figures, counted in [
        ((stats.gates, stats.depth), lambda each: True),
        ((stats.two_qubit_gates, stats.two_qubit_depth), lambda each: len(each.qubits) == 2),
        ((stats.t_count, stats.t_depth), lambda each: each.name in ("t", "tdg")),
    ]:
        assert figures == (circuit.size(counted), circuit.depth(counted))


@pytest.mark.parametrize("seed", range(60))
def test_nested_definitions_and_loops_count_as_if_written_out(seed):
    dice, text = random.Random(seed), HEAD
    known = {name: (width, [(name, range(width))]) for name, width in WIDTHS.items()}
    for number in range(seed % 4):
        body, flat = random_block(dice, "abc", known, 0)
        text += f"gate g{number} a, b, c {{ {body} }}\n"
        known[f"g{number}"] = 3, flat
    body, flat = random_block(dice, [f"q[{k}]" for k in range(5)], known, seed % 3)
    stats = circuit_stats(f"{text}qubit[5] q;\n{body}")
    assert_counts(stats, flat)
    for name, each in stats.definitions.items():
        assert_counts(each, known[name][1])
    assert stats.exact
    assert len(stats.definitions) == seed % 4


def test_huge_nests_and_loops_are_exact():
    text = HEAD + "gate g0(x) a, b { t a; cx a, b; rz(x) b; }\n"
    for n in range(70):
        text += f"gate g{n + 1}(x) a, b {{ g{n}(2*x) a, b; g{n}(x+pi) b, a; }}\n"
    text += "qubit[3] q;\nfor int i in [1:1000000000] { g70(0.1) q[0], q[1]; h q[2]; }"
    stats = circuit_stats(text)
    assert stats.two_qubit_gates == stats.two_qubit_depth == stats.t_depth == 10**9 * 2**70
    assert stats.operations["h"] == 10**9
    assert stats.definitions["g50"].gates == 3 * 2**50


def test_a_slow_qubit_that_starts_far_ahead_is_overtaken():
    loops = "for int i in [1:1000000] { h q[0]; }"
    loops += "for int i in [1:5000000] { h q[0]; h q[1]; h q[1]; }"
    assert circuit_stats(f"{HEAD}qubit[2] q; {loops}").depth == 10**7


@pytest.mark.parametrize(
    ("statement", "figures"),
    [
        ("ccx q[0], q[1], q[2];", (1, 6, 7)),
        ("ctrl(2) @ x q[0], q[1], q[2];", (1, 6, 7)),
        ("rz(3*pi/4) q[0]; rx(pi/4) q[0]; rz(pi/2) q[0]; rz(0.7) q[0];", (4, 0, 2)),
        ("U(0, pi/4, pi/4) q[0]; cp(pi/2) q[0], q[1];", (2, 1, 3)),
        ("gate g(x) a { p(x/2) a; h a; } g(pi/2) q[0]; g(pi) q[0];", (4, 0, 1)),
    ],
)
def test_what_counts_as_two_qubit_and_as_t(statement, figures):
    stats = circuit_stats(f"{HEAD}qubit[3] q; {statement}")
    assert (stats.gates, stats.two_qubit_gates, stats.t_count) == figures


def test_what_the_run_decides_counts_once_and_says_so():
    stats = circuit_stats(f"{HEAD}qubit q; bit c; while (!c) {{ h q; c = measure q; }}")
    assert (stats.operations, stats.exact) == ({"h": 1, "measure": 1}, False)


@pytest.mark.parametrize(("second", "exact"), [("x", True), ("2*x+pi", False)])
def test_arguments_are_followed_into_large_definitions_while_they_are_few(second, exact):
    text = HEAD + "gate g0(x) a { rz(x) a; }"
    text += "".join(f"gate g{n + 1}(x) a {{ g{n}(x) a; g{n}({second}) a; }}" for n in range(30))
    stats = circuit_stats(text.replace("(x) a; g", "(x+2*pi) a; g") + "qubit q; g30(pi/4) q;")
    assert (stats.gates, stats.exact) == (2**30, exact)
    assert stats.t_count == 2**30 or not exact
