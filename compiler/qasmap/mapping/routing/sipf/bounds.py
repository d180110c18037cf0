"""Reasons, found by counting alone, why some gates cannot all lie on couplers at once."""

import cython
import numpy as np

from qasmap.target.coupling_graph import UNREACHABLE, CouplingGraph

if not cython.compiled:
    from qasmap.base.arrays import Ints, IntTable
else:
    from cython.cimports.qasmap.base.arrays import Ints, IntTable


@cython.final
@cython.cclass
class Bounds:
    """What a chip has to offer: so many qubits of each degree, and perhaps no odd cycle."""

    at_least: Ints
    is_bipartite: cython.bint

    def __init__(self, graph: CouplingGraph) -> None:
        degrees = np.bincount(np.diff(graph.starts), minlength=1)
        self.at_least = np.append(np.cumsum(degrees[::-1])[::-1], 0).astype(np.int32)
        roots = np.argmax(graph.distances < UNREACHABLE, axis=1)
        colors = graph.distances[roots, np.arange(graph.size)] % 2
        self.is_bipartite = bool(np.diff(colors[graph.couplers]).all())

    def plausible_prefix(self, pairs: IntTable, qubit_count: int) -> int:
        """How many of `pairs`, which all differ, come before the first that is surely too many."""
        degrees: Ints = np.zeros(qubit_count, np.int32)
        spare: Ints = np.array(self.at_least)
        # A forest of the islands: `flips[q]` says whether q's colour differs from its parent's.
        parents: Ints = np.arange(qubit_count, dtype=np.int32)
        flips: Ints = np.zeros(qubit_count, np.int32)
        row: cython.int
        side: cython.int
        for row in range(len(pairs)):
            for side in range(2):
                degrees[pairs[row, side]] += 1
                spare[degrees[pairs[row, side]]] -= 1
                if spare[degrees[pairs[row, side]]] < 0:
                    return row
            if self.is_bipartite and not _join(parents, flips, pairs[row, 0], pairs[row, 1]):
                return row
        return len(pairs)


@cython.cfunc
def _join(parents: Ints, flips: Ints, a: cython.int, b: cython.int) -> cython.bint:
    """Give two qubits different colours, unless they are known to have the same."""
    flip: cython.int = 1
    while parents[a] != a or parents[b] != b:
        flip ^= flips[a] ^ flips[b]
        a, b = parents[a], parents[b]
    if a == b:
        return flip == 0
    parents[max(a, b)], flips[max(a, b)] = min(a, b), flip
    return True
