"""The shortest CX networks on three qubits, by the linear map and the parities to pass through.

A parity is a set of the three inputs, as three bits. A state holds each wire's parity, in its bits
4 to 12, and below them a bit for each of the four longer parities that some wire has held.
"""

from functools import cache
from typing import NamedTuple

import cython
import numpy as np

if not cython.compiled:
    from qasmap.base.arrays import Ints, IntTable
else:
    from cython.cimports.qasmap.base.arrays import Ints, IntTable

STATES = 1 << 13
PARITY_BITS = np.array([0, 0, 0, 1, 0, 2, 4, 8], np.int32)
_START = 0b100_010_001_0000


class Networks(NamedTuple):
    """Each table has a row for a line, with wire 1 in its middle, and a row for a triangle."""

    ends: IntTable
    """The nearest state with the same linear map, and at least the same parities."""
    lengths: IntTable
    parents: IntTable
    moves: IntTable
    """The last CX: three times its control, plus its target."""


@cache
def networks() -> Networks:
    tables = Networks(*np.full((4, 2, STATES), -1, np.int32))
    _search(0, np.array([1, 3, 5, 7], np.int32), *tables)
    _search(1, np.array([1, 3, 5, 7, 2, 6], np.int32), *tables)
    return tables


def _search(
    shape: cython.int,
    allowed: Ints,
    ends: IntTable,
    lengths: IntTable,
    parents: IntTable,
    moves: IntTable,
) -> None:
    bits: Ints = PARITY_BITS
    queue: Ints = np.full(STATES, _START, np.int32)
    lengths[shape, queue[0]] = 0
    done: cython.int = 0
    count: cython.int = 1
    fewer: cython.int
    choice: cython.int
    while done < count:
        state: cython.int = queue[done]
        done += 1
        for fewer in range(state & ~15, state + 1):
            if fewer & state == fewer and ends[shape, fewer] < 0:
                ends[shape, fewer] = state
        for choice in range(len(allowed)):
            control: cython.int = 4 + 3 * (allowed[choice] // 3)
            target: cython.int = 4 + 3 * (allowed[choice] % 3)
            after: cython.int = state ^ ((state >> control & 7) << target)
            after |= bits[after >> target & 7]
            if lengths[shape, after] < 0:
                lengths[shape, after] = lengths[shape, state] + 1
                parents[shape, after], moves[shape, after] = state, allowed[choice]
                queue[count] = after
                count += 1
