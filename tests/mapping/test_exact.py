import random
from itertools import permutations

import networkx as nx
import pytest

from qasmap.base.cancellation import Cancellation, CancelledError
from qasmap.mapping.problem import BlockKind
from qasmap.mapping.routing.exact import route_exactly
from qasmap.mapping.routing.sipf.method import route_by_sipf
from tests.mapping.chips import random_chip
from tests.mapping.problems import (
    check_route,
    distance,
    problem_of,
    random_pairs,
    ready,
    settled,
    swapped,
)


def fewest_moves(problem):
    """Breadth first, from every layout at once."""
    layouts = permutations(range(problem.graph.size), problem.qubits)
    if problem.layout is not None:
        layouts = [tuple(problem.layout.tolist())]
    level = {(layout, frozenset(range(len(problem.pairs)))) for layout in layouts}
    seen, moves = set(), 0
    while True:
        level = {(layout, settled(problem, layout, waiting)) for layout, waiting in level} - seen
        if any(not waiting for _, waiting in level):
            return moves
        seen |= level
        bridged = {
            (layout, waiting - {block})
            for layout, waiting in level
            for block in ready(problem, waiting)
            if problem.kinds[block] == BlockKind.BRIDGEABLE
            and distance(problem, layout, block) == 2
        }
        couplers = problem.graph.couplers.tolist()
        level = bridged | {
            (swapped(layout, a, b), waiting) for layout, waiting in level for a, b in couplers
        }
        moves += 1


def exactly(problem, budget=10**8, cancellation=None):
    known = route_by_sipf(problem, 0, Cancellation(), maximal=False)
    route = route_exactly(problem, known, budget, cancellation or Cancellation())
    check_route(problem, route)
    return route


def test_the_route_is_as_short_as_brute_force_finds():
    rng = random.Random(1)
    for _ in range(80):
        size = rng.randint(3, 5)
        chip = rng.choice([nx.path_graph(size), nx.star_graph(size - 1), random_chip(rng, size)])
        pairs = random_pairs(rng, rng.randint(3, size), rng.randint(3, 11))
        layout = rng.choice([None, None, rng.sample(range(size), size)])
        problem = problem_of(chip, pairs, rng.choice([None, rng]), layout)
        route = exactly(problem)
        assert route.optimal
        assert len(route.moves) == fewest_moves(problem)


def test_a_given_layout_may_need_several_swaps_before_its_first_block():
    rng = random.Random(3)
    for _ in range(20):
        layout = rng.sample(range(9), 3)
        problem = problem_of(nx.path_graph(9), random_pairs(rng, 3, 6), layout=layout)
        assert len(exactly(problem).moves) == fewest_moves(problem)


def test_a_split_chip_is_searched_in_all_its_parts():
    chip = nx.disjoint_union(nx.path_graph(4), nx.cycle_graph(3))
    route = exactly(problem_of(chip, [(0, 1), (1, 2), (0, 2), (3, 4), (4, 5), (3, 5)] * 2))
    assert route.optimal and len(route.moves) == 2


def test_a_search_that_runs_out_of_work_proves_nothing():
    problem = problem_of(nx.grid_2d_graph(4, 4), random_pairs(random.Random(2), 16, 60))
    assert not exactly(problem, 10**5).optimal


def test_cancelling_stops_the_search():
    cancellation = Cancellation()
    cancellation.cancel()
    with pytest.raises(CancelledError):
        exactly(problem_of(nx.path_graph(3), [(0, 1), (1, 2), (0, 2)]), cancellation=cancellation)
