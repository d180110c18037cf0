import random
from dataclasses import replace

import networkx as nx
import numpy as np

from qasmap import map_circuit
from qasmap.base.cancellation import Cancellation
from qasmap.mapping.problem import NO_MOVES, Route
from qasmap.mapping.routing.annealing.method import anneal_cycle
from qasmap.mapping.routing.repetition import find_repetition, first_step, repeat_route
from qasmap.mapping.routing.shortest_path import route_by_shortest_paths
from tests.mapping.chips import random_chip
from tests.mapping.problems import check_route, problem_of, random_pairs
from tests.passes.translation.circuits import program

STEP = [(0, 1), (2, 3), (1, 2), (0, 3), (0, 2)]


def test_a_step_is_found_between_other_blocks():
    problem = problem_of(nx.path_graph(5), [(3, 4), *STEP * 3, (1, 4), (0, 4)])
    before, steps, after = find_repetition(problem)
    assert before.tolist() == [0] and after.tolist() == [16, 17]
    assert steps.tolist() == np.arange(1, 16).reshape(3, 5).tolist()


def test_steps_may_overlap_in_the_text():
    problem = problem_of(nx.path_graph(4), [(0, 1), (1, 2), (0, 1), (2, 3), (1, 2), (2, 3)])
    assert find_repetition(problem).steps.tolist() == [[0, 1, 3], [2, 4, 5]]


def test_no_step_is_found_where_none_repeats():
    assert find_repetition(problem_of(nx.path_graph(4), [*STEP, (0, 1), (1, 3)])) is None


def test_a_commuting_step_runs_forwards_and_backwards_in_turn():
    problem = problem_of(nx.path_graph(3), [(0, 1), (1, 2), (0, 2)] * 4)
    problem = replace(problem, groups=np.arange(24, dtype=np.int32).reshape(-1, 2) // 6)
    step = Route(np.arange(3, dtype=np.int32), np.array([[0, 1]], np.int32))
    route = repeat_route(problem, find_repetition(problem), step, route_by_shortest_paths)
    check_route(problem, route)
    assert len(route.moves) == 4


def test_a_repeated_cycle_routes_the_whole_problem():
    rng, routed = random.Random(0), 0
    for seed in range(40):
        chip = random_chip(rng, size := rng.randint(5, 10))
        before, step, after = (random_pairs(rng, size - 1, count) for count in (2, 8, 2))
        layout = rng.choice([None, rng.sample(range(size), size)])
        problem = problem_of(chip, before + step * 4 + after, layout=layout)
        problem = replace(problem, kinds=np.full_like(problem.kinds, seed % 2))
        repetition = find_repetition(problem)
        cycle = anneal_cycle(first_step(problem, repetition), 90_000, seed, Cancellation())
        if route := repeat_route(problem, repetition, cycle, route_by_shortest_paths):
            check_route(problem, route)
            routed += 1
    assert routed > 30


def test_a_route_that_does_not_run_the_step_is_refused():
    problem = problem_of(nx.path_graph(4), STEP * 3)
    idle = Route(np.arange(4, dtype=np.int32), NO_MOVES)
    assert repeat_route(problem, find_repetition(problem), idle, route_by_shortest_paths) is None


def test_steps_between_barriers_cost_no_more_than_a_good_cycle_each():
    # A ring of 13 fits round a hexagon of 12 but for one gate, which takes a swap there and back.
    ring = [f"cz q[{qubit}], q[{(qubit + 1) % 13}];" for qubit in range(13)]
    step = ["rx(0.3) q;", *ring[0::2], "barrier q;", "rx(0.4) q;", *ring[1::2], "barrier q;"]
    assert map_circuit(program(13, step * 12), "heavy_hex_156").swaps <= 2 * 12


def test_commuting_steps_map_beside_qubits_that_they_do_not_use():
    for seed, device in enumerate(["grid:4x4", "ibm_fez", "line:14"]):
        edges = nx.random_regular_graph(3, 10, seed).edges
        step = [*(f"rzz(0.3) q[{a}], q[{b}];" for a, b in edges), "rx(0.2) q;"]
        statements = ["cx q[11], q[0];", "cx q[12], q[5];", *step * 4, "cx q[10], q[12];"]
        assert map_circuit(program(13, statements), device, restore_layout=seed == 0).swaps
