import random

import pytest
import stim
from qiskit import QuantumCircuit
from qiskit.quantum_info import Clifford, random_clifford

from qasmap.base.cancellation import Cancellation
from qasmap.synthesis.cliffords import synthesize_clifford


def random_graph(rng, width):
    names = rng.sample(range(width), width)
    edges = {(names[rng.randrange(each)], names[each]) for each in range(1, width)}
    edges |= {tuple(rng.sample(names, 2)) for _ in range(rng.randrange(width))}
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
    for seed in range(40):
        rng = random.Random(seed)
        width = rng.randint(1, 9)
        graph = random_graph(rng, width)
        network = check(random_clifford(width, seed), graph, may_permute=may_permute, effort=0.01)
        assert may_permute or network.wires == tuple(range(width))
