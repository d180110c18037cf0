"""The fewest moves that a small problem can take, by exhaustive search.

The search solves the last block alone, then the last two, and so on: a Russian doll search. Each
answer is a lower bound for the larger problems, tight enough to leave them few moves to waste. A
qubit is placed only when its first block runs, so initial layouts are never listed.
"""

import cython
import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.mapping.problem import BRIDGE, BlockKind, Route, RoutingProblem

MOST_MOVES = 400
"""The search recurses once per move."""
_LARGEST_TABLE = 1 << 23

NONE = cython.declare(cython.int, -1)
LINK = cython.declare(cython.int, BlockKind.LINK)
BRIDGEABLE = cython.declare(cython.int, BlockKind.BRIDGEABLE)
BRIDGE_MARK = cython.declare(cython.int, BRIDGE)


def route_exactly(
    problem: RoutingProblem, known: Route, budget: int, cancellation: Cancellation
) -> Route:
    """A route with the fewest moves, or else `known`, unproved, if `budget` is too small."""
    if len(known.moves) == 0:
        return known._replace(optimal=True)
    if len(known.moves) > MOST_MOVES:
        return known
    search = _Search(problem, budget, cancellation)
    suffixes = [(first, None) for first in reversed(range(len(problem.pairs)))]
    route = known
    for first, layout in suffixes if problem.layout is None else [*suffixes, (0, problem.layout)]:
        found = search.solve(first, layout, len(known.moves))
        cancellation.check()
        if search.is_spent():
            return known
        if found is None:
            return known._replace(optimal=True)
        route = found
    return route


