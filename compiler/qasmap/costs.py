"""What mapping added to each statement."""

from dataclasses import dataclass, field

import numpy as np

from qasmap.arrays import IntTable
from qasmap.circuit import Circuit, flow
from qasmap.problems import NOWHERE, Span


@dataclass
class Cost:
    span: Span
    """The statement, which may be inside a loop, a subroutine or a gate definition."""
    swaps: list[tuple[int, int]] = field(default_factory=list)
    """Pairs of physical qubits, in order."""
    bridges: list[tuple[int, int, int]] = field(default_factory=list)
    """Each from the control, through the qubit between, to the target."""
    callers: set[Span] = field(default_factory=set)
    """The statements whose place in the file these swaps and bridges take."""
    copies: int = 1
    """How often the statement is written out, by unrolling and inlining. All copies are counted."""
    runs: int | None = 1
    """How often it runs, at most. None if only the run can tell."""

    @property
    def label(self) -> str:
        """Such as `+2 SWAPs` or `+1 SWAP +1 bridge`."""
        counts = ((len(self.swaps), "SWAP"), (len(self.bridges), "bridge"))
        return " ".join(f"+{n} {noun}{'s' if n > 1 else ''}" for n, noun in counts if n)

    @property
    def repeats(self) -> str:
        """A sentence on how often the statement is copied and run; empty if just once."""
        parts = [f"is written out {self.copies:,} times, all counted here"] * (self.copies > 1)
        if self.runs is None:
            parts.append("repeats as often as its loop does")
        elif self.runs != self.copies:
            parts.append(f"repeats {self.runs:,} times")
        return f"This line {', and '.join(parts)}." if parts else ""


def statement_costs(mapped: Circuit, lines: IntTable) -> list[Cost]:
    """For each statement that needs something, in the source's order.

    `lines` has the span that each operation was written at. Swaps that restore the layout count
    towards the last statement.
    """
    costs: dict[Span, Cost] = {}
    operations, pairs = mapped.two_qubit_gates()
    last = Span(*mapped.spans[mapped.spans[:, 0].argmax()].tolist()) if len(mapped) else NOWHERE

    def inserted(note: str) -> list[tuple[Cost, int, int]]:
        has_note = mapped.where(lambda instruction: instruction.note == note)[operations]
        chosen, found = operations[has_note], []
        rows = np.hstack([lines[chosen], mapped.spans[chosen], pairs[has_note]])
        for start, end, caller_start, caller_end, a, b in rows.tolist():
            span = Span(start, end) if end else last
            cost = costs.get(span) or costs.setdefault(span, Cost(span))
            cost.callers.add(span if caller_end == end else Span(caller_start, caller_end))
            found.append((cost, a, b))
        return found

    for cost, a, b in inserted("swap"):
        cost.swaps.append((a, b))
    legs = inserted("bridge")
    for (cost, *first), (_, *second) in zip(legs[::4], legs[1::4], strict=True):
        (middle,) = set(first) & set(second)
        cost.bridges.append((sum(first) - middle, middle, sum(second) - middle))
    return [costs[span] for span in sorted(costs)]


def count_repeats(costs: list[Cost], circuit: Circuit, lines: IntTable) -> None:
    """Fill in `copies` and `runs`, from the circuit before it was mapped."""
    opens_copy = circuit.where(lambda each: bool(each.origin and each.origin.is_first))
    is_original = circuit.where(lambda each: each.origin is None)
    opens_copy |= is_original & (np.diff(lines[:, 0], prepend=-1) != 0)
    starts, line_of = np.unique(lines[opens_copy, 0], return_inverse=True)
    copies = dict(zip(starts.tolist(), np.bincount(line_of).tolist(), strict=True))
    totals = np.bincount(line_of, flow.repeats(circuit)[opens_copy])
    runs = dict(zip(starts.tolist(), totals.tolist(), strict=True))
    for cost in costs:
        total = runs.get(cost.span.start, 1)
        cost.copies = copies.get(cost.span.start, 1)
        cost.runs = int(total) if np.isfinite(total) else None
