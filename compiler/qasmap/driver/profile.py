"""The lines, definitions and loops that cost the most swaps and bridges."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.problems import Span
from qasmap.base.source import Source
from qasmap.base.words import counted
from qasmap.circuit import Circuit, Gate, Register, flow
from qasmap.circuit.circuit import NO_SOURCE
from qasmap.circuit.origins import written_spans
from qasmap.driver.compilation import MappingPlan
from qasmap.driver.violations import Indexes
from qasmap.mapping import Mapping
from qasmap.semantics import Analysis
from qasmap.syntax import Parsed, nodes
from qasmap.view import view_model

MOST_RANKED = 1000
"""Editors and the page get this many entries of each kind."""
_LONGEST_TEXT = 120


class Entry(NamedTuple):
    span: Span
    text: str
    """The statements of a line, or the heading of a definition or a loop."""
    swaps: int
    bridges: int
    gates: int
    """In a network, the two-qubit gates that replace it. There are then no swaps and bridges."""
    executed: int
    """How many of these run, with each trip of a loop counted."""
    is_exact: bool
    """False if a loop's trips are known only at run time. It then counts as one trip."""
    share: float
    """Of all the swaps and bridges that run."""

    @property
    def label(self) -> str:
        """Such as `2 SWAPs + 1 bridge`, or `1 SWAP (100 at run time)`."""
        counts = ((self.swaps, "SWAP"), (self.bridges, "bridge"), (self.gates, "two-qubit gate"))
        inserted = " + ".join(counted(count, noun) for count, noun in counts if count)
        if not self.is_exact:
            return f"{inserted} (repeated at run time)"
        is_repeated = self.executed != self.swaps + self.bridges + self.gates
        return f"{inserted} ({self.executed:,} at run time)" if is_repeated else inserted

    @property
    def percentage(self) -> str:
        return f"{self.share:.0%}" if self.share >= 0.0995 else f"{self.share:.1%}"


class Profile(NamedTuple):
    """Each list has the costliest first, and equal entries in the order of the file."""

    lines: list[Entry]
    """They add up to the report's swaps and bridges, or in a network to its two-qubit gates."""
    definitions: list[Entry]
    """Each has the cost of its own lines, or of its calls where those have the hints."""
    loops: list[Entry]
    """Each includes the loops inside it, and what it calls."""


def profile_of(plan: MappingPlan) -> Profile:
    if not plan.costs:
        return Profile([], [], [])
    source, moves = plan.source, _Moves.of(plan)

    def ranked(groups: Iterator[tuple[Span, str, Indexes]]) -> list[Entry]:
        entries = (moves.entry(*group) for group in groups if len(group[2]))
        return sorted(entries, key=lambda entry: (-entry.executed, entry.span))

    return Profile(
        ranked(_by_line(source, plan)),
        ranked(_by_definition(source, plan.circuit, moves)),
        ranked(_by_loop(source, moves)),
    )


def profile_json(plan: MappingPlan) -> dict[str, Any]:
    """The profile as editors and the device view read it. Lines count from 0."""
    text, profile = Source("", plan.source.text), profile_of(plan)

    def row(entry: Entry) -> dict[str, Any]:
        figures = ("text", "label", "swaps", "bridges", "share", "percentage")
        line = text.position(entry.span.start)[0] - 1
        return {"line": line} | {name: getattr(entry, name) for name in figures}

    lists = {kind: [*map(row, rows[:MOST_RANKED])] for kind, rows in profile._asdict().items()}
    return lists | {"lineCount": len(profile.lines)}


def profiled_view(plan: MappingPlan) -> dict[str, Any]:
    """The device view's model of a mapping, with its profile."""
    circuit, mapping = plan.circuit, plan.mapping
    if mapping.is_network and plan.mapped is not None:
        circuit, mapping = _on_wires(plan.mapped)
    model = view_model(plan.source, circuit, mapping, plan.device)
    return model | {"profile": profile_json(plan)}


def _on_wires(network: Circuit) -> tuple[Circuit, Mapping]:
    """A network has no source qubits on its way, so the view gets the chip's own that it uses."""
    used, qubits = np.unique(network.qubits, return_inverse=True)
    names = (Register(f"${place}", wire, 1, is_array=False) for wire, place in enumerate(used))
    circuit = replace(network, qubits=qubits.astype(np.int32), qubit_registers=tuple(names))
    return circuit, Mapping.without_moves(used.tolist(), len(circuit))


def costly_operations(plan: MappingPlan) -> Indexes:
    """For each swap and bridge, the operation of `plan.source` that it serves, or `NO_SOURCE`."""
    return _Moves.of(plan).calls


