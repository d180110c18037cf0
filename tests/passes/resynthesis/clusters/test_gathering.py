import random
from itertools import combinations

import stim

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Parameter
from qasmap.passes.resynthesis.clusters.gathering import gather_clusters
from qasmap.synthesis.pauli_networks.rotations import Rotation
from qasmap.synthesis.pauli_networks.tableau import PauliString


def clusters_of(strings):
    def mask(string, axes):
        return sum(1 << qubit for qubit, axis in enumerate(string) if axis in axes)

    rotations = [
        Rotation(PauliString(mask(each, "XY"), mask(each, "ZY"), 0), Parameter.number(1), source)
        for source, each in enumerate(strings)
    ]
    return gather_clusters(rotations, Cancellation())


def sources(cluster):
    return [each.source for each in cluster.rotations]


def test_a_cluster_takes_the_terms_within_its_widest():
    clusters = clusters_of(["ZZ__", "__ZZ", "_ZZ_", "ZZZ_", "Z_Z_"])
    assert [(each.qubits, sources(each)) for each in clusters] == [
        ((0, 1, 2), [0, 2, 3, 4]),
        ((2, 3), [1]),
    ]
    assert not any(each.predecessors for each in clusters)


def test_a_one_qubit_rotation_joins_only_between_others():
    assert [*map(sources, clusters_of(["X_", "ZZ", "X_", "ZZ", "X_"]))] == [[0], [1, 2, 3], [4]]


def test_clusters_grow_where_wide_terms_take_turns():
    strings = [f"{a}{b}" for a in ("XX", "XY", "YX") for b in ("XX_", "YY_", "_XX", "_YY")]
    assert [each.qubits for each in clusters_of(strings)] == [(0, 1, 2, 3, 4)]


def test_rotations_that_anticommute_keep_their_order():
    for seed in range(60):
        generator = random.Random(seed)
        axes = generator.choice(["XYZ", "ZZZZX"])
        supports = [generator.sample(range(7), generator.randint(1, 5)) for _ in range(8)]
        strings = [
            "".join(generator.choice(axes) if qubit in support else "_" for qubit in range(7))
            for support in generator.choices(supports, k=30)
        ]
        clusters, ancestors = clusters_of(strings), []
        for cluster in clusters:
            assert sources(cluster) == sorted(sources(cluster))
            ancestors.append({len(ancestors)}.union(*(ancestors[k] for k in cluster.predecessors)))
        owners = {source: k for k, each in enumerate(clusters) for source in sources(each)}
        assert sum(len(each.rotations) for each in clusters) == len(owners) == len(strings)
        for first, second in combinations(range(len(strings)), 2):
            if not stim.PauliString(strings[first]).commutes(stim.PauliString(strings[second])):
                assert owners[first] in ancestors[owners[second]]
