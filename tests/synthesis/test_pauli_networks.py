import importlib.util
import random
import sys
from itertools import combinations
from pathlib import Path

import cython
import networkx as nx
import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Parameter, gates
from qasmap.synthesis.pauli_networks import search as kernel
from qasmap.synthesis.pauli_networks.network import write_network
from qasmap.synthesis.pauli_networks.problem import Heuristic, Problem
from qasmap.synthesis.pauli_networks.regions import Region, Shape
from qasmap.synthesis.pauli_networks.rotations import recover_rotations

GRAPHS = {
    Shape.TREE: nx.Graph([(0, 1), (1, 2), (1, 3), (3, 4)]),
    Shape.MESH: nx.Graph([(0, 1), (1, 2), (2, 3), (3, 0), (3, 4)]),
    Shape.COMPLETE: nx.complete_graph(5),
}
NAMES = ["cx"] * 4 + ["h", "s", "sx", "y", "t", "rx", "ry", "rz", "u", "cz", "rzz", "swap", "ccx"]


def region_of(graph):
    return Region.of(range(len(graph)), tuple(tuple(graph[node]) for node in range(len(graph))))


def random_operations(rng, width, count):
    for name in rng.choices(NAMES, k=count):
        gate = gates.STANDARD[name]
        angles = (rng.choice([rng.uniform(-7, 7), np.pi / 2, -np.pi]) for _ in gate.parameters)
        yield gate(*map(Parameter.number, angles)).on(*rng.sample(range(width), len(gate.qubits)))


def operator_of(width, calls):
    circuit = QuantumCircuit(width)
    for call, qubits, _ in calls:
        getattr(circuit, call.gate.name)(*(each.value for each in call.parameters), *qubits)
    return Operator(circuit)


def relabeling(placement):
    """The matrix that takes each qubit to its node."""
    size = len(placement)
    order = [*(size - 1 - qubit for qubit in reversed(placement)), size]
    return np.eye(2**size).reshape([2] * size + [-1]).transpose(order).reshape(2**size, -1)


def case_of(seed, shape, may_permute, count):
    rng, region = random.Random(seed), region_of(GRAPHS[shape])
    operations, placement = list(random_operations(rng, 5, count)), rng.sample(range(5), 5)
    circuit = recover_rotations(operations, dict(enumerate(range(5))))
    return operations, circuit, placement, Problem.of(circuit, region, placement, may_permute)


@pytest.mark.parametrize("may_permute", [False, True])
@pytest.mark.parametrize("shape", Shape)
@pytest.mark.parametrize(("count", "width"), [(0, 1), (6, 1), (40, 3), (150, 16)])
def test_a_network_is_the_same_operator_on_the_couplers(shape, may_permute, count, width):
    operations, circuit, placement, problem = case_of(count + shape, shape, may_permute, count)
    assert problem.region.shape is shape
    solution = kernel.search(problem, Heuristic(), width, 10**6, Cancellation())
    network, final = write_network(circuit, placement, problem, solution, 0, 0.1, Cancellation())
    assert all(len(nodes) == 1 or GRAPHS[shape].has_edge(*nodes) for _, nodes, _ in network)
    assert may_permute or list(final) == placement
    expected = relabeling(final) @ operator_of(5, operations).data @ relabeling(placement).T
    assert operator_of(5, network).equiv(expected)


@pytest.mark.parametrize("shape", Shape)
def test_the_search_finds_the_same_when_it_is_not_compiled(shape, monkeypatch):
    assert not cython.compiled
    path = Path(kernel.__file__).with_name("search.py")
    spec = importlib.util.spec_from_file_location("uncompiled", path)
    monkeypatch.setitem(sys.modules, spec.name, pure := importlib.util.module_from_spec(spec))
    spec.loader.exec_module(pure)
    arguments = case_of(1, shape, False, 40)[3], Heuristic(), 2, 10**6, Cancellation()
    assert pure.search(*arguments) == kernel.search(*arguments)


def test_the_search_gives_up_after_its_moves():
    assert (
        kernel.search(case_of(1, Shape.TREE, True, 60)[3], Heuristic(), 4, 5, Cancellation())
        is None
    )


def test_steiner_sizes_agree_with_trying_every_connected_set():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(2, 4))
    subsets = (each for size in range(1, 9) for each in combinations(graph, size))
    connected = [
        sum(1 << n for n in each) for each in subsets if nx.is_connected(graph.subgraph(each))
    ]
    expected = [min(c.bit_count() for c in connected if c & s == s) for s in range(1, 256)]
    assert region_of(graph).steiner_sizes[1:].tolist() == expected
