"""Circuits whose fewest swaps are known, after the idea of QUBIKOS.

The optimum holds only if gates keep their order and swaps are the only move.
"""

import random

import networkx as nx

Pair = tuple[int, int]


def planted_pairs(chip: nx.Graph, swaps: int, padding: float, rng: random.Random) -> list[Pair]:
    """The qubits of each gate of a circuit that needs exactly `swaps` swaps on a connected `chip`.

    The circuit has a section for each swap, written under a hidden layout. A section gives one
    qubit more partners than its place has couplers, and uses up every place with more, so no
    layout fits it. `padding` is the chance that each other coupler has a gate as well.
    """
    hidden = dict(zip(chip, rng.sample(range(len(chip)), len(chip)), strict=True))
    bends = [
        (a, b, c) for b in chip for a in chip[b] for c in chip[b] if c != a and c not in chip[a]
    ]
    pairs: list[Pair] = []
    opening: list[Pair] = []
    for _ in range(swaps):
        a, b, c = rng.choice(bends)
        couplers = [
            coupler
            for coupler in chip.edges
            if a in coupler
            or any(chip.degree[place] > chip.degree[a] for place in coupler)
            or rng.random() < padding
        ]
        rng.shuffle(couplers)
        # The trees order the gates: each follows the last section, and precedes (a, c).
        section = [*opening, *couplers, *reversed(_tree(chip, a, rng)), (a, c)]
        pairs += [(hidden[first], hidden[second]) for first, second in section]
        hidden[a], hidden[b] = hidden[b], hidden[a]
        opening = _tree(chip, b, rng)
    return pairs


def _tree(chip: nx.Graph, root: int, rng: random.Random) -> list[Pair]:
    def shuffled(places: list[int]) -> list[int]:
        return sorted(places, key=lambda _: rng.random())

    return list(nx.bfs_edges(chip, root, sort_neighbors=shuffled))
