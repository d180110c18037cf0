"""Proving that two circuits give the same counts, by undoing one with the other as both advance.

The *miter* is the second circuit's blocks so far, times the inverse of the first's. It is held as a
product of small *clusters*, each an operator from wires of the first to wires of the second. Blocks
that match leave a cluster for each wire. At the end, it must take each measured axis to its twin.
"""

from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Matrix
from qasmap.circuit.matrices import IDENTITY
from qasmap.verify.from_zero.blocks import Block, BlockCircuit, factorize

_WIDEST_CLUSTER = 7
_LOOKAHEAD = 12
_WORK_PER_BLOCK = 20_000
_LEAST_WORK = 50_000_000
"""In entries of tensors."""
_SIDES = 0, 1

_Move = tuple[int, Block]
"""A side, and a block that is next on both its wires there."""


@dataclass(frozen=True, eq=False)
class _Cluster:
    wires: tuple[tuple[int, ...], tuple[int, ...]]
    """Of the first circuit, and as many of the second."""
    tensor: Matrix
    """Its axes are those wires, in that order."""

    def __len__(self) -> int:
        return len(self.wires[0])

    def axis(self, side: int, wire: int) -> int:
        return side * len(self) + self.wires[side].index(wire)

    def join(self, other: "_Cluster") -> "_Cluster":
        ours, theirs = len(self), len(other)
        tensor = self.tensor.reshape(2**ours, 1, -1, 1) * other.tensor.reshape(2**theirs, 1, -1)
        wires = self.wires[0] + other.wires[0], self.wires[1] + other.wires[1]
        return _Cluster(wires, tensor.reshape((2,) * 2 * (ours + theirs)))

    def apply(self, side: int, matrix: Matrix, wires: Sequence[int]) -> "_Cluster":
        axes = [self.axis(side, wire) for wire in wires]
        axes += [each for each in range(self.tensor.ndim) if each not in axes]
        table = self.tensor.transpose(axes).reshape(len(matrix), -1)
        tensor = ((matrix if side else matrix.conj()) @ table).reshape(self.tensor.shape)
        return _Cluster(self.wires, tensor.transpose(np.argsort(axes)))

    def split(self, wires: Sequence[Sequence[int]]) -> tuple["_Cluster", "_Cluster", float]:
        """A cluster on these wires, one on the others, and how far their product is from this."""
        rest = [tuple(w for w in self.wires[side] if w not in wires[side]) for side in _SIDES]
        axes = [self.axis(side, w) for part in (wires, rest) for side in _SIDES for w in part[side]]
        column, row, error = factorize(self.tensor.transpose(axes).reshape(4 ** len(wires[0]), -1))
        first, second = (
            _Cluster((tuple(part[0]), tuple(part[1])), flat.reshape((2,) * 2 * len(part[0])))
            for part, flat in ((wires, column), (rest, row))
        )
        return first, second, error


def distance_bound(
    first: BlockCircuit, second: BlockCircuit, rounding: float, cancellation: Cancellation
) -> float | None:
    """A bound on the total variation between their counts. None if the miter grows too wide."""
    miter = _Miter(first, second, rounding)
    if not miter.run(cancellation):
        return None
    error = first.error + second.error + miter.error
    for bit, ours in first.readouts.items():
        theirs, cluster = second.readouts[bit], miter.clusters[0][ours.wire]
        if theirs.wire not in cluster.wires[1]:
            return None
        before = cluster.apply(0, ours.observable, [ours.wire])
        after = cluster.apply(1, theirs.observable, [theirs.wire])
        error += float(np.linalg.norm(before.tensor - after.tensor))
    return error


def _queues(circuit: BlockCircuit) -> defaultdict[int, deque[Block]]:
    queues: defaultdict[int, deque[Block]] = defaultdict(deque)
    for block in circuit.blocks:
        for wire in block.wires:
            queues[wire].append(block)
    return queues


def _pair_wires(circuits: Sequence[BlockCircuit]) -> list[tuple[int, int]]:
    """A guess of the layout: by the bits, and then by whom those wires met, the latest first.

    A wire that has no twin gets an idle one, with a negative number.
    """
    first, second = circuits
    pairs = [(first.readouts[bit].wire, second.readouts[bit].wire) for bit in first.readouts]
    queues, taken = (
        list(map(_queues, circuits)),
        [{pair[side] for pair in pairs} for side in _SIDES],
    )
    for pair in pairs:
        met = (
            dict.fromkeys(
                wire
                for block in reversed(queues[side][pair[side]])
                for wire in block.wires
                if wire not in taken[side]
            )
            for side in _SIDES
        )
        for ours, theirs in zip(*met, strict=False):
            pairs.append((ours, theirs))
            taken[0].add(ours)
            taken[1].add(theirs)
    idle = count(-1, -1)
    pairs += [(wire, next(idle)) for wire in queues[0].keys() - taken[0]]
    return pairs + [(next(idle), wire) for wire in queues[1].keys() - taken[1]]


