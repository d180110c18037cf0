"""What mapping does to each statement, shown at its end.

qreg q[3];       → 1, 0, 2
cx q[0], q[2];   +1 SWAP
"""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from qasmap.base.arrays import IntTable
from qasmap.base.problems import Span
from qasmap.circuit import PHYSICAL, Circuit, Register
from qasmap.driver.costs import CostTable, StatementCost
from qasmap.driver.report import Layout
from qasmap_lsp.mapped import Hints, Text

_QUBITS_IN_LABEL = 8
_ITEMS_IN_TOOLTIP = 40
_PAGE = 32


def hints_of(circuit: Circuit, costs: Sequence[StatementCost], layout: Layout) -> Hints:
    hints = [*_placements(circuit, layout), *((cost.span, _cost_text(cost)) for cost in costs)]
    # Many statements share a route, and so a text.
    texts: dict[Text, int] = {}
    rows = [(*span, texts.setdefault(text, len(texts))) for span, text in hints]
    return _hints(np.array(rows, np.int32).reshape(-1, 3), list(texts).__getitem__)


def lazy_hints(circuit: Circuit, table: CostTable, layout: Layout) -> Hints:
    """The same hints, but worded only when they come into view. They cannot be pickled."""
    placements = _placements(circuit, layout)

    @lru_cache(maxsize=8)
    def page(number: int) -> list[Text]:
        return [*map(_cost_text, table.costs(number * _PAGE, (number + 1) * _PAGE))]

    def text(number: int) -> Text:
        return placements[number][1] if number < 0 else page(number // _PAGE)[number % _PAGE]

    declarations = np.array([span for span, _ in placements], np.int32).reshape(-1, 2)
    numbers = np.arange(-len(placements), len(table.spans), dtype=np.int32)
    return _hints(np.column_stack([np.concatenate([declarations, table.spans]), numbers]), text)


def _hints(rows: IntTable, text: Callable[[int], Text]) -> Hints:
    return Hints(rows.take(rows[:, 1].argsort(kind="stable"), axis=0), text)


def enumeration(items: Sequence[object], most: int = _ITEMS_IN_TOOLTIP, joint: str = ", ") -> str:
    return joint.join(map(str, items[:most])) + (f"{joint}…" if len(items) > most else "")


def _placements(circuit: Circuit, layout: Layout) -> list[tuple[Span, Text]]:
    return [
        (register.span, _placement(register, layout[register.start : register.members.stop]))
        for register in circuit.qubit_registers
        if register.name != PHYSICAL
    ]


def _placement(register: Register, layout: Layout) -> Text:
    physical = ["none" if place is None else place for place in layout]
    named = [
        f"{register.member_name(qubit)} on {place}"
        for qubit, place in zip(register.members, physical, strict=True)
    ]
    return f"→ {enumeration(physical, _QUBITS_IN_LABEL)}", f"At the start: {enumeration(named)}."


def _cost_text(cost: StatementCost) -> Text:
    if cost.gates:
        return cost.label, f"The circuit is resynthesised, and this line is charged {cost.label}."
    return cost.label, f"{_route(tuple(cost.swaps), tuple(cost.bridges))} {cost.repeats}".rstrip()


@lru_cache(maxsize=4096)
def _route(swaps: Sequence[tuple[int, int]], bridges: Sequence[Sequence[int]]) -> str:
    sentences = (
        f"{lead} {enumeration([enumeration(path, joint=' → ') for path in paths], joint=' and ')}."
        for lead, paths in (("Swaps along qubits", _paths(swaps)), ("Bridges over qubits", bridges))
        if paths
    )
    return " ".join(sentences)


def _paths(swaps: Sequence[tuple[int, int]]) -> list[list[int]]:
    """Joins the swaps that carry one qubit onwards into paths."""
    paths: list[list[int]] = []
    for a, b in swaps:
        for path in reversed(paths[-2:]):
            if len(path) == 2 and path[0] in (a, b) and path[1] not in (a, b):
                path.reverse()
            if path[-1] in (a, b):
                path.append(a + b - path[-1])
                break
        else:
            paths.append([a, b])
    return paths
