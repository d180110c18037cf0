"""The cheapest ways across a chip whose couplers differ."""

from dataclasses import dataclass

import cython
import numpy as np

from qasmap.base.arrays import Floats as FloatArray
from qasmap.base.arrays import IntTable as IntArray
from qasmap.target.coupling_graph import CouplingGraph

if not cython.compiled:
    from qasmap.base.arrays import FloatTable, Ints, IntTable
else:
    from cython.cimports.qasmap.base.arrays import FloatTable, Ints, IntTable

NO_ROAD = 1e9


@dataclass(frozen=True, eq=False)
class Roads:
    """Square tables. `steps[goal, start]` is the next qubit on the way from `start` to `goal`."""

    graph: CouplingGraph
    tolls: FloatArray
    """The loss of one native gate on each coupler."""
    lengths: FloatArray
    """The least sum of tolls between two qubits."""
    steps: IntArray


def roads_of(graph: CouplingGraph, tolls: FloatArray) -> Roads:
    lengths = np.full((graph.size, graph.size), NO_ROAD)
    steps = np.full((graph.size, graph.size), -1, np.int32)
    _fill(graph.starts, graph.neighbours, tolls, lengths, steps)
    return Roads(graph, tolls, lengths, steps)


def _fill(
    starts: Ints, neighbours: Ints, tolls: FloatTable, lengths: FloatTable, steps: IntTable
) -> None:
    """Bellman and Ford's method from every goal, with a ring of the qubits that have improved."""
    size: cython.int = len(lengths)
    ring: Ints = np.empty(size, np.int32)
    is_waiting: Ints = np.zeros(size, np.int32)
    goal: cython.int
    arc: cython.int
    for goal in range(size):
        lengths[goal, goal], ring[0] = 0, goal
        head: cython.long = 0
        tail: cython.long = 1
        while head < tail:
            qubit: cython.int = ring[head % size]
            head += 1
            is_waiting[qubit] = False
            for arc in range(starts[qubit], starts[qubit + 1]):
                other: cython.int = neighbours[arc]
                length: cython.double = lengths[goal, qubit] + tolls[qubit, other]
                if length < lengths[goal, other]:
                    lengths[goal, other], steps[goal, other] = length, qubit
                    if not is_waiting[other]:
                        ring[tail % size], is_waiting[other] = other, True
                        tail += 1