class _Miter:
    def __init__(self, first: BlockCircuit, second: BlockCircuit, rounding: float) -> None:
        self._queues, self._rounding = (_queues(first), _queues(second)), rounding
        self._work = _LEAST_WORK + _WORK_PER_BLOCK * (len(first.blocks) + len(second.blocks))
        self.clusters: tuple[dict[int, _Cluster], ...] = {}, {}
        self.error = 0.0
        self._changed: list[_Cluster] = []
        self._enter([_Cluster(((a,), (b,)), IDENTITY) for a, b in _pair_wires((first, second))])

    def run(self, cancellation: Cancellation) -> bool:
        """Take in every block, and say whether that could be done."""
        while self._work > 0:
            cancellation.check()
            if self._changed:
                self._advance(self._changed.pop())
                continue
            # Nothing matches, so a block goes in alone: the one whose twin is farthest off.
            moves = [move for side in _SIDES for move in self._moves(side, self.clusters[side])]
            self._work -= 100 * len(self.clusters[0])
            if not (fitting := [each for each in moves if self._width(each) <= _WIDEST_CLUSTER]):
                return not moves
            best = max(fitting, key=lambda each: (self._distance_to_twin(each), -self._width(each)))
            self._commit([best], *self._after([best]))
        return False

    def _advance(self, cluster: _Cluster) -> None:
        """Take in a block within the cluster, or two that match, unless that makes it wider."""
        if self.clusters[0][cluster.wires[0][0]] is not cluster:
            return
        ours, theirs = (list(self._moves(side, cluster.wires[side])) for side in _SIDES)
        for move in ours + theirs:
            if len(self._touched(move)) == 1:
                self._commit([move], *self._after([move]))
                return
        for move in ours:
            touched = self._touched(move)
            twin = next((each for each in theirs if {*self._touched(each)} == {*touched}), None)
            if twin and self._width(move) <= _WIDEST_CLUSTER:
                parts, error = self._after([move, twin])
                if max(map(len, parts)) <= max(2, *map(len, touched)):
                    self._commit([move, twin], parts, error)
                    return

    def _moves(self, side: int, wires: Iterable[int]) -> Iterator[_Move]:
        queues = self._queues[side]
        for wire in wires:
            if (
                queues[wire]
                and queues[(block := queues[wire][0]).wires[0]][0] is queues[block.wires[1]][0]
            ):
                yield side, block

    def _touched(self, move: _Move) -> list[_Cluster]:
        side, block = move
        return list(dict.fromkeys(self.clusters[side][wire] for wire in block.wires))

    def _width(self, move: _Move) -> int:
        return sum(map(len, self._touched(move)))

    def _distance_to_twin(self, move: _Move) -> int:
        """How many blocks the other circuit has before its next one on the same pair."""
        side, block = move
        clusters = (self.clusters[side][wire] for wire in block.wires)
        twins = {
            cluster.wires[1 - side][cluster.wires[side].index(wire)]
            for cluster, wire in zip(clusters, block.wires, strict=True)
        }
        coming = (enumerate(islice(self._queues[1 - side][wire], _LOOKAHEAD)) for wire in twins)
        return sum(
            next((place for place, other in each if twins.issuperset(other.wires)), _LOOKAHEAD)
            for each in coming
        )

    def _after(self, moves: Sequence[_Move]) -> tuple[list[_Cluster], float]:
        """What the clusters that the moves touch become, and the rounding in that."""
        first, *others = self._touched(moves[0])
        whole = first.join(others[0]) if others else first
        for side, block in moves:
            whole = whole.apply(side, block.matrix, block.wires)
        pending, parts, error = [whole], [], 0.0
        if others and (found := self._split(whole, first.wires)):
            pending, error = [found[0], found[1]], found[2]
        while pending:
            cluster = pending.pop()
            # Only a wire that a move has touched can have come free.
            splits = (
                self._split(cluster, ((a,), (b,)))
                for a in (cluster.wires[0] if len(cluster) > 1 else ())
                for b in cluster.wires[1]
                if any((a, b)[side] in block.wires for side, block in moves)
            )
            if found := next(filter(None, splits), None):
                pending += found[:2]
                error += found[2]
            else:
                parts.append(cluster)
        return parts, error

    def _split(
        self, cluster: _Cluster, wires: Sequence[Sequence[int]]
    ) -> tuple[_Cluster, _Cluster, float] | None:
        self._work -= 1000 + cluster.tensor.size
        found = cluster.split(wires)
        return found if found[2] <= self._rounding * 2 ** (len(cluster) / 2 - 1) else None

    def _commit(self, moves: Sequence[_Move], parts: list[_Cluster], error: float) -> None:
        for side, block in moves:
            for wire in block.wires:
                self._queues[side][wire].popleft()
        self.error += error
        self._enter(parts)

    def _enter(self, parts: list[_Cluster]) -> None:
        self._changed += parts
        for cluster in parts:
            for side in _SIDES:
                self.clusters[side].update(dict.fromkeys(cluster.wires[side], cluster))
