import random

import networkx as nx
import numpy as np
import pytest

from benchmarks.planted import planted_pairs
from qasmap.base.cancellation import Cancellation
from qasmap.mapping.routing.exact import route_exactly
from qasmap.mapping.routing.shortest_path import route_by_shortest_paths
from qasmap.mapping.routing.sipf.waypoints import route_by_waypoints
from tests.mapping.chips import heavy_hex
from tests.mapping.problems import check_route, problem_of, random_pairs


def test_planted_circuits_need_just_the_swaps_that_they_claim():
    rng = random.Random(1)
    for chip in [nx.path_graph(5), nx.cycle_graph(6), nx.ladder_graph(3), nx.lollipop_graph(3, 3)]:
        for swaps in (1, 2, 3):
            problem = problem_of(chip, planted_pairs(chip, swaps, rng.random(), rng))
            known = route_by_shortest_paths(problem, np.arange(len(chip), dtype=np.int32))
            route = route_exactly(problem, known, 10**8, Cancellation())
            assert route.optimal and len(route.moves) == swaps


@pytest.mark.parametrize("chip", [nx.grid_2d_graph(5, 6), heavy_hex(2, 2)], ids=["grid", "hex"])
def test_waypoints_find_the_planted_swaps(chip):
    rng = random.Random(2)
    for padding in (0, 0, 0.5):
        problem = problem_of(chip, planted_pairs(chip, 5, padding, rng))
        route = route_by_waypoints(problem, 10**8, 0, Cancellation())
        check_route(problem, route)
        assert len(route.moves) == 5


def test_a_given_layout_is_kept():
    rng = random.Random(3)
    chip = nx.ladder_graph(6)
    problem = problem_of(chip, planted_pairs(chip, 4, 0, rng), layout=rng.sample(range(12), 12))
    check_route(problem, route_by_waypoints(problem, 10**8, 0, Cancellation()))


def test_a_circuit_of_short_partitions_is_given_up():
    problem = problem_of(heavy_hex(2, 2), random_pairs(random.Random(4), 30, 2000))
    assert route_by_waypoints(problem, 10**8, 0, Cancellation()) is None
