"""Gathering a circuit's gates into blocks, and into windows on a few qubits."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from qasmap.base.arrays import Ints
from qasmap.circuit import Circuit, Operation
from qasmap.circuit.operation_lists import cx_count
from qasmap.synthesis.pauli_networks.rotations import is_clifford


def gather_blocks(
    operations: Sequence[Operation], belongs: Sequence[bool]
) -> Iterator[tuple[list[int], list[int]]]:
    """The positions of each block's operations, and of the others that follow it.

    A gate passes what does not belong unless they share a qubit, and never passes a boundary.
    """
    block, others, closed = list[int](), list[int](), set[int]()
    is_bounded = False
    for position, (call, qubits, _) in enumerate(operations):
        if not belongs[position]:
            others.append(position)
            closed.update(qubits)
            is_bounded |= call.is_boundary
            continue
        if is_bounded or not closed.isdisjoint(qubits):
            yield block, others
            block, others, closed, is_bounded = [], [], set(), False
        block.append(position)
    yield block, others


def clifford_cx(circuit: Circuit) -> Ints:
    """For each operation, the CX that it comes to, or -1 if it is not a Clifford gate."""
    counts = [cx_count(call.gate) if is_clifford(call) else -1 for call in circuit.instructions]
    return np.array(counts, np.int32).take(circuit.codes)


def long_run(width: int) -> int:
    """The CX from which a run of Clifford gates on so many qubits is worth synthesizing alone."""
    return max(40, width**2 // 2)


def cut_after_cliffords(positions: list[int], cx: Sequence[int], width: int) -> Iterator[list[int]]:
    """A block in parts. `cx` is the circuit's `clifford_cx`.

    A long run scrambles the strings of later rotations, which then cost about `width` CX each. So a
    part ends after the run, unless it can join the next run for fewer than `width` of them.
    """
    start = run = rotations = 0
    end: int | None = None
    for index, position in enumerate(positions):
        if cx[position] >= 0:
            run += cx[position]
            continue
        if run >= long_run(width):
            end, rotations = index, 0
        run, rotations = 0, rotations + 1
        if end is not None and rotations >= width:
            yield positions[start:end]
            start, end = end, None
    if end is not None and run < long_run(width):
        yield positions[start:end]
        start = end
    yield positions[start:]


@dataclass(eq=False)
class _Window:
    qubits: set[int]
    positions: list[int] = field(default_factory=list)


def gather_windows(
    operations: Sequence[Operation], belongs: Sequence[bool], most_qubits: int
) -> Iterator[list[int]]:
    """The positions of all operations, in groups that can run in this order.

    A group is one operation that does not belong, or gates that join up to `most_qubits`.
    """
    open_windows: dict[int, _Window] = {}

    def close(window: _Window) -> list[int]:
        for qubit in window.qubits:
            del open_windows[qubit]
        return sorted(window.positions)

    for position, (_, qubits, _) in enumerate(operations):
        touched = list(dict.fromkeys(open_windows[q] for q in qubits if q in open_windows))
        touched.sort(key=lambda window: len(window.positions))
        room = most_qubits if belongs[position] else 0
        while touched and len(set(qubits).union(*(each.qubits for each in touched))) > room:
            yield close(touched.pop())
        if not belongs[position]:
            yield [position]
            continue
        window = touched.pop() if touched else _Window(set())
        joined = set(qubits).union(*(each.qubits for each in touched))
        for each in touched:
            window.positions += each.positions
        window.positions.append(position)
        window.qubits |= joined
        open_windows.update(dict.fromkeys(joined, window))
    for window in dict.fromkeys(open_windows.values()):
        yield close(window)
