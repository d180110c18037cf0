import pytest

from qasmap.syntax import Dialect
from qasmap.syntax.dialect import KEYWORDS
from qasmap_lsp.features.completion import completions
from qasmap_lsp.features.glossary import WORDS
from tests.server.features.marked import QASM2, QASM3, at_cursor, edited

CLASSICAL = (
    QASM3 + "const int n = 2;\nfloat w;\ndef f(qubit a) {}\nextern e(int);\nlet r = q[0:1];\n"
)


def offered(text, **options):
    return {item.label: item for item in completions(*at_cursor(text, **options)).items}


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (QASM2 + "cx ‸", "q"),
        (QASM2 + "cx q[0], ‸\nh q;", "q"),
        (QASM2 + "rz(pi/2) ‸;", "q"),
        (QASM2 + "h ‸\nqreg later[1];", "q"),
        (QASM2 + "measure q -> ‸", "c"),
        (QASM2 + "if (‸", "c"),
        (QASM2 + "if (c == 1) x ‸", "q"),
        (QASM2 + "gate g(t) a, b { cx a, ‸ }", "a b"),
        (QASM2 + "gate g(t) a, b {\n  h a;\n  h ‸\nh q;", "a b"),
        (QASM3 + "c = measure ‸", "q"),
        (QASM3 + "ctrl(2) @ x q[0], ‸", "q"),
        (QASM3 + "delay[10ns] ‸", "q"),
        (QASM3 + "for int i in [0:2] h ‸", "q"),
        (QASM3 + "def g(qubit[2] a, int k) { if (k == 1) { reset ‸ } }", "a"),
        (QASM3 + "switch (1) { case 1 {} ‸ }", "case default"),
        (CLASSICAL + "h ‸", "q r"),
        (QASM2 + "qreg ‸", ""),
        (QASM2 + "gate g(‸", ""),
        (QASM2 + "h q[0] ‸", ""),
        (QASM2 + "h q; // cx ‸", ""),
        (QASM2 + "/* \n‸ */", ""),
        (QASM2 + "rz(0.5‸", ""),
        (QASM3 + "int[8] ‸", ""),
        (QASM3 + "pragma ‸", ""),
        (QASM3 + "cal { ‸ }", ""),
    ],
)
def test_exactly_what_fits(text, labels):
    assert sorted(offered(text)) == labels.split()


@pytest.mark.parametrize(
    ("text", "present", "absent"),
    [
        ("‸", "OPENQASM include qubit h", "pi break"),
        (QASM2 + "c‸", "cx creg opaque U swap", "c q qubit for pi OPENQASM"),
        (QASM2 + "h q[0]\nc‸", "cx measure", "q"),
        (QASM2 + "rz(2*‸", "pi sin ln", "q c h tau log"),
        (QASM2 + "gate g(t) a { rz(‸", "t pi", "a q"),
        (QASM2 + "gate g(w) a { ‸ }", "h barrier", "w g measure gate"),
        (QASM2 + "gate g a {}\n‸", "g", "a"),
        (QASM3 + "inv @ ‸", "h ctrl", "measure q"),
        (QASM3 + "input ‸", "float array", "h qubit"),
        (QASM3 + "def g(int a, ‸", "qubit readonly int", "a"),
        (QASM3 + "while (true) { if (true) ‸ }", "break h", "return gate"),
        (QASM3 + "def g() { ‸ }", "return", "break qubit c"),
        (QASM3 + "for int i in [0:2] { int k = 1; h q[‸", "i k", "q h"),
        (QASM3 + "for int i in {0, 1} h q[‸", "i", "q"),
        (QASM3 + "box { for int i in [0:2] { int k; } h q[‸", "pi", "i k"),
        (CLASSICAL + "‸", "f e w c", "n q"),
        (CLASSICAL + "w = ‸", "n w c e popcount measure true", "q h"),
        (CLASSICAL + "f(‸", "q r n", "h"),
        (CLASSICAL + "def g(int k) { int j = ‸ }", "k n e", "j w c"),
    ],
)
def test_what_is_among_them(text, present, absent):
    labels = offered(text).keys()
    assert set(present.split()) <= labels
    assert not set(absent.split()) & labels


def test_a_gate_comes_with_its_signature_and_a_snippet():
    item = offered(QASM2 + "cr‸")["crz"]
    assert item.detail == "gate crz(theta) a, b"
    assert item.snippet == "crz(${1:theta}) ${2:a}, ${3:b};"


def test_only_the_name_is_replaced_where_operands_follow():
    snapshot, offset = at_cursor(QASM2 + "c‸y q[0], q[1];")
    found = completions(snapshot, offset)
    assert found.replaced.of(snapshot.text) == "cy"
    assert not any(item.snippet for item in found.items)


def test_a_standard_gate_brings_its_include():
    text = "OPENQASM 2.0; // ours\r\nqreg q[1];\r\n"
    assert edited(text, [offered(text + "‸")["h"].also]) == (
        'OPENQASM 2.0; // ours\r\ninclude "qelib1.inc";\r\nqreg q[1];\r\n'
    )
    assert offered(QASM2 + "‸")["h"].also is None


def test_include_paths(tmp_path):
    (tmp_path / "lib").mkdir()
    for name in ("main.qasm", "a.inc", "notes.txt", "lib/b.inc"):
        (tmp_path / name).touch()
    path = tmp_path / "main.qasm"
    labels = offered('OPENQASM 2.0; include "‸', path=path).keys()
    assert {"qelib1.inc", "a.inc", "lib/"} <= labels
    assert not {"stdgates.inc", "notes.txt", "main.qasm"} & labels
    assert "lib/b.inc" in offered('include "lib/‸";', path=path)
    assert "stdgates.inc" in offered('include "missing/‸";', path=path)


def test_device_names():
    assert offered("// qasmap: device=ib‸\n")["ibm_fez"].detail == "156 qubits"
    assert "grid:3x4" in offered("// qasmap: device=‸")


@pytest.mark.parametrize("dialect", Dialect)
def test_every_keyword_is_explained(dialect):
    assert KEYWORDS[dialect] - WORDS[dialect].keys() <= {"in", "im", "void"}
