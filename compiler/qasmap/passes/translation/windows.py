"""Rewriting CX, phases and X on three coupled qubits with the fewest entanglers.

Such a *window* only permutes basis states and puts a phase on each parity of its inputs, so any
network with the same linear map that passes through those parities will do. This is where a swap
inside a Toffoli gate mostly disappears.
"""

import cython
import numpy as np

from qasmap.passes.translation.tape import Opcode, Tape
from qasmap.synthesis.euler_angles import ROUNDING
from qasmap.synthesis.three_qubit_networks import PARITY_BITS, networks
from qasmap.target.basis import CX_COSTS, Basis, Family

if not cython.compiled:
    from qasmap.base.arrays import Bytes, Floats, FloatTable, Ints, IntTable
else:
    from cython.cimports.qasmap.base.arrays import Bytes, Floats, FloatTable, Ints, IntTable

NOTHING = cython.declare(cython.int, Opcode.NOTHING)
PHASE = cython.declare(cython.int, Opcode.PHASE)
X_GATE = cython.declare(cython.int, Opcode.X_GATE)
CX = cython.declare(cython.int, Opcode.CX)
BOUNDARY = cython.declare(cython.int, Opcode.BOUNDARY)
BACK = cython.declare(cython.int, 0)
FORTH = cython.declare(cython.int, 1)
_ROUNDING = cython.declare(cython.double, ROUNDING)
_REACH = cython.declare(cython.int, 64)
_PI = cython.declare(cython.double, np.pi)


def shorten_windows(tape: Tape, distances: IntTable, is_frozen: Bytes, basis: Basis) -> Tape:
    """Sweep the tape once, shortening its windows. None takes in a step that `is_frozen`."""
    return _Sweep(tape, distances, is_frozen, basis).run(tape)


