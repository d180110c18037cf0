"""Where a circuit's qubits start in a region: near those that they share short strings with."""

import numpy as np

from qasmap.base.arrays import Bytes, IntTable, Longs
from qasmap.synthesis.pauli_networks.regions import Region

_RESTARTS = 4
_MOST_STRINGS = 2_000
_UNIT = 1 << 12


def candidate_placements(strings: Bytes, region: Region, seed: int) -> list[tuple[int, ...]]:
    """The qubit on each node, to suit the strings, and to suit the changes from one to the next."""
    size, generator = len(region.qubits), np.random.default_rng(seed)
    found = {tuple(range(size)): None}
    for rows in strings, strings[1:] ^ strings[:-1]:
        affinities = _affinities(rows)
        starts = [np.arange(size), *(generator.permutation(size) for _ in range(_RESTARTS))]
        descents = (_descend(affinities, region.distances, start) for start in starts)
        found[min(descents)[1]] = None
    return list(found)


def _affinities(strings: Bytes) -> Longs:
    supports = (strings[:: 1 + len(strings) // _MOST_STRINGS] > 0).astype(np.int64)
    others = np.maximum(1, supports.sum(axis=1, keepdims=True) - 1)
    affinities: Longs = (supports * (_UNIT // others**2)).T @ supports
    np.fill_diagonal(affinities, 0)
    return affinities


def _descend(affinities: Longs, distances: IntTable, qubits: Longs) -> tuple[int, tuple[int, ...]]:
    """Make the best exchange of two qubits until none helps. Returns the cost too."""
    pulls = affinities[np.ix_(qubits, qubits)]
    # What the qubit on each row's node would cost on each column's.
    costs = pulls @ distances
    while True:
        changes = costs - costs.diagonal()[:, None] + pulls * distances
        changes = changes + changes.T
        a, b = divmod(int(changes.argmin()), len(qubits))
        if changes[a, b] >= 0:
            return int(costs.trace()), tuple(qubits.tolist())
        costs += np.outer(pulls[:, a] - pulls[:, b], distances[b] - distances[a])
        for table in qubits, costs, pulls, pulls.T:
            table[[a, b]] = table[[b, a]]
