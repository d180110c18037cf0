"""What every mapping method is given, and what it gives back."""

from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Ints, IntTable
from qasmap.target.coupling_graph import CouplingGraph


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
    lengths: Ints
    """How many two-qubit gates each block has."""
    layout: Ints | None = None
    """The initial layout, if it is not the method's to choose."""
    homes: Ints | None = None
    """Only on a disconnected graph: a layout whose components the qubits must keep to."""

    @cached_property
    def gate_pairs(self) -> IntTable:
        """The pairs that need a coupler, in order."""
        pairs: IntTable = self.pairs[self.kinds != BlockKind.LINK.value]
        return pairs

    def gate_distances(self, layout: Ints) -> Ints:
        """How far apart each of `gate_pairs` is."""
        ends = layout.take(self.gate_pairs)
        return self.graph.distances[ends[:, 0], ends[:, 1]]

    def fitting_share(self, layout: Ints) -> float:
        """The share of `gate_pairs` that are neighbours."""
        distances = self.gate_distances(layout)
        return np.count_nonzero(distances == 1) / len(distances) if len(distances) else 1.0

    @cached_property
    def queues(self) -> Queues:
        operands = self.pairs.ravel()
        order = operands.argsort(kind="stable").astype(np.int32)
        starts = np.zeros(self.qubits + 1, np.int32)
        np.bincount(operands, minlength=self.qubits).cumsum(out=starts[1:])
        slots = np.empty_like(order)
        slots[order] = np.arange(len(order), dtype=np.int32)
        return Queues(starts, order >> 1, self.groups.ravel()[order], slots.reshape(-1, 2))

    @cached_property
    def partners(self) -> tuple[Ints, Ints, Ints]:
        """Per slot: the block's other qubit, its slot there, and where the slot's group starts."""
        starts, _, groups, slots = self.queues
        partners, mates = np.empty((2, len(groups)), np.int32)
        partners[slots], mates[slots] = np.fliplr(self.pairs), np.fliplr(slots)
        firsts = np.arange(len(groups) + 1, dtype=np.int32)
        firsts[1:-1][groups[1:] == groups[:-1]] = 0
        firsts[starts] = starts
        return partners, mates, np.maximum.accumulate(firsts)

    def reversed(self) -> "RoutingProblem":
        """The same blocks from last to first, with no layout given."""
        mirror = self.only(np.arange(len(self.kinds) - 1, -1, -1, dtype=np.int32))
        np.negative(mirror.groups, out=mirror.groups)
        return mirror

    def only(self, blocks: Ints) -> "RoutingProblem":
        """The problem of only `blocks`, with no layout given."""
        columns = (self.pairs, self.kinds, self.groups, self.lengths)
        pairs, kinds, groups, lengths = (column.take(blocks, axis=0) for column in columns)
        return replace(self, pairs=pairs, kinds=kinds, groups=groups, lengths=lengths, layout=None)


def inverse_layout(layout: Ints, size: int) -> Ints:
    """The logical qubit on each of `size` physical qubits, or -1."""
    to_logical = np.full(size, -1, np.int32)
    to_logical[layout] = np.arange(len(layout))
    return to_logical


BRIDGE = -1


class Route(NamedTuple):
    """An initial layout and the moves after it. Each block runs as soon as it can."""

    layout: Ints
    """The physical qubit where each of the problem's qubits starts."""
    moves: IntTable
    """A row `(a, b)` swaps two physical qubits, and a row `(block, BRIDGE)` bridges a block."""
    optimal: bool = False
    """It is proved that no route for this problem has fewer moves."""
    partitions: int | None = None
    """For a method that has its own count of them."""
    epochs: Ints | None = None
    """For a method that says how many moves come before each block."""


NO_MOVES: IntTable = np.empty((0, 2), np.int32)
