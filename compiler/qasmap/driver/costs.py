"""What mapping added to each statement."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby
from operator import itemgetter

import numpy as np

from qasmap.base.arrays import Ints, IntTable, Longs
from qasmap.base.problems import Span
from qasmap.base.words import counted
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
    gates: int = 0
    """In a network, which has no other costs: the two-qubit gates that replace the statement."""
    operations: list[int] = field(default_factory=list)
    """For each swap, bridge or gate in turn, the logical operation it serves, or `NO_SOURCE`."""
    copies: int = 1
    """How often the statement is written out, by unrolling and inlining. All copies are counted."""
    runs: int | None = 1
    """How often it runs, at most. None if only the run can tell."""

    @property
    def label(self) -> str:
        """Such as `+2 SWAPs`, `+1 SWAP +1 bridge` or `3 two-qubit gates`."""
        if self.gates:
            return counted(self.gates, "two-qubit gate")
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


class CostTable:
    """What routing `logical` added to each statement that needs something, in the source's order.

    It is quick to make, since a statement's details are worked out only when they are asked for.
    Swaps that restore the layout count towards the last statement. For `start_of`, see
    `written_spans`.
    """

    def __init__(
        self, logical: Circuit, routed: Circuit, start_of: Callable[[object], int]
    ) -> None:
        self._logical, self._routed = logical, routed
        self._lines = written_spans(logical, start_of)
        rows = np.flatnonzero((routed.roles != Role.AUTHORS.value) & (routed.widths == 2))
        sources, is_swap = (
            routed.sources_or_rows.take(rows),
            routed.roles.take(rows) == Role.SWAP.value,
        )
        self.swaps = int(np.count_nonzero(is_swap))
        self.bridges = int(np.count_nonzero(np.diff(sources[~is_swap], prepend=NO_SOURCE - 1)))

        keys = _sort_keys(self._lines).take(sources)
        if len(unowned := np.flatnonzero(sources == NO_SOURCE)):
            callers = routed.spans[rows[unowned]]
            callers[callers[:, 1] == 0] = routed.spans[routed.spans[:, 0].argmax()]
            keys[unowned] = _sort_keys(callers)
        order = keys.argsort(kind="stable")
        keys, self._rows = keys.take(order), rows.take(order)
        self._bounds = np.flatnonzero(np.diff(keys, prepend=-1, append=-1))
        self.spans: IntTable = np.column_stack(np.divmod(keys[self._bounds[:-1]], 2**32)).astype(
            np.int32
        )
        """Of the statements."""

    def costs(self, start: int = 0, stop: int | None = None) -> list[StatementCost]:
        """Those of the statements `spans[start:stop]`."""
        costs = [StatementCost(Span(*span)) for span in self.spans[start:stop].tolist()]
        routed, bounds = self._routed, self._bounds[start : start + len(costs) + 1]
        rows = self._rows[bounds[0] : bounds[-1]] if costs else self._rows[:0]
        owners = np.repeat(np.arange(len(costs)), np.diff(bounds))
        pairs = routed.qubits[routed.starts[rows, None] + np.arange(2)]
        table = np.column_stack([owners, routed.sources_or_rows[rows], pairs, routed.spans[rows]])

        def inserted_gates(role: Role) -> Iterator[tuple[StatementCost, int, int, int]]:
            for owner, source, a, b, *caller in table[routed.roles[rows] == role].tolist():
                cost = costs[owner]
                cost.callers.add(cost.span if caller[1] in (0, cost.span.end) else Span(*caller))
                yield cost, source, a, b

        for cost, source, a, b in inserted_gates(Role.SWAP):
            cost.swaps.append((a, b))
            cost.operations.append(source)
        for source, ((cost, _, *first), (_, _, *second), *_) in groupby(
            inserted_gates(Role.BRIDGE), itemgetter(1)
        ):
            (middle,) = set(first) & set(second)
            cost.bridges.append((sum(first) - middle, middle, sum(second) - middle))
            cost.operations.append(source)
        if repeats := self._repeats:
            for cost in costs:
                cost.copies, cost.runs = repeats.get(cost.span.start, (1, 1))
        return costs

    @cached_property
    def _repeats(self) -> dict[int, tuple[int, int | None]]:
        """The `copies` and `runs` of the statements, by their starts. Empty if none repeats."""
        circuit, lines = self._logical, self._lines
        if lines is circuit.spans and not flow.boundaries(circuit):
            return {}
        opens_copy = circuit.where(lambda each: bool(each.origin and each.origin.is_first))
        is_original = circuit.where(lambda each: each.origin is None)
        opens_copy |= is_original & (np.diff(lines[:, 0], prepend=-1) != 0)
        starts, line_of = np.unique(lines[opens_copy, 0], return_inverse=True)
        totals = np.bincount(line_of, flow.repeats(circuit)[opens_copy]).tolist()
        runs = (int(total) if math.isfinite(total) else None for total in totals)
        counts = zip(np.bincount(line_of).tolist(), runs, strict=True)
        return dict(zip(starts.tolist(), counts, strict=True))


def network_costs(
    logical: Circuit, finished: Circuit, weights: Ints, start_of: Callable[[object], int]
) -> list[StatementCost]:
    """Charge each statement with the `weights` of the operations that replace it."""
    rows = np.repeat(np.arange(len(finished)), weights)
    sources = finished.sources_or_rows[rows]
    lines = written_spans(logical, start_of)[sources]
    spans = np.where((sources == NO_SOURCE)[:, None], finished.spans[rows], lines)
    costs: dict[Span, StatementCost] = {}
    for span, source in zip(map(Span._make, spans.tolist()), sources.tolist(), strict=True):
        cost = costs.get(span) or costs.setdefault(span, StatementCost(span))
        cost.gates += 1
        cost.operations.append(source)
    return [costs[span] for span in sorted(costs)]


def _sort_keys(spans: IntTable) -> Longs:
    return spans[:, 0].astype(np.int64) << 32 | spans[:, 1]