@cython.final
@cython.cclass
class _Sweep:
    """A window grows both ways from an *anchor*, a CX, to whatever can be moved up to it.

    Its new network takes the anchor's place, so no step has to be reordered.
    """

    steps: IntTable
    angles: FloatTable
    is_frozen: Bytes
    distances: IntTable
    links: IntTable
    """Column `2 * direction + side`: the next step that way on that qubit of a step, or -1."""
    cursors: IntTable
    """For each wire: its last step before the anchor, and its first from the anchor on."""
    basic_blocks: Ints
    """How many boundaries lie before each step."""
    floors: Ints
    """The anchor of each wire's last new network. Nothing moves forward past it."""
    is_gone: Bytes
    copies: Ints
    """Where each step was written."""
    written: IntTable
    written_angles: FloatTable
    count: cython.int
    ends: IntTable
    costs: IntTable
    parents: IntTable
    moves: IntTable
    parity_bits: Ints
    prices: Ints
    """The `PairCosts`."""
    counts_cx: cython.bint
    tries_pairs: cython.bint

    # The window in hand.
    wires: Ints
    shape: cython.int
    members: Ints
    """Its steps, in order, from `first` up to `stop`. The anchor is in the middle."""
    first: cython.int
    stop: cython.int
    heads: Ints
    parities: Ints
    """What each wire holds, with 8 added if it is negated."""
    phases: Floats
    state: cython.int

    def __init__(self, tape: Tape, distances: IntTable, is_frozen: Bytes, basis: Basis) -> None:
        size = len(tape.steps)
        self.steps, self.angles = tape.steps, tape.angles
        self.is_frozen, self.distances = is_frozen, distances
        self.links = np.full((size, 4), -1, np.int32)
        self.cursors = np.full((tape.width + 1, 2), -1, np.int32)
        self.floors = np.full(tape.width + 1, -1, np.int32)
        self.basic_blocks, self.copies = np.full((2, size), -1, np.int32)
        self.is_gone = np.zeros(size, np.uint8)
        self.written = np.empty((5 * size, 4), np.int32)
        self.written_angles = np.zeros((5 * size, 3))
        self.count = 0
        self.ends, self.costs, self.parents, self.moves = networks(basis.pair_costs)
        self.prices, self.counts_cx = (
            np.array(basis.pair_costs, np.int32),
            basis.pair_costs == CX_COSTS,
        )
        # In the other bases, consolidation does better on two qubits.
        self.tries_pairs = basis.one_qubit.family is Family.CLIFFORD_T
        self.parity_bits = PARITY_BITS
        self.wires, self.heads, self.parities = np.empty((3, 3), np.int32)
        self.members = np.empty(2 * _REACH, np.int32)
        self.phases = np.empty(8)

    def run(self, tape: Tape) -> Tape:
        self._link()
        step: cython.int
        side: cython.int
        column: cython.int
        for step in range(len(self.steps)):
            if not self.is_gone[step] and not self._replace_window(step):
                self.copies[step] = self.count
                for column in range(4):
                    self.written[self.count, column] = self.steps[step, column]
                for column in range(3):
                    self.written_angles[self.count, column] = self.angles[step, column]
                self.count += 1
            for side in range(2):
                wire: cython.int = self.steps[step, 1 + side]
                if wire >= 0:
                    self.cursors[wire, BACK] = step
                    self.cursors[wire, FORTH] = self.links[step, 2 + side]
        return tape.with_steps(
            np.asarray(self.written)[: self.count], np.asarray(self.written_angles)
        )

    @cython.cfunc
    def _link(self) -> None:
        block: cython.int = 0
        step: cython.int
        side: cython.int
        for step in range(len(self.steps) - 1, -1, -1):
            block += self.steps[step, 0] == BOUNDARY
            self.basic_blocks[step] = block
            for side in range(2):
                wire: cython.int = self.steps[step, 1 + side]
                if wire >= 0:
                    later: cython.int = self.cursors[wire, FORTH]
                    self.links[step, 2 + side], self.cursors[wire, FORTH] = later, step
                    if later >= 0:
                        self.links[later, 0 if self.steps[later, 1] == wire else 1] = step

    @cython.cfunc
    @cython.exceptval(check=False)
    def _replace_window(self, anchor: cython.int) -> cython.bint:
        """Try each qubit that a neighbouring CX brings in, and take the one that saves most."""
        if self.steps[anchor, 0] != CX or self.is_frozen[anchor]:
            return False
        best: cython.int = -1
        most: cython.int = 0
        choice: cython.int
        for choice in range(4):
            third: cython.int = self._third(anchor, choice & 1, choice >> 1)
            saving: cython.int = self._saving(anchor, third) if third >= 0 and third != best else 0
            if saving > most:
                best, most = third, saving
        if best < 0 and self.tries_pairs and self._saving(anchor, len(self.floors) - 1) > 0:
            best = len(self.floors) - 1
        if best < 0:
            return False
        self._saving(anchor, best)
        self._replace(anchor)
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def _next(self, step: cython.int, wire: cython.int, direction: cython.int) -> cython.int:
        link: cython.int = self.links[step, 2 * direction + (self.steps[step, 1] != wire)]
        return link

    @cython.cfunc
    @cython.exceptval(check=False)
    def _third(self, anchor: cython.int, side: cython.int, direction: cython.int) -> cython.int:
        wire: cython.int = self.steps[anchor, 1 + side]
        step: cython.int = anchor
        for _ in range(_REACH):
            step = self._next(step, wire, direction)
            if step < 0 or self.steps[step, 0] not in (PHASE, X_GATE, CX):
                break
            if self.steps[step, 0] == CX and not self.is_gone[step]:
                other: cython.int = self.steps[step, 1] + self.steps[step, 2] - wire
                if other != self.steps[anchor, 2 - side]:
                    return other
        return -1

    @cython.cfunc
    @cython.exceptval(check=False)
    def _saving(self, anchor: cython.int, third: cython.int) -> cython.int:
        """Take up the window, and return how many entanglers its best network saves.

        A `third` past the last wire makes a window of two.
        """
        a: cython.int = self.steps[anchor, 1]
        b: cython.int = self.steps[anchor, 2]
        is_pair: cython.bint = third == len(self.floors) - 1
        if not is_pair and self.distances[b, third] != 1:
            a, b = b, a
        self.wires[0], self.wires[1], self.wires[2] = a, b, third
        self.shape = 2 if is_pair else 1 if self.distances[a, third] == 1 else 0
        self.first = _REACH - self._grow(anchor, BACK)
        self.stop = _REACH + self._grow(anchor, FORTH)
        cost: cython.int = self._read()
        if not self.counts_cx:
            cost = self._price()
        least: cython.int = self.costs[self.shape, self.ends[self.shape, self.state]]
        return cost - least

    @cython.cfunc
    @cython.exceptval(check=False)
    def _price(self) -> cython.int:
        """The window's entanglers: each run of CX on one pair is priced by its linear map."""
        total: cython.int = 0
        pair: cython.int = -1
        low: cython.int = 1
        high: cython.int = 2
        member: cython.int
        for member in range(self.first, self.stop + 1):
            step: cython.int = self.members[member] if member < self.stop else -1
            if step >= 0 and self.steps[step, 0] != CX:
                continue
            # Of three wires, the sum of two tells which they are.
            here: cython.int = self.steps[step, 1] + self.steps[step, 2] if step >= 0 else -1
            if here != pair and pair >= 0:
                is_swap: cython.bint = low == 2 and high == 1
                total += self.prices[3 if is_swap else (low != 1) + (high != 2)]
                low, high = 1, 2
            pair = here
            if step >= 0 and self.steps[step, 1] < self.steps[step, 2]:
                high ^= low
            elif step >= 0:
                low ^= high
        return total

    @cython.cfunc
    @cython.exceptval(check=False)
    def _position(self, wire: cython.int) -> cython.int:
        place: cython.int
        for place in range(3):
            if self.wires[place] == wire:
                return place
        return -1

    @cython.cfunc
    @cython.exceptval(check=False)
    def _grow(self, anchor: cython.int, direction: cython.int) -> cython.int:
        """Take steps that are next in line on all their wires. Returns how many."""
        place: cython.int
        for place in range(3):
            self.heads[place] = self.cursors[self.wires[place], direction]
        count: cython.int = 0
        stuck: cython.int = 0
        block: cython.int = self.basic_blocks[anchor]
        place = 0
        while stuck < 3 and count < _REACH:
            wire: cython.int = self.wires[place]
            step: cython.int = self.heads[place]
            is_near: cython.bint = step > self.floors[wire] and self.basic_blocks[step] == block
            if not (is_near and (self.is_gone[step] or self._take(step, wire, direction))):
                place, stuck = (place + 1) % 3, stuck + 1
                continue
            if not self.is_gone[step]:
                self.members[_REACH + count if direction == FORTH else _REACH - 1 - count] = step
                count += 1
            self.heads[place], stuck = self._next(step, wire, direction), 0
        return count

    @cython.cfunc
    @cython.exceptval(check=False)
    def _take(self, step: cython.int, wire: cython.int, direction: cython.int) -> cython.bint:
        """Whether the step can join. A CX must be next on its other wire too, which moves on."""
        if self.steps[step, 0] != CX or self.is_frozen[step]:
            return self.steps[step, 0] in (PHASE, X_GATE)
        other: cython.int = self.steps[step, 1] + self.steps[step, 2] - wire
        place: cython.int = self._position(other)
        if place < 0 or self.heads[place] != step or step <= self.floors[other]:
            return False
        self.heads[place] = self._next(step, other, direction)
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def _read(self) -> cython.int:
        """Find the window's phases and its state. Returns its number of CX."""
        member: cython.int
        parity: cython.int
        cx_count: cython.int = 0
        self.parities[0], self.parities[1], self.parities[2] = 1, 2, 4
        for parity in range(8):
            self.phases[parity] = 0
        for member in range(self.first, self.stop):
            step: cython.int = self.members[member]
            place: cython.int = self._position(self.steps[step, 1])
            parity = self.parities[place]
            if self.steps[step, 0] == CX:
                self.parities[self._position(self.steps[step, 2])] ^= parity
                cx_count += 1
            elif self.steps[step, 0] == X_GATE:
                self.parities[place] ^= 8
            else:
                self.phases[parity & 7] += self.angles[step, 2] * (-1 if parity & 8 else 1)
        self.state = 0
        for place in range(3):
            self.state |= (self.parities[place] & 7) << (4 + 3 * place)
        for parity in range(3, 8):
            if abs(self.phases[parity]) >= _ROUNDING:
                self.state |= self.parity_bits[parity]
        return cx_count

    @cython.cfunc
    @cython.exceptval(check=False)
    def _replace(self, anchor: cython.int) -> cython.void:
        member: cython.int
        place: cython.int
        for member in range(self.first, self.stop):
            step: cython.int = self.members[member]
            self.is_gone[step] = True
            if self.copies[step] >= 0:
                self.written[self.copies[step], 0] = NOTHING
        for place in range(3):
            self.floors[self.wires[place]] = anchor
            self._write_phase(anchor, place, 1 << place)
        self._write_network(anchor, self.ends[self.shape, self.state])
        for place in range(3):
            if self.parities[place] & 8:
                self.written_angles[self.count, 0] = self.written_angles[self.count, 2] = _PI
                self._write(anchor, X_GATE, self.wires[place], -1)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _write_network(self, anchor: cython.int, state: cython.int) -> cython.void:
        move: cython.int = self.moves[self.shape, state]
        if move < 0:
            return
        state = self.parents[self.shape, state]
        self._write_network(anchor, state)
        while move:
            control: cython.int = move % 9 // 3
            target: cython.int = move % 3
            state ^= (state >> (4 + 3 * control) & 7) << (4 + 3 * target)
            self._write(anchor, CX, self.wires[control], self.wires[target])
            self._write_phase(anchor, target, state >> (4 + 3 * target) & 7)
            move //= 9

    @cython.cfunc
    @cython.exceptval(check=False)
    def _write_phase(
        self, anchor: cython.int, place: cython.int, parity: cython.int
    ) -> cython.void:
        if abs(self.phases[parity]) >= _ROUNDING:
            self.written_angles[self.count, 2], self.phases[parity] = self.phases[parity], 0
            self._write(anchor, PHASE, self.wires[place], -1)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _write(
        self, anchor: cython.int, kind: cython.int, a: cython.int, b: cython.int
    ) -> cython.void:
        self.written[self.count, 0], self.written[self.count, 3] = kind, self.steps[anchor, 3]
        self.written[self.count, 1], self.written[self.count, 2] = a, b
        self.count += 1
