"""From a circuit's operations to the blocks of a routing problem."""

from dataclasses import dataclass

import cython
import numpy as np

from qasmap.base.arrays import Ints as IntArray
from qasmap.mapping.problem import BlockKind, RoutingProblem
from qasmap.mapping.wires import Wiring
from qasmap.target.coupling_graph import CouplingGraph

if not cython.compiled:
    from qasmap.base.arrays import Ints, IntTable
    from qasmap.circuit.commutation import first_images, images_after, unchanged_paulis
    from qasmap.mapping.gate_flags import IS_CX, IS_GATE, IS_PLAIN, IS_SWAP
else:
    from cython.cimports.qasmap.base.arrays import Ints, IntTable
    from cython.cimports.qasmap.circuit.commutation import (
        first_images,
        images_after,
        unchanged_paulis,
    )
    from cython.cimports.qasmap.mapping.gate_flags import IS_CX, IS_GATE, IS_PLAIN, IS_SWAP

GATES = cython.declare(cython.int, BlockKind.GATES)
BRIDGEABLE = cython.declare(cython.int, BlockKind.BRIDGEABLE)
LINK = cython.declare(cython.int, BlockKind.LINK)
EVERY_AXIS = cython.declare(cython.int, 0b1111)
NO_AXIS = cython.declare(cython.int, 0b0001)


@dataclass(frozen=True, eq=False)
class Blocks:
    """A routing problem, and the way back from it to the circuit."""

    problem: RoutingProblem
    wiring: Wiring
    active: Ints
    """The wire of each of the problem's qubits."""
    block_of: Ints
    """Per operation, the block that it belongs to, or -1."""


def find_blocks(wiring: Wiring, graph: CouplingGraph, keep_order: bool) -> Blocks:
    """Collect the two-qubit gates into blocks. With `keep_order`, none commutes or is bridged."""
    collector = _Collector(wiring)
    collector.collect()
    count = collector.drop_last_links()
    active = np.asarray(collector.active)[: collector.active_count]
    kinds = np.asarray(collector.kinds)[:count]
    if keep_order:
        kinds[kinds == BRIDGEABLE] = GATES
    # The cap keeps the time to scan a group in proportion to the width of the circuit.
    groups = collector.number_groups(1 if keep_order else 64 + len(active))
    block_of = np.asarray(collector.block_of)
    lengths = np.bincount(block_of + 1, minlength=count + 1)[1:].astype(np.int32)
    pairs = np.asarray(collector.pairs)[:count]
    problem = RoutingProblem(graph, len(active), pairs, kinds, groups, lengths)
    return Blocks(problem, wiring, active, block_of)


