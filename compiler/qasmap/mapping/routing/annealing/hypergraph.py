"""What annealing routes: blocks on any number of qubits, and the order among them."""

from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Floats, Ints, IntTable
from qasmap.mapping.problem import RoutingProblem


class Hypergraph(NamedTuple):
    """Block i needs the qubits `operands[starts[i] : starts[i + 1]]` to be connected."""

    qubits: int
    starts: Ints
    operands: Ints
    kinds: Ints
    relatives: Ints
    ranges: IntTable
    """Per operand, two ranges of `relatives`: blocks that come before its own, and after it."""
    gap: int = 0
    """The fewest slices from a block to one that comes after it."""
    credits: Floats | None = None
    """Per block, the share saved of a swap that follows it on two of its qubits."""


def hypergraph_of(problem: RoutingProblem) -> Hypergraph:
    """On each of its qubits, a block stands between the groups before and after its own."""
    starts, blocks, groups, slots = problem.queues
    borders = np.union1d(starts, np.flatnonzero(np.diff(groups)) + 1)
    own = borders.searchsorted(slots.ravel(), side="right") - 1
    ranges = borders.take(own[:, None] + np.arange(-1, 3), mode="clip")
    operands = problem.pairs.ravel()
    ranges = ranges.clip(starts[operands, None], starts[operands + 1, None]).astype(np.int32)
    firsts = np.arange(0, len(operands) + 1, 2, dtype=np.int32)
    return Hypergraph(problem.qubits, firsts, operands, problem.kinds, blocks, ranges)
