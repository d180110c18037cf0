"""A beam search for the CX that bring each Pauli string in turn down to one qubit.

A *move* turns two neighbors so that a chosen axis of each becomes the Z of a control and the X of a
target, and runs that CX. Nothing is ever uncomputed. A move changes a string's cost by at most one,
so one operation on words tells what it does to 64 strings.

A *state* is what some moves have made of the strings. Its word 0 is the *window*: the next 64
rotations, each in a slot. Its other words are the outputs of the circuit's Clifford. Every later
string is a product of those, so keeping them cheap serves the far future and the last Clifford.
"""

from typing import Any, NamedTuple

import cython
import numpy as np
from numpy.typing import DTypeLike

from qasmap.base.cancellation import Cancellation
from qasmap.synthesis.pauli_networks.problem import Heuristic, Move, Problem, Solution
from qasmap.synthesis.pauli_networks.regions import Shape
from qasmap.synthesis.pauli_networks.tableau import Axis

if not cython.compiled:
    from qasmap.base.arrays import Ints, IntTable, Longs, Words, WordTable
else:
    from cython.cimports.qasmap.base.arrays import Ints, IntTable, Longs, Words, WordTable

_X = cython.declare(cython.int, Axis.X)
_Y = cython.declare(cython.int, Axis.Y)
_Z = cython.declare(cython.int, Axis.Z)
_ONE = cython.declare(cython.ulonglong, 1)
_ALL = cython.declare(cython.ulonglong, 2**64 - 1)
_DE_BRUIJN = cython.declare(cython.ulonglong, 0x03F79D71B4CB0A89)
# Scores are integers, so that equal states have equal scores.
_UNIT = cython.declare(cython.double, 2.0**30)


def _view(array: Any) -> Any:
    """The array, with elements that are Python's integers when this module is not compiled."""
    return np.ascontiguousarray(array).data


def _zeros(shape: int | tuple[int, int], dtype: DTypeLike) -> Any:
    return _view(np.zeros(shape, dtype))


_BIT_NUMBERS = cython.declare(
    Ints, _view(np.argsort([(int(_DE_BRUIJN) << n) % 2**64 >> 58 for n in range(64)]).astype("i"))
)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _lowest(mask: cython.ulonglong) -> cython.int:
    return _BIT_NUMBERS[((mask ^ (mask & (mask - 1))) * _DE_BRUIJN & _ALL) >> 58]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _count(mask: cython.ulonglong) -> cython.int:
    fives: cython.ulonglong = 0x5555555555555555
    threes: cython.ulonglong = 0x3333333333333333
    ones: cython.ulonglong = 0x0101010101010101
    mask -= mask >> 1 & fives
    mask = (mask & threes) + (mask >> 2 & threes)
    return (((mask + (mask >> 4)) & 15 * ones) * ones & _ALL) >> 56


@cython.final
@cython.cclass
class _Window:
    """Which rotation each slot holds, and which must wait for which. All states share it."""

    factors: WordTable
    duals: WordTable
    admitted: cython.int
    used: cython.ulonglong
    rotations: Ints
    oldest_first: Ints
    count: cython.int
    blockers: Words
    """For each slot, the earlier slots that anticommute with it."""
    successors: Words

    def __init__(self, problem: Problem) -> None:
        self.factors, self.duals = _view(problem.factors), _view(problem.duals)
        self.admitted = self.used = self.count = 0
        self.rotations, self.oldest_first = _zeros(64, np.int32), _zeros(64, np.int32)
        self.blockers, self.successors = _zeros(64, np.uint64), _zeros(64, np.uint64)

    @cython.cfunc
    @cython.exceptval(check=False)
    def keep(self, slots: cython.ulonglong) -> cython.void:
        place: cython.int
        before: cython.int = self.count
        self.used, self.count = slots, 0
        for place in range(before):
            slot: cython.int = self.oldest_first[place]
            if slots >> slot & 1:
                self.blockers[slot] &= slots
                self.oldest_first[self.count] = slot
                self.count += 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def can_admit(self) -> cython.bint:
        return self.count < 64 and self.admitted < self.factors.shape[0]

    @cython.cfunc
    @cython.exceptval(check=False)
    def admit(self) -> cython.int:
        """Put the next rotation in a free slot, and return that."""
        place: cython.int
        word: cython.int
        slot: cython.int = _lowest(self.used ^ _ALL)
        self.blockers[slot] = self.successors[slot] = 0
        for place in range(self.count):
            other: cython.int = self.oldest_first[place]
            shared: cython.ulonglong = 0
            for word in range(self.factors.shape[1]):
                shared ^= (
                    self.factors[self.admitted, word] & self.duals[self.rotations[other], word]
                )
            if _count(shared) & 1:
                self.blockers[slot] |= _ONE << other
                self.successors[other] |= _ONE << slot
        self.rotations[slot], self.oldest_first[self.count] = self.admitted, slot
        self.used |= _ONE << slot
        self.admitted += 1
        self.count += 1
        return slot


