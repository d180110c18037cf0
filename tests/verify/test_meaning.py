"""`verify` compares what two programs mean, and says "different" only with a witness."""

import pytest

from qasmap import export_circuit, map_circuit, verify_circuit

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\nbit[2] c;\n'
MEASURED = "h q[0]; c[0] = measure q[0]; "


def outcome(template, first, second):
    texts = (HEAD + template.replace("?", each) for each in (first, second))
    return verify_circuit(*texts).outcome


@pytest.mark.parametrize(
    ("template", "first", "second"),
    [
        ("const int n = ?; for int i in [1:n] { t q[0]; }", "2", "3"),
        ("const int n = ?; int i = 0; while (i < n) { t q[0]; i += 1; }", "2", "3"),
        ("const int n = ?; c = measure q[0:1]; if (c == n) { x q[2]; }", "2", "3"),
        ("const int n = ?; int k = 1; switch (k) { case n { x q[0]; } }", "1", "2"),
        ("const duration d = ?; delay[d] q[0];", "10ns", "20ns"),
        ("delay[?] q[0];", "10dt", "20dt"),
        ("const int n = ?; int k; k = n;", "1", "2"),
        (MEASURED + "let b = c[?]; if (b) { x q[1]; }", "0", "1"),
        ("def f(bit b) -> bit { return ?; } " + MEASURED + "if (f(c[0])) x q[1];", "b", "~b"),
        (
            "def f(int n) -> int { if (n > 0) { return ? * f(n - 1); } return 1; } rz(f(2)) q[0];",
            "2",
            "3",
        ),
        ("def f() -> float { return ?; } gate g a { rx(f()) a; } g q[0];", "0.1", "0.2"),
        ("input float v; gate g(u) a { ? a; h a; } pow(0.5) @ g(v) q[0];", "rx(u)", "ry(u)"),
        ("? float v; rz(v) q[0];", "input", ""),
        ("float v = 0.1; { float ? = 0.2; rz(v) q[0]; }", "v", "w"),
        ("extern f() -> float; rz(?) q[0];", "2 * f()", "f() + f()"),
        ("extern f(int); extern g(int); ?", "f(1); g(1);", "g(1); f(1);"),
        ("input int k; rz(? * k) q[0];", "pi", "0"),
        (MEASURED + "int i; ? rz(b) q[1];", "let b = c[i]; i = 1;", "i = 1; let b = c[i];"),
        ("input int k; crz(? * k) q[0], q[1];", "2 * pi", "0"),
        ("x q[0]; ? end;", "swap q[0], q[1];", ""),
        (
            "def n(readonly array[int, #dim=1] a, readonly array[int, #dim=1] b) -> uint "
            "{ return sizeof(?); } array[int, 1] u; array[int, 2] v; rz(n(u, v)) q[0];",
            "a",
            "b",
        ),
    ],
)
def test_a_run_shows_the_difference(template, first, second):
    assert outcome(template, first, first) == "same"
    assert outcome(template, first, second) == "different"


@pytest.mark.parametrize(
    ("template", "first", "second"),
    [
        ("for int i in [1:1000000000] { rz(?) q[0]; }", "3.14e-9", "0"),
        ("for int i in [1:100000] { for int j in [1:100000] { rz(?) q[0]; } }", "1e-15", "0"),
        (MEASURED + "while (c[0]) { rz(?) q[1]; h q[0]; c[0] = measure q[0]; }", "1e-12", "0"),
        ("int k; " + "rz(?) q[0]; k += 1; " * 3, "4e-9", "0"),
        ('defcalgrammar "openpulse"; defcal x $0 { play(f, ?); } x q[0];', "a", "b"),
        ("const float a = ?; defcal x $0 { play(f, a); } x q[0];", "0.1", "0.2"),
        ("const float a = ?; cal { set_phase(f, a); }", "0.1", "0.2"),
        ("const duration d = ?; box[d] { x q[0]; }", "10ns", "20ns"),
        ("const duration d = ?; x[d] q[0];", "10ns", "20ns"),
        ("input ? k; rz(k) q[0];", "int", "float"),
    ],
)
def test_what_no_run_shows_is_undecided(template, first, second):
    assert outcome(template, first, first) == "same"
    assert outcome(template, first, second) == "undecided"


