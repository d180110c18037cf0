from pathlib import Path

import pytest

from qasmap.base.problems import Span
from qasmap_lsp.features.navigation import definition_at, highlights, references
from qasmap_lsp.features.rename import RenameError, rename
from tests.server.features.marked import QASM2, QASM3, at_cursor, edited
from tests.server.snapshots import snapshot_of


def renamed(text, new_name, **options):
    found = rename(*at_cursor(text, **options), new_name)
    return [edited(each.source.text, [(span, new_name) for span in each.spans]) for each in found]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("qubit ‸a; h a; /* a */ x a ;", "qubit N; h N; /* a */ x N ;"),
        ("qubit e5; rz(1.e5) ‸e5;", "qubit N; rz(1.e5) N;"),
        ("qubit ‸a; gate g a { h a; } g a;", "qubit N; gate g a { h a; } g N;"),
        ("qubit a; gate g a { h ‸a; } g a;", "qubit a; gate g N { h N; } g a;"),
        ("gate g(‸t) a { inv @ t a; rz(t) a; }", "gate g(N) a { inv @ t a; rz(N) a; }"),
        ("rz(tau) q; { float ‸tau = tau; rz(tau) q; }", "rz(tau) q; { float N = tau; rz(N) q; }"),
        ("gate g(tau) a { rz(‸tau) a; } g(tau) q;", "gate g(N) a { rz(N) a; } g(tau) q;"),
        ("float ‸log; rz(log (log)) q;", "float N; rz(log (N)) q;"),
        ("gate g(‸exp) a { rz(exp(exp)) a; }", "gate g(N) a { rz(exp(N)) a; }"),
        (
            "gate ‸exp(t) a { rz(exp(t)) a; } exp(exp(1)) /**/ q; inv @ exp(1)[5ns] q; exp(1);",
            "gate N(t) a { rz(exp(t)) a; } N(exp(1)) /**/ q; inv @ N(1)[5ns] q; exp(1);",
        ),
        ("gate log a {} ‸log q; rz(log(2) * 2) q;", "gate N a {} N q; rz(log(2) * 2) q;"),
        ("def ‸real() { } real();", "def N() { } N();"),
        ("bit ‸b; measure typo -> b; if (b +) x q;", "bit N; measure typo -> N; if (N +) x q;"),
        ("int ‸k; { int k = k; k = 1; } k = 2;", "int N; { int k = N; k = 1; } N = 2;"),
        (
            "box { for int ‸i in [0:1] x q[i]; for int i in {1} x q[i]; }",
            "box { for int N in [0:1] x q[N]; for int i in {1} x q[i]; }",
        ),
        (
            "for int i in [0:1] if (c[0]) { x q[i]; } else y q[‸i];",
            "for int N in [0:1] if (c[0]) { x q[N]; } else y q[N];",
        ),
        (
            "def ‸f(qubit a) { f(a); } f(q[0]);",
            "def N(qubit a) { N(a); } N(q[0]);",
        ),
        (
            "def f(creg ‸b[2], int k) { k = b[0]; }",
            "def f(creg N[2], int k) { k = N[0]; }",
        ),
    ],
)
def test_rename_follows_scopes(before, after):
    assert renamed(QASM3 + before, "N") == [QASM3 + after]


def test_a_use_of_qiskits_gate_before_the_files_own_is_left():
    assert renamed(QASM2 + "sx q; gate sx a {} ‸sx q;", "n") == [QASM2 + "sx q; gate n a {} n q;"]


@pytest.mark.parametrize(
    ("text", "new_name", "reason"),
    [
        (QASM2 + "‸h q;", "n", "standard gate"),
        (QASM2 + "‸reset q;", "n", "keyword"),
        (QASM2 + "rz(‸pi) q;", "n", "built in"),
        (QASM3 + "{ float tau; } rz(‸tau) q;", "n", "built in"),
        (QASM3 + "float log; rz(‸log(2)) q;", "n", "built in"),
        (QASM2 + "‸typo q;", "n", "no declared name"),
        (QASM2 + "h ‸q;", "gate", "keyword"),
        (QASM2 + "h ‸q;", "sin", "built in"),
        (QASM2 + "h ‸q;", "Q", "small letter"),
        (QASM3 + "h ‸q;", "a b", "a name is"),
        (QASM2 + "h ‸q;", "c", "already defined"),
        (QASM2 + "h ‸q;", "cx", "already defined"),
        (QASM2 + "gate g ‸a, b {}", "b", "something else"),
        (QASM3 + "for int i in [0:1] x ‸q[i];", "i", "something else"),
        (QASM3 + "for int ‸i in [0:1] x q[i];", "q", "something else"),
        (QASM3 + "h ‸q;\npragma result q[0]", "n", "pragma at untitled:test:6"),
        (QASM3 + "defcal rx(angle ‸w) $0 { shift(w); }", "n", "calibration"),
    ],
)
def test_rename_refuses(text, new_name, reason):
    with pytest.raises(RenameError, match=reason):
        renamed(text, new_name)


def test_definition_and_rename_reach_into_includes():
    includes = {"a.inc": "gate g a {}", "b.inc": 'include "a.inc"; gate f g { g g; }'}
    text = 'OPENQASM 2.0; include "b.inc"; qreg q[1]; ‸g q;'
    source, span = definition_at(*at_cursor(text, includes=includes))
    assert (source.name, span) == ("a.inc", (5, 6))
    assert sorted(renamed(text, "n", includes=includes)) == [
        'OPENQASM 2.0; include "b.inc"; qreg q[1]; n q;',
        "gate n a {}",
        'include "a.inc"; gate f g { n g; }',
    ]


def test_an_includes_path_leads_to_its_file():
    place = definition_at(*at_cursor('include "a‸.inc";', includes={"a.inc": ""}))
    assert place.source.name == "a.inc"
    assert definition_at(*at_cursor('include "a‸.inc";')) is None
    assert definition_at(*at_cursor(QASM2 + "‸h q;")) is None


def test_references_reach_the_open_files_that_include_this_one(tmp_path):
    library = Path(tmp_path, "a.inc").resolve()
    includes = {str(library): "gate g a {}"}
    user = snapshot_of(f'include "{library}"; g $0;', includes=includes, path=tmp_path / "user")
    stranger = snapshot_of("gate g a {} g $0;", path=tmp_path / "stranger")
    found = references(*at_cursor("gate ‸g a {}", path=library), [user, stranger])
    assert [(Path(each.source.name).name, len(each.spans)) for each in found] == [
        ("a.inc", 1),
        ("user", 1),
    ]


def test_highlights_keep_to_the_part_asked_for():
    snapshot, offset = at_cursor("qubit ‸a;\nU(0,0,0) a;\nreset a;")
    uses = highlights(snapshot, offset, Span(0, 12))
    assert (uses.spans, uses.declaration) == ([(6, 7), (18, 19)], (6, 7))
