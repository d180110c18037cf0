"""What mapping added to each statement."""

from dataclasses import dataclass, field

import numpy as np

from qasmap.circuit import Circuit
from qasmap.problems import NOWHERE, Span


@dataclass(frozen=True)
class Cost:
    span: Span
    swaps: list[tuple[int, int]] = field(default_factory=list)
    """Pairs of physical qubits, in order."""
    bridges: list[tuple[int, int, int]] = field(default_factory=list)
    """Each from the control, through the qubit between, to the target."""

    @property
    def label(self) -> str:
        """Such as `+2 SWAPs` or `+1 SWAP +1 bridge`."""
        counts = ((len(self.swaps), "SWAP"), (len(self.bridges), "bridge"))
        return " ".join(f"+{n} {noun}{'s' if n > 1 else ''}" for n, noun in counts if n)


def statement_costs(mapped: Circuit) -> list[Cost]:
    """For each statement that needs something, in the source's order.

    Swaps that restore the layout count towards the last statement.
    """
    costs: dict[Span, Cost] = {}
    operations, pairs = mapped.two_qubit_gates()
    last = Span(*mapped.spans[mapped.spans[:, 0].argmax()].tolist()) if len(mapped) else NOWHERE

    def inserted(note: str) -> list[tuple[Cost, int, int]]:
        has_note = mapped.where(lambda instruction: instruction.note == note)[operations]
        rows = np.hstack([mapped.spans[operations[has_note]], pairs[has_note]]).tolist()
        spans = [Span(start, end) if end else last for start, end, _, _ in rows]
        costs.update((span, Cost(span)) for span in spans if span not in costs)
        return [(costs[span], a, b) for span, (_, _, a, b) in zip(spans, rows, strict=True)]

    for cost, a, b in inserted("swap"):
        cost.swaps.append((a, b))
    legs = inserted("bridge")
    for (cost, *first), (_, *second) in zip(legs[::4], legs[1::4], strict=True):
        (middle,) = set(first) & set(second)
        cost.bridges.append((sum(first) - middle, middle, sum(second) - middle))
    return [costs[span] for span in sorted(costs)]
