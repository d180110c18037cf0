"""The diagram of a mapped circuit against time, with each source qubit's path across the chip."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from qasmap.base.collector import collector_paused
from qasmap.base.source import Source
from qasmap.base.words import counted
from qasmap.circuit import Circuit, Instruction, Kind, flow, gates
from qasmap.circuit.origins import written_spans
from qasmap.mapping.mapping import Mapping, StepKind
from qasmap.semantics import Analysis
from qasmap.target import Target, target_for
from qasmap.target.durations import time_text
from qasmap.target.infidelity import native_counts
from qasmap.view.diagram.glyphs import glyph_of, label
from qasmap.view.diagram.layout import (
    NO_LINE,
    Block,
    Diagram,
    Glyph,
    Item,
    Part,
    Timeline,
    Track,
    pack,
    refuse_too_large,
)
from qasmap.view.diagram.wiring import Wiring
from qasmap.view.model import lines_of
from qasmap_devices import Device

_NOBODY = -1
_SWAP = Instruction(gates.SWAP)
_LEAST_UNIT, _LONGEST_SECONDS = 1e-8, 1e9
_SHOWN_MARKERS = (*flow.OPENERS, flow.ELSE, flow.CLOSE, flow.BREAK, flow.CONTINUE, flow.END)


class _Event(NamedTuple):
    item: Item
    start: float
    end: float


@collector_paused()
def timeline_diagram(
    source: Analysis, circuit: Circuit, mapping: Mapping, device: Device
) -> Diagram:
    """Each operation starts as soon as its qubits are free. A loop's body is drawn once."""
    refuse_too_large(circuit)
    steps = _Steps(circuit, mapping)
    wire_of = {physical: wire for wire, physical in enumerate(steps.used)}
    starters = {physical: qubit for qubit, physical in enumerate(mapping.initial_layout)}
    holders = [starters.get(physical, _NOBODY) for physical in steps.used]

    def name(holder: int) -> str:
        return "" if holder == _NOBODY else label(circuit.qubit_name(holder))

    names = (
        f"{name(h)} → {p}" if name(h) else str(p) for p, h in zip(wire_of, holders, strict=True)
    )
    wiring = Wiring(circuit, [*names])
    clock = _Clock(target_for(device), Circuit.of(call.on(*on) for _, _, call, on in steps.rows))
    text = Source("", source.text)
    # Operation -1, of the swaps that restore the layout, finds the row at the end.
    lines = lines_of(text.line_starts, written_spans(circuit, source.start_of)).tolist()
    lines.append([NO_LINE, NO_LINE])
    tracks = [Track([(0, holder)], []) for holder in holders]
    free_at, read_until = [0.0] * len(wiring.wires), [0.0] * len(wiring.wires)
    events: list[_Event] = []
    for (kind, operation, call, qubits), duration in zip(steps.rows, clock.durations, strict=True):
        on = [wire_of[qubit] for qubit in qubits if qubit in wire_of]
        if kind in (StepKind.SWAP, StepKind.RELABEL):
            a, b = wires = tuple(sorted(on))
            holders[a], holders[b] = holders[b], holders[a]
            family = "swap" if kind == StepKind.SWAP else "relabel"
            notes, leaving = (name(holders[a]), name(holders[b])), (holders[a], holders[b])
            glyph = Glyph((Part.CROSSING,) * 2, notes, family, holders=leaving)
        elif on:
            glyph, wires = wiring.glyph(call, on)
            glyph = glyph._replace(family="bridge") if kind == StepKind.BRIDGE else glyph
        elif call.gate in _SHOWN_MARKERS and call.statement and wire_of:
            across = ((wire, Part.BARRIER, "") for wire in range(len(wiring.wires)))
            glyph, wires = glyph_of(across, "flow", label(call.statement.text))
        else:
            continue
        # Measurements into one register wait for its readers, but not for each other.
        writes = [part is Part.WRITE for part in glyph.parts]
        start = max((read_until if w else free_at)[n] for n, w in zip(wires, writes, strict=True))
        end = start if kind == StepKind.RELABEL else start + duration
        for wire, is_written in zip(wires, writes, strict=True):
            free_at[wire] = max(free_at[wire], end)
            read_until[wire] = read_until[wire] if is_written else end
        events.append(_Event(Item(glyph, wires, *lines[operation]), start, end))

    block, timeline = _against_time(events, tracks, clock, len(wiring.wires))
    moves = {"SWAP": mapping.count(StepKind.SWAP), "bridge": mapping.count(StepKind.BRIDGE)}
    facts = [counted(count, noun) for noun, count in moves.items() if count] or ["no SWAPs"]
    length = clock.text(max(free_at, default=0)) + " steps" * (not clock.has_seconds)
    caption = " · ".join([label(device.name), *facts, length])
    return Diagram(wiring.wires, block, caption, timeline)


