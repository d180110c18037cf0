"""The moves that led to each state of the beam, in bounded memory."""

import cython
import numpy as np

from qasmap.base.arrays import Ints as IntArray
from qasmap.mapping import problem as shapes
from qasmap.mapping.problem import Route, RoutingProblem

if not cython.compiled:
    from qasmap.base.arrays import Ints, IntTable
    from qasmap.mapping.routing.beam.moves import BRIDGE, PLACE, SWAP
else:
    from cython.cimports.qasmap.mapping.routing.beam.moves import BRIDGE, PLACE, SWAP

BRIDGE_MARK = cython.declare(cython.int, shapes.BRIDGE)
MOST_ROUNDS = cython.declare(cython.int, 512)
KEPT_ROUNDS = cython.declare(cython.int, 128)


class Trail:
    """Each round has a row per member: its parent among the last round's members, and its move."""

    def __init__(self, problem: RoutingProblem, layout: IntArray, width: int) -> None:
        self.width, self.rounds = width, 0
        self.rows = np.empty((MOST_ROUNDS * width, 4), np.int32)
        self.blocks, self.layout = problem.queues.blocks, layout.copy()
        # Per physical qubit, where its contents were at the start.
        self.origins = np.arange(problem.graph.size, dtype=np.int32)
        self.pieces: list[IntArray] = []

    def is_full(self) -> cython.bint:
        return self.rounds == MOST_ROUNDS

    def record(
        self, member: cython.int, parent: cython.int, kind: cython.int, a: cython.int, b: cython.int
    ) -> None:
        row: cython.int = self.rounds * self.width + member
        self.rows[row, 0], self.rows[row, 1] = parent, kind
        self.rows[row, 2], self.rows[row, 3] = a, b

    def shorten(self, members: Ints, member_count: cython.int) -> cython.int:
        """Fix the leader's older moves. Drop members that differ there; return how many stay."""
        fixed: cython.int = self.rounds - KEPT_ROUNDS
        ancestors: Ints = np.arange(member_count, dtype=np.int32)
        index: cython.int
        turn: cython.int
        for turn in range(self.rounds - 1, fixed - 1, -1):
            for index in range(member_count):
                ancestors[index] = self.rows[turn * self.width + ancestors[index], 0]
        self._commit(ancestors[0], fixed)

        rows = np.asarray(self.rows)
        rows[: KEPT_ROUNDS * self.width] = rows[fixed * self.width :]
        self.rounds = KEPT_ROUNDS
        staying = np.flatnonzero(np.asarray(ancestors) == ancestors[0])
        last = (KEPT_ROUNDS - 1) * self.width
        rows[last : last + len(staying)] = rows[last + staying]
        np.asarray(members)[: len(staying)] = np.asarray(members)[staying]
        return len(staying)

    def route(self) -> Route:
        """The leader's route. It ends the trail."""
        self._commit(0, self.rounds)
        return Route(np.asarray(self.layout), np.concatenate(self.pieces))

    def _commit(self, member: cython.int, rounds: cython.int) -> None:
        """Add to the route what led to `member` in the first `rounds` rounds."""
        rows: Ints = np.empty(rounds, np.int32)
        turn: cython.int
        for turn in range(rounds - 1, -1, -1):
            rows[turn] = turn * self.width + member
            member = self.rows[rows[turn], 0]
        piece = np.empty((rounds, 2), np.int32)
        moves: IntTable = piece
        count: cython.int = 0
        for turn in range(rounds):
            kind: cython.int = self.rows[rows[turn], 1]
            a: cython.int = self.rows[rows[turn], 2]
            b: cython.int = self.rows[rows[turn], 3]
            if kind == PLACE:
                self.layout[a] = self.origins[b]
            elif kind == SWAP:
                self.origins[a], self.origins[b] = self.origins[b], self.origins[a]
                moves[count, 0], moves[count, 1] = a, b
            elif kind == BRIDGE:
                moves[count, 0], moves[count, 1] = self.blocks[b], BRIDGE_MARK
            count += kind in (SWAP, BRIDGE)
        self.pieces.append(piece[:count])
