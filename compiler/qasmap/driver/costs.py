"""What mapping added to each statement."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import groupby
from operator import itemgetter

import numpy as np

from qasmap.base.arrays import IntTable
from qasmap.base.problems import NOWHERE, Span
from qasmap.circuit import Circuit, Role, flow
from qasmap.circuit.circuit import NO_SOURCE
from qasmap.circuit.origins import written_spans


@dataclass
class StatementCost:
    span: Span
    """The statement, which may be inside a loop, a subroutine or a gate definition."""
    swaps: list[tuple[int, int]] = field(default_factory=list)
    """Pairs of physical qubits, in order."""
    bridges: list[tuple[int, int, int]] = field(default_factory=list)
    """Each from the control, through the qubit between, to the target."""
    callers: set[Span] = field(default_factory=set)
    """The statements whose place in the file these swaps and bridges take."""
    operations: list[int] = field(default_factory=list)
    """For each swap and then each bridge, the logical operation that it serves, or `NO_SOURCE`."""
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


def statement_costs(
    logical: Circuit, routed: Circuit, start_of: Callable[[object], int]
) -> list[StatementCost]:
    """What routing `logical` added to each statement that needs something, in the source's order.

    Swaps that restore the layout count towards the last statement. For `start_of`, see
    `written_spans`.
    """
    costs: dict[Span, StatementCost] = {}
    lines, sources = written_spans(logical, start_of), routed.sources_or_rows
    operations, pairs = routed.two_qubit_gates()
    last = Span(*routed.spans[routed.spans[:, 0].argmax()].tolist()) if len(routed) else NOWHERE

    def inserted(role: Role) -> Iterator[tuple[StatementCost, int, int, int]]:
        has_role = routed.roles[operations] == role
        rows = operations[has_role]
        callers, own = routed.spans[rows], sources[rows]
        written = np.where((own == NO_SOURCE)[:, None], callers, lines[own])
        table = np.column_stack([written, callers, own, pairs[has_role]])
        for start, end, caller_start, caller_end, source, a, b in table.tolist():
            span = Span(start, end) if end else last
            cost = costs.get(span) or costs.setdefault(span, StatementCost(span))
            cost.callers.add(span if caller_end == end else Span(caller_start, caller_end))
            yield cost, source, a, b

    for cost, source, a, b in inserted(Role.SWAP):
        cost.swaps.append((a, b))
        cost.operations.append(source)
    for source, ((cost, _, *first), (_, _, *second), *_) in groupby(
        inserted(Role.BRIDGE), itemgetter(1)
    ):
        (middle,) = set(first) & set(second)
        cost.bridges.append((sum(first) - middle, middle, sum(second) - middle))
        cost.operations.append(source)
    found = [costs[span] for span in sorted(costs)]
    if lines is not logical.spans or flow.boundaries(logical):
        _count_repeats(found, logical, lines)
    return found


def _count_repeats(costs: list[StatementCost], circuit: Circuit, lines: IntTable) -> None:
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
