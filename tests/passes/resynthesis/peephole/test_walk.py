import importlib.util
import random
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

from qasmap.circuit import Parameter, gates
from qasmap.mapping import random_generator
from qasmap.passes.resynthesis.peephole import walk as kernel
from qasmap.passes.resynthesis.peephole.steps import read_steps, write_steps
from qasmap.target.coupling_graph import coupling_graph
from tests.synthesis.test_pauli_networks import operator_of

GRAPHS = [nx.path_graph(3), nx.star_graph(3), nx.cycle_graph(4), nx.wheel_graph(5)]
NAMES = ["cx"] * 8 + ["h", "s", "sx", "y", "t", "t", "rx", "ry", "rz", "u", "cz", "rzz", "swap"]


def random_operations(rng, graph, count):
    for name in rng.choices(NAMES, k=count):
        gate = gates.STANDARD[name]
        angles = (rng.choice([rng.uniform(-7, 7), np.pi / 2, -np.pi]) for _ in gate.parameters)
        qubits = rng.sample(rng.choice(list(graph.edges)), len(gate.qubits))
        yield gate(*map(Parameter.number, angles)).on(*qubits)


def walked(operations, graph, rounds, *, may_deepen=True, module=kernel):
    """The new gates, and the number and depth of the two-qubit ones before and after."""
    steps = read_steps(operations)
    walk = module.Walk(steps.table, coupling_graph(len(graph), graph.edges).distances, 0)
    before = walk.size()
    for number in range(rounds):
        walk.sweep_twice(50 * (2 * number < rounds), 0, may_deepen)
    return write_steps(steps._replace(table=walk.circuit())), before, walk.size()


@pytest.mark.parametrize("seed", range(24))
def test_the_walk_keeps_the_operator_and_the_couplers(seed):
    rng, graph = random.Random(seed), GRAPHS[seed % len(GRAPHS)]
    operations = list(random_operations(rng, graph, rng.choice([10, 80])))
    written, before, after = walked(operations, graph, 20, may_deepen=seed % 3 > 0)
    pairs = [qubits for _, qubits, _ in written if len(qubits) == 2]
    assert all(graph.has_edge(*pair) for pair in pairs)
    assert len(pairs) == after[0]
    assert seed % 3 or after[1] <= before[1]
    assert operator_of(len(graph), written).equiv(operator_of(len(graph), operations))


def test_a_long_clifford_circuit_on_three_qubits_comes_down_to_a_few_gates():
    rng, graph = random.Random(0), nx.path_graph(3)
    cliffords = gates.CX, gates.H, gates.S
    operations = [each for each in random_operations(rng, graph, 300) if each.gate in cliffords]
    _, (before, _), (after, _) = walked(operations, graph, 20)
    assert before > 100
    assert after <= 7


def test_rotations_that_do_not_commute_keep_their_order():
    zz = [gates.CX.on(0, 1), gates.T.on(1), gates.CX.on(0, 1)]
    xx = [gates.CX.on(1, 2), gates.RX(Parameter.number(0.3)).on(1), gates.CX.on(1, 2)]
    written, _, _ = walked([*zz, *xx] * 4, nx.path_graph(3), 20)
    assert operator_of(3, written).equiv(operator_of(3, [*zz, *xx] * 4))


def uncompiled(module):
    path = Path(module.__file__).with_name(module.__name__.rpartition(".")[2] + ".py")
    spec = importlib.util.spec_from_file_location("uncompiled", path)
    spec.loader.exec_module(pure := importlib.util.module_from_spec(spec))
    return pure


def test_the_walk_is_the_same_when_it_is_not_compiled():
    pure = uncompiled(kernel)
    pure.RandomGenerator = uncompiled(random_generator).RandomGenerator
    operations = list(random_operations(random.Random(1), GRAPHS[3], 30))
    assert walked(operations, GRAPHS[3], 2, module=pure) == walked(operations, GRAPHS[3], 2)
