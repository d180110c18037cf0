"""What every mapping method is given, and what it gives back."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qasmap.arrays import Ints, IntTable
from qasmap.mapping.graph import CouplingGraph


class BlockKind(IntEnum):
    GATES = 0
    """A run of gates on one pair of qubits, which must be neighbours."""
    BRIDGEABLE = 1
    """A lone CX, which may also run as a bridge over one qubit between its two."""
    LINK = 2
    """Needs no coupler. It only keeps order, for a barrier or a classical bit."""


class Queues(NamedTuple):
    """The blocks of qubit q, in order, fill the slots `starts[q]` to `starts[q + 1]`."""

    starts: Ints
    blocks: Ints
    groups: Ints
    slots: IntTable
    """Per block, its slot in the queue of each of its two qubits."""


@dataclass(frozen=True, eq=False)
class RoutingProblem:
    """Blocks in the source's order, which is always an order that they can run in.

    Block i acts on the qubits `pairs[i]`, and has a group number on each, in `groups[i]`. Numbers
    never fall along a qubit, and blocks of one group commute there. So a block may run once, on
    both of its qubits, every block of a lower group has run.
    """

    graph: CouplingGraph
    qubits: int
    """How many logical qubits take part in a two-qubit gate. The others are left out."""
    pairs: IntTable
    kinds: Ints
    groups: IntTable
    layout: Ints | None = None
    """The initial layout, if it is not the method's to choose."""
    homes: Ints | None = None
    """Only on a disconnected graph: a layout whose components the qubits must keep to."""

    @cached_property
    def gate_pairs(self) -> IntTable:
        """The pairs that need a coupler, in order."""
        pairs: IntTable = self.pairs[self.kinds != BlockKind.LINK.value]
        return pairs

    @cached_property
    def queues(self) -> Queues:
        operands = self.pairs.ravel()
        order = operands.argsort(kind="stable").astype(np.int32)
        starts = np.zeros(self.qubits + 1, np.int32)
        np.bincount(operands, minlength=self.qubits).cumsum(out=starts[1:])
        slots = np.empty_like(order)
        slots[order] = np.arange(len(order), dtype=np.int32)
        return Queues(starts, order >> 1, self.groups.ravel()[order], slots.reshape(-1, 2))

    def reversed(self) -> "RoutingProblem":
        """The same blocks from last to first, with no layout given."""
        pairs, kinds, groups = (np.flip(x, 0).copy() for x in (self.pairs, self.kinds, self.groups))
        return replace(self, pairs=pairs, kinds=kinds, groups=-groups, layout=None)


BRIDGE = -1


class Route(NamedTuple):
    """A solution. It need not say when blocks run: each runs as soon as it can."""

    layout: Ints
    """The physical qubit where each of the problem's qubits starts."""
    moves: IntTable
    """A row `(a, b)` swaps two physical qubits, and a row `(block, BRIDGE)` bridges a block."""
    optimal: bool = False
    """It is proved that no route for this problem has fewer moves."""
    partitions: int | None = None
    """For a method that has its own count of them."""


NO_MOVES: IntTable = np.empty((0, 2), np.int32)