@pytest.mark.parametrize(
    ("template", "first", "second"),
    [
        (MEASURED + "if (c[0]) ?", "x q[1];", "{ x q[1]; }"),
        (
            MEASURED + "?",
            "if (c[0]) cx q[1], q[2]; if (!c[0]) h q[1];",
            "if (c[0] == 1) { cx q[1], q[2]; } else h q[1];",
        ),
        ("h q[0]; ? h q[0];", "{ const int n = 1; x q[n]; }", "x q[1];"),
        ("for int ? in [1:3] { rz(?) q[0]; }", "i", "j"),
        ("const int n = 3; for int i in [1:?] { t q[0]; }", "n", "1 + 2"),
        ("def ?(int n) -> int { return n + 1; } rz(?(1)) q[0];", "f", "g"),
        ("def f(int ?) -> int { return ? + 1; } rz(f(1)) q[0];", "m", "n"),
        ("input float v; gate ?(u) a { rx(u) a; h a; } pow(0.5) @ ?(v) q[0];", "f", "g"),
        ("input int k; ?", "rz(2 * pi * k) q[0];", ""),
        ("input int k; ?", "rz(pi * k) q[0]; rz(pi * k) q[0];", ""),
        ("delay[?] q[0];", "100ns", "0.1us"),
        (MEASURED + "let b = c[0]; if (?) { x q[1]; }", "b", "c[0]"),
        ("for int i in [1:1000000000] { rz(?) q[0]; }", "0.1 + 0.2", "0.3"),
    ],
)
def test_spelling_makes_no_difference(template, first, second):
    assert outcome(template, first, second) == "same"


@pytest.mark.parametrize(
    ("template", "first", "second"),
    [
        ("?", "x q[0]; int k = 1; x q[0];", "int k = 1;"),
        ("?", "for int i in [1:2] { t q[0]; }", "s q[0];"),
        ("int k = 0; if (k == 1) { ? q[0]; }", "x", "y"),
        ("input int k; rz(?) q[0];", "k + k", "2 * k"),
        ("int ? = 1;", "a", "b"),
        ("output int a; a = 1; int b = ?;", "1", "2"),
        ("?", "delay[10ns] q[0]; delay[10ns] q[0];", "delay[20ns] q[0];"),
        ("delay[10ns] ?;", "q[0], q[1]", "q[1], q[0]"),
        (
            "input float v; gate g(u) a { rx(u) a; h a; } ?",
            "pow(0.5) @ g(v) q[0];" * 2,
            "g(v) q[0];",
        ),
        (
            "?",
            "c[0] = measure q[0]; int k = 1; c[1] = measure q[1];",
            "int k = 1; c = measure q[0:1];",
        ),
    ],
)
def test_a_harmless_change_is_never_a_difference(template, first, second):
    assert outcome(template, first, second) != "different"


def test_a_condition_means_the_same_in_both_versions():
    text = (
        'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[2];\ncreg c[2];\nh q[0];\n'
        "measure q[0] -> c[0];\nif(c==1) x q[1];\nif(c==1) measure q[1] -> c[1];\n"
    )
    assert verify_circuit(text, export_circuit(text, "qasm3"))


def test_a_file_with_no_header_is_said_to_be_compared_in_order():
    result = verify_circuit(HEAD + "x q[0];", HEAD + "x q[1];")
    assert result.outcome == "different"
    assert "no qasmap header, so qubits were compared in order" in result.reason


@pytest.mark.parametrize("basis", [None, "cz,rz,sx,x"])
def test_a_constant_changed_in_the_mapped_file_is_noticed(basis):
    text = HEAD + "const int n = 2;\nfor int i in [1:n] { t q[0]; cx q[0], q[2]; cx q[1], q[2]; }"
    mapped = map_circuit(text, "line:3", basis=basis, layout=[0, 1, 2]).qasm
    assert verify_circuit(text, mapped)
    assert verify_circuit(text, mapped.replace("n = 2", "n = 3")).outcome == "different"
