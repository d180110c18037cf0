"""What mapping does to each statement, shown at its end.

qreg q[3];       → 1, 0, 2
cx q[0], q[2];   +1 SWAP
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from qasmap.circuit import PHYSICAL, Circuit, Register
from qasmap.driver.costs import StatementCost
from qasmap.driver.report import Report
from qasmap_lsp.mapped import Hints

_QUBITS_IN_LABEL = 8
_ITEMS_IN_TOOLTIP = 40


def hints_of(circuit: Circuit, costs: Sequence[StatementCost], report: Report) -> Hints:
    # Many statements share a route, and so a text.
    route = cache(_route)
    hints = [
        (register.span, _placement(register, report))
        for register in circuit.qubit_registers
        if register.name != PHYSICAL
    ]
    for cost in costs:
        tooltip = f"{route(tuple(cost.swaps), tuple(cost.bridges))} {cost.repeats}".rstrip()
        hints.append((cost.span, (cost.label, tooltip)))
    texts: dict[tuple[str, str], int] = {}
    rows = [(*span, texts.setdefault(text, len(texts))) for span, text in hints]
    table = np.array(rows, np.int32).reshape(-1, 3)
    return Hints(table[table[:, 1].argsort(kind="stable")], list(texts))


def enumeration(items: Sequence[object], most: int = _ITEMS_IN_TOOLTIP, joint: str = ", ") -> str:
    return joint.join(map(str, items[:most])) + (f"{joint}…" if len(items) > most else "")


def _placement(register: Register, report: Report) -> tuple[str, str]:
    layout = report.initial_layout[register.start : register.members.stop]
    physical = ["none" if place is None else place for place in layout]
    named = [
        f"{register.member_name(qubit)} on {place}"
        for qubit, place in zip(register.members, physical, strict=True)
    ]
    return f"→ {enumeration(physical, _QUBITS_IN_LABEL)}", f"At the start: {enumeration(named)}."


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
