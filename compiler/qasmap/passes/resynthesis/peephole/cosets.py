"""The 6,720 Clifford operators on three wires that differ by more than one-qubit gates at the end.

A Pauli string has two bits for each wire, for X and for Z, and no sign. A coset is told by the
strings of the input that it turns into Paulis on one wire: three for each wire. A *move* is one of
the nine controlled-Pauli gates on a pair of wires, and is its own inverse.
"""

from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Bytes, Ints, IntTable

PAIRS = ((0, 1), (1, 2), (0, 2))
"""A line has the first two, with wire 1 in its middle. A triangle has all."""
MOVES = np.array(
    [(3 * a + i, 3 * b + j) for a, b in PAIRS for i, j in product(range(3), repeat=2)], np.int32
)
"""The two columns of `Cosets.strings` that each move leaves as they are."""
_START = (1, 2, 3, 4, 8, 12, 16, 32, 48)
_FAR = 100


class Cosets(NamedTuple):
    """The identity is the first."""

    strings: IntTable
    """Three for each wire, ascending."""
    successors: IntTable
    """By move."""


@cache
def cosets() -> Cosets:
    frontier = np.array([_START], np.int32)
    levels, known = [], _keys(frontier)
    while len(frontier):
        levels.append(frontier)
        reached = _after_moves(frontier, 18).reshape(-1, 9)
        keys, firsts = np.unique(_keys(reached), return_index=True)
        frontier, known = reached[firsts[~np.isin(keys, known)]], np.union1d(known, keys)
    strings = np.concatenate(levels)
    places = known.searchsorted(_keys(_after_moves(strings, len(MOVES))))
    return Cosets(strings, np.ascontiguousarray(_keys(strings).argsort()[places].T, np.int32))


@cache
def detours(has_triangles: bool) -> Bytes:
    """At 64 * coset + string: the fewest moves to the identity that pass the string on one wire.

    The string 0 asks for no detour. The cosets of a triangle follow those of a line.
    """
    return np.concatenate([_detours(count) for count in (18, 27)[: 1 + has_triangles]])


def _detours(move_count: int) -> Bytes:
    strings, successors = cosets()
    lengths = np.full((len(strings), 64), _FAR, np.uint8)
    lengths[0, 0] = 0
    rows, before = np.arange(len(strings))[:, None], np.zeros_like(lengths)
    while (lengths != before).any():
        before = lengths.copy()
        for move in range(move_count):
            np.minimum(lengths, lengths[successors[:, move]] + 1, out=lengths)
        lengths[rows, strings] = lengths[:, :1]
    return lengths.ravel()


def _after_moves(strings: IntTable, count: int) -> Ints:
    """A table like `strings` for each of the first moves."""
    tables = np.repeat(strings[None], count, axis=0)
    for table, columns in zip(tables, MOVES.tolist(), strict=False):
        for own, other in columns, columns[::-1]:
            plane = table[:, own - own % 3 :][:, :3]
            plane ^= strings[:, other, None] * (np.arange(3) != own % 3)
            plane.sort(axis=1)
    return tables


def _keys(strings: Ints) -> Ints:
    """Two strings of each of two wires settle the rest."""
    keys: Ints = strings[..., [0, 1, 3, 4]] @ np.array([1 << 18, 1 << 12, 1 << 6, 1], np.int32)
    return keys
