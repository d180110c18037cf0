import random

import networkx as nx

from qasmap.base.cancellation import Cancellation
from qasmap.mapping.layout.placement import annealed_layout
from tests.mapping.problems import distance, problem_of, random_pairs


def distances(problem, decay=1.0):
    layout = annealed_layout(problem, decay, 3000 * problem.qubits, 0, Cancellation())
    assert len(set(layout.tolist())) == problem.qubits
    return [distance(problem, layout, block) for block in range(len(problem.pairs))]


def test_a_shuffled_lattice_is_laid_out_flat():
    lattice = nx.grid_2d_graph(5, 5)
    names = dict(zip(lattice, random.Random(1).sample(range(25), 25), strict=True))
    problem = problem_of(nx.grid_2d_graph(7, 7), [(names[a], names[b]) for a, b in lattice.edges])
    assert sum(distances(problem)) <= 1.25 * len(lattice.edges)


def test_decay_favours_the_early_blocks():
    problem = problem_of(nx.path_graph(4), [(0, 1), (2, 3)] * 4 + [(0, 2), (1, 3), (0, 3)] * 20)
    assert distances(problem, 0.3)[:2] == [1, 1]
    assert distances(problem, 1.0)[:2] != [1, 1]


def test_qubits_keep_to_their_part_of_a_split_chip():
    rng = random.Random(2)
    pairs = random_pairs(rng, 5, 20) + [(a + 5, b + 5) for a, b in random_pairs(rng, 3, 9)]
    chip = nx.disjoint_union_all([nx.empty_graph(1), nx.path_graph(3), nx.cycle_graph(6)])
    assert max(distances(problem_of(chip, pairs))) <= 3
