import random

import networkx as nx
import numpy as np
import pytest
from networkx.algorithms.isomorphism import GraphMatcher

from qasmap.base.cancellation import Cancellation, CancelledError
from qasmap.mapping.routing.sipf.embedding import embed_near
from qasmap.mapping.routing.sipf.method import route_by_embedding, route_by_sipf
from qasmap.mapping.routing.sipf.partitions import Partitioner
from tests.mapping.chips import graph_of, heavy_hex, random_chip
from tests.mapping.problems import check_route, problem_of, random_pairs


def embeds(chip, pairs):
    return GraphMatcher(chip, nx.Graph(np.asarray(pairs).tolist())).subgraph_is_monomorphic()


def whole(problem, budget=10**8):
    return route_by_embedding(problem, budget, 0, Cancellation())


def test_an_embedding_is_found_exactly_when_networkx_finds_one():
    rng = random.Random(1)
    found = 0
    for _ in range(400):
        chip = random_chip(rng, rng.randint(3, 8), connected=rng.random() < 0.7)
        pairs = random_pairs(rng, len(chip), rng.randint(1, len(chip) + 2))
        problem = problem_of(chip, pairs)
        route = whole(problem)
        assert (route is not None) == embeds(chip, pairs)
        if route:
            check_route(problem, route)
            found += 1
    assert 100 < found < 300


@pytest.mark.parametrize("chip", [nx.grid_2d_graph(7, 8), heavy_hex(3, 4)], ids=["grid", "hex"])
@pytest.mark.parametrize("share", [0.3, 0.5, 0.7, 0.9])
def test_couplers_under_shuffled_names_embed_again(chip, share):
    rng = random.Random(2)
    names = dict(zip(chip, rng.sample(range(len(chip)), len(chip)), strict=True))
    couplers = rng.sample(list(chip.edges), int(share * len(chip.edges)))
    problem = problem_of(chip, [(names[a], names[b]) for a, b in couplers])
    check_route(problem, whole(problem))


@pytest.mark.parametrize(
    ("chip", "length"),
    [(heavy_hex(5, 5), 120), (nx.grid_2d_graph(20, 20), 380)],
    ids=["hex", "grid"],
)
def test_a_long_chain_winds_through_the_chip(chip, length):
    problem = problem_of(chip, list(nx.path_graph(length).edges))
    check_route(problem, whole(problem, 10**7))


def test_a_hopeless_search_ends_with_its_budget():
    # No path visits every qubit of heavy-hex, and no count of degrees shows that.
    chip = heavy_hex(5, 5)
    assert whole(problem_of(chip, list(nx.path_graph(len(chip)).edges)), 10**5) is None


def test_the_embedding_stays_near_the_previous_layout():
    near = np.array([9, 10, 12], np.int32)
    pairs = np.array([(0, 1), (1, 2)], np.int32)
    attempt = embed_near(graph_of(nx.path_graph(20)), pairs, near, 10**6, 0, Cancellation())
    assert attempt.layout.tolist() == [9, 10, 11]


@pytest.mark.parametrize("maximal", [False, True])
def test_a_partition_embeds_and_in_optimal_mode_cannot_grow(maximal):
    rng = random.Random(3)
    for _ in range(100):
        chip = random_chip(rng, rng.randint(4, 7))
        pairs = np.array(random_pairs(rng, len(chip), 25), np.int32)
        partitioner = Partitioner(
            graph_of(chip), maximal=maximal, budget=10**7, seed=0, cancellation=Cancellation()
        )
        count, layout = partitioner.first(pairs, np.full(len(chip), -1, np.int32))
        assert count and all(chip.has_edge(*pair) for pair in layout[pairs[:count]].tolist())
        if maximal and count < len(pairs):
            assert not embeds(chip, pairs[: count + 1])


@pytest.mark.parametrize("maximal", [False, True])
def test_routes_run_every_block(maximal):
    rng = random.Random(4)
    for _ in range(40):
        chip = random_chip(rng, rng.randint(3, 12))
        layout = rng.choice([None, rng.sample(range(len(chip)), len(chip))])
        problem = problem_of(chip, random_pairs(rng, rng.randint(2, len(chip)), 20), rng, layout)
        check_route(problem, route_by_sipf(problem, 0, Cancellation(), maximal=maximal))


def test_qubits_keep_to_their_part_of_a_split_chip():
    rng = random.Random(5)
    chip = nx.disjoint_union(nx.path_graph(4), nx.cycle_graph(6))
    for _ in range(20):
        pairs = random_pairs(rng, 6, 15) + [(a + 6, b + 6) for a, b in random_pairs(rng, 4, 15)]
        rng.shuffle(pairs)
        problem = problem_of(chip, pairs)
        check_route(problem, route_by_sipf(problem, 0, Cancellation(), maximal=True))


def test_cancelling_stops_the_search():
    cancellation = Cancellation()
    cancellation.cancel()
    problem = problem_of(nx.path_graph(3), [(0, 1), (1, 2), (0, 2)])
    with pytest.raises(CancelledError):
        route_by_sipf(problem, 0, cancellation, maximal=True)
