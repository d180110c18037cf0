"""A huge statement is not read again for the cursor's sake, and the rest of the file is served."""

from qasmap.base.problems import Span
from qasmap_lsp.features.cursor import cursor_at
from qasmap_lsp.features.hover import meaning_at
from qasmap_lsp.features.navigation import highlights, references
from qasmap_lsp.features.scopes import LONGEST_STATEMENT
from qasmap_lsp.features.semantic_tokens import semantic_tokens
from tests.server.snapshots import snapshot_of


def test_only_a_search_that_was_asked_for_goes_into_it():
    text = f"OPENQASM 3.0;\nqubit q;\nif (true) {{{' ' * LONGEST_STATEMENT}reset q; }}"
    snapshot, whole = snapshot_of(text), Span(0, len(text))
    outside, inside = text.index("q;"), text.rindex("q;")
    assert meaning_at(snapshot, outside)
    assert meaning_at(snapshot, inside) is None
    assert cursor_at(snapshot.analysis.tree, inside) is None
    assert highlights(snapshot, outside, whole) is None
    assert len(semantic_tokens(snapshot, whole)) == 5
    (uses,) = references(snapshot, outside)
    assert [span.start for span in uses.spans] == [outside, inside]
