"""From a route to a Mapping whose steps still read in the author's order.

The route fixes an epoch for every operation: how many moves come before it. Sorting by epoch gives
a valid order, but a scrambled one. So only what that order implies on each wire and each physical
qubit is kept, and the operations are then taken in source order, each after what it waits for.
"""

import cython
import numpy as np

from qasmap.base.arrays import Ints as IntArray
from qasmap.mapping.blocks import Blocks
from qasmap.mapping.mapping import Mapping, StepKind
from qasmap.mapping.problem import BRIDGE, Route
from qasmap.mapping.replay import block_epochs, final_layout

if not cython.compiled:
    from qasmap.base.arrays import Ints, IntTable
    from qasmap.mapping.gate_flags import IS_BARRIER, IS_MEASURE, IS_SWAP
else:
    from cython.cimports.qasmap.base.arrays import Ints, IntTable
    from cython.cimports.qasmap.mapping.gate_flags import IS_BARRIER, IS_MEASURE, IS_SWAP

BRIDGE_MARK = cython.declare(cython.int, BRIDGE)
RUN_STEP = cython.declare(cython.int, StepKind.RUN)
SWAP_STEP = cython.declare(cython.int, StepKind.SWAP)
BRIDGE_STEP = cython.declare(cython.int, StepKind.BRIDGE)
RELABEL_STEP = cython.declare(cython.int, StepKind.RELABEL)


def linearize(
    blocks: Blocks, route: Route, layout: IntArray, proof: str | None, keeps_end: bool = False
) -> Mapping:
    """Order the operations and the route's moves. `layout` covers idle qubits too.

    Swaps that no gate waits for are left out, unless `keeps_end` says the last layout matters.
    """
    epochs = block_epochs(blocks.problem, route) if route.epochs is None else route.epochs
    assert epochs.min(initial=0) >= 0, "the route leaves a block that cannot run"
    linearizer = _Linearizer(blocks, route, layout)
    linearizer.assign_epochs(epochs)
    linearizer.find_predecessors(np.asarray(linearizer.epochs).argsort(kind="stable").astype("i4"))
    linearizer.take_in_source_order(keeps_end)
    steps, partitions = linearizer.steps()
    swaps = steps[steps[:, 0] == SWAP_STEP, 2:].copy()
    ends = final_layout(blocks.problem.graph.size, layout, swaps)[blocks.wiring.ends]
    partitions = route.partitions or partitions
    return Mapping(tuple(layout.tolist()), steps, tuple(ends.tolist()), partitions, proof)


