"""Where source qubits change places in a finished circuit, whose swaps may be in native gates."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from itertools import accumulate
from typing import NamedTuple

from qasmap.circuit import Circuit, Role, gates
from qasmap.circuit.circuit import NO_SOURCE
from qasmap.mapping.mapping import Mapping, StepKind

NOBODY = -1
"""The holder of a spare qubit."""


class Exchange(NamedTuple):
    """An inserted swap; or, on one qubit, half of a source's swap that mapping does by renaming."""

    step: int
    """Its number in the mapping."""
    source: int
    qubits: tuple[int, ...]
    """Physical, and ascending."""
    holders: tuple[int, ...]
    """The source qubit on each of those afterwards."""


class Exchanges:
    """A swap follows its last gate or, if it has none, the gates on its coupler that absorbed it.

    Each qubit's exchanges keep their order, so a path always ends at its final place.
    """

    def __init__(self, logical: Circuit, mapping: Mapping, finished: Circuit) -> None:
        self.instead: dict[int, Exchange] = {}
        """By operation of `finished`, the inserted swaps that are still one gate."""
        self.after = defaultdict[int, list[Exchange]](list)
        """The others. Those at -1 come before every operation."""
        exchanges = [*_exchanges_in(logical, mapping)]
        self.swap_steps = _swap_steps(finished, exchanges)
        """For each two-qubit gate that is a part of an inserted swap, that swap's step."""
        history = _History(finished, mapping, self.swap_steps)
        settled = defaultdict[int, int](lambda: -1)
        for each in exchanges:
            row, earliest = history.last_gate_of(each), max(settled[q] for q in each.qubits)
            is_own = row > earliest and self.swap_steps.get(row) == each.step
            if is_own and finished[row].gate is gates.SWAP:
                self.instead[row] = each
            else:
                self.after[row := max(row, earliest)].append(each)
            settled |= dict.fromkeys(each.qubits, row)


def _exchanges_in(logical: Circuit, mapping: Mapping) -> Iterator[Exchange]:
    to_physical = dict(enumerate(mapping.initial_layout))
    to_logical = defaultdict(lambda: NOBODY, {place: q for q, place in to_physical.items()})
    for step, (kind, operation, *pair) in enumerate(mapping.steps.tolist()):
        if kind == StepKind.RELABEL:
            pair = [to_physical[qubit] for qubit in logical[operation].qubits]
        elif kind != StepKind.SWAP:
            continue
        a, b = sorted(pair)
        to_logical[a], to_logical[b] = holders = to_logical[b], to_logical[a]
        to_physical |= zip(holders, (a, b), strict=True)
        if kind == StepKind.SWAP:
            yield Exchange(step, operation, (a, b), holders)
        else:
            yield from (Exchange(step, operation, (q,), (to_logical[q],)) for q in (a, b))


def _swap_steps(finished: Circuit, exchanges: list[Exchange]) -> dict[int, int]:
    """A swap's gates are on its coupler, and have the source of the operation that it enables."""
    swaps = defaultdict[tuple[int, ...], list[int]](list)
    for each in exchanges:
        swaps[each.source, *each.qubits].append(each.step)
    rows, pairs = finished.two_qubit_gates()
    # Translation to a basis keeps no roles.
    if (is_marked := finished.roles[rows] == Role.SWAP).any():
        rows, pairs = rows[is_marked], pairs[is_marked]
    parts, sources = defaultdict[tuple[int, ...], list[int]](list), finished.sources_or_rows[rows]
    for row, source, pair in zip(rows.tolist(), sources.tolist(), pairs.tolist(), strict=True):
        parts[source, *sorted(pair)].append(row)
    return {
        row: swaps[key][number * len(swaps[key]) // len(parts[key])]
        for key in parts.keys() & swaps.keys()
        for number, row in enumerate(parts[key])
    }


class _History:
    """Which steps of the mapping have been carried out, along each qubit and each coupler."""

    def __init__(self, finished: Circuit, mapping: Mapping, swap_steps: dict[int, int]) -> None:
        # A swap comes before the operation that it enables, so the last step of each is its own.
        step_of = {operation: step for step, operation in enumerate(mapping.steps[:, 1].tolist())}
        step_of[NO_SOURCE] = len(mapping.steps)
        steps = [step_of[source] for source in finished.sources_or_rows.tolist()]
        self._on_qubit = defaultdict[int, list[int]](list)
        self._on_coupler = defaultdict[tuple[int, ...], dict[int, int]](dict)
        for row, (_, qubits, _) in enumerate(finished):
            steps[row] = swap_steps.get(row, steps[row])
            for qubit in qubits:
                self._on_qubit[qubit].append(row)
            if len(qubits) == 2:
                self._on_coupler[tuple(sorted(qubits))][steps[row]] = row
        self._coupler_steps = {pair: sorted(rows) for pair, rows in self._on_coupler.items()}
        # The least step from each operation on, which only rises along a qubit.
        self._qubit_steps = {
            qubit: [*accumulate((steps[row] for row in reversed(rows)), min)][::-1]
            for qubit, rows in self._on_qubit.items()
        }

    def last_gate_of(self, exchange: Exchange) -> int:
        """If its coupler has no gate, the last operation of an earlier step, or else -1."""
        if steps := self._coupler_steps.get(exchange.qubits):
            place = bisect_left(steps, exchange.step)
            near = steps[max(0, place - 1) : place + 1]
            return self._on_coupler[exchange.qubits][
                min(near, key=lambda s: abs(s - exchange.step))
            ]
        counts = {
            q: bisect_left(self._qubit_steps.get(q, ()), exchange.step) for q in exchange.qubits
        }
        return max((self._on_qubit[q][n - 1] for q, n in counts.items() if n), default=-1)
