"""Circuits and devices of kinds that the mapper's settings were not fitted to."""

import random
from collections.abc import Iterator
from itertools import pairwise

import networkx as nx
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import efficient_su2
from qiskit.quantum_info import random_clifford
from qiskit.synthesis import adder_ripple_v95, multiplier_qft_r17, synth_mcx_n_dirty_i15

_DEVICES = ("google_sycamore", "ibm_rochester", "ring:54", "heavy-hex:7")


def unseen_rows() -> Iterator[tuple[str, str, str]]:
    """The name, text and device of each row. Each circuit meets two of the devices."""
    circuits = {
        "adder_vbe_37": adder_ripple_v95(12),
        "clifford_16": random_clifford(16, seed=1).to_circuit(),
        "excitations_14": _excitations(14, 60),
        "maxcut_40": _layers(nx.random_regular_graph(3, 40, seed=1), 2),
        "mcx_31": synth_mcx_n_dirty_i15(16),
        "multiplier_qft_16": multiplier_qft_r17(4),
        "random_24": random_pairs(24, 400),
        "su2_full_14": efficient_su2(14, entanglement="full", reps=2),
        "syndromes_41": _syndromes(5, 3),
        "triangular_28": _layers(nx.triangular_lattice_graph(6, 6), 3),
    }
    for index, (name, circuit) in enumerate(circuits.items()):
        bound = circuit.assign_parameters([0.3] * circuit.num_parameters)
        basis = ["cx", "h", "rz", "rx", "ry", "measure", "reset"]
        text = qasm2.dumps(transpile(bound, basis_gates=basis, optimization_level=0))
        for turn in range(2):
            yield name, text, _DEVICES[(index + turn) % len(_DEVICES)]


def random_pairs(qubits: int, gates: int, reach: int | None = None) -> QuantumCircuit:
    """CX and H in turn. The qubits of a CX are at most `reach` apart in number."""
    rng, circuit = random.Random(1), QuantumCircuit(qubits)
    for _ in range(gates // 2):
        control = rng.randrange(qubits)
        circuit.cx(control, (control + rng.randint(1, reach or qubits - 1)) % qubits)
        circuit.h(rng.randrange(qubits))
    return circuit


def _layers(graph: nx.Graph, repeats: int) -> QuantumCircuit:
    graph = nx.convert_node_labels_to_integers(graph)
    circuit = QuantumCircuit(len(graph))
    for _ in range(repeats):
        for edge in graph.edges:
            circuit.rzz(0.3, *edge)
        circuit.rx(0.5, circuit.qubits)
    return circuit


def _excitations(qubits: int, terms: int) -> QuantumCircuit:
    """Ladders of CX over random sets of qubits, as in chemistry."""
    rng, circuit = random.Random(1), QuantumCircuit(qubits)
    for _ in range(terms):
        support = sorted(rng.sample(range(qubits), rng.randint(2, 6)))
        circuit.h(rng.sample(support, 2))
        for pair in pairwise(support):
            circuit.cx(*pair)
        circuit.rz(0.3, support[-1])
        for pair in reversed(list(pairwise(support))):
            circuit.cx(*pair)
    return circuit


def _syndromes(side: int, rounds: int) -> QuantumCircuit:
    """Each of the squares of a lattice is checked through a qubit that is measured and reset."""
    corners = [row * side + column for row in range(side - 1) for column in range(side - 1)]
    circuit = QuantumCircuit(side * side + len(corners), len(corners))
    for _ in range(rounds):
        for offset in (0, 1, side, side + 1):
            for check, corner in enumerate(corners):
                pair = (corner + offset, side * side + check)
                circuit.cx(*(pair if corner % 2 else reversed(pair)))
        circuit.barrier()
        for check in range(len(corners)):
            circuit.measure(side * side + check, check)
            circuit.reset(side * side + check)
    return circuit
