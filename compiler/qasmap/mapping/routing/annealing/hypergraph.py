"""What annealing routes: blocks on any number of qubits, and the order among them."""

from itertools import chain
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Floats, Ints, IntTable
from qasmap.mapping.problem import BlockKind, RoutingProblem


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

    @staticmethod
    def of(
        size: int, qubits: list[list[int]], before: list[list[int]], credits: list[float]
    ) -> "Hypergraph":
        """Each block comes in a later slice than those `before` it. One on one qubit is a link."""
        after: list[list[int]] = [[] for _ in qubits]
        for block, waits in enumerate(before):
            for each in waits:
                after[each].append(block)
        starts = np.cumsum([0, *map(len, qubits)], dtype=np.int32)
        lists = [each for pair in zip(before, after, strict=True) for each in pair]
        bounds = np.cumsum([0, *map(len, lists)])
        ranges = np.zeros((starts[-1], 4), np.int32)
        ranges[starts[:-1]] = np.column_stack(
            [bounds[:-1:2], bounds[1::2], bounds[1::2], bounds[2::2]]
        )
        kinds = np.where(np.diff(starts) > 1, BlockKind.GATES, BlockKind.LINK).astype(np.int32)
        operands, relatives = (np.fromiter(chain(*each), np.int32) for each in (qubits, lists))
        return Hypergraph(size, starts, operands, kinds, relatives, ranges, 1, np.array(credits))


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
