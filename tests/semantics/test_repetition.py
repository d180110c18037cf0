"""The fast path for plain loops gives just what unrolling them trip by trip does."""

import random

import pytest

from qasmap.base.source import Source
from qasmap.semantics import analyze, loops

HEAD = """OPENQASM 3.0; include "stdgates.inc"; qubit[9] q; qubit r; bit[2] c; input float w;
const uint[3] n = 5; int k = 2; let odd = q[1:2:7]; let one = q[0:0]; qubit[0] empty;
def value(qubit a) -> bit { return measure a; }
"""
HEADS = ["h", "rz(w)", "rz(k * pi)", "rx(c[0])", "inv @ s", "x[5ns]"] * 3 + [
    *("rz(i)", "pow(i) @ t", "x[i * 1ns]", "rz(value(r))", "reset", "if (i > 1) x"),
]
INDEXES = ["i", "i + 1", "n - i", "(i - 4) / 2", "(i - 4) % 3", "k * i", "i - 9", "true + i"] * 3
INDEXES += ["4 / (i - 2)", "-i", "i:i", "{i}", "2 ** i % 9", "i + 0.5", "int(i * 0.5)", "k"]
RANGES = ["[0:3]", "[1:2:7]", "[4:-1:0]", "[-2:2]", "[0:k]", "[3:3]", "[1:0]", "{0, 2, 1}"]


def random_loop(rng):
    def operand():
        if rng.random() < 0.85:
            return f"{rng.choice(['q', 'q', 'q', 'odd'])}[{rng.choice(INDEXES)}]"
        return rng.choice(["r", "q[8]", "one", "q[0:1]", "empty"])

    def call():
        if rng.random() < 0.3:
            return f"{rng.choice(['cx', 'ctrl @ rz(w)'])} {operand()}, {operand()};"
        return f"{rng.choice(HEADS)} {operand()};"

    body = " ".join(call() for _ in range(rng.choice([1, 1, 2, 3])))
    of = rng.choice(["int", "int", "int", "uint", "uint[2]", "int[3]"])
    return f"for {of} i in {rng.choice(RANGES)} {{ {body} }}"


def summary(text, included):
    analysis = analyze(text, lambda path, _including: Source(path, included))
    operations = [
        (
            call.gate.name,
            call._replace(gate=None, origin=call.origin and call.origin._replace(home=None)),
            qubits,
            span,
        )
        for call, qubits, span in analysis.circuit
    ]
    return operations, analysis.problems, analysis.remnants


@pytest.fixture
def outcomes(monkeypatch):
    """Whether the fast path took each loop that it was offered."""
    taken, repeat_trip = [], loops.repeat_trip
    monkeypatch.setattr(
        loops, "repeat_trip", lambda *given: taken.append(repeat_trip(*given)) or taken[-1]
    )
    return taken


def assert_agrees(text, included=""):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loops, "repeat_trip", lambda *_: False)
        expected = summary(text, included)
    assert summary(text, included) == expected, text


def test_random_loops(outcomes):
    assert not analyze(HEAD).problems
    rng = random.Random(0)
    for _ in range(300):
        assert_agrees(HEAD + random_loop(rng))
    assert outcomes.count(True) > 30 and outcomes.count(False) > 30


@pytest.mark.parametrize(
    "text",
    [
        "def f(qubit[9] a, int m) { for int i in [0:m] cx a[i], a[m + 1]; } f(q, 2); f(q, 3);",
        'include "row.inc"; for int j in [0:1] { row(q); h q[j]; }',
        "gate g a, b, e { for int i in [0:3] { h a; cx b, e; } } g q[0], q[1], q[2];",
        "for int j in [0:2] for int i in [j:5] rz(j) q[i + j];",
        "while (c[0]) for int x in [0:5] x q[x];",
    ],
)
def test_loops_inside_other_things(text, outcomes):
    assert_agrees(HEAD + text, "def row(qubit[9] a) { for int i in [0:3] { h a[i]; x a[i]; } }")
    assert outcomes.count(True)
