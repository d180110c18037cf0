"""The `integer-division` warning."""

import pytest

from qasmap.base.limits import MAX_ERRORS
from qasmap.base.problems import Code
from qasmap.emit.edits import edited
from qasmap.emit.fixes import fixing_edits
from qasmap.semantics import analyze
from qasmap.semantics.review import notices_by_subject

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[4] q;\n'


@pytest.mark.parametrize(
    ("code", "division", "mended"),
    [
        ("rz(1/2*pi) q[0];", "1/2", "1.0/2"),
        ("rz(-3/4) q[0];", "-3/4", "-3/4.0"),
        ("cp(pi*(1/2)) q[0], q[1];", "1/2", "1.0/2"),
        ("pow(1/2) @ x q[0];", "1/2", "1.0/2"),
        ("gphase(sin(1/2));", "1/2", "1.0/2"),
        ("const int n = 3; const int m = 2; rz(pi*(n/m)) q;", "n/m", "1.0*n/m"),
        ("const int n = 4; rz(12/n/n) q;", "12/n/n", "float(12/n)/n"),
        ("const float half = 1/2; rz(pi*half) q;", "1/2", "1.0/2"),
        ("gate g(t) a { rz(t*(1/2)) a; }", "1/2", "1.0/2"),
        ("input int k; rz(k/2) q;", "k/2", "k/2.0"),
        ("for int k in [1:3] { rz(pi*(1/k)) q; }", "1/k", "1.0/k"),
        ("for int k in [0:3] { rz(pi*(1/2**k)) q[k]; }", "1/2**k", "1.0/2**k"),
        (
            "def f(int k, qubit a) { rz(k/2) a; } f(2, q[0]); f(3, q[0]); f(5, q[0]);",
            "k/2",
            "k/2.0",
        ),
        ("def f(float t, qubit a) { rz(t) a; } f(1/2, q[0]);", "1/2", "1.0/2"),
    ],
)
def test_a_lost_remainder_has_one_warning_and_a_fix(code, division, mended):
    source = analyze(HEAD + code)
    (problem,) = source.problems
    assert (problem.code, problem.span.of(source.text)) == (Code.INTEGER_DIVISION, division)
    assert source.errors == []
    (notices,) = notices_by_subject(source)
    result = edited(source.text, fixing_edits(source, notices))
    assert result == HEAD + code.replace(division, mended)
    assert analyze(result).problems == []


@pytest.mark.parametrize(
    "code",
    [
        "rz(4/2) q[0]; rz(pi*1/2) q[0]; rz(1.0/2) q[0];",
        "const int n = 3; const int half = n/2; rz(half) q[n/2];",
        "rz(int(3/2)) q; rz(floor(3/2)) q; rz((7/2) % 2) q;",
        "array[float, 2] a = {1.0, 2.0}; rz(a[3/2]) q;",
        "for int k in [0:2:6] { rz(k/2) q; }",
        "for int k in [0:2:2] { rz(k/2) q[k]; }",
        "def f(int k, qubit a) { rz(k/2) a; } f(4, q[0]);",
    ],
)
def test_no_warning_where_nothing_is_lost_or_an_integer_is_meant(code):
    assert analyze(HEAD + code).problems == []


def test_version_2_has_no_integers():
    assert analyze("OPENQASM 2.0; qreg q[1]; U(1/2, 0, 0) q[0];").problems == []


def test_the_warning_gives_both_values():
    (problem,) = analyze(HEAD + "rz(3/4) q;").problems
    assert problem.message == "this divides integers, so 3/4 is 0, not 0.75"


def test_many_warnings_stop_nothing():
    source = analyze(HEAD + "rz(1/2) q[0];\n" * (MAX_ERRORS + 200))
    assert (len(source.problems), source.errors) == (MAX_ERRORS, [])
    assert len(source.circuit) == MAX_ERRORS + 200