class _Search:
    """A depth-first search. Each step leaves the state as it found it, unless it succeeds."""

    def __init__(self, problem: RoutingProblem, budget: int, cancellation: Cancellation) -> None:
        self.couplers, self.distances = problem.graph.couplers, problem.graph.distances
        self.pairs, self.kinds = problem.pairs, problem.kinds
        self.starts, self.blocks, self.groups, self.slots = problem.queues
        self.cancelled, self.work_left = cancellation.flag, budget
        count, size = len(problem.pairs), problem.graph.size
        self.to_physical, self.initial = np.empty((2, problem.qubits), np.int32)
        self.to_logical, self.origins = np.empty((2, size), np.int32)
        self.heads = problem.queues.starts.copy()
        self.has_run, self.trail, self.floors = np.zeros((3, count + 1), np.int32)
        self.moves = np.empty((MOST_MOVES, 2), np.int32)
        self.run_count = self.run_key = 0
        keys = np.random.PCG64(0)
        self.block_keys = keys.random_raw(count)
        self.physical_keys = keys.random_raw((problem.qubits + 1, size))
        entries = min(budget // 64 + 1, _LARGEST_TABLE)
        self.table_keys = np.zeros(entries, np.uint64)
        self.table_floors = np.zeros(entries, np.int32)

    def is_spent(self) -> bool:
        return self.work_left < 0

    def solve(self, first: cython.int, layout: object, limit: cython.int) -> Route | None:
        """The best route for the blocks from `first` on, if it has fewer than `limit` moves."""
        self._start(first, layout)
        allowed: cython.int
        for allowed in range(max(self.floors[first], self.floors[first + 1]), limit):
            if layout is None:
                self.floors[first] = allowed
            with cython.nogil:
                found: cython.bint = self._finish(allowed, first)
            if found:
                return Route(np.array(self.initial), np.array(self.moves[: self.move_count]), True)
        return None

    def _start(self, first: cython.int, layout: object) -> None:
        index: cython.int
        self._rewind(0)
        for index in range(first):
            self._run(index)
        self.work_left -= first + len(self.to_logical)
        self.move_count = 0
        for index in range(len(self.to_logical)):
            self.to_logical[index], self.origins[index] = NONE, index
        for index in range(len(self.to_physical)):
            self.to_physical[index] = NONE
        for index, physical in enumerate(() if layout is None else np.asarray(layout).tolist()):
            self._admit(index, physical)

    def _finish(self, allowed: cython.int, untouched: cython.int) -> cython.bint:
        """Run every block in `allowed` moves. No block from `untouched` on has run."""
        self.work_left -= len(self.to_physical)
        if self.work_left < 0 or self.cancelled[0]:
            return False
        before: cython.int = self.run_count
        floor: cython.int = self._settle()
        if self.run_count == len(self.kinds):
            return True
        index: cython.int
        for index in range(before, self.run_count):
            untouched = max(untouched, self.trail[index] + 1)
        if max(floor, self.floors[untouched]) <= allowed:
            key: cython.ulonglong = self._key()
            entry: cython.ulonglong = key % len(self.table_keys)
            if self.table_keys[entry] != key or self.table_floors[entry] <= allowed:
                if self._try_blocks(allowed, untouched) or self._try_swaps(allowed, untouched):
                    return True
                self.table_keys[entry], self.table_floors[entry] = key, allowed + 1
        self._rewind(before)
        return False

    def _settle(self) -> cython.int:
        """Run all that can run. Return the moves that the farthest waiting block needs."""
        before: cython.int = NONE
        floor: cython.int = 0
        qubit: cython.int
        while before < self.run_count:
            before, floor = self.run_count, 0
            for qubit in range(len(self.to_physical)):
                slot: cython.int = self._next_ready(qubit, self.heads[qubit])
                while slot != NONE:
                    gap: cython.int = self._gap(self.blocks[slot])
                    if gap == 0:
                        self._run(self.blocks[slot])
                    floor = max(floor, gap)
                    slot = self._next_ready(qubit, max(slot + 1, self.heads[qubit]))
        return floor

    def _try_blocks(self, allowed: cython.int, untouched: cython.int) -> cython.bint:
        qubit: cython.int
        for qubit in range(len(self.to_physical)):
            slot: cython.int = self._next_ready(qubit, self.heads[qubit])
            while slot != NONE:
                if self._try_block(self.blocks[slot], allowed, untouched):
                    return True
                slot = self._next_ready(qubit, slot + 1)
        return False

    def _try_block(
        self, block: cython.int, allowed: cython.int, untouched: cython.int
    ) -> cython.bint:
        """Run `block` next: place its qubits if they are not yet, then bridge it if need be."""
        widest: cython.int = allowed > 0 and self.kinds[block] == BRIDGEABLE
        side: cython.int
        physical: cython.int
        for side in range(2):
            qubit: cython.int = self.pairs[block, side]
            if self.to_physical[qubit] != NONE:
                continue
            self.work_left -= len(self.to_logical)
            for physical in range(len(self.to_logical)):
                if self.to_logical[physical] == NONE:
                    self._admit(qubit, physical)
                    if self._gap(block) <= widest and self._try_block(block, allowed, untouched):
                        return True
                    self.to_logical[physical] = self.to_physical[qubit] = NONE
            return False
        if self._gap(block) == 0:
            return self._finish(allowed, untouched)
        if self._gap(block) > widest:
            return False
        self._run(block)
        if self._finish_after(block, BRIDGE_MARK, allowed, max(untouched, block + 1)):
            return True
        self._rewind(self.run_count - 1)
        return False

    def _try_swaps(self, allowed: cython.int, untouched: cython.int) -> cython.bint:
        if allowed == 0:
            return False
        self.work_left -= len(self.couplers) // 4
        coupler: cython.int
        for coupler in range(len(self.couplers)):
            a: cython.int = self.couplers[coupler, 0]
            b: cython.int = self.couplers[coupler, 1]
            if self.to_logical[a] != self.to_logical[b]:
                self._swap(a, b)
                if self._finish_after(a, b, allowed, untouched):
                    return True
                self._swap(a, b)
        return False

    def _finish_after(
        self, a: cython.int, b: cython.int, allowed: cython.int, untouched: cython.int
    ) -> cython.bint:
        self.moves[self.move_count, 0], self.moves[self.move_count, 1] = a, b
        self.move_count += 1
        if self._finish(allowed - 1, untouched):
            return True
        self.move_count -= 1
        return False

    def _next_ready(self, qubit: cython.int, slot: cython.int) -> cython.int:
        """From `slot` on, a block that waits for no other and has `qubit` as its first qubit."""
        while slot < self.starts[qubit + 1] and self.groups[slot] == self.groups[self.heads[qubit]]:
            block: cython.int = self.blocks[slot]
            other: cython.int = self.pairs[block, 1]
            if other != qubit and not self.has_run[block]:
                group: cython.int = self.groups[self.slots[block, 1]]
                if group == self.groups[self.heads[other]]:
                    return slot
            slot += 1
        return NONE

    def _gap(self, block: cython.int) -> cython.int:
        """How many swaps would let `block` run, or `NONE` if one of its qubits is unplaced."""
        if self.kinds[block] == LINK:
            return 0
        a: cython.int = self.to_physical[self.pairs[block, 0]]
        b: cython.int = self.to_physical[self.pairs[block, 1]]
        return NONE if NONE in (a, b) else self.distances[a, b] - 1

    def _key(self) -> cython.ulonglong:
        """Finished qubits are all alike, and matter only while another needs a vacancy."""
        live: cython.ulonglong = self.run_key
        finished: cython.ulonglong = 0
        is_vacancy_needed: cython.bint = False
        qubit: cython.int
        for qubit in range(len(self.to_physical)):
            is_live: cython.bint = self.heads[qubit] < self.starts[qubit + 1]
            if self.to_physical[qubit] == NONE:
                is_vacancy_needed |= is_live
            elif is_live:
                live ^= self.physical_keys[qubit, self.to_physical[qubit]]
            else:
                finished ^= self.physical_keys[len(self.to_physical), self.to_physical[qubit]]
        return live ^ finished if is_vacancy_needed else live

    def _admit(self, qubit: cython.int, physical: cython.int) -> None:
        self.to_physical[qubit], self.to_logical[physical] = physical, qubit
        self.initial[qubit] = self.origins[physical]

    def _swap(self, a: cython.int, b: cython.int) -> None:
        self.to_logical[a], self.to_logical[b] = self.to_logical[b], self.to_logical[a]
        self.origins[a], self.origins[b] = self.origins[b], self.origins[a]
        if self.to_logical[a] != NONE:
            self.to_physical[self.to_logical[a]] = a
        if self.to_logical[b] != NONE:
            self.to_physical[self.to_logical[b]] = b

    def _run(self, block: cython.int) -> None:
        self.has_run[block] = True
        self.run_key ^= self.block_keys[block]
        self.trail[self.run_count] = block
        self.run_count += 1
        side: cython.int
        for side in range(2):
            qubit: cython.int = self.pairs[block, side]
            head: cython.int = self.heads[qubit]
            while head < self.starts[qubit + 1] and self.has_run[self.blocks[head]]:
                head += 1
            self.heads[qubit] = head

    def _rewind(self, run_count: cython.int) -> None:
        side: cython.int
        while self.run_count > run_count:
            self.run_count -= 1
            block: cython.int = self.trail[self.run_count]
            self.has_run[block] = False
            self.run_key ^= self.block_keys[block]
            for side in range(2):
                qubit: cython.int = self.pairs[block, side]
                self.heads[qubit] = min(self.heads[qubit], self.slots[block, side])
