"""A beam search for the route of least error, along a given order of the blocks.

Each round takes the next block, and tries for every state each way to run it: its qubits meet at
any coupler on a reliable path, or it is bridged. Before a swap, later blocks that are free to run
do so, and the one on the swap's own coupler goes last, where the swap can merge with it.
"""

from typing import NamedTuple

import cython
import numpy as np

from qasmap.base.arrays import Ints as IntArray
from qasmap.base.cancellation import Cancellation
from qasmap.mapping.problem import BlockKind
from qasmap.mapping.replay import final_layout
from qasmap.mapping.routing.fidelity.ordered_route import RUN, BlockCosts, OrderedRoute
from qasmap.target import Target
from qasmap.target.weighted_paths import NO_PATH

if not cython.compiled:
    from qasmap.base.arrays import Floats, FloatTable, Ints, IntTable, Longs
else:
    from cython.cimports.qasmap.base.arrays import Floats, FloatTable, Ints, IntTable, Longs

WINDOW = cython.declare(cython.int, 40)
"""How many blocks a state looks ahead, and may run ahead."""
ONE = cython.declare(cython.longlong, 1)
LINK = cython.declare(cython.int, BlockKind.LINK)
BRIDGEABLE = cython.declare(cython.int, BlockKind.BRIDGEABLE)
RUN_MARK = cython.declare(cython.int, RUN)
FAR = cython.declare(cython.double, NO_PATH)
# Values of `meeting`, which otherwise says how many swaps the first qubit makes.
ON_THE_SPOT = cython.declare(cython.int, -1)
_CHILDREN_PER_STATE = 6
_FAINTEST = 0.02


class Lookahead(NamedTuple):
    """How blocks to come weigh in a state's rank."""

    decay: float
    """For each block that comes first on one of their qubits."""
    swap_price: float
    """The entanglers that a swap is expected to cost."""
    detour: float
    """How much longer than the cheapest a path may be, in typical coupler errors."""


class SearchSettings(NamedTuple):
    order: IntArray
    layout: IntArray
    """Qubits at -1 are placed when they are first needed."""
    is_forward: bool
    lookahead: Lookahead
    width: int


def search(
    costs: BlockCosts, target: Target, run: SearchSettings, cancellation: Cancellation
) -> OrderedRoute | None:
    """The best route that the beam finds. None if no state ends, as when a part fills up."""
    return _Beam(costs, target, run).run(cancellation)