@cython.final
@cython.cclass
class _States:
    """A row for each state. A *cell* is three masks of a word's strings at one node: those with an
    X or a Y there, those with a Z or a Y, and those to which the node is inner.
    """

    window: _Window
    size: cython.int
    words: cython.int
    couplers: IntTable
    is_tree: cython.bint
    is_mesh: cython.bint
    steiner_sizes: Ints
    inner_nodes: Ints
    below: Words
    homes: WordTable
    """For each word and node, the outputs that must end there. It is a part of their trees."""

    cells: WordTable
    pending: Words
    ready: Words
    """The pending slots that wait for no other."""
    costs: IntTable
    output_costs: Ints
    """Summed, and counted from what they were at the start."""
    supports: IntTable
    """On a mesh, the nodes of each string."""
    layers: IntTable
    """When each node is free."""
    depths: Ints
    stalls: Ints
    """The moves since a rotation was last run."""

    finished: list[int] | None
    """If it is a list, the rotations join it as they are run."""

    def __init__(self, problem: Problem, window: _Window, rows: int) -> None:
        region = problem.region
        self.window, self.couplers, self.finished = window, _view(region.couplers), None
        self.size, self.words = len(region.qubits), 1 + len(problem.output_xs)
        self.is_tree, self.is_mesh = region.shape is Shape.TREE, region.shape is Shape.MESH
        if self.is_mesh:
            self.steiner_sizes = _view(region.steiner_sizes)
            self.inner_nodes = _view(region.inner_nodes)
        cells = np.zeros((rows, self.words, self.size, 3), np.uint64)
        cells[0, 1:, :, 0], cells[0, 1:, :, 1] = problem.output_xs, problem.output_zs
        homes = np.zeros((self.words, self.size), np.uint64)
        for output in range(0 if problem.may_permute else 2 * self.size):
            homes[1 + output // 64, output // 2] |= np.uint64(2 ** (output % 64))
        cells[0, :, :, 2], self.homes = homes, _view(homes)
        self.cells, self.below = _view(cells.reshape(rows, -1)), _zeros(self.size, np.uint64)
        self.pending, self.ready = _zeros(rows, np.uint64), _zeros(rows, np.uint64)
        self.costs, self.output_costs = _zeros((rows, 64), np.int32), _zeros(rows, np.int32)
        self.supports = _zeros((rows, 64 + 2 * self.size if self.is_mesh else 1), np.int32)
        self.layers, self.depths = _zeros((rows, self.size), np.int32), _zeros(rows, np.int32)
        self.stalls = _zeros(rows, np.int32)
        for word in range(1, self.words):
            self._find_inner_nodes(0, word)
        for slot in range(2 * self.size if self.is_mesh else 0):
            self._set_support(0, 1, slot, self._support_of(0, 1, slot))

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def cell(self, word: cython.int, node: cython.int) -> cython.int:
        return 3 * (word * self.size + node)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def present(self, state: cython.int, cell: cython.int) -> cython.ulonglong:
        return self.cells[state, cell] | self.cells[state, cell + 1]

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def gaining(self, state: cython.int, cell: cython.int) -> cython.ulonglong:
        """The strings that get cheaper by leaving the node if they are on it, or else joining."""
        return self.present(state, cell) ^ self.cells[state, cell + 2]

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def anticommuting(
        self, state: cython.int, cell: cython.int, axis: cython.int
    ) -> cython.ulonglong:
        xs: cython.ulonglong = self.cells[state, cell]
        zs: cython.ulonglong = self.cells[state, cell + 1]
        return zs if axis == _X else xs if axis == _Z else xs ^ zs

    @cython.cfunc
    @cython.exceptval(check=False)
    def copy(self, source: cython.int, state: cython.int) -> cython.void:
        column: cython.Py_ssize_t
        for column in range(self.cells.shape[1]):
            self.cells[state, column] = self.cells[source, column]
        for column in range(64):
            self.costs[state, column] = self.costs[source, column]
        for column in range(self.supports.shape[1]):
            self.supports[state, column] = self.supports[source, column]
        for column in range(self.layers.shape[1]):
            self.layers[state, column] = self.layers[source, column]
        self.pending[state], self.ready[state] = self.pending[source], self.ready[source]
        self.depths[state], self.stalls[state] = self.depths[source], self.stalls[source]
        self.output_costs[state] = self.output_costs[source]

    @cython.cfunc
    @cython.exceptval(check=False)
    def refill(self, first: cython.int, stop: cython.int) -> cython.void:
        """Give new rotations the slots that none of these states needs any more."""
        state: cython.int
        while True:
            needed: cython.ulonglong = 0
            for state in range(first, stop):
                needed |= self.pending[state]
            self.window.keep(needed)
            if not self.window.can_admit():
                break
            while self.window.can_admit():
                slot: cython.int = self.window.admit()
                for state in range(first, stop):
                    self._load(state, slot)

    @cython.cfunc
    @cython.exceptval(check=False)
    def apply(self, state: cython.int, move: cython.int) -> cython.void:
        """`move` has the target's axis in two bits, then the control's, and then the coupler."""
        a: cython.int = self.couplers[move >> 4, 0]
        b: cython.int = self.couplers[move >> 4, 1]
        word: cython.int
        for word in range(self.words):
            control: cython.int = self.cell(word, a)
            target: cython.int = self.cell(word, b)
            at_a: cython.ulonglong = self.anticommuting(state, control, move >> 2 & 3)
            at_b: cython.ulonglong = self.anticommuting(state, target, move & 3)
            self._turn(state, control, move >> 2 & 3, _Z)
            self._turn(state, target, move & 3, _X)
            self.cells[state, target] ^= at_a
            self.cells[state, control + 1] ^= at_b
            if toggled := (at_a ^ at_b) & (_ALL if word else self.pending[state]):
                self._toggle(state, word, a, toggled & at_b)
                self._toggle(state, word, b, toggled & at_a)
                self._find_inner_nodes(state, word)
        layer: cython.int = max(self.layers[state, a], self.layers[state, b]) + 1
        self.layers[state, a] = self.layers[state, b] = layer
        self.depths[state] = max(self.depths[state], layer)
        self.stalls[state] += 1
        self._run_rotations(state)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _turn(
        self, state: cython.int, cell: cython.int, axis: cython.int, to: cython.int
    ) -> cython.void:
        """A quarter turn takes Y to X or Z, and a Hadamard exchanges those."""
        xs: cython.ulonglong = self.cells[state, cell]
        zs: cython.ulonglong = self.cells[state, cell + 1]
        if axis == _Y:
            self.cells[state, cell + (to == _X)] = xs ^ zs
        elif axis != to:
            self.cells[state, cell], self.cells[state, cell + 1] = zs, xs

    @cython.cfunc
    @cython.exceptval(check=False)
    def _toggle(
        self, state: cython.int, word: cython.int, node: cython.int, strings: cython.ulonglong
    ) -> cython.void:
        """Update the costs of strings that have just joined or left the node."""
        dearer: cython.ulonglong = strings & self.gaining(state, self.cell(word, node))
        if word:
            self.output_costs[state] += 2 * _count(dearer) - _count(strings)
        while strings and (self.is_mesh or not word):
            slot: cython.int = _lowest(strings)
            strings &= strings - 1
            if not word:
                self.costs[state, slot] += 1 if dearer >> slot & 1 else -1
            if self.is_mesh:
                support: cython.int = self.supports[state, 64 * word + slot] ^ 1 << node
                self._set_support(state, word, slot, support)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _find_inner_nodes(self, state: cython.int, word: cython.int) -> cython.void:
        """On a tree, a node is inner to the strings that are in two or more of its branches."""
        if not self.is_tree:
            return
        node: cython.int
        parent: cython.int
        for node in range(self.size):
            self.below[node] = self.homes[word, node]
            self.cells[state, self.cell(word, node) + 2] = 0
        for node in range(self.size - 1, 0, -1):
            parent = self.couplers[node - 1, 0]
            branch: cython.ulonglong = self.below[node] | self.present(state, self.cell(word, node))
            self.cells[state, self.cell(word, parent) + 2] |= self.below[parent] & branch
            self.below[parent] |= branch
        for node in range(1, self.size):
            cell: cython.int = self.cell(word, self.couplers[node - 1, 0])
            above: cython.ulonglong = self.present(state, cell) | self.cells[state, cell + 2]
            self.cells[state, self.cell(word, node) + 2] |= self.below[node] & above

    @cython.cfunc
    @cython.exceptval(check=False)
    def _support_of(self, state: cython.int, word: cython.int, slot: cython.int) -> cython.int:
        node: cython.int
        support: cython.int = 0
        for node in range(self.size):
            support |= (self.present(state, self.cell(word, node)) >> slot & 1) << node
        return support

    @cython.cfunc
    @cython.exceptval(check=False)
    def _set_support(
        self, state: cython.int, word: cython.int, slot: cython.int, support: cython.int
    ) -> cython.void:
        """On a mesh, a table gives the inner nodes of each set of nodes."""
        home: cython.int = 1 << (slot >> 1) if word and self.homes[1, 0] else 0
        before: cython.int = self.supports[state, 64 * word + slot]
        changed: cython.ulonglong = self.inner_nodes[before | home] if before else 0
        changed = (changed ^ self.inner_nodes[support | home] | home) ^ home
        self.supports[state, 64 * word + slot] = support
        while changed:
            self.cells[state, self.cell(word, _lowest(changed)) + 2] ^= _ONE << slot
            changed &= changed - 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def _load(self, state: cython.int, slot: cython.int) -> cython.void:
        """Write the slot's new string as this state has it: a product of its outputs."""
        node: cython.int
        part: cython.int
        word: cython.int
        bit: cython.ulonglong = _ONE << slot
        rotation: cython.int = self.window.rotations[slot]
        for node in range(self.size):
            for part in range(2):
                shared: cython.ulonglong = 0
                for word in range(1, self.words):
                    outputs: cython.ulonglong = self.cells[state, self.cell(word, node) + part]
                    shared ^= outputs & self.window.factors[rotation, word - 1]
                self.cells[state, 3 * node + part] &= _ALL ^ bit
                self.cells[state, 3 * node + part] |= (_count(shared) & _ONE) << slot
        self._find_inner_nodes(state, 0)
        cost: cython.int = -1
        if self.is_mesh:
            support: cython.int = self._support_of(state, 0, slot)
            self._set_support(state, 0, slot, support)
            cost += 2 * self.steiner_sizes[support] - _count(support)
        else:
            for node in range(self.size):
                on: cython.int = self.present(state, 3 * node) >> slot & 1
                cost += on + 2 * (self.cells[state, 3 * node + 2] >> slot & (1 - on))
        self.costs[state, slot] = cost
        self.pending[state] |= bit
        if not self.window.blockers[slot] & self.pending[state]:
            self.ready[state] |= bit
            if not cost:
                self._run_rotations(state)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _run_rotations(self, state: cython.int) -> cython.void:
        """Run those that are ready and on one qubit, and those that this lets follow."""
        unseen: cython.ulonglong = self.ready[state]
        while unseen:
            slot: cython.int = _lowest(unseen)
            unseen &= unseen - 1
            if self.costs[state, slot]:
                continue
            self.pending[state] ^= _ONE << slot
            self.ready[state] ^= _ONE << slot
            self.stalls[state] = 0
            if self.finished is not None:
                self.finished.append(self.window.rotations[slot])
            waiting: cython.ulonglong = self.window.successors[slot]
            while waiting:
                slot = _lowest(waiting)
                waiting &= waiting - 1
                if not self.window.blockers[slot] & self.pending[state]:
                    self.ready[state] |= _ONE << slot
                    unseen |= _ONE << slot


@cython.final
@cython.cclass
class _Shortlist:
    """The entries with the lowest distinct scores, as a heap from place 1 with the worst on top."""

    width: cython.int
    count: cython.int
    scores: Longs
    entries: Ints
    seen: Longs
    """A hash table of this round's scores. Moves that commute lead to one state many times."""
    round: cython.int

    def __init__(self, width: int) -> None:
        self.width, self.count, self.round = width, 0, 0
        self.scores, self.entries = _zeros(width + 1, np.int64), _zeros(width + 1, np.int32)
        self.seen = _zeros(1 << (16 * width).bit_length(), np.int64)

    @cython.cfunc
    @cython.exceptval(check=False)
    def offer(self, score: cython.longlong, entry: cython.int) -> cython.void:
        if self.count == self.width and score >= self.scores[1]:
            return
        bucket: cython.Py_ssize_t = (score ^ score >> 17) & (self.seen.shape[0] - 1)
        if self.count and self.seen[bucket] == score + self.round:
            return
        self.seen[bucket] = score + self.round
        place: cython.int = 1
        if self.count < self.width:
            self.count = place = self.count + 1
            while place > 1 and self.scores[place >> 1] < score:
                self.scores[place] = self.scores[place >> 1]
                self.entries[place] = self.entries[place >> 1]
                place >>= 1
        else:
            while 2 * place <= self.width:
                child: cython.int = 2 * place
                child += child < self.width and self.scores[child + 1] > self.scores[child]
                if self.scores[child] <= score:
                    break
                self.scores[place], self.entries[place] = self.scores[child], self.entries[child]
                place = child
        self.scores[place], self.entries[place] = score, entry


@cython.final
@cython.cclass
class _Beam:
    """The states after one number of moves. They take turns in two halves of the rows."""

    window: _Window
    states: _States
    shortlist: _Shortlist
    heuristic: Heuristic
    first: cython.int
    stop: cython.int
    leader: cython.int

    levels: Ints
    weights: Longs
    sums: Longs
    """For each byte of a mask and each of its values, the sum of those slots' weights."""
    rotation_weight: cython.longlong
    output_weight: cython.longlong
    depth_weight: cython.longlong
    slack: cython.int

    def __init__(self, problem: Problem, heuristic: Heuristic, width: int) -> None:
        self.window, self.shortlist, self.heuristic = _Window(problem), _Shortlist(width), heuristic
        self.states = _States(problem, self.window, 2 * width)
        self.first, self.stop, self.leader = 0, 1, 0
        self.levels, self.weights = _zeros(64, np.int32), _zeros(64, np.int64)
        self.sums, self.slack = _zeros(8 * 256, np.int64), heuristic.slack
        self.rotation_weight = int(heuristic.rotation * _UNIT)
        self.depth_weight = int(heuristic.depth * _UNIT)

    @cython.cfunc
    def weigh_slots(self) -> cython.void:
        """Strings count for more the sooner the leading state is likely to run them."""
        heuristic, window = self.heuristic, self.window
        decay: cython.double = heuristic.decay
        per_level: cython.double = heuristic.per_level
        per_cost: cython.double = heuristic.per_cost
        overtaken: cython.double = heuristic.overtaken
        pending: cython.ulonglong = self.states.pending[self.leader]
        weight: cython.double = _UNIT
        place: cython.int
        low: cython.int
        for place in range(window.count):
            slot: cython.int = window.oldest_first[place]
            share: cython.double = weight * overtaken
            if pending >> slot & 1:
                blockers: cython.ulonglong = window.blockers[slot] & pending
                level: cython.int = 0
                while blockers:
                    level = max(level, self.levels[_lowest(blockers)] + 1)
                    blockers &= blockers - 1
                cost: cython.int = self.states.costs[self.leader, slot]
                distance: cython.double = (1 + per_level * level) * (1 + per_cost * cost)
                self.levels[slot], share = level, weight / (distance * distance)
                weight *= decay
            self.weights[slot] = cython.cast(cython.longlong, share) + slot * slot * 61
        for slot in range(64):
            table: cython.int = 256 * (slot >> 3)
            bit: cython.int = 1 << (slot & 7)
            for low in range(table, table + bit):
                self.sums[low + bit] = self.sums[low] + self.weights[slot]
        left = (window.factors.shape[0] - window.admitted + _count(pending)) / heuristic.last
        self.output_weight = int(_UNIT * (heuristic.output + heuristic.ending / (1 + left * left)))

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _weigh(self, slots: cython.ulonglong) -> cython.longlong:
        total: cython.longlong = 0
        byte: cython.int
        for byte in range(8):
            total += self.sums[256 * byte + (slots >> 8 * byte & 255)]
        return total

    @cython.cfunc
    @cython.exceptval(check=False)
    def _ready_within(self, state: cython.int, cost: cython.int) -> cython.ulonglong:
        found: cython.ulonglong = 0
        unseen: cython.ulonglong = self.states.ready[state]
        while unseen:
            slot: cython.int = _lowest(unseen)
            unseen &= unseen - 1
            found |= (_ONE if self.states.costs[state, slot] <= cost else 0) << slot
        return found

    @cython.cfunc
    @cython.exceptval(check=False)
    def _targets(self, state: cython.int) -> cython.ulonglong:
        """The strings of which a move must make one cheaper.

        After a long stall they are only the cheapest, so the search always comes to an end.
        """
        least: cython.int = 2 * self.states.size
        unseen: cython.ulonglong = self.states.ready[state]
        while unseen:
            least = min(least, self.states.costs[state, _lowest(unseen)])
            unseen &= unseen - 1
        is_stalled: cython.bint = self.states.stalls[state] >= self.states.size
        return self._ready_within(state, least if is_stalled else least + self.slack)

    @cython.cfunc
    @cython.exceptval(check=False)
    def expand(self, state: cython.int) -> cython.void:
        """Offer the state's moves to the shortlist."""
        states = self.states
        slot: cython.int
        coupler: cython.int
        control_axis: cython.int
        target_axis: cython.int
        pending: cython.ulonglong = states.pending[state]
        targets: cython.ulonglong = self._targets(state)
        nearly_run: cython.ulonglong = self._ready_within(state, 1)
        value: cython.longlong = self.rotation_weight * _count(pending)
        value += self.output_weight * states.output_costs[state]
        for slot in range(64):
            value += self.weights[slot] * states.costs[state, slot]

        for coupler in range(states.couplers.shape[0]):
            a: cython.int = states.couplers[coupler, 0]
            b: cython.int = states.couplers[coupler, 1]
            gaining_a: cython.ulonglong = states.gaining(state, 3 * a) & states.present(
                state, 3 * b
            )
            gaining_b: cython.ulonglong = states.gaining(state, 3 * b) & states.present(
                state, 3 * a
            )
            if not (gaining_a | gaining_b) & targets:
                continue
            layer: cython.int = max(states.layers[state, a], states.layers[state, b]) + 1
            base: cython.longlong = value + self.depth_weight * max(states.depths[state], layer)
            entry: cython.int = (state - self.first) * states.couplers.shape[0] + coupler
            for control_axis in range(1, 4):
                at_a: cython.ulonglong = states.anticommuting(state, 3 * a, control_axis)
                for target_axis in range(1, 4):
                    at_b: cython.ulonglong = states.anticommuting(state, 3 * b, target_axis)
                    # A string that anticommutes at just one end joins or leaves the other.
                    toggled: cython.ulonglong = (at_a ^ at_b) & pending
                    cheaper: cython.ulonglong = toggled & (at_b & gaining_a | at_a & gaining_b)
                    if not cheaper & targets:
                        continue
                    score: cython.longlong = self._weigh(toggled ^ cheaper) - self._weigh(cheaper)
                    score += base - self.rotation_weight * _count(cheaper & nearly_run)
                    score += self._output_change(state, a, b, control_axis, target_axis)
                    self.shortlist.offer(score, entry << 4 | control_axis << 2 | target_axis)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _output_change(
        self,
        state: cython.int,
        a: cython.int,
        b: cython.int,
        control_axis: cython.int,
        target_axis: cython.int,
    ) -> cython.longlong:
        word: cython.int
        change: cython.int = 0
        for word in range(1, self.states.words):
            control: cython.int = self.states.cell(word, a)
            target: cython.int = self.states.cell(word, b)
            at_a: cython.ulonglong = self.states.anticommuting(state, control, control_axis)
            at_b: cython.ulonglong = self.states.anticommuting(state, target, target_axis)
            gaining: cython.ulonglong = at_b & self.states.gaining(state, control)
            gaining |= at_a & self.states.gaining(state, target)
            change += _count(at_a ^ at_b) - 2 * _count((at_a ^ at_b) & gaining)
        return self.output_weight * change

    @cython.cfunc
    def advance(self) -> Any:
        """Make the shortlist the new states, and return its entries."""
        shortlist = self.shortlist
        moves: cython.int = 16 * self.states.couplers.shape[0]
        first: cython.int = shortlist.width - self.first
        best: cython.int = 0
        place: cython.int
        for place in range(shortlist.count):
            entry: cython.int = shortlist.entries[place + 1]
            self.states.copy(self.first + entry // moves, first + place)
            self.states.apply(first + place, entry % moves)
            if shortlist.scores[place + 1] < shortlist.scores[best + 1]:
                best = place
        self.first, self.stop, self.leader = first, first + shortlist.count, first + best
        entries = np.array(shortlist.entries[1 : shortlist.count + 1])
        shortlist.count, shortlist.round = 0, shortlist.round + 1
        return entries


class _Ending(NamedTuple):
    price: float
    moves: int
    state: int


def search(
    problem: Problem, heuristic: Heuristic, width: int, most_moves: int, cancellation: Cancellation
) -> Solution | None:
    """The best moves that a beam of this width finds, unless they would be too many."""
    beam: _Beam = _Beam(problem, heuristic, width)
    states: _States = beam.states
    history: list[Any] = []
    endings: list[_Ending] = []
    state: cython.int
    while beam.first < beam.stop and len(history) <= most_moves:
        cancellation.check()
        states.refill(beam.first, beam.stop)
        beam.weigh_slots()
        # The leader goes first, so that the shortlist refuses most others at a glance.
        beam.expand(beam.leader)
        for state in range(beam.first, beam.stop):
            if not states.pending[state] and beam.window.admitted == beam.window.factors.shape[0]:
                price = heuristic.price(
                    len(history), states.depths[state], states.output_costs[state]
                )
                endings.append(_Ending(price, len(history), state - beam.first))
                most_moves = min(most_moves, len(history) + states.size)
            elif state != beam.leader:
                beam.expand(state)
        history.append(beam.advance())
    if not endings:
        return None
    price, count, parent = min(endings)
    moves = []
    for entries in reversed(history[:count]):
        parent, move = divmod(int(entries[parent]), 16 * len(problem.region.couplers))
        moves.append(move)
    return Solution(price, tuple(reversed(moves)))


def follow(problem: Problem, solution: Solution) -> list[Move | int]:
    """The solution's moves, with the number of each rotation where it can run."""
    states: _States = _States(problem, _Window(problem), 1)
    steps: list[Any] = []
    states.finished = steps
    states.refill(0, 1)
    move: cython.int
    for move in solution.moves:
        a, b = states.couplers[move >> 4, 0], states.couplers[move >> 4, 1]
        steps.append(Move(a, b, move >> 2 & 3, move & 3))
        states.apply(0, move)
        states.refill(0, 1)
    return steps