class _Steps:
    """A mapping's steps on physical qubits, with each bridge as its four CX."""

    def __init__(self, circuit: Circuit, mapping: Mapping) -> None:
        self.rows = [*self._replay(circuit, mapping)]
        acting = (row[3] for row in self.rows if row[2].gate.kind is not Kind.BARRIER)
        self.used = sorted(set[int]().union(*acting))

    @staticmethod
    def _replay(
        circuit: Circuit, mapping: Mapping
    ) -> Iterator[tuple[int, int, Instruction, tuple[int, ...]]]:
        operations = list(circuit)
        logical_to_physical = list(mapping.initial_layout)
        physical_to_logical = {place: qubit for qubit, place in enumerate(logical_to_physical)}
        for kind, operation, a, b in mapping.steps.tolist():
            call, qubits = _SWAP, (a, b)
            if kind != StepKind.SWAP:
                call, logical, _ = operations[operation]
                qubits = tuple(logical_to_physical[qubit] for qubit in logical)
            if kind == StepKind.BRIDGE:
                for pair in ((qubits[0], a), (a, qubits[1])) * 2:
                    yield kind, operation, call, pair
                continue
            yield kind, operation, call, qubits
            if kind != StepKind.RUN:
                held = [physical_to_logical.pop(place, None) for place in qubits]
                for qubit, place in zip(held, reversed(qubits), strict=True):
                    if qubit is not None:
                        logical_to_physical[qubit], physical_to_logical[place] = place, qubit


class _Clock:
    """How long operations take: in seconds if the device says, and otherwise in steps."""

    def __init__(self, target: Target, routed: Circuit) -> None:
        entanglers, pulses = native_counts(routed, target.device.basis)
        durations = target.durations
        self.has_seconds = durations is not None
        self.unit = 1.0
        """Operations that start within one unit of time share a column where they can."""
        if durations is None:
            is_instant = routed.where(lambda each: each.gate.kind in (Kind.BARRIER, Kind.CLASSICAL))
            self.durations = np.where(is_instant, 0.0, np.maximum(1.0, entanglers)).tolist()
        else:
            self.unit = float(np.median(durations.pulses)) or _LEAST_UNIT
            seconds = durations.of(routed, entanglers, pulses)
            self.durations = np.nan_to_num(seconds).clip(0, _LONGEST_SECONDS).tolist()

    def text(self, time: float) -> str:
        return time_text(time) if self.has_seconds and time else f"{time:,.0f}"


def _against_time(
    events: list[_Event], tracks: list[Track], clock: _Clock, wire_count: int
) -> tuple[Block, Timeline]:
    """Lay out each unit of time by itself, and fill in the `tracks`."""

    def unit_of(time: float) -> int:
        return int(time / clock.unit + 1e-6)

    columns: list[list[Item]] = []
    starting = sorted(events, key=lambda event: unit_of(event.start))
    first_columns = {}
    grouped = {unit: [*group] for unit, group in groupby(starting, lambda e: unit_of(e.start))}
    units = sorted({*grouped, *(unit_of(event.end) for event in events)})
    for unit in units:
        first_columns[unit] = len(columns)
        columns += pack((event.item for event in grouped.get(unit, ())), wire_count).columns or [[]]

    for column, items in enumerate(columns):
        for item in items:
            for wire, holder in zip(item.wires, item.glyph.holders, strict=False):
                tracks[wire].holders.append((column, holder))
    busy_until = [0] * len(tracks)

    def wait(wire: int, until: int) -> None:
        if busy_until[wire] < until:
            tracks[wire].idle.append((first_columns[busy_until[wire]], first_columns[until]))

    for item, start, end in events:
        if item.glyph.parts[0] is not Part.BARRIER:
            for wire in item.wires[: bisect_left(item.wires, len(tracks))]:
                wait(wire, until=unit_of(start))
                busy_until[wire] = unit_of(end)
    for wire in range(len(tracks)):
        wait(wire, until=units[-1])
    ticks = [(first_columns[unit], clock.text(unit * clock.unit)) for unit in units]
    waits = {first_columns[after] - 1: after - unit for unit, after in pairwise(units)}
    return Block(columns), Timeline(ticks, waits, tracks)
