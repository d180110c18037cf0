import random
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from qasmap.base.cancellation import Cancellation, CancelledError
from qasmap.mapping.routing.annealing.hypergraph import hypergraph_of
from qasmap.mapping.routing.annealing.method import anneal_route, commutes_freely
from qasmap.mapping.routing.annealing.sliced_route import route_of, sliced_route_of
from qasmap.mapping.routing.annealing.worldlines import Ends, Worldlines
from qasmap.mapping.routing.exact import route_exactly
from qasmap.mapping.routing.sipf.method import route_by_sipf
from tests.mapping.chips import random_chip
from tests.mapping.problems import check_route, problem_of, random_pairs


def rough_route(problem):
    return route_by_sipf(problem, 0, Cancellation(), maximal=False)


def commuting(chip, pairs):
    problem = problem_of(chip, pairs)
    return replace(problem, groups=np.zeros_like(problem.groups))


def test_a_sliced_route_is_a_route_at_any_temperature():
    rng = random.Random(1)
    for seed in range(60):
        chip = random_chip(rng, size := rng.randint(4, 10))
        pairs = random_pairs(rng, rng.randint(3, size), 25)
        layout = rng.choice([None, rng.sample(range(size), size)])
        if layout is None and rng.random() < 0.5:
            chip = nx.disjoint_union(chip, nx.path_graph(3))
        problem = problem_of(chip, pairs, rng, layout)
        sliced = sliced_route_of(problem, rough_route(problem))
        blocks, ends = hypergraph_of(problem), Ends.FIXED_START if layout else Ends.FREE
        worldlines = Worldlines(blocks, problem.graph, sliced, ends, seed, Cancellation())
        worldlines.run(20_000, rng.choice([0.1, 0.5, 3]), rng.choice([0.1, 2]))
        check_route(problem, route_of(problem, worldlines.sliced_route()))


def test_annealing_takes_commuting_blocks_to_within_a_swap_of_the_optimum():
    problem = commuting(nx.path_graph(6), list(nx.octahedral_graph().edges))
    rough = rough_route(problem)
    annealed = anneal_route(problem, rough, 10**7, 0, Cancellation())
    check_route(problem, annealed)
    best = route_exactly(problem, annealed, 10**8, Cancellation())
    assert best.optimal and len(annealed.moves) <= len(best.moves) + 1 < len(rough.moves)


def test_only_blocks_in_few_layers_commute_freely():
    chip, pairs = nx.path_graph(8), list(nx.complete_graph(8).edges)
    assert commutes_freely(commuting(chip, pairs))
    assert not commutes_freely(problem_of(chip, pairs))


def test_cancelling_stops_the_annealing():
    problem = commuting(nx.path_graph(5), list(nx.complete_graph(5).edges))
    cancellation = Cancellation()
    cancellation.cancel()
    with pytest.raises(CancelledError):
        anneal_route(problem, rough_route(problem), 10**7, 0, cancellation)
