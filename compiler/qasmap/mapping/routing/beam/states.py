"""The states of the search: where the qubits are, and how far each has got through its queue."""

from functools import lru_cache

import cython
import numpy as np

from qasmap.base.arrays import Words as WordArray
from qasmap.mapping.problem import BlockKind, RoutingProblem

if not cython.compiled:
    from qasmap.base.arrays import IntTable
else:
    from cython.cimports.libc.string import memcpy

LINK = cython.declare(cython.int, BlockKind.LINK)
ONE = cython.declare(cython.ulonglong, 1)


class States:
    """A row of each table is a state. `states.pxd` gives the compiler the types.

    A qubit's head is the first slot of its queue that has not run, and bit i of its mask says
    that the slot i after that has. So a block can overtake at most 63 that it commutes with.
    """

    def __init__(self, problem: RoutingProblem, capacity: int, keeps_time: bool) -> None:
        queues, qubits, size = problem.queues, problem.qubits, problem.graph.size
        self.qubits, self.size, self.block_count = qubits, size, len(problem.kinds)
        self.distances, self.kinds = problem.graph.distances, problem.kinds
        self.lengths, self.swap_cost = problem.lengths, problem.graph.swap_cost
        self.starts, self.blocks = queues.starts, queues.blocks
        self.partners, self.mates, self.group_starts = problem.partners
        keys = _random_keys(qubits + size)
        self.qubit_keys, self.physical_keys = keys[:qubits], keys[qubits:]
        self.rewards = np.zeros(self.block_count)
        self.keeps_time = keeps_time

        self.to_physical, self.heads, self.last_partners = np.empty((3, capacity, qubits), np.int32)
        self.to_logical, self.clocks = np.empty((2, capacity, size), np.int32)
        self.masks = np.empty((capacity, qubits), np.uint64)
        self.keys = np.zeros(capacity, np.uint64)
        # Stalls grow with each swap until a block runs. Penalties are those of past moves.
        self.done, self.unplaced, self.stalls = np.zeros((3, capacity), np.int32)
        self.scores, self.penalties = np.zeros((2, capacity))

        self.woken, self.is_woken = np.zeros((2, qubits), np.int32)
        self.woken_count = 0
        self.earned = 0.0

        # State 0 is the start, before any qubit has a place.
        index: cython.int
        for index in range(self.qubits):
            self.to_physical[0, index] = self.last_partners[0, index] = -1
            self.heads[0, index] = self.starts[index]
            self.masks[0, index] = 0
        for index in range(self.size):
            self.to_logical[0, index] = -1
            self.clocks[0, index] = 0
        self.unplaced[0] = self.qubits

    def copy(self, source: cython.int, state: cython.int) -> None:
        _copy_ints(self.to_physical, source, state)
        _copy_ints(self.heads, source, state)
        _copy_ints(self.last_partners, source, state)
        _copy_ints(self.to_logical, source, state)
        if self.keeps_time:
            _copy_ints(self.clocks, source, state)
        if cython.compiled:
            row = cython.address(self.masks[source, 0])
            memcpy(cython.address(self.masks[state, 0]), row, 8 * self.qubits)
        else:
            self.masks[state] = self.masks[source]
        self.keys[state] = self.keys[source]
        self.done[state] = self.done[source]
        self.unplaced[state] = self.unplaced[source]
        self.stalls[state] = self.stalls[source]
        self.penalties[state] = self.penalties[source]

    def key_of(self, qubit: cython.int, physical: cython.int) -> cython.ulonglong:
        """A layout's key is the XOR of these over its qubits."""
        return self.qubit_keys[qubit] * self.physical_keys[physical] if qubit >= 0 else 0

    def put(self, state: cython.int, qubit: cython.int, physical: cython.int) -> None:
        self.to_logical[state, physical] = qubit
        if qubit >= 0:
            self.unplaced[state] -= self.to_physical[state, qubit] < 0
            self.to_physical[state, qubit] = physical
            self.last_partners[state, qubit] = -1
            self.wake(qubit)

    def swap(self, state: cython.int, a: cython.int, b: cython.int) -> None:
        qubit: cython.int = self.to_logical[state, a]
        self.put(state, self.to_logical[state, b], a)
        self.put(state, qubit, b)
        self._occupy(state, a, b, self.swap_cost)

    def bridge(self, state: cython.int, qubit: cython.int, slot: cython.int) -> None:
        partner: cython.int = self.partners[slot]
        self.run(state, qubit, slot)
        self.last_partners[state, qubit] = self.last_partners[state, partner] = -1
        here: cython.int = self.to_physical[state, qubit]
        self._occupy(state, here, self.to_physical[state, partner], self.swap_cost)

    def _occupy(self, state: cython.int, a: cython.int, b: cython.int, time: cython.int) -> None:
        if self.keeps_time and a | b >= 0:
            end: cython.int = max(self.clocks[state, a], self.clocks[state, b]) + time
            self.clocks[state, a] = self.clocks[state, b] = end

    def wake(self, qubit: cython.int) -> None:
        if not self.is_woken[qubit]:
            self.is_woken[qubit] = True
            self.woken[self.woken_count] = qubit
            self.woken_count += 1

    def settle(self, state: cython.int) -> cython.double:
        """Run all that the woken qubits can, and return the reward since the last call."""
        while self.woken_count:
            self.woken_count -= 1
            qubit: cython.int = self.woken[self.woken_count]
            here: cython.int = self.to_physical[state, qubit]
            slot: cython.int = self.heads[state, qubit]
            while slot < self.starts[qubit + 1]:
                head: cython.int = self.heads[state, qubit]
                if self.group_starts[slot] > head or slot - head > 63:
                    break
                partner: cython.int = self.partners[slot]
                there: cython.int = self.to_physical[state, partner]
                is_placed: cython.bint = here | there >= 0 and self.distances[here, there] == 1
                if is_placed or self.kinds[self.blocks[slot]] == LINK:
                    mate: cython.int = self.mates[slot]
                    other_head: cython.int = self.heads[state, partner]
                    is_free: cython.bint = (
                        self.group_starts[mate] <= other_head
                        and mate - other_head < 64
                        and not self.masks[state, qubit] >> cython.cast(cython.int, slot - head) & 1
                    )
                    if is_free:
                        self.run(state, qubit, slot)
                slot = max(slot + 1, self.heads[state, qubit])
            self.is_woken[qubit] = False
        earned: cython.double = self.earned
        self.earned = 0.0
        return earned

    def run(self, state: cython.int, qubit: cython.int, slot: cython.int) -> None:
        block: cython.int = self.blocks[slot]
        partner: cython.int = self.partners[slot]
        self._mark_done(state, qubit, slot)
        self._mark_done(state, partner, self.mates[slot])
        self.last_partners[state, qubit], self.last_partners[state, partner] = partner, qubit
        self.done[state] += 1
        self.stalls[state] = 0
        self.earned += self.rewards[block]
        a: cython.int = self.to_physical[state, qubit]
        self._occupy(state, a, self.to_physical[state, partner], self.lengths[block])

    def _mark_done(self, state: cython.int, qubit: cython.int, slot: cython.int) -> None:
        head: cython.int = self.heads[state, qubit]
        mask: cython.ulonglong = self.masks[state, qubit]
        mask |= ONE << cython.cast(cython.int, slot - head)
        if mask & 1:
            while mask & 1:
                mask >>= 1
                head += 1
            self.heads[state, qubit] = head
            self.wake(qubit)
        self.masks[state, qubit] = mask


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _copy_ints(table: IntTable, source: cython.int, target: cython.int) -> cython.void:
    if cython.compiled:
        row = cython.address(table[source, 0])
        memcpy(cython.address(table[target, 0]), row, 4 * table.shape[1])
    else:
        table[target] = table[source]


@lru_cache(maxsize=64)
def _random_keys(count: int) -> WordArray:
    keys = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    for _ in range(2):
        keys = (keys ^ keys >> np.uint64(31)) * np.uint64(0xBF58476D1CE4E5B9)
    return keys >> np.uint64(32) | np.uint64(1)
