"""The paths of least weight between every two qubits, where each coupler has a weight."""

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

NO_PATH = 1e9


@dataclass(frozen=True, eq=False)
class WeightedPaths:
    """Square tables. `next_hops[goal, start]` follows `start` on the path to `goal`."""

    graph: CouplingGraph
    weights: FloatArray
    lengths: FloatArray
    """The least sum of weights between two qubits."""
    next_hops: IntArray


def weighted_paths(graph: CouplingGraph, weights: FloatArray) -> WeightedPaths:
    lengths = np.full((graph.size, graph.size), NO_PATH)
    next_hops = np.full((graph.size, graph.size), -1, np.int32)
    _fill(graph.starts, graph.neighbors, weights, lengths, next_hops)
    return WeightedPaths(graph, weights, lengths, next_hops)


def _fill(
    starts: Ints, neighbors: Ints, weights: FloatTable, lengths: FloatTable, next_hops: IntTable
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
                other: cython.int = neighbors[arc]
                length: cython.double = lengths[goal, qubit] + weights[qubit, other]
                if length < lengths[goal, other]:
                    lengths[goal, other], next_hops[goal, other] = length, qubit
                    if not is_waiting[other]:
                        ring[tail % size], is_waiting[other] = other, True
                        tail += 1
