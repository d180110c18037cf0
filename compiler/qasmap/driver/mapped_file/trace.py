"""Which source qubit each operand of a mapped circuit holds, found by following the swaps.

Mapping may drop a swap of the author's and exchange the two names instead. The file does not say
where, but the swaps then lead to another layout than the one that is due. An `Exchange` makes up
the difference.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import Ints
from qasmap.circuit import Circuit, Gate, Kind, flow

EMPTY = -1
"""In place of a source qubit: the device qubit holds none."""
UNKNOWN = -2

_JUMPS = (flow.BREAK, flow.CONTINUE, flow.END)
_MARKERS = frozenset((*flow.OPENERS, flow.ELSE, flow.CLOSE, *_JUMPS))


class Exchange(NamedTuple):
    """A swap of two source qubits that belongs before `row`."""

    row: int
    first: int
    second: int


class Stray(NamedTuple):
    """Before `row`, the swaps have left a source qubit on a device qubit that should be empty."""

    row: int
    logical: int
    physical: int


@dataclass(frozen=True, eq=False)
class Trace:
    held: Ints
    """For each entry of the circuit's `qubits`: a source qubit, `EMPTY` or `UNKNOWN`."""
    exchanges: list[Exchange]
    strays: list[Stray]


def follow_swaps(
    circuit: Circuit, swaps: NDArray[np.intp], group_ends: Ints, initial: Ints, final: Ints
) -> Trace:
    """The layouts are physical to logical. No exchange comes between a row and its group's end."""
    walk = _Walk(circuit, initial, final)
    markers = np.flatnonzero(circuit.where(lambda each: each.gate in _MARKERS))
    is_marker = set(markers.tolist())
    for row in np.union1d(swaps, markers).tolist():
        walk.advance(row + 1)
        if row in is_marker:
            walk.cross_marker(row, circuit.instructions[circuit.codes[row]].gate)
        else:
            walk.swap(row)
    walk.advance(len(circuit))
    inner = len(walk.trace.exchanges)
    walk.arrive(len(circuit), final)
    if last := walk.trace.exchanges[inner:]:
        acts = np.ones(len(circuit), np.bool_)
        acts[swaps] = False
        earliest = int(markers.max(initial=-1)) + 1
        moved = _move_up(last, circuit, walk.trace.held, acts, group_ends, earliest)
        walk.trace.exchanges[inner:] = moved
    return walk.trace


def at_both_ends(circuit: Circuit, initial: Ints, final: Ints) -> Ints:
    """What is known with no swaps to follow: only a two-qubit gate can move a qubit."""
    rows, pairs = circuit.two_qubit_gates()
    first, last = np.full(len(initial), len(circuit)), np.full(len(initial), -1)
    np.minimum.at(first, pairs, rows[:, None])
    np.maximum.at(last, pairs, rows[:, None])
    owners, qubits = np.arange(len(circuit)).repeat(circuit.widths), circuit.qubits
    after = np.where(owners > last[qubits], final[qubits], UNKNOWN)
    return np.where(owners < first[qubits], initial[qubits], after).astype(np.int32)


class _Walk:
    """Goes down the rows. Wherever paths meet, the layout is the one that they parted in."""

    def __init__(self, circuit: Circuit, initial: Ints, final: Ints) -> None:
        self.trace = Trace(np.empty(len(circuit.qubits), np.int32), [], [])
        self._qubits, self._starts, self._final = circuit.qubits, circuit.starts, final
        self._layout, self._slot, self._is_reachable = initial.copy(), 0, True
        self._unclosed: list[tuple[Gate, Ints, bool]] = []

    def advance(self, row: int) -> None:
        slots = slice(self._slot, self._starts[row])
        self.trace.held[slots], self._slot = self._layout[self._qubits[slots]], slots.stop

    def swap(self, row: int) -> None:
        layout, slot = self._layout, self._starts[row]
        a, b = self._qubits[slot], self._qubits[slot + 1]
        layout[a], layout[b] = layout[b], layout[a]

    def cross_marker(self, row: int, marker: Gate) -> None:
        if marker in flow.OPENERS:
            self._unclosed.append((marker, self._layout.copy(), self._is_reachable))
        elif marker in _JUMPS:
            loops = [layout for gate, layout, _ in self._unclosed if gate in flow.LOOPS]
            self.arrive(row, self._final if marker is flow.END else loops[-1])
            self._is_reachable = False
        else:
            opener, layout, is_reachable = self._unclosed[-1]
            if marker is flow.CLOSE:
                self._unclosed.pop()
            if opener not in (flow.BOX, flow.SCOPE):
                self.arrive(row, layout)
                self._is_reachable = is_reachable

    def arrive(self, row: int, due: Ints) -> None:
        """Takes on the layout that is due before `row`, and notes what that takes."""
        layout, self._layout = self._layout, due.copy()
        if not self._is_reachable:
            return
        wrong = np.flatnonzero(layout != due).tolist()
        if strays := [physical for physical in wrong if due[physical] == EMPTY]:
            self.trace.strays.append(Stray(row, int(layout[strays[0]]), strays[0]))
            return
        held = {physical: int(layout[physical]) for physical in wrong}
        logical_to_physical = {logical: physical for physical, logical in held.items()}
        for physical in wrong:
            if (found := held[physical]) != (wanted := int(due[physical])):
                other = logical_to_physical[wanted]
                held[other], logical_to_physical[found] = found, other
                self.trace.exchanges.append(Exchange(row, *sorted((found, wanted))))


def _move_up(
    exchanges: list[Exchange],
    circuit: Circuit,
    held: Ints,
    acts: NDArray[np.bool_],
    group_ends: Ints,
    earliest: int,
) -> list[Exchange]:
    """Moves the exchanges at the end to where authors put them, and renames `held` below them.

    That is before the qubits' last measurements, or else after their last two-qubit gate.
    """
    origins: dict[int, int] = {}
    for _, a, b in exchanges:
        origins[a], origins[b] = origins.get(b, b), origins.get(a, a)
    renamed = np.arange(max(*origins, held.max(initial=0)) + 1, dtype=np.int32)
    renamed[list(origins.values())] = list(origins)
    cycles = np.full(len(renamed), -1)
    for first in origins:
        qubit = first
        while cycles[qubit] < 0:
            cycles[qubit], qubit = first, origins[qubit]

    slots = np.flatnonzero((held >= 0) & (cycles[held.clip(0)] >= 0))
    rows, cycle = circuit.starts.searchsorted(slots, "right") - 1, cycles[held[slots]]
    is_gate = circuit.where(lambda each: each.gate.kind is Kind.UNITARY)[rows]
    couples = is_gate & acts[rows] & (circuit.widths[rows] > 1)
    after_gates, readouts = np.full(len(cycles), earliest), np.full(len(cycles), len(circuit))
    np.maximum.at(after_gates, cycle[couples], group_ends[rows[couples]])
    reads = ~is_gate & (rows >= after_gates[cycle])
    np.minimum.at(readouts, cycle[reads], rows[reads])
    places = np.where(readouts < len(circuit), readouts, after_gates)
    below = slots[rows >= places[cycle]]
    held[below] = renamed[held[below]]
    return [each._replace(row=int(places[cycles[each.first]])) for each in exchanges]
