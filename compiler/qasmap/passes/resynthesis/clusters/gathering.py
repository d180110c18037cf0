"""Gathering Pauli rotations into clusters on a few qubits each.

    ZZI, IZZ, ZZZ, ZIZ, IIZZ      →  a cluster on qubits 0 to 2, and one on 2 and 3

A set of rotations is a mask with a bit for each. Only rotations that anticommute keep their order.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from qasmap.base.cancellation import Cancellation
from qasmap.synthesis.pauli_networks.rotations import Rotation

_MOST_SCANNED = 256
_MOST_SHAPES = 12
_LARGEST_GROWN = 8
_LEAST_GAIN = 1.4
"""A cluster grows if it then has this many times the rotations."""
_LEAST_MERGING = 3


class Cluster(NamedTuple):
    qubits: tuple[int, ...]
    rotations: list[Rotation]
    predecessors: list[int]
    """Earlier clusters. With their own predecessors, these are all that must run before it."""


def members(mask: int) -> Iterator[int]:
    """The set bits, from the lowest."""
    while mask:
        rest = mask & mask - 1
        yield (mask ^ rest).bit_length() - 1
        mask = rest


def share_axes(rotations: Sequence[Rotation]) -> bool:
    """Whether they agree on the axis at each qubit, and so commute."""
    xs = zs = 0
    for string, *_ in rotations:
        if (string.xs ^ xs | string.zs ^ zs) & (string.xs | string.zs) & (xs | zs):
            return False
        xs, zs = xs | string.xs, zs | string.zs
    return True


def gather_clusters(rotations: Sequence[Rotation], cancellation: Cancellation) -> list[Cluster]:
    """The clusters, in an order that they can run in.

    A cluster has the qubits of its widest rotation. Where wide rotations take turns between
    overlapping sets of qubits, that leaves it nearly empty, and it may grow to cover those sets.
    """
    clusters = _Gatherer(rotations).gather(0, cancellation)
    wide = [each for each in clusters if len(each.qubits) > 3]
    if sum(len(each.rotations) for each in wide) < sum(len(each.qubits) for each in wide):
        grown = _Gatherer(rotations).gather(_LARGEST_GROWN, cancellation)
        if _LEAST_MERGING * sum(len(each.qubits) > 3 for each in grown) <= len(wide):
            return grown
    return clusters


class _Gatherer:
    def __init__(self, rotations: Sequence[Rotation]) -> None:
        self._rotations = rotations
        self._supports = [each.string.xs | each.string.zs for each in rotations]
        self._blockers: list[int] = []
        with_x, with_z = defaultdict[int, int](int), defaultdict[int, int](int)
        for number, ((xs, zs, _), *_) in enumerate(rotations):
            blockers = 0
            for own, other in (xs, with_z), (zs, with_x):
                for qubit in members(own):
                    blockers ^= other[qubit]
            self._blockers.append(blockers)
            for own, same in (xs, with_x), (zs, with_z):
                for qubit in members(own):
                    same[qubit] |= 1 << number
        self._touching = {qubit: with_x[qubit] | with_z[qubit] for qubit in {*with_x, *with_z}}
        self._inside: dict[int, int] = {}
        self._singles = sum(1 << k for k, each in enumerate(self._supports) if each.bit_count() < 2)
        self._pending = (1 << len(rotations)) - 1
        self._clusters: list[Cluster] = []
        self._owners = [0] * len(rotations)
        self._histories: list[int] = []
        """For each cluster, its rotations and all that must run before them."""

    def gather(self, growth: int, cancellation: Cancellation) -> list[Cluster]:
        while self._pending:
            cancellation.check()
            self._take_next(growth)
        return self._clusters

    def _take_next(self, growth: int) -> None:
        first = next(members(self._pending))
        support = self._supports[first]
        if support.bit_count() < 2:
            self._add(1 << first)
            return
        shapes = [each for each in self._nearby(support) if each & support == support]
        taken = self._fullest(shapes) or 1 << first
        while growth:
            support = self._support_of(taken)
            shapes = [each | support for each in self._nearby(support) if each & ~support]
            grown = self._fullest([each for each in shapes if each.bit_count() <= growth])
            if self._size(grown) < _LEAST_GAIN * self._size(taken) or grown & taken != taken:
                break
            taken = grown
        self._add_without_loose_singles(taken)

    def _nearby(self, support: int) -> list[int]:
        """The supports of the next rotations that share two qubits or more with it."""
        once = twice = 0
        for qubit in members(support):
            twice |= once & self._touching[qubit]
            once |= self._touching[qubit]
        numbers = islice(members(twice & self._pending), _MOST_SCANNED)
        return list(dict.fromkeys(self._supports[each] for each in numbers))

    def _fullest(self, shapes: list[int]) -> int:
        """The most rotations that can run now on all the qubits of one of the shapes, or none."""
        widest = sorted(dict.fromkeys(shapes), key=int.bit_count, reverse=True)[:_MOST_SHAPES]
        closures = {shape: self._closure(shape) for shape in [*shapes[:1], *widest]}
        filled = (
            taken
            for shape, taken in closures.items()
            if self._support_of(taken & ~self._singles) == shape
        )
        return max(filled, key=self._size, default=0)

    def _closure(self, shape: int) -> int:
        """The rotations within the shape's qubits that can run now, one after another."""
        if shape not in self._inside:
            inside = outside = 0
            for qubit, touching in self._touching.items():
                if shape >> qubit & 1:
                    inside |= touching
                else:
                    outside |= touching
            self._inside[shape] = inside & ~outside
        left = self._pending
        for number in islice(members(self._inside[shape] & left), _MOST_SCANNED):
            if not self._blockers[number] & left:
                left ^= 1 << number
        return self._pending ^ left

    def _size(self, rotations: int) -> int:
        return (rotations & ~self._singles).bit_count()

    def _support_of(self, rotations: int) -> int:
        support = 0
        for number in members(rotations):
            support |= self._supports[number]
        return support

    def _add_without_loose_singles(self, taken: int) -> None:
        """A one-qubit rotation at either end stays out, so as to hold up no other cluster."""
        for number in members(taken & self._singles):
            if not self._blockers[number] & self._pending:
                self._add(1 << number)
        kept = needed = 0
        for number in reversed(list(members(taken & self._pending))):
            if (needed | ~self._singles) >> number & 1:
                kept |= 1 << number
                needed |= self._blockers[number]
        self._add(kept)

    def _add(self, taken: int) -> None:
        numbers, blockers, history, predecessors = list(members(taken)), 0, taken, []
        for number in numbers:
            blockers |= self._blockers[number]
            self._owners[number] = len(self._clusters)
        while blockers := blockers & ~history:
            predecessors.append(self._owners[blockers.bit_length() - 1])
            history |= self._histories[predecessors[-1]]
        self._pending ^= taken
        self._histories.append(history)
        qubits = tuple(members(self._support_of(taken)))
        rotations = [self._rotations[each] for each in numbers]
        self._clusters.append(Cluster(qubits, rotations, predecessors))
