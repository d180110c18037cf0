"""A random walk through the circuits that have the same Pauli rotations and the same Clifford.

A step of a circuit is a controlled-Pauli gate on two wires, or a rotation of one. There are no
one-qubit Clifford gates and no signs, only an axis for each wire: 1 for X, 2 for Z and 3 for Y.

A cut sweeps through the circuit, forwards and backwards in turn. After each gate, some of the steps
just behind it on three wires make a *window*. A search finds another way through the same Clifford
on which each of the window's rotations has weight one at some time, in an order that their
commutation allows. Most ways are only as short as the old one, but they open up shorter ones.
"""

import cython
import numpy as np

from qasmap.passes.resynthesis.peephole.cosets import MOVES, cosets, detours

if not cython.compiled:
    from qasmap.base.arrays import Bytes, Ints, IntTable
    from qasmap.mapping.random_generator import RandomGenerator
else:
    from cython.cimports.qasmap.base.arrays import Bytes, Ints, IntTable
    from cython.cimports.qasmap.mapping.random_generator import RandomGenerator

# The columns of a step. Each of the first three has a second, for a gate's other wire.
_WIRE = cython.declare(cython.int, 0)
_AXIS = cython.declare(cython.int, 2)
_SOURCE = cython.declare(cython.int, 4)
_COLUMNS = cython.declare(cython.int, 5)
_BELOW = cython.declare(cython.int, 5)
_LAYER = cython.declare(cython.int, 7)
_NONE = cython.declare(cython.int, -1)

_COSETS = cython.declare(cython.int, 6720)
_MOST_TRIES = cython.declare(cython.int, 24)
_MOST_GATES = cython.declare(cython.int, 10)
_MOST_ROTATIONS = cython.declare(cython.int, 24)
"""The limits of a window, and how many cosets its search may open."""
_IDENTITY = cython.declare(cython.int, 0b11_10_01_00)
"""A relabeling of a wire's axes has two bits for each old axis, which hold the new one."""


