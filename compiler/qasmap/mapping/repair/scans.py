"""The passes over all the steps of a mapping that a repair makes on each keystroke."""

import cython
import numpy as np

from qasmap.base.arrays import Bytes as ByteArray
from qasmap.base.arrays import Ints as IntArray
from qasmap.mapping.mapping import StepKind
from qasmap.mapping.repair.outline import Outline

if not cython.compiled:
    from qasmap.base.arrays import Bytes, Ints, IntTable
else:
    from cython.cimports.qasmap.base.arrays import Bytes, Ints, IntTable

SWAP = cython.declare(cython.int, StepKind.SWAP)
BRIDGE = cython.declare(cython.int, StepKind.BRIDGE)
RELABEL = cython.declare(cython.int, StepKind.RELABEL)


def steps_of_operations(steps: IntTable, operations: int) -> IntArray:
    """The step that runs each operation."""
    step_of: Ints = np.empty(operations, np.int32)
    step: cython.int
    for step in range(len(steps)):
        if steps[step, 0] != SWAP:
            step_of[steps[step, 1]] = step
    return np.asarray(step_of)


def widen_by_moves(
    steps: IntTable, start: cython.int, stop: cython.int, margin: cython.int
) -> tuple[int, int]:
    """The widest range round `start:stop` that adds at most `margin` moves on each side."""
    before: cython.int = 0
    after: cython.int = 0
    while start > 0:
        before += steps[start - 1, 0] in (SWAP, BRIDGE)
        if before > margin:
            break
        start -= 1
    while stop < len(steps):
        after += steps[stop, 0] in (SWAP, BRIDGE)
        if after > margin:
            break
        stop += 1
    return start, stop


def clean_cuts(outline: Outline, steps: IntTable, step_of: Ints) -> ByteArray:
    """For each place between steps, whether no operation after it precedes one before it.

    A swap stays with the operation that it enables, and so do relabellings in a row, since three
    CX that make a swap are relabellings only together.
    """
    starts: Ints = outline.starts
    qubits: Ints = outline.qubits
    latest: Ints = np.full(outline.qubit_count, -1, np.int32)
    # How many more ties between two steps cross each place than cross the one before.
    change: Ints = np.zeros(len(steps) + 1, np.int32)
    operation: cython.int
    slot: cython.int
    for operation in range(len(step_of)):
        step: cython.int = step_of[operation]
        for slot in range(starts[operation], starts[operation + 1]):
            earlier: cython.int = latest[qubits[slot]]
            latest[qubits[slot]] = step
            if step < earlier or (earlier >= 0 and steps[step, 0] == steps[earlier, 0] == RELABEL):
                change[min(step, earlier) + 1] += 1
                change[max(step, earlier) + 1] -= 1
    is_clean: Bytes = np.ones(len(steps) + 1, np.uint8)
    ties: cython.int = 0
    for step in range(1, len(steps)):
        ties += change[step]
        is_clean[step] = (ties == 0) & (steps[step - 1, 0] != SWAP)
    return np.asarray(is_clean)


def layout_after(outline: Outline, steps: IntTable, layout: IntArray, size: int) -> IntArray:
    """Where `steps` leave the qubits of `layout`, on a graph of `size` qubits."""
    starts: Ints = outline.starts
    qubits: Ints = outline.qubits
    # Swaps permute physical qubits and relabellings logical ones, so their order is free.
    origins: Ints = np.arange(size, dtype=np.int32)
    names: Ints = np.arange(len(layout), dtype=np.int32)
    step: cython.int
    a: cython.int
    b: cython.int
    for step in range(len(steps)):
        if steps[step, 0] == SWAP:
            a, b = steps[step, 2], steps[step, 3]
            origins[a], origins[b] = origins[b], origins[a]
        elif steps[step, 0] == RELABEL:
            a, b = qubits[starts[steps[step, 1]]], qubits[starts[steps[step, 1]] + 1]
            names[a], names[b] = names[b], names[a]
    return np.asarray(origins).argsort().astype(np.int32)[layout[np.asarray(names)]]


def last_operations(outline: Outline, is_skipped: Bytes) -> IntArray:
    """The last operation on each qubit that is not skipped, or -1."""
    starts: Ints = outline.starts
    qubits: Ints = outline.qubits
    last: Ints = np.full(outline.qubit_count, -1, np.int32)
    operation: cython.int
    slot: cython.int
    for operation in range(len(is_skipped)):
        if not is_skipped[operation]:
            for slot in range(starts[operation], starts[operation + 1]):
                last[qubits[slot]] = operation
    return np.asarray(last)


def renumber(steps: IntTable, start: cython.int, stop: cython.int, growth: cython.int) -> None:
    """Give -1 to the operations `start:stop`, and add `growth` to those after them."""
    step: cython.int
    for step in range(len(steps)):
        if steps[step, 1] >= start:
            steps[step, 1] = steps[step, 1] + growth if steps[step, 1] >= stop else -1


def count_moves(steps: IntTable) -> tuple[int, int]:
    """The number of swaps and bridges, and of the runs of swaps that an operation follows."""
    moves: cython.int = 0
    runs: cython.int = 0
    previous: cython.int = -1
    step: cython.int
    for step in range(len(steps)):
        kind: cython.int = steps[step, 0]
        moves += (kind == SWAP) | (kind == BRIDGE)
        runs += (previous == SWAP) & (kind != SWAP)
        previous = kind
    return moves, runs
