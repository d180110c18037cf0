import pytest
from typer.testing import CliRunner

import qasmap
from qasmap.cli import app

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
GHZ = f"{HEAD}qubit[3] q;\nqubit r;\nbit[3] c;\nh q[0];\ncx q[0], q[1];\ncx q[1], q[2];\n"


def failures(text, **options):
    found = qasmap.simulate_circuit(text, threads=1, **options).failed_assertions
    return [(each.line, each.message) for each in found]


@pytest.mark.parametrize(
    ("claim", "holds"),
    [
        ("zero(r)", True),
        ("zero r", True),
        ("zero(r, q[1])", False),
        ("!zero(q)", True),
        ("entangled q[0], q[2]", True),
        ("entangled(q)", True),
        ("entangled(q[1])", True),
        ("entangled(r)", False),
        ("entangled(q[0], r)", False),
        ("probability(q[0]) == 0.5", True),
        ("probability(q == 7) >= 0.5 && probability(q == 8) == 0", True),
        ('probability(q[0:1] == "01") > 0', False),
        ("probability(q[0] == 1 && q[2] == 0) == 0", True),
        ("probability(q[0] == 1 && q[0] == 0) == 0", True),
        ("probability(q) == 0.5000001", True),
        ("probability(q) != 0.5", False),
        ("c == 0  // nothing is measured yet", True),
    ],
)
def test_claims_about_a_state(claim, holds):
    assert (failures(f"{GHZ}// qasmap: assert {claim}\nc = measure q;\n") == []) == holds


def test_two_pairs_are_not_entangled_with_each_other():
    text = f"{HEAD}qubit[4] q;\nh q;\ncz q[0], q[1];\ncz q[2], q[3];\n"
    claim = "// qasmap: assert entangled(q[0], q[3])\n"
    assert failures(text + claim)
    # The ends of a cluster state are not even correlated.
    assert not failures(f"{text}cz q[1], q[2];\n{claim}")


def test_every_way_that_the_shots_go_is_checked():
    text = f"{GHZ}c = measure q;\n// qasmap: assert c == 0 || c == 7\n// qasmap: assert c == 0"
    assert failures(text) == [(11, "the assertion 'c == 0' fails: c is \"111\" (7)")]


def test_a_failure_names_the_pass_and_the_probability():
    text = f"""{HEAD}qubit[3] q;
x q[2];
for int k in [0:2] {{
  barrier q;  // qasmap: assert zero(q[k])
}}
"""
    message = "the assertion 'zero(q[k])' fails: probability(q[k] == 0) is 0, k is 2"
    assert failures(text) == [(6, message)]


def test_in_gates_subroutines_and_branches():
    text = f"""{HEAD}gate turn(t) a {{
  // qasmap: assert zero(a) && t < 1
  rx(t) a;
}}
def flip(qubit a, int n) {{
  x a;
  // qasmap: assert probability(a) == n
}}
qubit[3] q;
turn(0.5) q[0];
flip(q[1], 1);
if (false) {{
  // qasmap: assert false
  x q;
}}
"""
    assert failures(text) == []
    assert [line for line, _ in failures(f"{text}turn(2) q[2];\nflip(q[1], 1);")] == [4, 9]


def test_one_after_a_loop_with_no_braces_runs_once():
    loop = "for int k in [0:2] x q[k];  // qasmap: assert probability(q == 7) == 1"
    assert failures(f"{HEAD}qubit[3] q;\n{{\n{loop}\n}}\n") == []


def test_in_version_2_and_in_an_included_file(tmp_path):
    (tmp_path / "lib.inc").write_text("gate g a {\n  x a;\n  // qasmap: assert zero(a)\n}\n")
    text = (
        'OPENQASM 2.0;\r\ninclude "qelib1.inc";\r\ninclude "lib.inc";\r\nqreg q[1];\r\ng q[0];\r\n'
    )
    ((_, message),) = failures(text, path=tmp_path / "main.qasm")
    assert "lib.inc:3:3: the assertion 'zero(a)' fails" in message


@pytest.mark.parametrize(
    ("ending", "cause"),
    [
        ("// qasmap: assert c ==\n", "'c ==' is not an expression"),
        ("// qasmap: assert d == 1\n", "'d' is not defined"),
        ("// qasmap: assert zero(c)\n", "not a quantum register"),
        ("// qasmap: assert q == 1\n", "not a value"),
        ("// qasmap: assert f(1)\n", "only built-in functions"),
        ("if (c[0]) { // qasmap: assert d\nx q; }", "'d' is not defined"),
        ("h // qasmap: assert true\nq;", "must stand before or after a statement"),
        ("if (c[0]) { // qasmap: assert true\n}", "must stand before or after a statement"),
    ],
)
def test_one_that_cannot_be_read_is_an_error_at_its_line(ending, cause):
    with pytest.raises(qasmap.InputError, match=f":9:.*{cause}"):
        failures(GHZ + ending)


def test_they_change_no_count_and_do_not_hold_in_a_mapped_file():
    plain = f"{GHZ}cx q[0], q[2];\nc = measure q;\n"
    text = f"{plain}// qasmap: assert zero(q)\n"
    assert qasmap.simulate_circuit(text).counts == qasmap.simulate_circuit(plain).counts
    assert failures(text)
    assert not failures(qasmap.map_circuit(text, "line:4").qasm)


def test_the_command_gives_the_line_and_exit_code_1(tmp_path):
    (path := tmp_path / "ghz.qasm").write_text(f"{GHZ}// qasmap: assert zero(q)\n")
    result = CliRunner().invoke(app, ["simulate", str(path)])
    assert (result.exit_code, "0111" in result.stdout) == (1, True)
    assert "ghz.qasm:9:1: error: the assertion 'zero(q)' fails" in result.stderr


def test_in_a_long_block():
    body = "  x q;\n" * 601 + "  // qasmap: assert zero(q)\n"
    text = f"{HEAD}qubit q;\nfor int k in [0:0] {{\n{body * 3}}}\n"
    assert [line for line, _ in failures(text)] == [606, 1810]


def test_a_state_that_is_too_large_for_them_is_named_as_the_cause():
    text = f"{HEAD}gate my_s a {{ t a; t a; }}\nqubit[70] q;\nh q;\nmy_s q;\n"
    text += "for int k in [0:68] cz q[k], q[k + 1];\n"
    with pytest.raises(qasmap.InputError, match="to check its assertions, a state of"):
        failures(f"{text}// qasmap: assert entangled(q)\n", memory="1MiB")


def test_a_wide_clifford_circuit_is_checked_on_stabilizers():
    text = f"""{HEAD}qubit[500] q; bit[500] c; h q[0];
    for int k in [0:498] cx q[k], q[k + 1];
    // qasmap: assert entangled(q) && probability(q == 0) == 0.5
    c[0] = measure q[0];
    // qasmap: assert zero(q[9])
    if (c[0]) x q;
    c = measure q;
    // qasmap: assert c == 0
    """
    assert [line for line, _ in failures(text)] == [7]