@cython.final
@cython.cclass
class Walk:
    """On each wire, the steps behind the cut and those ahead are two stacks, linked by `_BELOW`.

    A step's `_LAYER` counts the gates from the far end of its stack.
    """

    steps: IntTable
    free: Ints
    free_count: cython.int
    behind: Ints
    ahead: Ints
    relabelings: Ints
    """For the axes of each wire's steps ahead."""
    ready: Ints
    distances: IntTable
    random: RandomGenerator
    gate_count: cython.int
    depth: cython.int
    """As the last sweep left it."""
    squeeze: cython.int
    may_deepen: cython.bint

    strings: IntTable
    successors: IntTable
    moves: IntTable
    detours: Bytes
    """Those of a line, and then those of a triangle if the chip has one."""

    # The window in hand.
    wires: Ints
    tops: Ints
    """What stays behind the cut on each of its wires."""
    members: Ints
    """Its steps, the last first."""
    member_count: cython.int
    images: IntTable
    """The string of the window's input that is each axis of each wire."""
    old_images: IntTable
    rotations: IntTable
    """Rows of a step, its string, and a bit for each later rotation that it must stay before."""
    rotation_count: cython.int
    is_triangle: cython.bint
    path: IntTable
    """From the window's end back: a coset, the rotations still to place there, and a move."""
    needs: IntTable
    """For each point of the path, the strings that it must yet make a detour for."""
    budget: cython.int
    clocks: Ints

    def __init__(self, steps: IntTable, distances: IntTable, seed: int) -> None:
        count, width = len(steps), len(distances)
        room = 2 * count + _MOST_GATES
        self.steps = np.pad(steps, ((0, room - count), (0, 3)))
        self.free, self.free_count = np.arange(room - 1, -1, -1, dtype=np.int32), room - count
        self.behind, self.ahead = np.full((2, width), _NONE, np.int32)
        self.relabelings = np.full(width, _IDENTITY, np.int32)
        self.ready = np.empty(width + 2, np.int32)
        self.distances, self.random = distances, RandomGenerator(seed)
        (self.strings, self.successors), self.moves = cosets(), MOVES
        is_coupler = np.asarray(distances) == 1
        a, b = np.nonzero(is_coupler)
        self.detours = detours(has_triangles=bool((is_coupler[a] & is_coupler[b]).any()))
        self.wires, self.tops, self.clocks = np.empty((3, 3), np.int32)
        self.members = np.empty(_MOST_GATES + _MOST_ROTATIONS, np.int32)
        self.images, self.old_images = np.zeros((2, 3, 4), np.int32)
        self.rotations = np.empty((_MOST_ROTATIONS, 3), np.int32)
        self.path = np.empty((_MOST_GATES + 2, 3), np.int32)
        self.needs = np.empty((_MOST_GATES + 2, _MOST_ROTATIONS), np.int32)
        self.gate_count = self.depth = 0
        step: cython.int
        for step in range(count):
            self.gate_count += self.steps[step, _WIRE + 1] != _NONE
            self._push(step)

    def sweep_twice(self, heat: cython.int, squeeze: cython.int, may_deepen: cython.bint) -> None:
        """Sweep back and forth. Of a hundred windows, `heat` may grow by a gate.

        No path grows to within `squeeze` layers of the depth, unless the circuit `may_deepen` to
        save a gate.
        """
        self.squeeze, self.may_deepen = squeeze, may_deepen
        for _ in range(2):
            self._sweep(heat, None)

    def size(self) -> tuple[int, int]:
        """The number of gates, and their depth."""
        return self.gate_count, max([self._layer(step) for step in self.behind])

    def circuit(self) -> IntTable:
        """The steps, in order. Each wire's axes mean at its start what they did at first."""
        order: list[int] = []
        self._sweep(_NONE, None)
        self._sweep(_NONE, order)
        return np.ascontiguousarray(np.asarray(self.steps)[order, :_COLUMNS])

    @cython.cfunc
    def _sweep(self, heat: cython.int, order: list[int] | None) -> cython.void:
        """Turn round, and pass all steps in a random order that stays near the last one passed."""
        self.behind, self.ahead = self.ahead, self.behind
        wire: cython.int
        side: cython.int
        count: cython.int = 0
        self.depth = 0
        for wire in range(len(self.ahead)):
            self.relabelings[wire] = _inverse(self.relabelings[wire])
            step: cython.int = self.ahead[wire]
            self.depth = max(self.depth, self._layer(step))
            if self._is_ready(step) and self.steps[step, _WIRE] == wire:
                other: cython.int = self.random.below(count + 1)
                self.ready[count] = self.ready[other]
                self.ready[other] = step
                count += 1
        while count:
            count -= 1
            step = self.ready[count]
            if order is not None:
                order.append(step)
            is_gate: cython.bint = self.steps[step, _WIRE + 1] != _NONE
            for side in range(1 + is_gate):
                wire = self.steps[step, _WIRE + side]
                self.ahead[wire] = self.steps[step, _BELOW + side]
                axis: cython.int = self.steps[step, _AXIS + side]
                self.steps[step, _AXIS + side] = self.relabelings[wire] >> 2 * axis & 3
            first: cython.int = self.random.below(2) if is_gate else 0
            earlier: cython.int = _NONE
            for side in range(1 + is_gate):
                following: cython.int = self.ahead[self.steps[step, _WIRE + (side ^ first)]]
                if following != earlier and self._is_ready(following):
                    self.ready[count] = earlier = following
                    count += 1
            self._push(step)
            if is_gate and heat != _NONE and self._gather(step):
                self._rewrite(heat)

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _is_ready(self, step: cython.int) -> cython.bint:
        if step == _NONE or self.steps[step, _WIRE + 1] == _NONE:
            return step != _NONE
        return (
            self.ahead[self.steps[step, _WIRE]] == step == self.ahead[self.steps[step, _WIRE + 1]]
        )

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _layer(self, step: cython.int) -> cython.int:
        return 0 if step == _NONE else self.steps[step, _LAYER]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _push(self, step: cython.int) -> cython.void:
        is_gate: cython.bint = self.steps[step, _WIRE + 1] != _NONE
        layer: cython.int = 0
        side: cython.int
        for side in range(1 + is_gate):
            wire: cython.int = self.steps[step, _WIRE + side]
            layer = max(layer, self._layer(self.behind[wire]))
            self.steps[step, _BELOW + side] = self.behind[wire]
            self.behind[wire] = step
        self.steps[step, _LAYER] = layer + is_gate

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _place(self, wire: cython.int) -> cython.int:
        return 0 if wire == self.wires[0] else 1 if wire == self.wires[1] else 2

    @cython.cfunc
    @cython.exceptval(check=False)
    def _gather(self, last: cython.int) -> cython.bint:
        """Take a window of a random size. The first gate that has a third wire brings it in."""
        place: cython.int
        for place in range(2):
            self.wires[place] = self.steps[last, _WIRE + place]
            self.tops[place] = last
        self.wires[2] = self.tops[2] = _NONE
        room: cython.int = 2 + self.random.below(_MOST_GATES - 1)
        self.member_count = self.rotation_count = 0
        stuck: cython.int = 0
        place = self.random.below(2)
        while room and stuck < 3 and self.rotation_count < _MOST_ROTATIONS:
            step: cython.int = self.tops[place]
            if step == _NONE or not self._take(step, place):
                place, stuck = (place + 1) % 3, stuck + 1
                continue
            self.members[self.member_count] = step
            self.member_count += 1
            self.rotation_count += self.steps[step, _WIRE + 1] == _NONE
            room, stuck = room - (self.steps[step, _WIRE + 1] != _NONE), 0
        if self.wires[2] == _NONE:
            return False
        if self.distances[self.wires[1], self.wires[2]] != 1:
            self.wires[0], self.wires[1] = self.wires[1], self.wires[0]
            self.tops[0], self.tops[1] = self.tops[1], self.tops[0]
        self.is_triangle = self.distances[self.wires[0], self.wires[2]] == 1
        return True

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _take(self, step: cython.int, place: cython.int) -> cython.bint:
        """Take the step off the stacks of its wires, if it is on top of them all."""
        side: cython.int = self.steps[step, _WIRE] != self.wires[place]
        other: cython.int = self.steps[step, _WIRE + 1 - side]
        if other != _NONE:
            its_place: cython.int = self._place(other)
            if its_place == 2 and self.wires[2] == _NONE and self.behind[other] == step:
                self.wires[2], self.tops[2] = other, step
            if self.wires[its_place] != other or self.tops[its_place] != step:
                return False
            self.tops[its_place] = self.steps[step, _BELOW + 1 - side]
        self.tops[place] = self.steps[step, _BELOW + side]
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def _rewrite(self, heat: cython.int) -> cython.void:
        """Replace the window by a shorter one, or else by one that lengthens no longest path."""
        coset: cython.int = self._read()
        pending: cython.int = (1 << self.rotation_count) - 1
        old: cython.int = self.member_count - self.rotation_count
        self.budget = _MOST_TRIES
        new: cython.int = self._search(coset, pending, 0, old - 1)
        if new == _NONE:
            self.budget = _MOST_TRIES
            may_grow: cython.bint = self.random.below(100) < heat and self.free_count > _MOST_GATES
            new = self._search(coset, pending, 0, old + may_grow)
        if new != _NONE and ((new < old and self.may_deepen) or self._keeps_depth(new)):
            self._replace(new)
            self.gate_count += new - old

    @cython.cfunc
    @cython.exceptval(check=False)
    def _read(self) -> cython.int:
        """Find the window's rotations and its images at the end. Returns its coset."""
        self._reset_images()
        coset: cython.int = 0
        count: cython.int = 0
        member: cython.int
        earlier: cython.int
        for member in range(self.member_count - 1, -1, -1):
            step: cython.int = self.members[member]
            a: cython.int = self._place(self.steps[step, _WIRE])
            first: cython.int = self.images[a, self.steps[step, _AXIS]]
            if self.steps[step, _WIRE + 1] == _NONE:
                self.rotations[count, 0], self.rotations[count, 1] = step, first
                self.rotations[count, 2] = 0
                for earlier in range(count):
                    if _anticommute(self.rotations[earlier, 1], first):
                        self.rotations[earlier, 2] |= 1 << count
                count += 1
                continue
            b: cython.int = self._place(self.steps[step, _WIRE + 1])
            second: cython.int = self.images[b, self.steps[step, _AXIS + 1]]
            if a > b:
                a, b, first, second = b, a, second, first
            move: cython.int = 18 if b - a == 2 else 9 * a
            move += 3 * self._rank(coset, a, first) + self._rank(coset, b, second)
            coset = self.successors[coset, move]
            self._conjugate(a, first, second)
            self._conjugate(b, second, first)
        return coset

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _rank(self, coset: cython.int, place: cython.int, string: cython.int) -> cython.int:
        """Which of the wire's three strings this is."""
        is_first: cython.bint = string == self.strings[coset, 3 * place]
        return 0 if is_first else 1 if string == self.strings[coset, 3 * place + 1] else 2

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _reset_images(self) -> cython.void:
        place: cython.int
        axis: cython.int
        for place in range(3):
            for axis in range(1, 4):
                self.old_images[place, axis] = self.images[place, axis]
                self.images[place, axis] = axis << 2 * place

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _conjugate(self, place: cython.int, own: cython.int, other: cython.int) -> cython.void:
        """Apply one wire's half of the gate that leaves the strings `own` and `other` alone."""
        axis: cython.int
        for axis in range(1, 4):
            if self.images[place, axis] != own:
                self.images[place, axis] ^= other

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _axis(self, place: cython.int, string: cython.int) -> cython.int:
        """The wire's axis that is now this string, or 0."""
        axis: cython.int
        for axis in range(1, 4):
            if self.images[place, axis] == string:
                return axis
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _search(
        self, coset: cython.int, pending: cython.int, length: cython.int, limit: cython.int
    ) -> cython.int:
        """Extend the path to the identity, depth first. Returns its length, or `_NONE`."""
        count: cython.int = 0
        number: cython.int
        self.path[length, 0], self.path[length, 1] = coset, pending
        for number in range(self.rotation_count - 1, -1, -1):
            if pending >> number & 1:
                string: cython.int = self.rotations[number, 1]
                if length + self._detour(coset, string) > limit:
                    return _NONE
                if self._shows(coset, string) and not pending & self.rotations[number, 2]:
                    pending ^= 1 << number
                elif _has_two_wires(string):
                    self.needs[length, count] = string
                    count += 1
        if not coset and not pending:
            return length
        self.budget -= 1
        if length + self._detour(coset, 0) > limit:
            return _NONE
        total: cython.int = 27 if self.is_triangle else 18
        move: cython.int = self.random.below(total)
        stride: cython.int = (5, 7, 11, 13)[self.random.below(4)]
        for _ in range(total):
            move += stride if move + stride < total else stride - total
            after: cython.int = self.successors[coset, move]
            if length + self._detour(after, 0) >= limit or (
                length and after == self.path[length - 1, 0]
            ):
                continue
            for number in range(count):
                if length + self._detour(after, self.needs[length, number]) >= limit:
                    break
            else:
                if self.budget < 0:
                    break
                self.path[length, 2] = move
                found: cython.int = self._search(after, pending, length + 1, limit)
                if found != _NONE:
                    return found
        return _NONE

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _detour(self, coset: cython.int, string: cython.int) -> cython.int:
        return cython.cast(
            cython.int, self.detours[64 * (self.is_triangle * _COSETS + coset) + string]
        )

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _shows(self, coset: cython.int, string: cython.int) -> cython.bint:
        column: cython.int
        is_shown: cython.bint = False
        for column in range(9):
            is_shown |= self.strings[coset, column] == string
        return is_shown

    @cython.cfunc
    @cython.exceptval(check=False)
    def _keeps_depth(self, length: cython.int) -> cython.bint:
        place: cython.int
        number: cython.int
        allowed: cython.int = self.depth - self.squeeze
        for place in range(3):
            wire: cython.int = self.wires[place]
            allowed = max(allowed, self._layer(self.behind[wire]) + self._layer(self.ahead[wire]))
            self.clocks[place] = self._layer(self.tops[place])
        for number in range(length - 1, -1, -1):
            a: cython.int = self.moves[self.path[number, 2], 0] // 3
            b: cython.int = self.moves[self.path[number, 2], 1] // 3
            self.clocks[a] = self.clocks[b] = max(self.clocks[a], self.clocks[b]) + 1
        for place in range(3):
            if self.clocks[place] + self._layer(self.ahead[self.wires[place]]) > allowed:
                return False
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def _replace(self, length: cython.int) -> cython.void:
        """Put the path in the window's place. Its gates take the sources of the old ones."""
        place: cython.int
        number: cython.int
        for number in range(self.member_count):
            if self.steps[self.members[number], _WIRE + 1] != _NONE:
                self.free[self.free_count] = self.members[number]
                self.free_count += 1
        self._reset_images()
        for place in range(3):
            self.behind[self.wires[place]] = self.tops[place]
        source: cython.int = self.steps[self.members[0], _SOURCE]
        spare: cython.int = self.free_count - (self.member_count - self.rotation_count)
        self._write_rotations(self.path[length, 1])
        for number in range(length - 1, -1, -1):
            self.free_count -= 1
            if self.free_count < spare:
                self.steps[self.free[self.free_count], _SOURCE] = source
            self._write_gate(self.free[self.free_count], self.path[number, 0], self.path[number, 2])
            self._write_rotations(self.path[number, 1] ^ self.path[number + 1, 1])
        for place in range(3):
            old: cython.int = self.relabelings[self.wires[place]]
            new: cython.int = 0
            for number in range(1, 4):
                new |= (
                    self._axis(place, self.old_images[place, old >> 2 * number & 3]) << 2 * number
                )
            self.relabelings[self.wires[place]] = new

    @cython.cfunc
    @cython.exceptval(check=False)
    def _write_gate(self, step: cython.int, coset: cython.int, move: cython.int) -> cython.void:
        side: cython.int
        for side in range(2):
            place: cython.int = self.moves[move, side] // 3
            own: cython.int = self.strings[coset, self.moves[move, side]]
            self.steps[step, _WIRE + side] = self.wires[place]
            self.steps[step, _AXIS + side] = self._axis(place, own)
            self._conjugate(place, own, self.strings[coset, self.moves[move, 1 - side]])
        self._push(step)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _write_rotations(self, chosen: cython.int) -> cython.void:
        number: cython.int
        place: cython.int
        for number in range(self.rotation_count if chosen else 0):
            for place in range(3 if chosen >> number & 1 else 0):
                axis: cython.int = self._axis(place, self.rotations[number, 1])
                if axis:
                    step: cython.int = self.rotations[number, 0]
                    self.steps[step, _WIRE], self.steps[step, _AXIS] = self.wires[place], axis
                    self._push(step)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _anticommute(first: cython.int, second: cython.int) -> cython.bint:
    crossings: cython.int = ((first >> 1 & second) ^ (first & second >> 1)) & 0b01_01_01
    return (crossings ^ crossings >> 2 ^ crossings >> 4) & 1 == 1


@cython.cfunc
@cython.exceptval(check=False)
def _has_two_wires(string: cython.int) -> cython.bint:
    """Whether it acts on more than one. Any other string shows at the identity."""
    return string not in (string & 0b11, string & 0b11_00, string & 0b11_00_00)


@cython.cfunc
@cython.exceptval(check=False)
def _inverse(relabeling: cython.int) -> cython.int:
    inverse: cython.int = 0
    axis: cython.int
    for axis in range(1, 4):
        inverse |= axis << 2 * (relabeling >> 2 * axis & 3)
    return inverse