@cython.final
@cython.cclass
class _Collector:
    """Reads the operations once, in order.

    A wire is active if it has a two-qubit gate. Bits and other wires are not in the problem, yet
    order passes through them: each has as its host the last active qubit that it met.
    """

    starts: Ints
    wires: Ints
    flags: Ints
    widths: Ints
    qubit_of: Ints
    hosts: Ints
    active = cython.declare(Ints, visibility="readonly")
    active_count = cython.declare(cython.int, visibility="readonly")

    # Per qubit: its last block; whether more gates may join that; the axes of the gates since.
    latest: Ints
    is_open: Ints
    axes_since: Ints

    count: cython.int
    pairs = cython.declare(IntTable, visibility="readonly")
    kinds = cython.declare(Ints, visibility="readonly")
    block_of = cython.declare(Ints, visibility="readonly")
    images: Ints
    axes_before: Ints

    def __init__(self, wiring: Wiring) -> None:
        self.starts, self.wires = wiring.starts, wiring.wires
        self.flags, self.widths = wiring.flags, wiring.widths
        self.qubit_of, self.hosts, self.active, self.latest = np.full((4, wiring.size), -1, "i4")
        self.is_open, self.axes_since = np.zeros((2, wiring.size), np.int32)
        self.block_of = np.full(len(self.flags), -1, np.int32)
        self.count = self.active_count = 0
        most = 2 * len(self.wires)
        self.pairs = np.empty((most, 2), np.int32)
        self.kinds, self.images, self.axes_before = np.empty((3, most), np.int32)

    def collect(self) -> None:
        self._number_active_wires()
        operation: cython.int
        for operation in range(len(self.flags)):
            flags: cython.int = self.flags[operation]
            if not flags & IS_PLAIN or flags & IS_SWAP:
                self._add_barrier(operation)
            if self._needs_coupler(operation):
                self._add_gate(operation)
            elif flags & IS_PLAIN and self.widths[operation] == 1:
                qubit: cython.int = self.qubit_of[self.wires[self.starts[operation]]]
                if qubit >= 0:
                    self.axes_since[qubit] &= flags

    @cython.cfunc
    def _needs_coupler(self, operation: cython.int) -> cython.bint:
        is_gate: cython.bint = self.flags[operation] & (IS_GATE | IS_SWAP) == IS_GATE
        return is_gate and self.widths[operation] == 2

    @cython.cfunc
    def _number_active_wires(self) -> None:
        operation: cython.int
        wire: cython.int
        for operation in range(len(self.flags)):
            if self._needs_coupler(operation):
                self.hosts[self.wires[self.starts[operation]]] = 0
                self.hosts[self.wires[self.starts[operation] + 1]] = 0
        for wire in range(len(self.hosts)):
            if self.hosts[wire] == 0:
                self.qubit_of[wire] = self.hosts[wire] = self.active_count
                self.active[self.active_count] = wire
                self.active_count += 1

    @cython.cfunc
    def _add_gate(self, operation: cython.int) -> None:
        flags: cython.int = self.flags[operation]
        a: cython.int = self.qubit_of[self.wires[self.starts[operation]]]
        b: cython.int = self.qubit_of[self.wires[self.starts[operation] + 1]]
        block: cython.int = self.latest[a]
        if block == self.latest[b] and self.is_open[a] and self.is_open[b]:
            between: cython.int = self.axes_since[a] | self.axes_since[b] << 4
            self.images[block] = images_after(
                self.images[block], between, False, self.pairs[block, 0] == b
            )
            self.kinds[block] = GATES
        else:
            block = self._add_block(a, b, BRIDGEABLE if flags & IS_CX else GATES)
        self.images[block] = images_after(
            self.images[block], flags, flags & IS_CX != 0, self.pairs[block, 0] == b
        )
        self.block_of[operation] = block
        self.is_open[a] = self.is_open[b] = flags & IS_PLAIN
        self.axes_since[a] = self.axes_since[b] = EVERY_AXIS

    @cython.cfunc
    def _add_barrier(self, operation: cython.int) -> None:
        """Make all that follows `operation` on any of its wires wait for all that precedes it."""
        hub: cython.int = -1
        slot: cython.int
        for slot in range(self.starts[operation], self.starts[operation + 1]):
            host: cython.int = self.hosts[self.wires[slot]]
            if hub < 0:
                hub = host
            elif host >= 0:
                self._add_link(hub, host)
        for slot in range(self.starts[operation + 1] - 1, self.starts[operation] - 1, -1):
            qubit: cython.int = self.qubit_of[self.wires[slot]]
            if qubit < 0:
                self.hosts[self.wires[slot]] = hub
            else:
                self._add_link(hub, qubit)
                self.is_open[qubit] = False
                self.axes_since[qubit] = NO_AXIS

    @cython.cfunc
    def _add_link(self, a: cython.int, b: cython.int) -> None:
        last: cython.int = self.latest[a]
        if a != b and (last != self.latest[b] or (last >= 0 and self.kinds[last] != LINK)):
            block: cython.int = self._add_block(a, b, LINK)
            self.images[block] = 0
            self.is_open[a] = self.is_open[b] = False

    @cython.cfunc
    def _add_block(self, a: cython.int, b: cython.int, kind: cython.int) -> cython.int:
        block: cython.int = self.count
        self.count += 1
        self.pairs[block, 0], self.pairs[block, 1] = a, b
        self.kinds[block] = kind
        self.images[block] = first_images()
        self.axes_before[block] = self.axes_since[a] | self.axes_since[b] << 4
        self.latest[a] = self.latest[b] = block
        return block

    def drop_last_links(self) -> int:
        """Drop the links that no gate waits for, and return how many blocks are left."""
        is_awaited: Ints = np.zeros(self.active_count, np.int32)
        renumbered: Ints = np.full(self.count, -1, np.int32)
        block: cython.int
        for block in range(self.count - 1, -1, -1):
            a: cython.int = self.pairs[block, 0]
            b: cython.int = self.pairs[block, 1]
            if self.kinds[block] != LINK or is_awaited[a] or is_awaited[b]:
                is_awaited[a] = is_awaited[b] = renumbered[block] = True
        self.count = 0
        for block in range(len(renumbered)):
            if renumbered[block] >= 0:
                kept: cython.int = self.count
                self.count += 1
                renumbered[block] = kept
                self.pairs[kept, 0] = self.pairs[block, 0]
                self.pairs[kept, 1] = self.pairs[block, 1]
                self.kinds[kept] = self.kinds[block]
                self.images[kept] = self.images[block]
                self.axes_before[kept] = self.axes_before[block]
        operation: cython.int
        for operation in range(len(self.block_of)):
            if self.block_of[operation] >= 0:
                self.block_of[operation] = renumbered[self.block_of[operation]]
        return self.count

    def number_groups(self, largest: cython.int) -> IntArray:
        """Number each qubit's commuting groups: runs of blocks and gates that share an axis."""
        result = np.empty((self.count, 2), np.int32)
        groups: IntTable = result
        current: Ints
        sizes: Ints
        shared: Ints
        current, sizes, shared = np.zeros((3, self.active_count), np.int32)
        block: cython.int
        side: cython.int
        for block in range(self.count):
            for side in range(2):
                qubit: cython.int = self.pairs[block, side]
                axes: cython.int = unchanged_paulis(self.images[block]) >> 4 * side & EVERY_AXIS
                shared[qubit] &= axes & self.axes_before[block] >> 4 * side
                if shared[qubit] <= NO_AXIS or sizes[qubit] == largest:
                    current[qubit] += 1
                    sizes[qubit] = 0
                    shared[qubit] = axes
                sizes[qubit] += 1
                groups[block, side] = current[qubit]
        return result
