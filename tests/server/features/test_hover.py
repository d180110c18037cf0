import re

import pytest
from markdown_it import MarkdownIt

from qasmap_lsp.features.hover import meaning_at
from tests.server.features.marked import QASM2, QASM3, at_cursor


def hovered(text, **options):
    found = meaning_at(*at_cursor(text, **options))
    return found[1] if found else ""


@pytest.mark.parametrize(
    ("text", "parts"),
    [
        (QASM2 + "c‸z q[0], q[1];", ["gate cz a, b", "Controlled Z", "qelib1.inc", "  cx a, b;"]),
        (QASM2 + "‸swap q[0], q[1];", ["Qiskit adds it"]),
        (QASM2 + "‸cx q[0], ", ["Controlled NOT"]),
        (QASM2 + "qreg r[2]; // spare\nh r‸;", ["qreg r[2]", "spare", "qubits 3 to 4"]),
        (QASM2 + "// One.\n// Two.\ngate g a { h a; }\n‸g q;", ["One.\nTwo.", "{ h a; }"]),
        (QASM2 + "/**\n * Doc.\n */\nopaque g a;\n‸g q;", ["\n\nDoc."]),
        (QASM2 + "gate g(t) a { rz(‸t) a; }", ["angle t"]),
        (QASM2 + "rz(pi‸/4) q;", ["pi/4 = 0.7853981634", "45°"]),
        (QASM2 + "rz(‸1/2) q;", ["= 0.5 "]),
        (QASM3 + "rz(‸1/2) q;", ["= 0 "]),
        (QASM3 + "‸negctrl @ x q[0], q[1];", ["qubits are 0"]),
        (QASM3 + "for uint[8] i in [0:1] x q[‸i];", ["uint[8] i"]),
        (QASM3 + "const int n = 2**40; int k = ‸n;", ["const int n", "is 1099511627776"]),
        (QASM3 + "const float w = pi/2; rz(-‸w) q;", ["is 1.570796327", "-w = -1.57", "-90°"]),
        (QASM3 + "// Doc\n@a\ndef f(qubit a) { h a; }\n‸f(q[0]);", ["def f(qubit a)\n", "Doc"]),
        (QASM3 + "extern e(int) -> bit; c[0] = ‸e(1);", ["extern e(int) -> bit"]),
        (QASM3 + "let r = q[0:1]; h ‸r;", ["let r = q[0:1]"]),
        (QASM3 + "int k = ‸popcount(c);", ["How many bits"]),
    ],
)
def test_what_is_said(text, parts):
    markdown = hovered(text)
    assert [part for part in parts if part not in markdown] == []


@pytest.mark.parametrize("text", ["h q; // ‸h", "‸unknown q;", "h q;  ‸  h q;", "h q[‸0];"])
def test_nothing_is_said(text):
    assert hovered(QASM2 + text) == ""


def test_an_argument_that_depends_on_a_local_has_no_value():
    assert hovered(QASM3 + "const float w = 1; gate g(w) a { rz(2‸*w) a; }") == ""


def test_a_comment_on_another_statement_is_no_documentation():
    assert "other" not in hovered(QASM2 + "h q; // other\ngate g a {}\n‸g q;")
    assert "other" not in hovered(QASM2 + "// other\n\ngate g a {}\n‸g q;")


def test_a_gate_from_an_include_says_where_it_is_from():
    markdown = hovered(QASM2 + 'include "a.inc";\n‸g q;', includes={"a.inc": "// Doc\ngate g a {}"})
    assert "Doc" in markdown
    assert "From a.inc" in markdown


def test_users_text_stays_text():
    comment = "# [a](command:b) ![c](d) <img src=e> *f* `g` &amp; 1. \\"
    text = f"{QASM2}// {comment}\ngate g a {{ /*\n```\n**h** */ }}\n‸g q;"
    blocks = MarkdownIt().parse(hovered(text))
    (paragraph,) = (block for block in blocks if block.type == "inline")
    assert [(each.type, each.content) for each in paragraph.children] == [("text", comment)]
    assert "**h**" in blocks[-1].content


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("for int k in [1:2] rz(pi‸/k) q[k];", ["k = 1: 3.141592654", "k = 2: 1.570796327"]),
        ("for int k in [1:2] rz(-pi * (1/2**‸k)) q;", ["k = 1: 0", "k = 2: 0"]),
        ("for float x in {0.5, 2} rz(‸x) q;", ["x = 0.5: 0.5", "x = 2: 2"]),
        (
            "const int n = 3; for int j in [0:n-1] { for uint k in [0:j-1] rz(j‸-k) q; }",
            ["j = 1, k = 0: 1", "j = 2, k = 0: 2", "j = 2, k = 1: 1"],
        ),
        ("for int j in [0:9] for int k in [4:4] rz(‸k) q;", ["k = 4: 4"]),
        ("float w = 0.5; for int k in [3:3] { float a = w*k; rz(‸a) q; }", ["k = 3: 1.5"]),
        ("for int k in [0:1] if (c[0]) rz(1.0‸/k) q;", ["k = 1: 1"]),
        ("gate g a { for int k in [2:2] { rz(‸k) a; } }", ["k = 2: 2"]),
        ("for int k in [1:10**9] rz(‸k) q;", [f"k = {k}: {k}" for k in range(1, 17)]),
        ("float w = 1; for int k in [1:2] { rz(w‸*k) q; w += 1; }", []),
        ("for int k in [1:2] { k *= 2; rz(‸k) q; }", []),
        ("input int n; for int k in [1:n] rz(‸k) q;", []),
        ("const int w = 1; def f(int w, qubit a) { for int k in [1:2] rz(w‸*k) a; }", []),
        ("const int w = 1; for int k in [1:2] { int w; rz(w‸*k) q; }", []),
    ],
)
def test_an_angle_in_a_loop_has_a_value_for_each_trip(text, rows):
    found = re.findall(r"(?m)^(\w+ = .*:) +(\S+) +// \S+°$", markdown := hovered(QASM3 + text))
    assert [" ".join(row) for row in found] == rows
    assert ("…" in markdown) == (len(rows) == 16)
