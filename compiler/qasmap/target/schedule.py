"""When each operation runs, and how long each qubit waits between its operations."""

from typing import NamedTuple

import cython
import numpy as np

from qasmap.base.arrays import Floats as FloatArray
from qasmap.circuit import Circuit, Instruction, Kind, flow

if not cython.compiled:
    from qasmap.base.arrays import Floats, Ints
else:
    from cython.cimports.qasmap.base.arrays import Floats, Ints

# What an operation waits for, besides its qubits.
WRITES_BITS = cython.declare(cython.int, 1)
READS_BITS = cython.declare(cython.int, 2)
SYNCHRONIZES = cython.declare(cython.int, 3)


class Schedule(NamedTuple):
    starts: FloatArray
    ends: FloatArray

    @property
    def duration(self) -> float:
        return float(self.ends.max(initial=0))


def synchronizes(instruction: Instruction) -> bool:
    """Whether all qubits wait for it: it is a marker of control flow, or opens a verbatim box."""
    gate, statement = instruction.gate, instruction.statement
    if gate.kind is not Kind.CLASSICAL or gate is flow.STORE:
        return False
    return gate is not flow.OTHER or bool(statement and statement.is_pinned)


def schedule(circuit: Circuit, lengths: FloatArray, is_late: bool = True) -> Schedule:
    """Run each operation as late, or else as soon, as possible.

    Blocks run one after another, and a conditioned gate follows all measurements before it.
    """
    kinds = np.array([_kind(each) for each in circuit.instructions], np.int32)[circuit.codes]
    times = np.empty(len(circuit))
    size = circuit.qubits.max(initial=0) + 1
    _fill_times(circuit.starts, circuit.qubits, kinds, lengths, is_late, np.zeros(size), times)
    if is_late:
        ends = (times + lengths).max(initial=0) - times
        return Schedule(ends - lengths, ends)
    return Schedule(times, times + lengths)


def idle_times(circuit: Circuit, timed: Schedule, size: int) -> FloatArray:
    """Per qubit, the time between its first pulse and its last that no operation fills."""
    acts = circuit.where(lambda each: each.gate.kind is not Kind.DIRECTIVE)
    rows = np.repeat(np.arange(len(circuit)), circuit.widths)
    slots = np.flatnonzero((acts & (timed.ends > timed.starts))[rows])
    qubits, starts, ends = circuit.qubits[slots], timed.starts[rows[slots]], timed.ends[rows[slots]]
    first, last = np.full(size, timed.duration), np.zeros(size)
    np.minimum.at(first, qubits, starts)
    np.maximum.at(last, qubits, ends)
    idle: FloatArray = np.maximum(0, last - first - np.bincount(qubits, ends - starts, size))
    return idle


def _kind(instruction: Instruction) -> int:
    if synchronizes(instruction):
        return SYNCHRONIZES
    if instruction.condition is not None:
        return READS_BITS
    return WRITES_BITS if instruction.gate.kind is Kind.MEASURE else 0


def _fill_times(
    starts: Ints,
    qubits: Ints,
    kinds: Ints,
    lengths: Floats,
    backwards: cython.bint,
    free_at: Floats,
    times: Floats,
) -> None:
    """The soonest start of each operation. Backwards, time counts from the circuit's end."""
    leader: cython.int = READS_BITS if backwards else WRITES_BITS
    bits_free_at: cython.double = 0
    floor: cython.double = 0
    latest: cython.double = 0
    index: cython.int
    slot: cython.int
    for index in range(len(kinds)):
        row: cython.int = len(kinds) - 1 - index if backwards else index
        if kinds[row] == SYNCHRONIZES:
            floor = latest
        time: cython.double = floor if kinds[row] in (0, leader) else max(floor, bits_free_at)
        for slot in range(starts[row], starts[row + 1]):
            time = max(time, free_at[qubits[slot]])
        times[row] = time
        time += lengths[row]
        for slot in range(starts[row], starts[row + 1]):
            free_at[qubits[slot]] = time
        if kinds[row] == leader:
            bits_free_at = max(bits_free_at, time)
        latest = max(latest, time)
