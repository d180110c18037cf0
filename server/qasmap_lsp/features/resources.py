"""What one call of each gate comes to, above its definition.

3 gates, depth 3 · 8 two-qubit, depth 8 · 7 T, depth 4
gate majority a, b, c { cx c, b; cx c, a; ccx a, b, c; }
"""

from decimal import Decimal

from qasmap.base.problems import Span
from qasmap.circuit.resources import ResourceCounter, Resources
from qasmap_lsp.snapshot import Snapshot

# They are counted again after every edit.
_MOST_DEFINITIONS = 300


def definition_lenses(snapshot: Snapshot) -> list[tuple[Span, str]]:
    analysis, counter = snapshot.analysis, ResourceCounter()
    found = []
    for gate in analysis.defined_gates[:_MOST_DEFINITIONS]:
        symbol = analysis.symbols[gate.name]
        if (offset := analysis.offset_of(symbol)) is not None:
            found.append((symbol.name_span.shifted(offset), _summary(counter.of_gate(gate))))
    return found


def _summary(of: Resources) -> str:
    parts = [
        ("gate" if of.gates == 1 else "gates", of.gates, of.depth),
        ("two-qubit", of.two_qubit_gates, of.two_qubit_depth),
        ("T", of.t_count, of.t_depth),
    ]
    shown = (f"{_short(n)} {noun}, depth {_short(depth)}" for noun, n, depth in parts if n)
    return " · ".join(shown) or "no gates"


def _short(number: int) -> str:
    return f"{number:,}" if number < 10**9 else f"{Decimal(number):.2e}"
