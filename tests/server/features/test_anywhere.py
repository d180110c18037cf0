"""Every feature, at any place in any half-typed text."""

import random
from contextlib import suppress

import pytest

from qasmap.base.problems import Span
from qasmap_lsp.features.completion import completions
from qasmap_lsp.features.folding import folds
from qasmap_lsp.features.hover import meaning_at
from qasmap_lsp.features.navigation import definition_at, references
from qasmap_lsp.features.outline import outline
from qasmap_lsp.features.quick_fixes import quick_fixes
from qasmap_lsp.features.rename import RenameError, rename
from qasmap_lsp.features.semantic_tokens import semantic_tokens
from qasmap_lsp.features.signature import signature_at
from tests.server.snapshots import snapshot_of
from tests.syntax.token_programs import QASM2, QASM3, mutated, random_tokens, untidy


def check_features(snapshot, offsets):
    text, whole = snapshot.text, Span(0, len(snapshot.text))
    assert all(each.name_span.of(text) == each.name for each in outline(snapshot))
    assert all(fold.last_line < len(snapshot.lines.starts) for fold in folds(snapshot))
    assert min(semantic_tokens(snapshot, whole), default=0) >= 0
    assert all(fix.edit.span.end <= len(text) for fix in quick_fixes(snapshot, whole))
    for offset in offsets:
        replaced = completions(snapshot, offset).replaced
        assert replaced.start <= offset <= replaced.end
        if hover := meaning_at(snapshot, offset):
            assert hover[0].start <= offset <= hover[0].end
        if signature := signature_at(snapshot, offset):
            assert all(span.of(signature.label) for span in signature.parameters)
        spans = [span for uses in references(snapshot, offset) for span in uses.spans]
        assert len({span.of(text) for span in spans}) <= 1
        if place := definition_at(snapshot, offset):
            assert place.span in spans
        with suppress(RenameError):
            assert rename(snapshot, offset, "fresh")[0].spans == spans


@pytest.mark.parametrize("grammar", [QASM2, QASM3])
def test_answers_agree_with_the_text(grammar):
    for seed in range(80):
        rng = random.Random(seed)
        text = untidy(rng, mutated(rng, grammar, random_tokens(rng, grammar)))
        text = text[: rng.choice([len(text), rng.randint(0, len(text))])]
        offsets = [0, len(text), *(rng.randint(0, len(text)) for _ in range(8))]
        check_features(snapshot_of(text), offsets)


def test_ancillas_and_oracles_at_every_place():
    text = 'OPENQASM 2.0; oracle f a, b { "f.v" } gate g a { dirty ancilla w[2]; CX a, w[0]; }'
    text += "gate e a { ancilla v[1]; g v[0]; } qreg q[2]; e q[0];"
    check_features(snapshot_of(text), range(len(text)))
    assert len(rename(snapshot_of(text), text.index("w[0]"), "fresh")[0].spans) == 2
    for end in range(14, len(text), 3):
        check_features(snapshot_of(text[:end]), [end])
