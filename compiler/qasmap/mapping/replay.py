"""Playing a route move by move, to learn when each block runs."""

import cython
import numpy as np

from qasmap.base.arrays import Ints as IntArray
from qasmap.mapping.problem import BRIDGE, BlockKind, Route, RoutingProblem

if not cython.compiled:
    from qasmap.base.arrays import Ints, IntTable
else:
    from cython.cimports.qasmap.base.arrays import Ints, IntTable

LINK = cython.declare(cython.int, BlockKind.LINK)
BRIDGE_MARK = cython.declare(cython.int, BRIDGE)


def block_epochs(problem: RoutingProblem, route: Route) -> IntArray:
    """Per block, how many moves come before it runs; -1 if the route never lets it."""
    return _Replay(problem, route.layout).play(route.moves)


def depth_and_merges(problem: RoutingProblem, route: Route) -> tuple[int, int]:
    """The depth in two-qubit gates, and how many swaps directly follow a block on their coupler.

    An optimiser merges such a swap with the block, so that it adds one CX at most.
    """
    replay = _Replay(problem, route.layout)
    replay.play(route.moves)
    return replay.depth_and_merges()


def chain_lengths(problem: RoutingProblem, lengths: Ints, backwards: cython.bint) -> IntArray:
    """Per block, the longest chain up to it, or from it on, if no block overtakes another."""
    pairs: IntTable = problem.pairs
    result = np.empty(len(pairs), np.int32)
    chains: Ints = result
    reached: Ints = np.zeros(problem.qubits, np.int32)
    index: cython.int
    for index in range(len(pairs)):
        block: cython.int = len(pairs) - 1 - index if backwards else index
        chains[block] = max(reached[pairs[block, 0]], reached[pairs[block, 1]]) + lengths[block]
        reached[pairs[block, 0]] = reached[pairs[block, 1]] = chains[block]
    return result


def final_layout(size: int, layout: IntArray, moves: IntTable) -> IntArray:
    """Where the qubits of `layout` end, on a graph of `size` qubits."""
    origins = np.arange(size, dtype=np.int32)
    origin: Ints = origins
    move: cython.int
    for move in range(len(moves)):
        a: cython.int = moves[move, 0]
        b: cython.int = moves[move, 1]
        if b != BRIDGE_MARK:
            origin[a], origin[b] = origin[b], origin[a]
    return origins.argsort().astype(np.int32)[layout]


@cython.final
@cython.cclass
class _Replay:
    """Plays moves in turn, and after each one runs every block that then can."""

    distances: IntTable
    pairs: IntTable
    kinds: Ints
    starts: Ints
    blocks: Ints
    groups: Ints
    slots: IntTable
    to_physical: Ints
    to_logical: Ints
    heads: Ints
    epochs: Ints
    woken: Ints
    is_woken: Ints
    woken_count: cython.int
    lengths: Ints
    clocks: Ints
    last_blocks: Ints
    merges: cython.int
    swap_cost: cython.int

    def __init__(self, problem: RoutingProblem, layout: IntArray) -> None:
        self.distances, self.swap_cost = problem.graph.distances, problem.graph.swap_cost
        self.pairs, self.kinds = problem.pairs, problem.kinds
        self.starts, self.blocks, self.groups, self.slots = problem.queues
        self.to_physical = layout.copy()
        self.to_logical = np.full(problem.graph.size, -1, np.int32)
        self.heads = problem.queues.starts.copy()
        self.epochs = np.full(len(self.kinds), -1, np.int32)
        self.woken, self.is_woken = np.zeros((2, problem.qubits), np.int32)
        self.woken_count = self.merges = 0
        self.lengths = problem.lengths
        self.clocks = np.zeros(problem.graph.size, np.int32)
        self.last_blocks = np.full(problem.graph.size, -1, np.int32)

    def play(self, moves: IntTable) -> IntArray:
        qubit: cython.int
        move: cython.int
        for qubit in range(len(self.to_physical)):
            self._put(qubit, self.to_physical[qubit])
        self._run_all(0)
        for move in range(len(moves)):
            a: cython.int = moves[move, 0]
            b: cython.int = moves[move, 1]
            if b != BRIDGE_MARK:
                qubit = self.to_logical[a]
                self._put(self.to_logical[b], a)
                self._put(qubit, b)
                self.merges += self.last_blocks[a] == self.last_blocks[b] >= 0
                self._occupy(a, b, -1, self.swap_cost)
            elif self.epochs[a] < 0 and self._is_free(a) and self._distance(a) == 2:
                self._run(a, move + 1)
                here: cython.int = self.to_physical[self.pairs[a, 0]]
                self._occupy(here, self.to_physical[self.pairs[a, 1]], -1, self.swap_cost)
            self._run_all(move + 1)
        return np.asarray(self.epochs)

    def depth_and_merges(self) -> tuple[int, int]:
        return int(np.max(self.clocks)), self.merges

    @cython.cfunc
    def _occupy(self, a: cython.int, b: cython.int, block: cython.int, time: cython.int) -> None:
        self.clocks[a] = self.clocks[b] = max(self.clocks[a], self.clocks[b]) + time
        self.last_blocks[a] = self.last_blocks[b] = block if time else -1

    @cython.cfunc
    def _put(self, qubit: cython.int, physical: cython.int) -> None:
        self.to_logical[physical] = qubit
        if qubit >= 0:
            self.to_physical[qubit] = physical
            self._wake(qubit)

    @cython.cfunc
    def _wake(self, qubit: cython.int) -> None:
        if not self.is_woken[qubit]:
            self.is_woken[qubit] = True
            self.woken[self.woken_count] = qubit
            self.woken_count += 1

    @cython.cfunc
    def _run_all(self, epoch: cython.int) -> None:
        while self.woken_count:
            self.woken_count -= 1
            qubit: cython.int = self.woken[self.woken_count]
            self.is_woken[qubit] = False
            slot: cython.int = self.heads[qubit]
            while slot < self.starts[qubit + 1] and self._is_in_turn(qubit, slot):
                block: cython.int = self.blocks[slot]
                is_placed: cython.bint = self.kinds[block] == LINK or self._distance(block) == 1
                if is_placed and self.epochs[block] < 0 and self._is_free(block):
                    self._run(block, epoch)
                slot = max(slot + 1, self.heads[qubit])

    @cython.cfunc
    def _run(self, block: cython.int, epoch: cython.int) -> None:
        self.epochs[block] = epoch
        a: cython.int = self.to_physical[self.pairs[block, 0]]
        self._occupy(a, self.to_physical[self.pairs[block, 1]], block, self.lengths[block])
        side: cython.int
        for side in range(2):
            qubit: cython.int = self.pairs[block, side]
            head: cython.int = self.heads[qubit]
            while head < self.starts[qubit + 1] and self.epochs[self.blocks[head]] >= 0:
                head += 1
            self.heads[qubit] = head
            self._wake(qubit)

    @cython.cfunc
    def _is_in_turn(self, qubit: cython.int, slot: cython.int) -> cython.bint:
        return self.groups[slot] == self.groups[self.heads[qubit]]

    @cython.cfunc
    def _is_free(self, block: cython.int) -> cython.bint:
        first: cython.bint = self._is_in_turn(self.pairs[block, 0], self.slots[block, 0])
        return first and self._is_in_turn(self.pairs[block, 1], self.slots[block, 1])

    @cython.cfunc
    def _distance(self, block: cython.int) -> cython.int:
        here: cython.int = self.to_physical[self.pairs[block, 0]]
        return self.distances[here, self.to_physical[self.pairs[block, 1]]]
