"""Blocks count as long here from a few characters on, so that small programs take that path."""

import random
import re

import pytest

from qasmap.base.limits import MAX_NESTING
from qasmap.semantics import analyze, statements
from qasmap.syntax import long_blocks, reader, recovery
from tests.campaign.structured.programs import Source
from tests.semantics.summary import summary
from tests.semantics.test_duplicates import HEAD, STATEMENTS, random_statements

QASM3 = 'OPENQASM 3; include "stdgates.inc"; qubit[3] q; bit[3] c;\n'
MADE_UP = re.compile(r"(?<=[a-z])_\d+")
TYPED = ["", "", ";", "{", "}", "//", " else ", "1", "x", "break;", "return;", "int k = 1;"]


def make_short_blocks_long(monkeypatch):
    monkeypatch.setattr(long_blocks, "LONG_BLOCK", 8)
    monkeypatch.setattr(reader, "_PIECES_PER_INNER_SECTION", 2)


def random_program(seed):
    rng = random.Random(seed)
    if seed % 3:
        return Source(rng).files["main.qasm"]
    body = "\n".join(random_statements(rng, rng.sample(STATEMENTS, 4), 1))
    return HEAD + "qubit[2] r; qubit[2] q;" + body


def gist(analysis):
    """Without the suffixes of the names that the checker makes up, which may differ.

    And without the values of names: of the copies of a loop's variable, any may stand for it.
    """
    found = summary(analysis, with_values=False)
    # The origin of a marker that ends a call is that of the line before it, or of the call.
    found["operations"] = [
        [call[:-2] if call[5] else call, *rest] for call, *rest in found["operations"]
    ]
    return {key: MADE_UP.sub("", repr(value)) for key, value in found.items()}


def test_a_block_means_the_same_in_sections(monkeypatch, seeds=range(40)):
    texts = [random_program(seed) for seed in seeds]
    whole = [gist(analyze(text)) for text in texts]
    make_short_blocks_long(monkeypatch)
    for text, expected in zip(texts, whole, strict=True):
        assert gist(analyze(text)) == expected, text
    assert sum(bool(analyze(text).tree.inner_offsets) for text in texts[:20]) > 15


def random_edit(rng, text):
    if rng.random() < 0.3:
        start = rng.randrange(len(text))
        return text[:start] + rng.choice(TYPED) + text[start + rng.choice([0, 0, 1, 20]) :]
    pattern = rng.choice([r"\b\d\b", r"\b[a-z]\b", r"(?<=[;{])[^;{}]*;", r"\w+ [^;{}]*\{[^{}]*\}"])
    if not (found := list(re.finditer(pattern, text))):
        return text
    old, new = rng.choice(found), rng.choice(found)[0]
    return (
        text[: old.start()] + new + old[0] * (len(new) > 1 and rng.randrange(2)) + text[old.end() :]
    )


def test_an_edited_analysis_equals_a_fresh_one(monkeypatch, seeds=range(20)):
    make_short_blocks_long(monkeypatch)
    for seed in seeds:
        rng, text = random.Random(seed), random_program(seed)
        analysis = analyze(text)
        for _ in range(4):
            edited = random_edit(rng, text)
            for each in (edited, rng.choice([text, edited])):
                analysis, text = analyze(each, previous=analysis), each
                assert summary(analysis) == summary(analyze(text)), (seed, text)


@pytest.mark.parametrize(
    ("around", "line"),
    [
        ("if (c[0]) { x q; } else { % }", "c[0] = measure q[1]; if (c[0]) { rz(#) q[0]; }"),
        ("for int i in [0:9] { float t = i; % }", "rz(t * #) q[0];"),
        ("def f(qubit a) -> bit { return measure a; } while (c[0]) { % }", "rz(f(q[0]) + #) q[1];"),
        ("switch (int(c)) { case 1 { box { % } } }", "rz(#) q[0];"),
        (
            "def f(qubit a, float t) { int k = 2; % } f(q[0], 1.5); f(q[1], 2.5);",
            "rz(t * k * #) a;",
        ),
        ("gate g(t) a, b, d { % } g(1) q[0], q[1], q[2];", "rz(t * #) a;"),
    ],
    ids=range(6),
)
def test_an_edit_parses_and_checks_only_its_part_of_a_long_block(around, line, monkeypatch):
    lines = "\n".join(line.replace("#", str(number)) for number in range(600))
    text = QASM3 + around.replace("%", lines)
    before, checked, parsed = analyze(text), [], []
    run, parse = statements.StatementChecker._run, recovery.parse_tokens
    monkeypatch.setattr(
        statements.StatementChecker, "_run", lambda *given: checked.append(1) or run(*given)
    )
    monkeypatch.setattr(
        recovery, "parse_tokens", lambda t, *more: parsed.extend(t) or parse(t, *more)
    )
    after = analyze(text.replace("300)", "300.5)"), previous=before)
    assert not after.problems and len(after.circuit) == len(before.circuit)
    assert 0 < len(checked) < 120 and 0 < len(parsed) < 1000


@pytest.mark.parametrize(
    "text",
    [
        QASM3 + "box { h q[0]\n h q[1]; rz(1 +) q; cx q[0] q[1]; ; qubit r; break; h q }",
        QASM3 + "gate g a { h a; reset a; h a; } box { h q; OPENQASM 3; h q; }",
        QASM3
        + "for i in [0:1] { h q; nope q; } array[int, 4] a = {1, 2, 3, 4}; cal { a; b; c; d; }",
        QASM3 + "box { box { " + "x = " + "-" * (MAX_NESTING - 7) + "1; } }",
        QASM3 + "int y; box { box { " + "y = " + "-" * (MAX_NESTING - 8) + "1; } }",
        "OPENQASM 2.0; gate g a { U(0,0,0) a; reset a; } gate k a { U(0,0) a\n barrier a; }",
        "OPENQASM 2.0; gate g a { ancilla w[1]; CX a, w[0]; } oracle f a { 'missing.v' }",
    ],
    ids=range(7),
)
def test_errors_read_the_same_in_sections(text, monkeypatch):
    expected = [each.message for each in analyze(text).problems]
    make_short_blocks_long(monkeypatch)
    assert [each.message for each in analyze(text).problems] == expected
