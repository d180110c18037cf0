"""The diagram of a mapped circuit against time, with each source qubit's path across the chip."""

from bisect import bisect_left
from collections.abc import Iterator
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from qasmap.base.collector import collector_paused
from qasmap.base.problems import NOWHERE
from qasmap.base.source import Source
from qasmap.base.words import counted
from qasmap.circuit import Circuit, Instruction, Kind, Role, flow
from qasmap.circuit.circuit import NO_SOURCE
from qasmap.circuit.origins import written_spans
from qasmap.mapping.mapping import Mapping, StepKind
from qasmap.semantics import Analysis
from qasmap.target import Target, target_for
from qasmap.target.durations import time_text
from qasmap.target.infidelity import native_counts
from qasmap.view.diagram.exchanges import NOBODY, Exchange, Exchanges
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

_LEAST_UNIT, _LONGEST_SECONDS = 1e-8, 1e9
_SHOWN_MARKERS = (*flow.OPENERS, flow.ELSE, flow.CLOSE, flow.BREAK, flow.CONTINUE, flow.END)


class _Step(NamedTuple):
    action: Instruction | Exchange
    qubits: tuple[int, ...]
    lines: list[int]
    duration: float = 0
    family: str = ""
    """Empty leaves the color to the gate."""


class _Event(NamedTuple):
    item: Item
    start: float
    end: float


@collector_paused()
def timeline_diagram(
    source: Analysis, logical: Circuit, mapping: Mapping, finished: Circuit, device: Device
) -> Diagram:
    """`finished` is what `mapping` and later passes made of `logical`, on physical qubits.

    Each operation starts as soon as its qubits are free. A loop's body is drawn once.
    """
    refuse_too_large(logical)
    refuse_too_large(finished)
    clock = _Clock(target_for(device), finished)
    steps = [*_steps(source, logical, mapping, finished, clock.durations)]
    acting = (
        qubits
        for action, qubits, *_ in steps
        if isinstance(action, Exchange) or action.gate.kind is not Kind.BARRIER
    )
    used = sorted(set[int]().union(*acting))
    wire_of = {physical: wire for wire, physical in enumerate(used)}
    starters = {physical: qubit for qubit, physical in enumerate(mapping.initial_layout)}
    holders = [starters.get(physical, NOBODY) for physical in used]

    def name(holder: int) -> str:
        return "" if holder == NOBODY else label(logical.qubit_name(holder))

    names = (
        f"{name(h)} → {p}" if name(h) else str(p) for p, h in zip(wire_of, holders, strict=True)
    )
    wiring = Wiring(logical, [*names])
    # Inside a network, no wire holds one of the source's qubits.
    tracks = [Track([(0, NOBODY if mapping.is_network else holder)], []) for holder in holders]
    free_at, read_until = [0.0] * len(wiring.wires), [0.0] * len(wiring.wires)
    events: list[_Event] = []
    for call, qubits, (line, last_line), duration, family in steps:
        on = [wire_of[qubit] for qubit in qubits if qubit in wire_of]
        if isinstance(call, Exchange):
            glyph, wires = _exchange_glyph(call, tuple(map(name, call.holders))), tuple(on)
        elif call.role is Role.PADDING and call.gate.kind is not Kind.UNITARY:
            free_at[on[0]] += duration
            continue
        elif on:
            glyph, wires = wiring.glyph(call, on)
            glyph = glyph._replace(family=family) if family else glyph
        elif call.gate in _SHOWN_MARKERS and call.statement and wire_of:
            across = ((wire, Part.BARRIER, "") for wire in range(len(wiring.wires)))
            glyph, wires = glyph_of(across, "flow", label(call.statement.text))
        else:
            continue
        # Measurements into one register wait for its readers, but not for each other.
        writes = [part is Part.WRITE for part in glyph.parts]
        start = max((read_until if w else free_at)[n] for n, w in zip(wires, writes, strict=True))
        end = start + duration
        for wire, is_written in zip(wires, writes, strict=True):
            free_at[wire] = max(free_at[wire], end)
            read_until[wire] = read_until[wire] if is_written else end
        events.append(_Event(Item(glyph, wires, line, last_line), start, end))

    block, timeline = _against_time(events, tracks, clock, len(wiring.wires))
    moves = {"SWAP": mapping.count(StepKind.SWAP), "bridge": mapping.count(StepKind.BRIDGE)}
    facts = [counted(count, noun) for noun, count in moves.items() if count] or ["no SWAPs"]
    facts = ["resynthesised"] if mapping.is_network else facts
    length = clock.text(max(free_at, default=0)) + " steps" * (not clock.has_seconds)
    caption = " · ".join([label(device.name), *facts, length])
    return Diagram(wiring.wires, block, caption, timeline)


def _steps(
    source: Analysis, logical: Circuit, mapping: Mapping, finished: Circuit, durations: list[float]
) -> Iterator[_Step]:
    """The finished circuit's operations, with the exchanges among them."""
    exchanges, line_starts = (
        Exchanges(logical, mapping, finished),
        Source("", source.text).line_starts,
    )
    # What has no source finds the row at the end.
    lines = lines_of(line_starts, written_spans(logical, source.start_of)).tolist()
    lines.append([NO_LINE, NO_LINE])
    own_lines, sources = lines_of(line_starts, finished.spans).tolist(), finished.sources_or_rows

    def step_of(exchange: Exchange, duration: float = 0) -> _Step:
        return _Step(exchange, exchange.qubits, lines[exchange.source], duration)

    yield from map(step_of, exchanges.after.get(-1, ()))
    for row, (call, qubits, span) in enumerate(finished):
        if row in exchanges.instead:
            yield step_of(exchanges.instead[row], durations[row])
        else:
            is_new = sources[row] == NO_SOURCE and span != NOWHERE
            family = "routing" if row in exchanges.swap_steps else ""
            family = "bridge" if call.role is Role.BRIDGE and len(qubits) == 2 else family
            place = own_lines[row] if is_new else lines[sources[row]]
            yield _Step(call, qubits, place, durations[row], family)
        yield from map(step_of, exchanges.after.get(row, ()))


def _exchange_glyph(exchange: Exchange, names: tuple[str, ...]) -> Glyph:
    """A renaming takes no time and makes no qubit wait, so each of its wires shows it alone."""
    if len(names) == 2:
        return Glyph((Part.CROSSING,) * 2, names, "swap", holders=exchange.holders)
    return Glyph((Part.BOX,), ("",), "relabel", f"now {names[0]}", holders=exchange.holders)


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