@cython.final
@cython.cclass
class _Linearizer:
    """An event is an operation, or a move numbered after all the operations."""

    operations: cython.int
    qubits: cython.int
    starts: Ints
    wires: Ints
    flags: Ints
    block_of: Ints
    moves: IntTable
    arc_starts: Ints
    neighbors: Ints
    distances: IntTable
    to_physical: Ints
    to_logical: Ints

    epochs = cython.declare(Ints, visibility="readonly")
    middles: Ints  # Per operation: the physical qubit that it bridges over, or -1.
    on_wire: Ints  # Per slot of `wires`: the operation before it on that wire.
    on_chip: IntTable  # Per event: the last swap or two-qubit gate on each of its physical qubits.
    last_on_wire: Ints  # Per wire: its last operation that is not a barrier.
    last_crossing: Ints  # Per wire: the last swap or bridge that passes through it.

    order: Ints
    taken: cython.int
    is_taken: Ints
    stack: Ints
    cursors: Ints

    def __init__(self, blocks: Blocks, route: Route, layout: IntArray) -> None:
        wiring, graph = blocks.wiring, blocks.problem.graph
        self.operations, self.qubits = len(wiring.flags), wiring.qubits
        self.starts, self.wires, self.flags = wiring.starts, wiring.wires, wiring.flags
        self.block_of, self.moves = blocks.block_of, route.moves
        self.arc_starts, self.neighbors = graph.starts, graph.neighbors
        self.distances = graph.distances
        self.to_physical = layout.copy()
        self.to_logical = np.full(graph.size, -1, np.int32)
        events = self.operations + len(self.moves)
        self.epochs, self.middles = np.full((2, self.operations), -1, np.int32)
        self.on_wire = np.empty(len(self.wires), np.int32)
        self.on_chip = np.full((events, 3), -1, np.int32)
        self.last_on_wire, self.last_crossing = np.full((2, wiring.size), -1, np.int32)
        self.order, self.is_taken, self.stack, self.cursors = np.zeros((4, events), np.int32)
        self.taken = 0

    def assign_epochs(self, block_epochs: Ints) -> None:
        """Give each operation its block's epoch, or else the latest epoch on its wires."""
        upcoming: Ints = np.full(len(self.last_on_wire), -1, np.int32)
        latest: Ints = np.zeros(len(self.last_on_wire), np.int32)
        inside: Ints = np.full(len(self.last_on_wire), -1, np.int32)
        operation: cython.int
        slot: cython.int
        # Backwards, `epochs` borrows the next block on the wire of each operation.
        for operation in range(self.operations - 1, -1, -1):
            for slot in range(self.starts[operation], self.starts[operation + 1]):
                if self.block_of[operation] >= 0:
                    upcoming[self.wires[slot]] = self.block_of[operation]
                self.epochs[operation] = upcoming[self.wires[slot]]
        for operation in range(self.operations):
            first: cython.int = self.starts[operation]
            end: cython.int = self.starts[operation + 1]
            block: cython.int = self.block_of[operation]
            if end == first + 1 and self.epochs[operation] == inside[self.wires[first]]:
                block = self.epochs[operation]
            epoch: cython.int = 0
            for slot in range(first, end):
                epoch = max(epoch, latest[self.wires[slot]])
            self.epochs[operation] = epoch = block_epochs[block] if block >= 0 else epoch
            for slot in range(first, end):
                wire: cython.int = self.wires[slot]
                latest[wire] = max(latest[wire], epoch)
                inside[wire] = block
                if not self.flags[operation] & IS_BARRIER:
                    self.last_on_wire[wire] = operation

    def find_predecessors(self, by_epoch: Ints) -> None:
        on_wire: Ints = np.full(len(self.last_on_wire), -1, np.int32)
        on_chip: Ints = np.full(len(self.to_logical), -1, np.int32)
        index: cython.int
        slot: cython.int
        for index in range(self.qubits):
            self.to_logical[self.to_physical[index]] = index
        played: cython.int = 0
        for index in range(self.operations + 1):
            is_past_end: cython.bint = index == self.operations
            while played < (len(self.moves) if is_past_end else self.epochs[by_epoch[index]]):
                if self.moves[played, 1] != BRIDGE_MARK:
                    self._swap(played, on_chip)
                played += 1
            if not is_past_end:
                operation: cython.int = by_epoch[index]
                for slot in range(self.starts[operation], self.starts[operation + 1]):
                    self.on_wire[slot] = on_wire[self.wires[slot]]
                    on_wire[self.wires[slot]] = operation
                if self.block_of[operation] >= 0:
                    self._couple(operation, on_chip)

    @cython.cfunc
    def _swap(self, move: cython.int, on_chip: Ints) -> None:
        event: cython.int = self.operations + move
        a: cython.int = self.moves[move, 0]
        b: cython.int = self.moves[move, 1]
        self.to_logical[a], self.to_logical[b] = self.to_logical[b], self.to_logical[a]
        side: cython.int
        for side in range(2):
            physical: cython.int = self.moves[move, side]
            self.on_chip[event, side] = on_chip[physical]
            on_chip[physical] = event
            if self.to_logical[physical] >= 0:
                self.to_physical[self.to_logical[physical]] = physical
                self.last_crossing[self.to_logical[physical]] = event

    @cython.cfunc
    def _couple(self, operation: cython.int, on_chip: Ints) -> None:
        a: cython.int = self.to_physical[self.wires[self.starts[operation]]]
        b: cython.int = self.to_physical[self.wires[self.starts[operation] + 1]]
        self.on_chip[operation, 0], self.on_chip[operation, 1] = on_chip[a], on_chip[b]
        on_chip[a] = on_chip[b] = operation
        if self.distances[a, b] > 1:
            arc: cython.int = self.arc_starts[a]
            while self.distances[b, self.neighbors[arc]] != 1:
                arc += 1
            middle: cython.int = self.neighbors[arc]
            self.middles[operation] = middle
            self.on_chip[operation, 2] = on_chip[middle]
            on_chip[middle] = operation
            if self.to_logical[middle] >= 0:
                self.last_crossing[self.to_logical[middle]] = operation

    def take_in_source_order(self, keeps_end: cython.bint) -> None:
        event: cython.int
        for event in range(self.operations):
            if not self._is_deferred(event):
                self._take(event)
        for event in range(self.operations, len(self.order)):
            if keeps_end and self.moves[event - self.operations, 1] != BRIDGE_MARK:
                self._take(event)
        for event in range(self.operations):
            self._take(event)

    @cython.cfunc
    def _is_deferred(self, operation: cython.int) -> cython.bint:
        """Whether to hold back a qubit's last measurement, as a swap has yet to cross it.

        The barriers and last measurements behind it are held back too.
        """
        if self.flags[operation] & IS_MEASURE:
            wire: cython.int = self.wires[self.starts[operation]]
            if self.last_on_wire[wire] != operation:
                return False
            if self.last_crossing[wire] >= 0 and not self.is_taken[self.last_crossing[wire]]:
                return True
        elif not self.flags[operation] & IS_BARRIER:
            return False
        slot: cython.int
        for slot in range(self.starts[operation], self.starts[operation + 1]):
            if self.on_wire[slot] >= 0 and not self.is_taken[self.on_wire[slot]]:
                return True
        return False

    @cython.cfunc
    def _take(self, root: cython.int) -> None:
        """Append `root` to the order, after all that it waits for."""
        self.stack[0] = root
        height: cython.int = 0 if self.is_taken[root] else 1
        while height:
            event: cython.int = self.stack[height - 1]
            cursor: cython.int = self.cursors[event]
            self.cursors[event] += 1
            width: cython.int = 0
            if event < self.operations:
                width = self.starts[event + 1] - self.starts[event]
            before: cython.int = -1
            if cursor < width:
                before = self.on_wire[self.starts[event] + cursor]
            elif cursor < width + 3:
                before = self.on_chip[event, cursor - width]
            else:
                height -= 1
                self.is_taken[event] = True
                self.order[self.taken] = event
                self.taken += 1
            if before >= 0 and not self.is_taken[before]:
                self.stack[height] = before
                height += 1

    @cython.cfunc
    def _find_owners(self) -> Ints:
        """Per event, the rank in the order that it will stand at.

        A swap slides down to the first gate that waits for it.
        """
        owners: Ints = np.full(len(self.order), self.taken, np.int32)
        rank: cython.int
        side: cython.int
        for rank in range(self.taken - 1, -1, -1):
            event: cython.int = self.order[rank]
            if event < self.operations or owners[event] == self.taken:
                owners[event] = rank
            for side in range(3):
                before: cython.int = self.on_chip[event, side]
                if before >= self.operations:
                    owners[before] = min(owners[before], owners[event])
        return owners

    def steps(self) -> tuple[IntArray, int]:
        """The steps, and how many partitions the swaps cut them into."""
        owners: Ints = self._find_owners()
        rows: Ints = np.zeros(self.taken + 1, np.int32)
        rank: cython.int
        for rank in range(self.taken):
            rows[owners[self.order[rank]] + 1] += 1
        partitions: cython.int = 1
        for rank in range(self.taken):
            partitions += rows[rank + 1] > 1 and self.order[rank] < self.operations
            rows[rank + 1] += rows[rank]

        result = np.full((self.taken, 4), -1, np.int32)
        steps: IntTable = result
        for rank in range(self.taken):
            event: cython.int = self.order[rank]
            owner: cython.int = self.order[owners[event]]
            row: cython.int = rows[owners[event]]
            rows[owners[event]] += 1
            steps[row, 1] = owner if owner < self.operations else -1
            if event >= self.operations:
                steps[row, 0] = SWAP_STEP
                steps[row, 2] = self.moves[event - self.operations, 0]
                steps[row, 3] = self.moves[event - self.operations, 1]
            elif self.middles[event] >= 0:
                steps[row, 0] = BRIDGE_STEP
                steps[row, 2] = self.middles[event]
            else:
                steps[row, 0] = RELABEL_STEP if self.flags[event] & IS_SWAP else RUN_STEP
        return result, int(partitions)
