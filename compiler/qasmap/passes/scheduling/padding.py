"""Writing a schedule down: a delay in every gap, and decoupling pulses in the long ones.

cz $0, $1;          cz $0, $1;
cz $1, $2;    →     delay[21dt] $2;  // padding
cz $0, $1;          cz $1, $2;
                    delay[21dt] $0;  // padding
                    cz $0, $1;
                    delay[21dt] $2;  // padding
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

import numpy as np

from qasmap.base.arrays import Floats
from qasmap.base.cancellation import Cancellation
from qasmap.base.problems import NOWHERE, Code, ProblemError
from qasmap.circuit import Circuit, Instruction, Kind, Parameter, Role, flow, gates
from qasmap.circuit.circuit import NO_SOURCE, CircuitBuilder
from qasmap.circuit.classical import DURATION, Compute, Constant, Expression
from qasmap.circuit.counts import busy_qubits
from qasmap.circuit.operation import OPERAND, Statement
from qasmap.target import Target
from qasmap.target.coupling_graph import UNREACHABLE
from qasmap.target.infidelity import native_counts
from qasmap.target.schedule import schedule, synchronizes
from qasmap_devices import Timing

_NANOSECONDS = Timing(1e-9)
"""The clock of a device that names none."""
_PULSE = Instruction(gates.X, role=Role.PADDING)


def pad(
    native: Circuit, target: Target, is_late: bool, decouple: bool, cancellation: Cancellation
) -> Circuit:
    """The circuit with every qubit's idle time written out, from its start to its end."""
    filler = _GapFiller(target, decouple)
    ticks = np.rint(_exact_durations(native, target) / filler.timing.dt)
    timed = schedule(native, np.ceil(ticks / filler.grid) * filler.grid, is_late)
    free_at = dict.fromkeys(busy_qubits(native).tolist(), 0)
    coherent: set[int] = set()
    """The qubits whose last pulse was a gate. The others are in a basis state."""
    builder, sources, measured_at = CircuitBuilder(), [], 0

    def fill(qubit: int, until: int, span: tuple[int, int]) -> None:
        for each in filler.fill(qubit, free_at[qubit], until, qubit in coherent):
            builder.append(each, (qubit,), span)
            sources.append(NO_SOURCE)
        free_at[qubit] = until

    columns = (native.sources_or_rows, timed.starts.astype(np.int64), ticks.astype(np.int64))
    for (call, qubits, span), source, start, length in zip(
        native, *(each.tolist() for each in columns), strict=True
    ):
        cancellation.check()
        waiting = free_at if synchronizes(call) else [each for each in qubits if each in free_at]
        start = max(start, measured_at) if call.condition else start
        start = filler.first_start(start, [free_at[qubit] for qubit in waiting])
        for qubit in waiting:
            fill(qubit, start, span)
            free_at[qubit] += length
        builder.append(call, qubits, span)
        sources.append(source)
        if call.gate.kind in (Kind.MEASURE, Kind.RESET):
            coherent.difference_update(qubits)
            measured_at = max(measured_at, start + length) if call.bits else measured_at
        elif call.gate.kind is Kind.UNITARY and length:
            coherent.update(qubits)
    coherent.clear()
    end = filler.first_start(0, [*free_at.values()])
    for qubit in free_at:
        fill(qubit, end, NOWHERE)
    return replace(builder.build(), sources=np.array(sources, np.int32))


def _exact_durations(native: Circuit, target: Target) -> Floats:
    """Refuses an operation whose duration could only be estimated."""
    assert target.durations
    takes_time = native_counts(native, target.gate_names).any(axis=0)
    takes_time |= native.where(lambda each: each.gate.kind in (Kind.MEASURE, Kind.RESET))
    unknown = np.where(takes_time, np.nan, 0)
    seconds = target.durations.of(native, unknown, unknown)
    for row in np.flatnonzero(np.isnan(seconds) | flow.is_pinned(native))[:1].tolist():
        cause = "it is verbatim or calibrated"
        if np.isnan(seconds[row]):
            cause = (
                f"the duration of '{native[row].gate.name}' on {target.device.name} is not known"
            )
        raise ProblemError(native[row].span, Code.UNSUPPORTED, f"this cannot be scheduled: {cause}")
    return seconds


class _GapFiller:
    """Times are in ticks. Every pulse starts at a multiple of `grid`."""

    def __init__(self, target: Target, decouple: bool) -> None:
        assert target.durations
        self.timing = timing = target.device.timing or _NANOSECONDS
        self.grid = math.lcm(timing.granularity, timing.pulse_alignment, timing.acquire_alignment)
        self._errors = target.log_infidelities
        self._pulse_ticks = None
        if decouple:
            self._pulse_ticks = np.rint(target.durations.by_name["x"] / timing.dt).astype(int)
        distances = target.graph.distances
        roots = np.argmax(distances < UNREACHABLE, axis=1)
        self._colors = distances[roots, np.arange(len(roots))] % 2

    def first_start(self, planned: int, free_at: list[int]) -> int:
        """The first aligned time from `planned` on that leaves no gap too short for a delay."""
        start = self._align(max([planned, *free_at]))
        while any(0 < start - each < self.timing.min_length for each in free_at):
            start += self.grid
        return start

    def _align(self, ticks: int) -> int:
        return -(-ticks // self.grid) * self.grid

    def fill(self, qubit: int, start: int, end: int, is_coherent: bool) -> Iterator[Instruction]:
        for pulse_start, pulse_end in self._pulses(qubit, start, end) if is_coherent else ():
            yield from (_delay(pulse_start - start, self.timing), _PULSE)
            start = pulse_end
        if end > start:
            yield _delay(end - start, self.timing)

    def _pulses(self, qubit: int, start: int, end: int) -> list[tuple[int, int]]:
        """An echo of two X, half the gap apart, if that can save more error than it adds.

        They are at 1/4 and 3/4 of the gap, or on the chip's other color at 1/2 and 1. Neighbors
        that flipped together would keep their ZZ coupling.
        """
        if self._pulse_ticks is None:
            return []
        grid, length = self.grid, int(self._pulse_ticks[qubit])
        first, slot = self._align(start), self._align(length)
        free = (end - first - 2 * slot) // grid
        idling = self._errors.idling[qubit] * (end - start) * self.timing.dt
        if free // 4 * grid < self.timing.min_length or 0 < idling < 2 * self._errors.pulses[qubit]:
            return []
        first += grid * (free - free // 2 if self._colors[qubit] else free // 4)
        apart = slot + grid * (free // 2)
        if 0 < end - (first + apart + length) < self.timing.min_length:
            first -= self._align(self.timing.min_length)
        return [(first, first + length), (first + apart, first + apart + length)]


@lru_cache(maxsize=4096)
def _delay(ticks: int, timing: Timing) -> Instruction:
    """Its parameter is for OpenQASM 2, where a delay is a gate."""
    value: Expression
    text, value = f"{ticks}dt", Compute(f"unknown {ticks}dt", (), DURATION)
    if timing == _NANOSECONDS:
        text, value = f"{ticks}ns", Constant(ticks * timing.dt, DURATION)
    statement = Statement(f"delay[{text}] {OPERAND};", value=value, is_boundary=False)
    parameters = (Parameter(str(ticks), float(ticks)),)
    return Instruction(gates.DELAY, parameters, role=Role.PADDING, statement=statement)
