"""The interaction graph of some gates: who must be next to whom."""

from typing import NamedTuple

import cython
import numpy as np
from numpy.typing import NDArray

if not cython.compiled:
    from qasmap.base.arrays import Ints, IntTable
else:
    from cython.cimports.qasmap.base.arrays import Ints, IntTable


class Interactions(NamedTuple):
    """Vertex v is logical qubit `qubits[v]`. Idle qubits have no vertex.

    The partners of v are `partners[starts[v] : starts[v + 1]]`.
    """

    qubits: NDArray[np.int32]
    starts: NDArray[np.int32]
    partners: NDArray[np.int32]
    islands: NDArray[np.int32]
    """For each vertex, the lowest vertex that a chain of gates joins it to."""


def first_meetings(pairs: NDArray[np.int32]) -> NDArray[np.intp]:
    """The rows, ascending, in which two qubits meet for the first time."""
    first, second = pairs[:, 0].astype(np.int64), pairs[:, 1].astype(np.int64)
    keys = np.minimum(first, second) << 32 | np.maximum(first, second)
    return np.sort(np.unique(keys, return_index=True)[1])


def interactions(pairs: IntTable, qubit_count: int) -> Interactions:
    """The graph of `pairs`, which must all differ."""
    vertex_of: Ints = np.full(qubit_count, -1, np.int32)
    qubits = np.empty(2 * len(pairs), np.int32)
    starts = np.zeros(2 * len(pairs) + 2, np.int32)
    partners = np.empty(2 * len(pairs), np.int32)
    size = _fill_partners(pairs, vertex_of, qubits, starts, partners)
    islands = np.full(size, -1, np.int32)
    _fill_islands(starts, partners, islands)
    return Interactions(qubits[:size], starts[: size + 1], partners, islands)


def _fill_partners(
    pairs: IntTable, vertex_of: Ints, qubits: Ints, starts: Ints, partners: Ints
) -> int:
    """A counting sort, in which `starts[v + 1]` runs from v's first slot to just past its last."""
    size: cython.int = 0
    row: cython.int
    side: cython.int
    vertex: cython.int
    for row in range(len(pairs)):
        for side in range(2):
            if vertex_of[pairs[row, side]] < 0:
                vertex_of[pairs[row, side]], qubits[size] = size, pairs[row, side]
                size += 1
            starts[vertex_of[pairs[row, side]] + 2] += 1
    for vertex in range(size):
        starts[vertex + 2] += starts[vertex + 1]
    for row in range(len(pairs)):
        for side in range(2):
            vertex = vertex_of[pairs[row, side]]
            partners[starts[vertex + 1]] = vertex_of[pairs[row, 1 - side]]
            starts[vertex + 1] += 1
    return size


def _fill_islands(starts: Ints, partners: Ints, islands: Ints) -> None:
    stack: Ints = np.empty(len(islands), np.int32)
    lowest: cython.int
    arc: cython.int
    for lowest in range(len(islands)):
        if islands[lowest] >= 0:
            continue
        islands[lowest] = stack[0] = lowest
        height: cython.int = 1
        while height:
            height -= 1
            vertex: cython.int = stack[height]
            for arc in range(starts[vertex], starts[vertex + 1]):
                if islands[partners[arc]] < 0:
                    islands[partners[arc]] = lowest
                    stack[height] = partners[arc]
                    height += 1
