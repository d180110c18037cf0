"""Tables about the blocks of a tableau: what a qubit's two Pauli strings have on one wire.

A Pauli is two bits, X being 1 and Z being 2. A block has the Pauli of the first string in its low
bits and that of the second above. Blocks of several wires are packed likewise, four bits each.
"""

from functools import cache
from itertools import product

import numpy as np

from qasmap.base.arrays import Ints

X, Z, Y = 1, 2, 3

CONTROLLED_PAULIS = ((Z, X), (X, Z), (Z, Z), (X, X), (Z, Y), (Y, Z), (X, Y), (Y, X), (Y, Y))
"""Every CX, up to one-qubit gates, by the Pauli that it commutes with on each wire."""
PLAIN_CX = 2
"""So many of them are a CX with no one-qubit gates."""

# One-qubit gates are free, so only a block's kind matters: which of its qubit's X, Y and Z are
# missing from the wire. Kinds 1 to 3 lack one each. Strings that commute need two wires.
EMPTY, ANTICOMMUTING, COMMUTING = 0, 4, 5
COST_UNITS = 4
"""Costs are whole numbers, of which so many make a CX."""
_WORTH = (0.0, 1.2, 1.2, 1.2, 1.9, 2.3)
"""About what each kind will cost to move on."""


def _kind(block: int) -> int:
    first, second = block & 3, block >> 2
    missing = [first == 0, second == 0, first == second]
    return EMPTY if all(missing) else missing.index(True) + 1 if any(missing) else ANTICOMMUTING


KINDS: Ints = np.array([_kind(block) for block in range(16)], np.int32)


def _merge(moved: int, host: int) -> tuple[float, int]:
    """The mean CX to clear a wire into a neighbour, and the kind that the neighbour then has."""
    if moved == EMPTY:
        return 0, host
    if host == EMPTY:
        return {ANTICOMMUTING: 3, COMMUTING: 4}.get(moved, 2), moved
    if moved < ANTICOMMUTING:
        return (1, host) if host == moved or host >= ANTICOMMUTING else (1.25, COMMUTING)
    if host < ANTICOMMUTING:
        return 2 if moved == ANTICOMMUTING else 2.5, moved
    if host != moved:
        return 2, ANTICOMMUTING
    return 1.75 if moved == ANTICOMMUTING else 2, COMMUTING


@cache
def merges() -> tuple[Ints, Ints, Ints]:
    """By 8 × moved kind + host kind: the cost, the new kind, and a rank to choose a host by."""
    costs, kinds, ranks = np.zeros((3, 64), np.int32)
    for moved, host in product(range(6), repeat=2):
        cost, kind = _merge(moved, host)
        index = 8 * moved + host
        costs[index], kinds[index] = COST_UNITS * cost, kind
        ranks[index] = round(10 * (cost + _WORTH[kind] - _WORTH[host]))
    return costs, kinds, ranks


def _conjugate(gate: tuple[int, int], blocks: int) -> int:
    """A string that anticommutes with the gate on one wire gains its Pauli on the other."""
    result = blocks
    for shift in (0, 2):
        if blocks >> shift & 3 not in (0, gate[0]):
            result ^= gate[1] << shift + 4
        if blocks >> shift + 4 & 3 not in (0, gate[1]):
            result ^= gate[0] << shift
    return result


@cache
def conjugates() -> Ints:
    """By 256 × gate + two blocks: what the gate makes of them."""
    rows = [_conjugate(gate, pair) for gate in CONTROLLED_PAULIS for pair in range(256)]
    return np.array(rows, np.int32)


@cache
def clearing_costs(gate_count: int) -> Ints:
    """By the blocks of a path of three wires: the fewest gates that empty the first."""
    triples = np.arange(4096)
    gates = conjugates().reshape(-1, 256)[:gate_count]
    after = np.vstack(
        [triples & 0xF00 | gates[:, triples & 0xFF], triples & 0xF | gates[:, triples >> 4] << 4]
    )
    costs = np.where(triples & 0xF, 99, 0).astype(np.int32)
    while ((through := costs[after].min(axis=0) + 1) < costs).any():
        costs = np.minimum(costs, through)
    return costs