@dataclass(frozen=True, eq=False)
class _Moves:
    """Every inserted swap and bridge, in the order of `MappingPlan.costs`."""

    is_network: bool
    """If so, they are its two-qubit gates instead."""
    is_swap: NDArray[np.bool_]
    runs: NDArray[np.float64]
    """How often each runs; NaN if that is not known."""
    total: float
    operations: Indexes
    """The operation of the plan's circuit that each serves, or `NO_SOURCE`."""
    calls: Indexes
    """The same in the source's circuit, where wide gates are still whole."""
    offsets: NDArray[np.int64]
    """Three rows: the start of the statement that each is charged to, of the call of the wide gate
    that holds it, and of the outermost statement that it is a copy for."""

    @staticmethod
    def of(plan: MappingPlan) -> "_Moves":
        source, costs, logical = plan.source, plan.costs, plan.circuit
        operations = np.array([each for cost in costs for each in cost.operations], np.intp)
        is_swap = [n < len(cost.swaps) for cost in costs for n in range(len(cost.operations))]
        written = np.array([cost.span.start for cost in costs for _ in cost.operations])
        has_operation = operations != NO_SOURCE
        runs = np.where(has_operation, flow.repeats(logical)[operations], 1)
        outermost = np.where(has_operation, logical.spans[operations, 0], written)

        calls = np.where(has_operation, logical.sources_or_rows[operations], NO_SOURCE)
        # An optimising pass may have renumbered the operations.
        calls[calls >= len(source.circuit)] = NO_SOURCE
        calls[source.circuit.spans[calls, 0] != outermost] = NO_SOURCE
        call_starts = written_spans(source.circuit, source.start_of)[calls, 0]
        offsets = np.stack([written, np.where(calls == NO_SOURCE, written, call_starts), outermost])
        total = float(np.nan_to_num(runs, nan=1).sum())
        return _Moves(
            plan.mapping.is_network, np.array(is_swap), runs, total, operations, calls, offsets
        )

    def entry(self, span: Span, text: str, chosen: Indexes) -> Entry:
        swaps, runs = int(self.is_swap[chosen].sum()), self.runs[chosen]
        is_unknown = np.isnan(runs)
        executed = float(runs[~is_unknown].sum() + is_unknown.sum())
        text = " ".join(text[: 4 * _LONGEST_TEXT].split())
        text = text if len(text) <= _LONGEST_TEXT else text[: _LONGEST_TEXT - 1] + "…"
        share = executed / (self.total or 1)
        counts = (0, 0, len(chosen)) if self.is_network else (swaps, len(chosen) - swaps, 0)
        return Entry(span, text, *counts, int(executed), not is_unknown.any(), share)


def _by_line(source: Analysis, plan: MappingPlan) -> Iterator[tuple[Span, str, Indexes]]:
    line_starts = Source("", source.text).line_starts
    lines = np.searchsorted(line_starts, [cost.span.start for cost in plan.costs], "right")
    firsts = [*np.flatnonzero(np.diff(lines, prepend=0)).tolist(), len(lines)]
    ends = np.cumsum([0, *(len(cost.operations) for cost in plan.costs)])
    for first, stop in pairwise(firsts):
        span = Span(plan.costs[first].span.start, plan.costs[stop - 1].span.end)
        text = span.of(source.text).rstrip(" {")
        text = "} // restores the layout" if text == "}" else text
        yield span, text, np.arange(ends[first], ends[stop])


def _by_definition(
    source: Analysis, logical: Circuit, moves: _Moves
) -> Iterator[tuple[Span, str, Indexes]]:
    """Calls count for a gate on two qubits, which is routed whole, and for an included one."""
    symbols = [
        each
        for each in source.symbols.values()
        if (each.gate or each.routine) and not isinstance(each.home, str)
    ]
    if not symbols:
        return
    whole_calls = _moves_by_gate(logical, moves.operations)
    written, call_starts, _ = moves.offsets
    wide_calls = _moves_by_gate(
        source.circuit, np.where(written == call_starts, moves.calls, NO_SOURCE)
    )
    for symbol in symbols:
        chosen = {*whole_calls[symbol.gate], *wide_calls[symbol.gate]}
        offset = source.offset_of(symbol)
        if offset is not None:
            chosen.update(range(*written.searchsorted(symbol.span.shifted(offset))))
        if chosen:
            span = source.declared_by(symbol) if offset is None else symbol.span.shifted(offset)
            heading = f"{'gate' if symbol.gate else 'def'} {symbol.name}"
            yield span, heading, np.array([*chosen], np.intp)


def _moves_by_gate(circuit: Circuit, operations: Indexes) -> dict[Gate | None, list[int]]:
    """The moves that serve the calls of each gate, with or without modifiers."""
    found: dict[Gate | None, list[int]] = defaultdict(list)
    for move in np.flatnonzero(operations != NO_SOURCE).tolist():
        gate = circuit.instructions[circuit.codes[operations[move]]].gate
        while gate.modifier:
            gate = gate.modifier.base
        found[gate].append(move)
    return found


def _by_loop(source: Analysis, moves: _Moves) -> Iterator[tuple[Span, str, Indexes]]:
    order = moves.offsets.argsort(axis=None)
    offsets, owners = moves.offsets.ravel()[order], order % moves.offsets.shape[1]
    for piece_span, piece in source.tree.pieces_in(Span(0, len(source.text))):
        for loop in _loops_in(piece.statements) if isinstance(piece, Parsed) else ():
            span = loop.span.shifted(piece_span.start)
            first, stop = offsets.searchsorted(span)
            heading = source.text[span.start : piece_span.start + loop.body.span.start]
            yield span, heading, np.unique(owners[first:stop])


def _loops_in(statements: Sequence[nodes.Node]) -> Iterator[nodes.For | nodes.While]:
    pending = list(statements)
    while pending:
        node = pending.pop()
        if isinstance(node, nodes.For | nodes.While):
            yield node
        if not isinstance(node, nodes.Expression | nodes.GateCall):
            pending += node.children()
