"""A layer of commuting clusters that repeats, as in QAOA, is routed once.

Its route then runs forwards and backwards in turn.
"""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from qasmap.mapping.routing.annealing.sliced_route import SlicedRoute
from qasmap.passes.resynthesis.clusters.gathering import Cluster, members, share_axes
from qasmap.synthesis.pauli_networks.rotations import Rotation


def split_steps(rotations: list[Rotation]) -> list[list[Rotation]]:
    """The repeats of one commuting layer, each after its one-qubit rotations; or else one step."""
    wide = [each for each in rotations if (each.string.xs | each.string.zs).bit_count() > 1]
    counts = set(Counter(each.string[:2] for each in wide).values())
    if len(counts) != 1 or counts == {1} or not share_axes(wide):
        return [rotations]
    all_xs = all_zs = 0
    for (xs, zs, _), *_ in wide:
        all_xs, all_zs = all_xs | xs, all_zs | zs
    steps: list[list[Rotation]] = [[] for _ in range(counts.pop() + 1)]
    seen = Counter[tuple[int, int]]()
    # For each qubit, the earliest step for a rotation about the layer's axis, and about another.
    along, across = Counter[int](), Counter[int]()
    for rotation in rotations:
        xs, zs, _ = rotation.string
        qubits = list(members(xs | zs))
        if len(qubits) > 1:
            step = seen[xs, zs]
            seen[xs, zs] += 1
            if any(step < along[each] for each in qubits):
                return [rotations]
            for each in qubits:
                across[each] = max(across[each], step + 1)
        elif (xs ^ all_xs | zs ^ all_zs) & (xs | zs):
            step = along[qubits[0]] = across[qubits[0]]
        else:
            step = along[qubits[0]]
        steps[step].append(rotation)
    return [*steps[:-2], steps[-2] + steps[-1]]


def is_repeated(layers: Sequence[list[Cluster]]) -> bool:
    """Whether there are several, whose clusters on two or more qubits are alike and commute."""
    shapes = {tuple(sorted(each.qubits for each in wide_clusters(layer))) for layer in layers}
    return len(layers) > 1 == len(shapes) and all(map(_commutes, layers))


def mirror_route(
    route: SlicedRoute, layers: Sequence[list[Cluster]], active: Sequence[int]
) -> SlicedRoute:
    """The first layer's route for them all. Each has a link after its blocks."""
    slices = len(route.mates)
    places = np.zeros((slices, active[-1] + 1), np.int32)
    places[0, active] = route.layout
    for time in range(1, slices):
        places[time] = route.mates[time - 1, places[time - 1]]
    forwards, backwards = {}, {}
    for cluster, time in zip(wide_clusters(layers[0]), route.times.tolist(), strict=False):
        # Only a swap after a cluster can merge with it, so it takes the other side of its own.
        before, after = places[time, cluster.qubits], places[time + 1, cluster.qubits]
        forwards[cluster.qubits] = time
        backwards[cluster.qubits] = slices - 1 - time - (set(before) == set(after))
    rounds, times = [], []
    for number, layer in enumerate(layers):
        own = backwards if number % 2 else forwards
        times += [number * slices + own[each.qubits] for each in wide_clusters(layer)]
        times.append((number + 1) * slices - 1)
        rounds += [route.mates[-2::-1], route.mates[-1:]] if number % 2 else [route.mates]
    return SlicedRoute(route.layout, np.concatenate(rounds), np.array(times, np.int32))


def wide_clusters(layer: list[Cluster]) -> list[Cluster]:
    """Those on two or more qubits."""
    return [each for each in layer if len(each.qubits) > 1]


def _commutes(layer: list[Cluster]) -> bool:
    """Whether no cluster on several qubits waits for another."""
    follows_wide: list[bool] = []
    for qubits, _, predecessors in layer:
        waits = any(follows_wide[each] for each in predecessors)
        if waits and len(qubits) > 1:
            return False
        follows_wide.append(waits or len(qubits) > 1)
    return True
