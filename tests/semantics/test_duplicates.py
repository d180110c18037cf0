import random

import pytest

from qasmap.semantics import analyze, duplicates
from tests.semantics.summary import summary

HEAD = """OPENQASM 3; include "stdgates.inc"; bit[2] c; const int n = 1; int k = 0;
def f(qubit a) -> bit { return measure a; }"""
STATEMENTS = [
    *("cx q[0], q[n];", "h q;", "h q[k];", "rz(tau) q[1];", "rz(1/2) q[0];", "rzz(1) q[0], q[1];"),
    *("c[n] = measure q[0];", "c = measure q;", "reset q[n];", "barrier;", "if (c[n]) x q[0];"),
    *("k = 1 - k;", "rx(f(q[0])) q[1];", "if (f(q[1])) reset q[0];", "@a\nh q;", "nope q;"),
]
DECLARATIONS = ["const int n = 0;", "float tau = 2;", "bit[2] c;", "let q = r;", "int h;"]
HEADERS = ["if (c[n])", "if (k == 1)", "while (c[0])", "for int n in [0:1]", "box", ""]


def random_statements(rng, choices, depth):
    for _ in range(rng.randrange(12 // depth)):
        if depth < 4 and rng.random() < 0.3:
            body = " ".join(random_statements(rng, choices, depth + 1))
            yield f"{rng.choice(HEADERS)} {{ {body} }}"
        else:
            yield rng.choice(DECLARATIONS if depth > 1 and rng.random() < 0.15 else choices)


def test_a_duplicate_means_what_it_would_if_it_were_checked(monkeypatch):
    rng, repeat, repeated = random.Random(0), duplicates.repeat, []
    for _ in range(80):
        statements = random_statements(rng, rng.sample(STATEMENTS, 3), 1)
        text = HEAD + "qubit[2] r; qubit[2] q;" + "\n".join(statements)
        monkeypatch.setattr(duplicates, "repeat", lambda *_: False)
        expected = summary(analyze(text))
        monkeypatch.setattr(
            duplicates, "repeat", lambda *given: repeat(*given) and not repeated.append(1)
        )
        assert summary(analyze(text)) == expected, text
    assert len(repeated) > 60


@pytest.mark.parametrize("statement", ["reset $0;", "if (c) x $0;"])
def test_a_duplicate_names_physical_qubits_after_the_original_is_gone(statement):
    head, rest = 'OPENQASM 3; include "stdgates.inc"; bit c;', "c = 1;" * 300 + statement
    before = analyze(head + statement + rest)
    assert analyze(head + rest, previous=before).circuit.is_physical