@cython.final
@cython.cclass
class _Beam:
    """Blocks are numbered by their step in the order. The last state is for working in.

    A state has a layout, the block that each qubit last ran if a swap could still merge
    with it, a bit for each block of the window that has run, and its error. A gate's error
    counts from the typical one, so that states which have run ahead compare with the others.
    """

    order: Ints
    pairs: IntTable
    kinds: Ints
    entanglers: Floats
    merged: Floats
    most: cython.double
    swap_cost: cython.double
    awaited: Longs  # Per step: bit `WINDOW - k` is set if it must follow the step k before.
    qubit_readouts: Floats
    physical_readouts: Floats
    is_forward: cython.bint

    arc_starts: Ints
    neighbors: Ints
    distances: IntTable
    weights: FloatTable
    lengths: FloatTable
    next_hops: IntTable
    typical: cython.double
    decay: cython.double
    swap_price: cython.double
    detour: cython.double

    qubits: cython.int
    width: cython.int
    step: cython.int
    state: cython.int
    to_physical: IntTable
    latest: IntTable
    done: Longs
    totals: Floats
    ranks: Floats
    keys: Longs
    salts: Longs
    first_child: cython.int
    child_count: cython.int
    capacity: cython.int
    choices: IntTable  # Per state: its parent, both physical qubits, the first step, the meeting.

    coming: Ints
    coming_weights: Floats
    coming_count: cython.int
    qubit_weights: Floats
    path: Ints
    to_logical: Ints
    events: list[tuple[int, int]]
    is_recording: cython.bint

    def __init__(self, costs: BlockCosts, target: Target, run: SearchSettings) -> None:
        paths, readouts = target.reliable_paths, target.log_infidelities.readouts
        problem, graph, order = costs.problem, paths.graph, run.order
        self.order, self.pairs, self.kinds = order, problem.pairs[order], problem.kinds[order]
        self.entanglers, self.merged = costs.entanglers[order], costs.merged[order]
        self.most, self.is_forward = costs.most_in_a_run, run.is_forward
        self.awaited = _dependency_masks(problem.pairs[order], problem.groups[order])
        self.qubit_readouts, self.physical_readouts = costs.readouts, readouts
        self.arc_starts, self.neighbors = graph.starts, graph.neighbors
        self.swap_cost = graph.swap_cost
        self.distances, self.weights = graph.distances, paths.weights
        self.lengths, self.next_hops = paths.lengths, paths.next_hops
        self.typical = np.quantile(paths.weights[graph.couplers[:, 0], graph.couplers[:, 1]], 0.25)
        self.decay, self.swap_price, detour = run.lookahead
        self.detour = detour * self.typical + 1e-12

        self.qubits, self.width = problem.qubits, run.width
        self.capacity = run.width * _CHILDREN_PER_STATE + graph.size
        states = 2 * self.capacity + 1
        self.to_physical, self.latest = np.full((2, states, problem.qubits), -1, np.int32)
        self.done, self.keys = np.zeros((2, states), np.int64)
        self.totals, self.ranks = np.zeros((2, states))
        self.choices = np.zeros((states, 5), np.int32)
        self.salts = np.random.RandomState(0).randint(0, 2**40, problem.qubits, np.int64)
        self.coming, self.coming_weights = np.zeros(WINDOW, np.int32), np.zeros(WINDOW)
        self.qubit_weights = np.zeros(problem.qubits)
        self.path = np.zeros(graph.size + 1, np.int32)
        self.to_logical = np.full(graph.size, -1, np.int32)
        self.events, self.is_recording = [], False
        np.asarray(self.to_physical)[[0, states - 1]] = run.layout

    def run(self, cancellation: Cancellation) -> OrderedRoute | None:
        members: Ints = np.zeros(1, np.int32)
        trail = []
        index: cython.int
        for step in range(len(self.order)):
            cancellation.check()
            self.step, self.child_count = step, 0
            self.first_child = 0 if step % 2 else self.capacity
            self._look_ahead()
            for index in range(len(members)):
                self._branch(members[index], index)
            if not self.child_count:
                return None
            survivors = self._survivors()
            trail.append(np.asarray(self.choices)[survivors])
            members = survivors
        return self._replay(trail)

    def _survivors(self) -> IntArray:
        """The best few children, each layout once."""
        children = slice(self.first_child, self.first_child + self.child_count)
        ranked = np.asarray(self.ranks)[children].argsort(kind="stable")[: 3 * self.width]
        firsts = np.unique(np.asarray(self.keys)[children][ranked], return_index=True)[1]
        return (ranked[np.sort(firsts)[: self.width]] + self.first_child).astype(np.int32)

    def _replay(self, trail: list[IntArray]) -> OrderedRoute:
        """Make the winner's choices again in the spare state, and write down what happens."""
        chosen, index = [], 0
        for choices in reversed(trail):
            index, *choice = choices[index].tolist()
            chosen.append(choice)
        self.state, self.is_recording = 2 * self.capacity, True
        for step, (here, there, first, meeting) in enumerate(reversed(chosen)):
            self.step = step
            self._apply_choice(here, there, first, meeting)
        events = np.array(self.events, np.int32)
        end = np.array(self.to_physical[self.state])
        return OrderedRoute(final_layout(len(self.to_logical), end, events[::-1].copy()), events)

    @cython.cfunc
    def _look_ahead(self) -> None:
        self.qubit_weights[:] = 1
        self.coming_count = 0
        faintest: cython.double = _FAINTEST
        block: cython.int
        for block in range(self.step + 1, min(self.step + WINDOW, len(self.order))):
            a: cython.int = self.pairs[block, 0]
            b: cython.int = self.pairs[block, 1]
            weight: cython.double = min(self.qubit_weights[a], self.qubit_weights[b])
            if self.kinds[block] != LINK and weight > faintest:
                self.qubit_weights[a] *= self.decay
                self.qubit_weights[b] *= self.decay
                self.coming[self.coming_count] = block
                self.coming_weights[self.coming_count] = weight
                self.coming_count += 1

    @cython.cfunc
    def _branch(self, parent: cython.int, index: cython.int) -> None:
        """Add the children of a state, placing the block's qubits if need be."""
        here: cython.int = self.to_physical[parent, self.pairs[self.step, 0]]
        there: cython.int = self.to_physical[parent, self.pairs[self.step, 1]]
        if self.done[parent] & 1 or self.kinds[self.step] == LINK:
            self._add_child(parent, index, here, there, -1, ON_THE_SPOT)
        elif here >= 0 and there >= 0:
            self._branch_on_paths(parent, index, here, there)
        else:
            self._fill_to_logical(parent, True)
            if here >= 0 or there >= 0:
                self._branch_near(parent, index, here, there)
            else:
                self._branch_on_vacant_couplers(parent, index)
            self._fill_to_logical(parent, False)

    @cython.cfunc
    def _fill_to_logical(self, state: cython.int, is_there: cython.bint) -> None:
        qubit: cython.int
        for qubit in range(self.qubits):
            if self.to_physical[state, qubit] >= 0:
                self.to_logical[self.to_physical[state, qubit]] = qubit if is_there else -1

    @cython.cfunc
    def _branch_near(
        self, parent: cython.int, index: cython.int, here: cython.int, there: cython.int
    ) -> None:
        partner: cython.int = max(here, there)
        reach: cython.int = len(self.to_logical)
        physical: cython.int
        for physical in range(len(self.to_logical)):
            if self.to_logical[physical] < 0:
                reach = min(reach, self.distances[partner, physical] + 1)
        for physical in range(len(self.to_logical)):
            if self.to_logical[physical] < 0 and self.distances[partner, physical] <= reach:
                if here < 0:
                    self._branch_on_paths(parent, index, physical, there)
                else:
                    self._branch_on_paths(parent, index, here, physical)

    @cython.cfunc
    def _branch_on_vacant_couplers(self, parent: cython.int, index: cython.int) -> None:
        """Try the vacant couplers near placed qubits: all of them would be too many."""
        physical: cython.int
        arc: cython.int
        qubit: cython.int
        for physical in range(len(self.to_logical)):
            nearest: cython.int = -1
            for qubit in range(self.qubits):
                if self.to_physical[parent, qubit] >= 0:
                    distance: cython.int = self.distances[physical, self.to_physical[parent, qubit]]
                    nearest = distance if nearest < 0 else min(nearest, distance)
            for arc in range(self.arc_starts[physical], self.arc_starts[physical + 1]):
                if nearest != 0 and nearest <= 2 and self.to_logical[self.neighbors[arc]] < 0:
                    self._add_child(parent, index, physical, self.neighbors[arc], -1, ON_THE_SPOT)

    @cython.cfunc
    def _branch_on_paths(
        self, parent: cython.int, index: cython.int, here: cython.int, there: cython.int
    ) -> None:
        distance: cython.int = self.distances[here, there]
        if self.lengths[there, here] >= FAR:
            return
        if distance == 1 or (distance == 2 and self.kinds[self.step] == BRIDGEABLE):
            self._add_child(parent, index, here, there, -1, ON_THE_SPOT)
        arc: cython.int
        meeting: cython.int
        for arc in range(self.arc_starts[here], self.arc_starts[here + 1]):
            first: cython.int = self.neighbors[arc]
            length: cython.double = self.weights[here, first] + self.lengths[there, first]
            is_way: cython.bint = first != there and self.next_hops[there, first] != here
            if is_way and length <= self.lengths[there, here] + self.detour:
                for meeting in range(self._trace_path(here, there, first)):
                    self._add_child(parent, index, here, there, first, meeting)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _trace_path(self, here: cython.int, there: cython.int, first: cython.int) -> cython.int:
        """Fill `path`, and return its number of couplers: 0 if it comes back to its start."""
        self.path[0], self.path[1] = here, first
        count: cython.int = 1
        while self.path[count] != there:
            self.path[count + 1] = self.next_hops[there, self.path[count]]
            count += 1
            if self.path[count] == here:
                return 0
        return count

    @cython.cfunc
    def _add_child(
        self,
        parent: cython.int,
        index: cython.int,
        here: cython.int,
        there: cython.int,
        first: cython.int,
        meeting: cython.int,
    ) -> None:
        if self.child_count == self.capacity:
            return
        child: cython.int = self.first_child + self.child_count
        self.child_count += 1
        qubit: cython.int
        for qubit in range(self.qubits):
            self.to_physical[child, qubit] = self.to_physical[parent, qubit]
            self.latest[child, qubit] = self.latest[parent, qubit]
        self.done[child], self.totals[child] = self.done[parent], self.totals[parent]
        self.choices[child, 0], self.choices[child, 1], self.choices[child, 2] = index, here, there
        self.choices[child, 3], self.choices[child, 4] = first, meeting
        self.state = child
        self._apply_choice(here, there, first, meeting)
        key: cython.longlong = self.done[child]
        for qubit in range(self.qubits):
            key ^= self.salts[qubit] * (self.to_physical[child, qubit] + 2)
        self.keys[child], self.ranks[child] = key, self.totals[child] + self._lookahead_cost()

    @cython.cfunc
    @cython.exceptval(check=False)
    def _lookahead_cost(self) -> cython.double:
        """What the coming blocks would cost if each took its most reliable path from here."""
        total: cython.double = 0
        index: cython.int
        for index in range(self.coming_count):
            block: cython.int = self.coming[index]
            here: cython.int = self.to_physical[self.state, self.pairs[block, 0]]
            there: cython.int = self.to_physical[self.state, self.pairs[block, 1]]
            if here | there >= 0 and not self.done[self.state] >> block - self.step - 1 & 1:
                length: cython.double = self.lengths[here, there]
                weight: cython.double = length / self.distances[here, there]
                excess: cython.double = self.entanglers[block] * (weight - self.typical)
                total += self.coming_weights[index] * (excess + self.swap_price * (length - weight))
        return total

    @cython.cfunc
    def _apply_choice(
        self, here: cython.int, there: cython.int, first: cython.int, meeting: cython.int
    ) -> None:
        self._place(self.pairs[self.step, 0], here)
        self._place(self.pairs[self.step, 1], there)
        index: cython.int
        if meeting != ON_THE_SPOT:
            couplers: cython.int = self._trace_path(here, there, first)
            for index in range(meeting):
                self._swap(self.path[index], self.path[index + 1])
            for index in range(couplers, meeting + 1, -1):
                self._swap(self.path[index], self.path[index - 1])
        if not self.done[self.state] & 1:
            self._run(self.step)
        self.done[self.state] >>= 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def _place(self, qubit: cython.int, physical: cython.int) -> cython.void:
        if self.to_physical[self.state, qubit] != physical:
            self.to_physical[self.state, qubit] = physical
            self.totals[self.state] += self.qubit_readouts[qubit] * self.physical_readouts[physical]

    @cython.cfunc
    def _swap(self, a: cython.int, b: cython.int) -> None:
        first: cython.int = -1
        second: cython.int = -1
        qubit: cython.int
        for qubit in range(self.qubits):
            if self.to_physical[self.state, qubit] == a:
                first = qubit
            elif self.to_physical[self.state, qubit] == b:
                second = qubit
        self._run_ahead(first, second)
        entanglers: cython.double = self.swap_cost
        block: cython.int = self.latest[self.state, first]
        if second >= 0 and block >= 0 and block == self.latest[self.state, second]:
            entanglers = self.merged[block]
        self.totals[self.state] += entanglers * self.weights[a, b]
        self._move(first, a, b)
        if second >= 0:
            self._move(second, b, a)
        if self.is_recording:
            self.events.append((a, b))

    @cython.cfunc
    @cython.exceptval(check=False)
    def _move(self, qubit: cython.int, start: cython.int, end: cython.int) -> cython.void:
        self.to_physical[self.state, qubit], self.latest[self.state, qubit] = end, -1
        if self.is_forward:
            change: cython.double = self.physical_readouts[end] - self.physical_readouts[start]
            self.totals[self.state] += self.qubit_readouts[qubit] * change

    @cython.cfunc
    def _run_ahead(self, first: cython.int, second: cython.int) -> None:
        """Run the free blocks of two qubits that are about to swap."""
        shared: cython.int = -1
        offset: cython.int
        for offset in range(1, min(WINDOW, len(self.order) - self.step)):
            block: cython.int = self.step + offset
            if (self.awaited[block] >> WINDOW - offset | ONE << offset) & ~self.done[
                self.state
            ] != ONE << offset:
                continue
            a: cython.int = self.pairs[block, 0]
            b: cython.int = self.pairs[block, 1]
            here: cython.int = self.to_physical[self.state, a]
            there: cython.int = self.to_physical[self.state, b]
            if here | there < 0 or self.distances[here, there] != 1:
                continue
            if (a == first and b == second) or (a == second and b == first):
                shared = block
            else:
                self._run(block)
        if shared >= 0:
            self._run(shared)

    @cython.cfunc
    def _run(self, block: cython.int) -> None:
        state: cython.int = self.state
        a: cython.int = self.pairs[block, 0]
        b: cython.int = self.pairs[block, 1]
        here: cython.int = self.to_physical[state, a]
        there: cython.int = self.to_physical[state, b]
        before: cython.int = self.latest[state, a]
        is_in_a_run: cython.bint = before >= 0 and before == self.latest[state, b]
        self.done[state] |= ONE << block - self.step
        self.latest[state, a] = self.latest[state, b] = -1
        if self.is_recording:
            self.events.append((self.order[block], RUN_MARK))
        if self.kinds[block] == LINK:
            return
        self.totals[state] -= self.entanglers[block] * self.typical
        if self.distances[here, there] == 1:
            entanglers: cython.double = self.entanglers[block]
            if is_in_a_run:
                entanglers = min(entanglers, self.most - self.entanglers[before])
            self.totals[state] += entanglers * self.weights[here, there]
            self.latest[state, a] = self.latest[state, b] = block
        else:
            self._bridge(here, there)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _bridge(self, here: cython.int, there: cython.int) -> cython.void:
        arc: cython.int = self.arc_starts[here]
        while self.distances[there, self.neighbors[arc]] != 1:
            arc += 1
        middle: cython.int = self.neighbors[arc]
        self.totals[self.state] += 2 * (self.weights[here, middle] + self.weights[middle, there])
        qubit: cython.int
        for qubit in range(self.qubits):
            if self.to_physical[self.state, qubit] == middle:
                self.latest[self.state, qubit] = -1


def _dependency_masks(pairs: IntTable, groups: IntTable) -> Longs:
    """Per block, a bit for each earlier one on its qubits that it does not commute with."""
    awaited: Longs = np.zeros(len(pairs), np.int64)
    block: cython.int
    gap: cython.int
    sides: cython.int
    for block in range(len(pairs)):
        for gap in range(1, min(WINDOW, block) + 1):
            for sides in range(4):
                ours: cython.int = sides & 1
                theirs: cython.int = sides >> 1
                is_shared: cython.bint = pairs[block, ours] == pairs[block - gap, theirs]
                if is_shared and groups[block, ours] != groups[block - gap, theirs]:
                    awaited[block] |= ONE << WINDOW - gap
    return awaited
