"""Quick fixes and formatting."""

import random

import pytest

from qasmap.base.problems import Span
from qasmap.emit.formatter import format_tree
from qasmap_lsp.features.formatting import formatting_edits
from qasmap_lsp.features.quick_fixes import quick_fixes
from tests.server.features.marked import QASM2, QASM3, at_cursor, edited
from tests.server.snapshots import snapshot_of
from tests.syntax import token_programs


def fixed(text, **options):
    snapshot, offset = at_cursor(text, **options)
    fixes = quick_fixes(snapshot, Span(offset, offset))
    return [edited(snapshot.text, [fix.edit, *fix.other_edits]) for fix in fixes]


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (QASM2 + "‸sdgg q;", QASM2 + "sdg q;"),
        (QASM2 + "‸H q;", QASM2 + "h q;"),
        (QASM2 + "qreg data[1]; h dta;‸", QASM2 + "qreg data[1]; h data;"),
        (QASM2 + "gate g(theta) a { rz(‸thta) a; }", QASM2 + "gate g(theta) a { rz(theta) a; }"),
        (QASM2 + "‸barier q;", QASM2 + "barrier q;"),
        (QASM3 + "‸h q // note\nx q;", QASM3 + "h q; // note\nx q;"),
        (QASM3 + "rz(‸1/2) q;", QASM3 + "rz(1.0/2) q;"),
        (QASM3 + "rz(‸asin(1)) q;\nrx(asin(0)) q;", QASM3 + "rz(arcsin(1)) q;\nrx(arcsin(0)) q;"),
        (QASM2 + "gate g a { h a; };‸\ng q;", QASM2 + "gate g a { h a; }\ng q;"),
        (
            'include "qelib1.inc";\nqreg q[2];\n‸dcx q[0], q[1];',
            'include "qelib1.inc";\ngate dcx a, b { cx a, b; cx b, a; }\n'
            "qreg q[2];\ndcx q[0], q[1];",
        ),
        ("OPENQASM 3;\nh ‸$0;", 'OPENQASM 3;\ninclude "stdgates.inc";\nh $0;'),
        ("qreg q[1];\n‸h q;", 'include "qelib1.inc";\nqreg q[1];\nh q;'),
        ('OPENQASM 2.0;\ninclude ‸"qelib.inc";', 'OPENQASM 2.0;\ninclude "qelib1.inc";'),
    ],
)
def test_the_first_fix_mends_the_file(before, after):
    assert fixed(before)[0] == after
    assert not snapshot_of(after).analysis.problems


@pytest.mark.parametrize("text", ["‸h q;\nhh q;", "‸h q[7];", "‸zzzzzz q;", "h ‸cc;"])
def test_no_fix_is_offered(text):
    assert fixed(QASM2 + text) == []


def test_formatting_changes_only_what_it_must():
    snapshot = snapshot_of("cx a,b;\nx  a;\n")
    assert formatting_edits(snapshot) == [((5, 5), " "), ((10, 11), "")]
    assert formatting_edits(snapshot, Span(8, 13)) == [((10, 11), "")]


def test_the_edits_give_the_formatters_text_and_split_no_line_break():
    for seed in range(100):
        rng = random.Random(seed)
        text = token_programs.untidy(rng, token_programs.random_tokens(rng, token_programs.QASM3))
        snapshot = snapshot_of(text)
        edits = formatting_edits(snapshot)
        assert edited(text, edits) == format_tree(snapshot.analysis.tree)
        assert all(text[at - 1 : at + 1] != "\r\n" for span, _ in edits for at in span), text


def test_very_many_edits_become_one():
    snapshot = snapshot_of("cx a,b;\n" * 10_001)
    assert [edit.text for edit in formatting_edits(snapshot)] == ["cx a, b;\n" * 10_001]
