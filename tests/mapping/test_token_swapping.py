import random

import networkx as nx
import pytest

from qasmap.base.cancellation import Cancellation, CancelledError
from qasmap.mapping.routing.token_swapping import swaps_between
from tests.mapping.chips import graph_of, heavy_hex, random_chip
from tests.mapping.problems import swapped


def arrived(layout, target):
    return all(goal in (-1, place) for place, goal in zip(layout, target, strict=True))


def fewest_swaps(chip, current, target):
    level, seen, swaps = {tuple(current)}, set(), 0
    while not any(arrived(layout, target) for layout in level):
        seen |= level
        level = {swapped(layout, a, b) for layout in level for a, b in chip.edges} - seen
        swaps += 1
    return swaps


def random_task(rng, chip):
    qubits = rng.choice([len(chip), rng.randint(1, len(chip))])
    current, target = (rng.sample(range(len(chip)), qubits) for _ in range(2))
    indifference = rng.choice([0, 0.3])
    return current, [-1 if rng.random() < indifference else goal for goal in target]


def check(chip, current, target, swaps):
    layout = tuple(current)
    for a, b in swaps.tolist():
        assert chip.has_edge(a, b)
        layout = swapped(layout, a, b)
    assert arrived(layout, target)


def test_small_cases_take_the_fewest_swaps():
    rng = random.Random(1)
    for _ in range(200):
        chip = random_chip(rng, rng.randint(2, 6))
        current, target = random_task(rng, chip)
        swaps = swaps_between(graph_of(chip), current, target, budget=10**8)
        check(chip, current, target, swaps)
        assert len(swaps) == fewest_swaps(chip, current, target)


@pytest.mark.parametrize("budget", [0, 200_000])
def test_large_cases_stay_within_twice_the_distances(budget):
    rng = random.Random(2)
    for chip in [heavy_hex(3, 3), nx.path_graph(30), *(random_chip(rng, 40) for _ in range(30))]:
        graph = graph_of(chip)
        current, target = random_task(rng, chip)
        swaps = swaps_between(graph, current, target, budget)
        check(chip, current, target, swaps)
        tokens = [pair for pair in zip(current, target, strict=True) if pair[1] >= 0]
        assert len(swaps) <= 2 * sum(nx.shortest_path_length(chip, *pair) for pair in tokens)


def test_qubits_move_within_their_own_part_of_a_split_chip():
    graph = graph_of(nx.Graph([(0, 1), (2, 3)]))
    assert len(swaps_between(graph, [0, 1, 2], [1, 0, 3])) == 2
    with pytest.raises(ValueError, match="no path"):
        swaps_between(graph, [0], [2])


def test_two_qubits_cannot_share_a_target():
    with pytest.raises(ValueError, match="of its own"):
        swaps_between(graph_of(nx.path_graph(3)), [0, 1], [2, 2])


def test_cancelling_stops_the_work():
    cancellation = Cancellation()
    cancellation.cancel()
    with pytest.raises(CancelledError):
        swaps_between(graph_of(nx.path_graph(3)), [0], [2], cancellation=cancellation)
