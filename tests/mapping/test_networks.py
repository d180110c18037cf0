import random
from dataclasses import replace
from itertools import combinations

import networkx as nx
import numpy as np
import pytest

from qasmap.base.cancellation import Cancellation
from qasmap.mapping.routing.networks.method import route_by_networks
from qasmap.mapping.routing.shortest_path import route_by_shortest_paths
from tests.mapping.chips import heavy_hex, random_chip
from tests.mapping.problems import check_route, problem_of, random_pairs


def by_networks(problem):
    route = route_by_networks(problem, route_by_shortest_paths, 16, 0, Cancellation())
    if route:
        check_route(problem, route)
    return route


def fourier(chip, pairs):
    """Each qubit's blocks commute, except across the Hadamard that makes it a control."""
    problem = problem_of(chip, pairs)
    return replace(problem, groups=np.tile(np.array([1, 0], np.int32), (len(pairs), 1)))


@pytest.mark.parametrize(
    ("chip", "meetings_per_swap"),
    [(nx.path_graph(24), 1), (heavy_hex(3, 3), 1.45), (nx.grid_2d_graph(9, 9), 2.8)],
    ids=["line", "hex", "grid"],
)
@pytest.mark.parametrize(
    "order",
    [lambda a, b: (a, b), lambda a, b: (b, a), lambda a, b: (b, -a), lambda a, b: (a, -b)],
    ids=["by control", "by target", "nearest control first", "farthest target first"],
)
def test_a_fourier_transform_uses_the_dangling_qubits(chip, meetings_per_swap, order):
    names = random.Random(1).sample(range(24), 24)
    pairs = sorted(combinations(range(24), 2), key=lambda pair: order(*pair))
    route = by_networks(fourier(chip, [(names[a], names[b]) for a, b in pairs]))
    assert len(route.moves) <= len(pairs) / meetings_per_swap


def test_blocks_that_do_not_commute_take_the_network_of_a_line():
    pairs = list(combinations(range(12), 2))
    assert len(by_networks(problem_of(nx.grid_2d_graph(5, 5), pairs)).moves) < len(pairs)


def test_an_inverse_undoes_the_network_before_it():
    pairs = list(combinations(range(12), 2))
    once = by_networks(problem_of(nx.path_graph(12), pairs))
    twice = by_networks(problem_of(nx.path_graph(12), pairs + pairs[::-1]))
    assert len(twice.moves) <= 2 * len(once.moves)


def test_sparse_circuits_have_no_network():
    assert (
        by_networks(problem_of(nx.path_graph(30), random_pairs(random.Random(2), 30, 99))) is None
    )


def test_other_blocks_before_between_and_after_all_run():
    rng = random.Random(3)
    routed = 0
    for _ in range(20):
        chip = random_chip(rng, rng.randint(12, 16))
        layout = rng.choice([None, rng.sample(range(len(chip)), 12)])
        chip.add_nodes_from(range(len(chip), len(chip) + rng.randint(0, 1)))
        pairs = random_pairs(rng, 12, 5)
        for _ in range(2):
            pairs += [*combinations(rng.sample(range(12), 9), 2), *random_pairs(rng, 12, 5)]
        routed += by_networks(problem_of(chip, pairs, rng, layout)) is not None
    assert routed > 15
