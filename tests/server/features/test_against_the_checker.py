"""The features follow scopes by themselves, so they must agree with the checker on every name."""

from qasmap.base.problems import Span
from qasmap_lsp.features.completion import completions
from qasmap_lsp.features.hover import meaning_at
from qasmap_lsp.features.navigation import definition_at
from qasmap_lsp.features.rename import rename
from tests.server.features.marked import QASM3, edited
from tests.server.snapshots import snapshot_of

PROGRAM = (
    QASM3
    + """
const int n = 3;
input float[64] w;
output bit done;
array[int[8], n] table = {1, 2, n};
extern pick(int, bit[n]) -> int;
let ends = q[{0, 2}];
let low = c[0:1];
gate turn(t) a, b { t a; ctrl @ rz(t/n) a, b; }
def probe(qubit[2] q, readonly array[int[8], #dim = 1] values, int k) -> bit {
  bit c;
  for int i in [0:1] { int k = i + sizeof(values); turn(k) q[i], q[1 - i]; }
  c = measure q[0];
  if (k > n) return c; else return measure q[1];
}
stretch gap;
for uint i in {0, 1} cx q[i], q[i + 1];
while (!done) {
  let pair = q[0:1];
  done = probe(pair, table, pick(n, c));
  switch (int(low)) { case 1, n { float w = 0.5; rx(w) ends; } default { rx(w) ends[0]; } }
}
box[100ns] { delay[gap] q[0], q[1]; }
measure ends -> low;
"""
)


def uses(snapshot):
    return list(snapshot.analysis.references_in(Span(0, len(snapshot.text))))


def disagreements(snapshot):
    for span, symbol in uses(snapshot):
        offset = snapshot.analysis.offset_of(symbol)
        declared = None if offset is None else symbol.name_span.shifted(offset)
        place = definition_at(snapshot, span.start)
        offered = [item.label for item in completions(snapshot, span.start).items]
        if (place and place.span) != declared:
            yield "definition", span
        if span != declared and symbol.name not in offered:
            yield "completion", span
        if not meaning_at(snapshot, span.start):
            yield "hover", span
        if span == declared and _shape(_renamed(snapshot, span)) != _shape(snapshot):
            yield "rename", span


def _renamed(snapshot, span):
    (found,) = rename(snapshot, span.start, "fresh")
    return snapshot_of(edited(snapshot.text, [(each, "fresh") for each in found.spans]))


def _shape(snapshot):
    """Which uses share a symbol, and how many problems there are."""
    numbers = {}
    shared = [numbers.setdefault(symbol, len(numbers)) for _, symbol in uses(snapshot)]
    return shared, len(snapshot.analysis.problems)


def test_every_name_of_a_program_with_every_kind():
    snapshot = snapshot_of(PROGRAM)
    assert snapshot.analysis.problems == []
    assert len(uses(snapshot)) > 70
    assert list(disagreements(snapshot)) == []
