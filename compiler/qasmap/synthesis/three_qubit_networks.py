"""The cheapest CX networks on three qubits, by the linear map and the parities to pass through.

A parity is a set of the three inputs, as three bits. A state holds each wire's parity, in its bits
4 to 12, and below them a bit for each of the four longer parities that some wire has held.
"""

from functools import cache
from typing import NamedTuple

import cython
import numpy as np

from qasmap.target.basis import CX_COSTS, PairCosts

if not cython.compiled:
    from qasmap.base.arrays import Ints, IntTable
else:
    from cython.cimports.qasmap.base.arrays import Ints, IntTable

STATES = 1 << 13
PARITY_BITS = np.array([0, 0, 0, 1, 0, 2, 4, 8], np.int32)
_START = 0b100_010_001_0000


class Networks(NamedTuple):
    """Each table has a row for each of `_SHAPES`."""

    ends: IntTable
    """The cheapest state with the same linear map, and at least the same parities."""
    costs: IntTable
    parents: IntTable
    moves: IntTable
    """The last run of CX, in base 9 from the lowest digit: three times a control plus a target."""


_SHAPES = ((1, 3, 5, 7), (1, 3, 5, 7, 2, 6), (1, 3))
"""The CX of a line with wire 1 in its middle, of a triangle, and of the first two wires alone."""


@cache
def networks(prices: PairCosts) -> Networks:
    tables = Networks(*np.full((4, len(_SHAPES), STATES), -1, np.int32))
    for shape, gates in enumerate(_SHAPES):
        runs = [(cx, prices.cx) for cx in gates]
        for cx in gates if prices != CX_COSTS else ():
            back = cx % 3 * 3 + cx // 3
            runs += (cx + 9 * cx, prices.rotation), (cx + 9 * back, prices.double_cx)
            runs.append((cx + 9 * back + 81 * cx, prices.swap))
        _search(shape, np.array(runs, np.int32), *tables)
    return tables


def _search(
    shape: cython.int,
    runs: IntTable,
    ends: IntTable,
    costs: IntTable,
    parents: IntTable,
    moves: IntTable,
) -> None:
    """Dijkstra's search, with a queue for each cost. `runs` has rows of a move and its cost."""
    bits: Ints = PARITY_BITS
    queues: list[list[int]] = [[_START]]
    state: cython.int = _START
    costs[shape, state] = 0
    cost: cython.int
    fewer: cython.int
    choice: cython.int
    for cost, queue in enumerate(queues):
        queues += [[] for _ in range(cost + 4 - len(queues)) if queue]
        for state in queue:
            if costs[shape, state] < cost:
                continue
            for fewer in range(state & ~15, state + 1):
                if fewer & state == fewer and ends[shape, fewer] < 0:
                    ends[shape, fewer] = state
            for choice in range(len(runs)):
                after: cython.int = state
                move: cython.int = runs[choice, 0]
                while move:
                    target: cython.int = 4 + 3 * (move % 3)
                    after ^= (after >> (4 + move % 9 // 3 * 3) & 7) << target
                    after |= bits[after >> target & 7]
                    move //= 9
                total: cython.int = cost + runs[choice, 1]
                if not 0 <= costs[shape, after] <= total:
                    costs[shape, after] = total
                    parents[shape, after], moves[shape, after] = state, runs[choice, 0]
                    queues[total].append(after)
