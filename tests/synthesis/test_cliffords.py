import random
from collections import Counter

import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, random_clifford

from qasmap.base.cancellation import Cancellation, CancelledError
from qasmap.synthesis.cliffords import synthesize_clifford


def random_graph(rng, width):
    names = rng.sample(range(width), width)
    edges = {(names[rng.randrange(each)], names[each]) for each in range(1, width)}
    edges |= {tuple(rng.sample(names, 2)) for _ in range(rng.randrange(width) * rng.choice([1, 9]))}
    edges |= {edge[::-1] for edge in edges}
    return tuple(tuple(sorted(b for a, b in edges if a == wire)) for wire in range(width))


def as_tableau(clifford):
    return stim.Tableau.from_numpy(
        x2x=clifford.destab_x,
        x2z=clifford.destab_z,
        z2x=clifford.stab_x,
        z2z=clifford.stab_z,
        x_signs=clifford.destab_phase,
        z_signs=clifford.stab_phase,
    )


def check(clifford, graph, **options):
    network = synthesize_clifford(as_tableau(clifford), graph, Cancellation(), **options)
    circuit = QuantumCircuit(len(graph))
    for call, qubits, _ in network.operations:
        assert len(qubits) == 1 or qubits[1] in graph[qubits[0]]
        getattr(circuit, call.gate.name)(*qubits)
    wires = list(network.wires)
    for qubit in range(len(wires)):
        if wires[qubit] != qubit:
            circuit.swap(qubit, wires[qubit])
            wires[wires.index(qubit, qubit)] = wires[qubit]
    assert Clifford(circuit) == clifford
    return network


@pytest.mark.parametrize("may_permute", [True, False])
def test_gates_on_the_edges_do_the_operator(may_permute):
    for seed in range(25):
        rng = random.Random(seed)
        width = rng.randint(1, 9)
        graph = random_graph(rng, width)
        network = check(random_clifford(width, seed), graph, may_permute=may_permute, effort=0.1)
        assert may_permute or network.wires == tuple(range(width))


def line(width):
    return tuple(tuple(b for b in (a - 1, a + 1) if 0 <= b < width) for a in range(width))


def count_and_depth(network):
    pairs = [qubits for _, qubits, _ in network.operations if len(qubits) == 2]
    clocks = Counter()
    for a, b in pairs:
        clocks[a] = clocks[b] = 1 + max(clocks[a], clocks[b])
    return len(pairs), max(clocks.values(), default=0)


@pytest.mark.parametrize("names", [["cx"], ["cx", "x", "z"], ["cx", "h"], ["cz", "s"], ["swap"]])
def test_short_circuits_of_a_few_kinds_of_gate(names):
    for seed in range(12):
        rng = random.Random(seed)
        circuit = QuantumCircuit(width := rng.randint(2, 14))
        for name in rng.choices(names, k=rng.randrange(4 * width)):
            getattr(circuit, name)(*rng.sample(range(width), 1 if len(name) == 1 else 2))
        options = {"may_permute": seed % 3 > 0, "depth_weight": seed % 2 * 3.0, "effort": 0.1}
        check(Clifford(circuit), random_graph(rng, width), **options)


def test_a_permutation_is_free():
    circuit = QuantumCircuit(5)
    circuit.swap(0, 3)
    circuit.swap(3, 4)
    network = check(Clifford(circuit), line(5))
    assert (network.operations, network.wires) == ([], (3, 1, 2, 4, 0))


def test_a_ladder_stays_a_ladder():
    circuit = QuantumCircuit(12)
    circuit.cx(range(11), range(1, 12))
    assert len(check(Clifford(circuit), line(12)).operations) == 11


@pytest.mark.parametrize("width", [10, 50])
def test_a_line_takes_quadratic_count_and_linear_depth(width):
    count, depth = count_and_depth(check(random_clifford(width, 0), line(width), effort=0.2))
    assert count < 1.05 * width**2
    assert depth < 6 * width


def test_more_effort_saves_gates_and_a_depth_weight_saves_layers():
    clifford, graph = random_clifford(24, 0), line(24)
    greedy, _ = count_and_depth(check(clifford, graph, effort=0))
    count, depth = count_and_depth(check(clifford, graph))
    assert count < greedy
    assert count_and_depth(check(clifford, graph, depth_weight=4))[1] < depth


def test_it_can_be_cancelled():
    cancellation = Cancellation()
    cancellation.cancel()
    with pytest.raises(CancelledError):
        synthesize_clifford(as_tableau(random_clifford(5, 0)), line(5), cancellation)
