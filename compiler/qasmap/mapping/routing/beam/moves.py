"""The moves that a state could make, each with the score that it would lead to."""

import cython
import numpy as np

from qasmap.mapping.problem import BlockKind, RoutingProblem
from qasmap.mapping.routing.beam.weights import HeuristicWeights

if not cython.compiled:
    from qasmap.mapping.random_generator import RandomGenerator
    from qasmap.mapping.routing.beam.candidates import Heap
    from qasmap.mapping.routing.beam.window import Window

SWAP = 0  # Two physical qubits.
BRIDGE = 1  # A qubit and a slot of its queue.
PLACE = 2  # A logical qubit and a physical one, whose contents no gate has used. It is free.
WAIT = 3  # While other states place a qubit.

BRIDGEABLE = cython.declare(cython.int, BlockKind.BRIDGEABLE)
SLACK = cython.declare(cython.int, 12)
MOST_PULLS = cython.declare(cython.int, 128)


class Moves:
    """`survey` a state, then ask for its offers. They collect in `heap`, best first.

    A row of `offers` is the state, the kind of move and its two operands. `work` counts steps
    of about a nanosecond.
    """

    def __init__(
        self,
        problem: RoutingProblem,
        window: Window,
        heuristic: HeuristicWeights,
        width: int,
        seed: int,
    ) -> None:
        graph, qubits = problem.graph, problem.qubits
        self.states, self.window, self.random = window.states, window, RandomGenerator(seed)
        self.distances, self.couplers = graph.distances, graph.couplers
        self.arc_starts, self.neighbors = graph.starts, graph.neighbors
        self.arc_couplers, self.swap_cost = graph.arc_couplers, graph.swap_cost
        self.homes = np.zeros(qubits, np.int32) if problem.homes is None else problem.homes
        self.reward, self.flat_reward = heuristic.reward, heuristic.flat_reward
        self.promise = heuristic.promise * heuristic.reward + heuristic.flat_reward
        self.unplaced, self.merging = heuristic.unplaced, heuristic.merging
        self.depth_weight = heuristic.depth_weight
        self.focus, self.sideways = heuristic.focus, heuristic.sideways
        self.patience = 40 + graph.size // 2
        self.work = 0
        self.costs = np.zeros(graph.size + 2)
        far_step: cython.double = heuristic.far_step
        step: cython.double = 1.0
        distance: cython.int
        for distance in range(2, len(self.costs)):
            self.costs[distance] = self.costs[distance - 1] + step
            step *= 1 - (1 - far_step) * 2 / distance

        # What the survey finds. A qubit is pulled towards its coming partners, and its score
        # is what those blocks add to the state's. The front is the blocks free to run.
        self.state = self.finish = self.front_count = self.marked_count = 0
        self.score = 0.0
        self.pull_targets = np.empty((qubits, MOST_PULLS), np.int32)
        self.pull_weights = np.empty((qubits, MOST_PULLS))
        self.pull_counts = np.zeros(qubits, np.int32)
        self.qubit_scores = np.zeros(qubits)
        self.front = np.empty((len(window.weights), 2), np.int32)
        self.front_weights, self.front_values = np.empty((2, len(window.weights)))
        self.marked = np.empty(len(graph.couplers), np.int32)
        self.promises = np.full(len(graph.couplers), -1.0)

        capacity = width * max(graph.size, len(graph.couplers) + self.focus)
        self.heap = Heap(capacity)
        self.offers = np.empty((capacity, 4), np.int32)
        self.scores, self.penalties = np.empty((2, capacity))
        self.keys = np.empty(capacity, np.uint64)

    def survey(self, state: cython.int) -> None:
        self.state = state
        self.front_count = 0
        index: cython.int
        for index in range(self.states.qubits):
            self.pull_counts[index] = 0
            self.qubit_scores[index] = 0.0
        score: cython.double = (
            self.states.penalties[state] - self.flat_reward * self.states.done[state]
        )
        for index in range(self.window.count):
            a: cython.int = self.window.entries[index, 0]
            slot: cython.int = self.window.entries[index, 2]
            head: cython.int = self.states.heads[state, a]
            if (
                slot < head
                or self.states.masks[state, a] >> cython.cast(cython.int, slot - head) & 1
            ):
                continue
            b: cython.int = self.window.entries[index, 1]
            weight: cython.double = self.window.weights[index]
            here: cython.int = self.states.to_physical[state, a]
            there: cython.int = self.states.to_physical[state, b]
            cost: cython.double = self.unplaced
            if here | there >= 0:
                cost = self.costs[self.distances[here, there]]
                self._pull(a, there, weight, cost)
                self._pull(b, here, weight, cost)
            elif here >= 0:
                self._pull(b, here, weight, cost)
            elif there >= 0:
                self._pull(a, there, weight, cost)
            score += weight * (cost + self.reward)
            if self.states.group_starts[slot] <= head:
                mate: cython.int = self.window.entries[index, 3]
                head = self.states.heads[state, b]
                if self.states.group_starts[mate] <= head and mate - head < 64:
                    self._add_front(a, slot, weight)
        if not self.front_count:
            self._find_any_front()
        if self.depth_weight:
            self.finish = 0
            for index in range(self.states.qubits):
                here = self.states.to_physical[state, index]
                if here >= 0:
                    clock: cython.int = self.states.clocks[state, here]
                    self.finish = max(self.finish, self._finish_of(index, clock))
            score += self.depth_weight * self.finish / self.swap_cost
            self.work += 4 * self.states.qubits
        self.score = self.states.scores[state] = score
        self.work += 40 + self.window.count * 3 + self.states.qubits

    def _finish_of(self, qubit: cython.int, clock: cython.int) -> cython.int:
        """The soonest that the circuit can end if `qubit` is busy until `clock`."""
        head: cython.int = self.states.heads[self.state, qubit]
        if head == self.states.starts[qubit + 1]:
            return clock
        return clock + self.window.remaining[self.states.blocks[head]]

    def _pull(
        self, qubit: cython.int, physical: cython.int, weight: cython.double, cost: cython.double
    ) -> None:
        count: cython.int = self.pull_counts[qubit]
        if count < MOST_PULLS:
            self.pull_targets[qubit, count] = physical
            self.pull_weights[qubit, count] = weight
            self.pull_counts[qubit] = count + 1
            self.qubit_scores[qubit] += weight * cost

    def _add_front(self, qubit: cython.int, slot: cython.int, weight: cython.double) -> None:
        self.front[self.front_count, 0], self.front[self.front_count, 1] = qubit, slot
        self.front_weights[self.front_count] = weight
        self.front_count += 1

    def _find_any_front(self) -> None:
        """The first block that has not run is always free to."""
        first: cython.int = self.states.block_count
        qubit: cython.int
        for qubit in range(self.states.qubits):
            head: cython.int = self.states.heads[self.state, qubit]
            if head < self.states.starts[qubit + 1] and self.states.blocks[head] < first:
                first = self.states.blocks[head]
                self.front_count = 0
                self._add_front(qubit, head, 0.0)

    def _score_change_at(self, qubit: cython.int, physical: cython.int) -> cython.double:
        """How the score changes if `qubit` alone goes to `physical`."""
        if qubit < 0:
            return 0.0
        total: cython.double = 0.0
        index: cython.int
        for index in range(self.pull_counts[qubit]):
            distance: cython.int = self.distances[physical, self.pull_targets[qubit, index]]
            total += self.pull_weights[qubit, index] * self.costs[distance]
        self.work += 4 + self.pull_counts[qubit]
        return total - self.qubit_scores[qubit]

    def _physical_of(self, index: cython.int, side: cython.int) -> cython.int:
        """Where a qubit of a block of the front is."""
        if side == 0:
            return self.states.to_physical[self.state, self.front[index, 0]]
        return self.states.to_physical[self.state, self.states.partners[self.front[index, 1]]]

    def offer_placements(self) -> cython.bint:
        """Place a qubit that can stand beside its partner, or else one that the most urgent block
        needs. False if there is none: the others lose nothing by waiting.
        """
        chosen: cython.int = -1
        urgent: cython.int = 0
        index: cython.int
        for index in range(self.front_count):
            if self.front_weights[index] > self.front_weights[urgent]:
                urgent = index
            here: cython.int = self._physical_of(index, 0)
            there: cython.int = self._physical_of(index, 1)
            if chosen >= 0 and self.front_weights[index] <= self.front_weights[chosen]:
                continue
            if (here < 0) != (there < 0) and self._room_beside(max(here, there)):
                chosen = index
        chosen = urgent if chosen < 0 else chosen
        here, there = self._physical_of(chosen, 0), self._physical_of(chosen, 1)
        if here | there >= 0:
            return False
        a: cython.int = self.front[chosen, 0]
        b: cython.int = self.states.partners[self.front[chosen, 1]]
        if here >= 0 or (there < 0 and self.qubit_scores[b] > self.qubit_scores[a]):
            a, b = b, a
        self._offer_placements_of(a, b, self.front_weights[chosen])
        return True

    def _room_beside(self, physical: cython.int) -> cython.int:
        room: cython.int = 0
        arc: cython.int
        for arc in range(self.arc_starts[physical], self.arc_starts[physical + 1]):
            room += self.states.to_logical[self.state, self.neighbors[arc]] < 0
        return room

    def _offer_placements_of(
        self, qubit: cython.int, partner: cython.int, weight: cython.double
    ) -> None:
        there: cython.int = self.states.to_physical[self.state, partner]
        anchor: cython.int = self.homes[qubit] if there < 0 else there
        reach: cython.int = self.states.size
        physical: cython.int
        if there >= 0:
            for physical in range(self.states.size):
                if self.states.to_logical[self.state, physical] < 0:
                    reach = min(reach, self.distances[there, physical] + 1)
        for physical in range(self.states.size):
            distance: cython.int = self.distances[anchor, physical]
            if self.states.to_logical[self.state, physical] < 0 and distance <= reach:
                change: cython.double = self._score_change_at(qubit, physical)
                change += 1e-4 * self.random.below(100)
                if there < 0 and not self._room_beside(physical):
                    change += weight
                promise: cython.double = weight if there >= 0 and distance == 1 else 0.0
                key: cython.ulonglong = self.states.key_of(qubit, physical)
                self._offer(PLACE, qubit, physical, change, 0.0, promise, key)
        self.work += 2 * self.states.size

    def offer_wait(self, state: cython.int) -> None:
        self.state, self.score = state, self.states.scores[state]
        self._offer(WAIT, 0, 0, 0.0, 0.0, 0.0, 0)

    def offer_swaps(self) -> None:
        """Swaps that bring a block of the front closer, and bridges.

        A state that has run nothing for too long may only help its nearest block, so every line
        of states comes to an end.
        """
        is_stuck: cython.bint = self.states.stalls[self.state] >= self.patience
        if self.states.unplaced[self.state]:
            self._drop_unplaced()
        self._narrow_front(1 if is_stuck else self.focus, is_stuck)
        self.marked_count = 0
        index: cython.int
        for index in range(self.front_count):
            qubit: cython.int = self.front[index, 0]
            slot: cython.int = self.front[index, 1]
            weight: cython.double = self.front_weights[index]
            here: cython.int = self._physical_of(index, 0)
            there: cython.int = self._physical_of(index, 1)
            self._mark_steps(here, there, weight, 0 if is_stuck else self.sideways)
            self._mark_steps(there, here, weight, 0 if is_stuck else self.sideways)
            is_lone_cx: cython.bint = self.states.kinds[self.states.blocks[slot]] == BRIDGEABLE
            if is_lone_cx and self.distances[here, there] == 2:
                penalty: cython.double = self._depth_penalty(here, there)
                self._offer(BRIDGE, qubit, slot, -weight, penalty, weight, 0)
        for index in range(self.marked_count):
            coupler: cython.int = self.marked[index]
            self._offer_swap(
                self.couplers[coupler, 0], self.couplers[coupler, 1], self.promises[coupler]
            )
            self.promises[coupler] = -1.0

    def _drop_unplaced(self) -> None:
        count: cython.int = self.front_count
        self.front_count = 0
        index: cython.int
        for index in range(count):
            if self._physical_of(index, 0) | self._physical_of(index, 1) >= 0:
                self._add_front(
                    self.front[index, 0], self.front[index, 1], self.front_weights[index]
                )

    def _narrow_front(self, most: cython.int, by_distance: cython.bint) -> None:
        """Keep the `most` blocks that are weightiest for their distance, or else nearest."""
        if self.front_count <= most:
            return
        index: cython.int
        for index in range(self.front_count):
            weight: cython.double = 1.0 if by_distance else self.front_weights[index]
            self.front_values[index] = (
                weight / self.distances[self._physical_of(index, 0), self._physical_of(index, 1)]
            )
        kept: cython.int
        for kept in range(most):
            best: cython.int = kept
            for index in range(kept + 1, self.front_count):
                if self.front_values[index] > self.front_values[best]:
                    best = index
            self.front_values[best] = self.front_values[kept]
            self.front[kept, 0], self.front[best, 0] = self.front[best, 0], self.front[kept, 0]
            self.front[kept, 1], self.front[best, 1] = self.front[best, 1], self.front[kept, 1]
            self.front_weights[kept], self.front_weights[best] = (
                self.front_weights[best],
                self.front_weights[kept],
            )
        self.work += (4 + most) * self.front_count
        self.front_count = most

    def _mark_steps(
        self, start: cython.int, goal: cython.int, weight: cython.double, slack: cython.int
    ) -> None:
        """Mark the couplers that lead from `start` to `goal`, with the weight that they let run."""
        limit: cython.int = self.distances[goal, start] + slack
        arc: cython.int
        for arc in range(self.arc_starts[start], self.arc_starts[start + 1]):
            distance: cython.int = self.distances[goal, self.neighbors[arc]]
            if distance < limit:
                coupler: cython.int = self.arc_couplers[arc]
                if self.promises[coupler] < 0:
                    self.promises[coupler] = 0.0
                    self.marked[self.marked_count] = coupler
                    self.marked_count += 1
                if distance == 1:
                    self.promises[coupler] += weight
        self.work += 12

    def _offer_swap(self, a: cython.int, b: cython.int, promise: cython.double) -> None:
        first: cython.int = self.states.to_logical[self.state, a]
        second: cython.int = self.states.to_logical[self.state, b]
        change: cython.double = self._score_change_at(first, b) + self._score_change_at(second, a)
        penalty: cython.double = self._depth_penalty(a, b)
        if first | second >= 0 and self.states.last_partners[self.state, first] == second:
            penalty -= self.merging * (self.states.last_partners[self.state, second] == first)
        key: cython.ulonglong = self.states.key_of(first, a) ^ self.states.key_of(first, b)
        key ^= self.states.key_of(second, a) ^ self.states.key_of(second, b)
        self._offer(SWAP, a, b, change, penalty, promise, key)

    def _depth_penalty(self, a: cython.int, b: cython.int) -> cython.double:
        """The penalty for keeping two physical qubits busy for the layers of a swap."""
        if not self.depth_weight:
            return 0.0
        end: cython.int = self.swap_cost + max(
            self.states.clocks[self.state, a], self.states.clocks[self.state, b]
        )
        return self.depth_weight * (self._delay(a, end) + self._delay(b, end))

    def _delay(self, physical: cython.int, clock: cython.int) -> cython.double:
        """The harm in keeping a physical qubit busy until `clock`: none if it has slack."""
        qubit: cython.int = self.states.to_logical[self.state, physical]
        if qubit < 0:
            return 0.0
        wait: cython.int = clock - self.states.clocks[self.state, physical]
        after: cython.double = max(0, self._finish_of(qubit, clock) - self.finish + SLACK)
        before: cython.double = max(0.0, after - wait)
        return (after * after - before * before) / (12.0 * SLACK)

    def _offer(
        self,
        kind: cython.int,
        a: cython.int,
        b: cython.int,
        change: cython.double,
        penalty: cython.double,
        promise: cython.double,
        key: cython.ulonglong,
    ) -> None:
        offer: cython.int = self.heap.count
        self.offers[offer, 0], self.offers[offer, 1] = self.state, kind
        self.offers[offer, 2], self.offers[offer, 3] = a, b
        self.scores[offer] = self.score + change + penalty
        self.penalties[offer] = penalty
        self.keys[offer] = self.states.keys[self.state] ^ key
        self.heap.append(offer, self.scores[offer] - self.promise * promise)
        self.work += 14
