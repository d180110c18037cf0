"""Measured circuits of 4 to 30 qubits: the benchmark files, and textbook ones at several sizes."""

import math
import random
from collections.abc import Iterator
from pathlib import Path

import networkx as nx
from qiskit import QuantumCircuit, qasm2, transpile
from qiskit.circuit.library import efficient_su2, quantum_volume
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.synthesis import adder_ripple_c04, synth_qft_full

from benchmarks.peers_tools import read

WIDTHS = range(4, 31)
_SUITES = ("sipf", "revlib", "staq", "qasmbench", "algorithms", "queko")
_MOST_BYTES = 60_000
"""No longer file comes near a success of 1%."""


def measured_circuits(folder: Path) -> dict[str, str]:
    """Texts by name. Idle qubits go, and a circuit that measures nothing measures all."""
    texts = {}
    for name, circuit in (*shared_circuits(folder, _MOST_BYTES), *_textbook()):
        compact = without_idle_qubits(circuit)
        operations = compact.count_ops()
        if compact.num_qubits in WIDTHS and "if_else" not in operations:
            if "measure" not in operations:
                compact.measure_all()
            texts[name] = qasm2.dumps(compact)
    return texts


def without_idle_qubits(circuit: QuantumCircuit) -> QuantumCircuit:
    dag = circuit_to_dag(circuit)
    dag.remove_qubits(*set(dag.idle_wires()) & set(dag.qubits))
    compact = QuantumCircuit(dag.num_qubits(), dag.num_clbits())
    return compact.compose(dag_to_circuit(dag))


def shared_circuits(folder: Path, most_bytes: int) -> Iterator[tuple[str, QuantumCircuit]]:
    for suite in _SUITES:
        for path in sorted((folder / "circuits" / suite).glob("*.qasm")):
            if path.stat().st_size <= most_bytes:
                try:
                    yield path.stem, read(path.read_text())
                except qasm2.QASM2ParseError as error:
                    print(f"{path.stem} is left out: {error}")


def _textbook() -> Iterator[tuple[str, QuantumCircuit]]:
    families = {
        "adder": (lambda n: adder_ripple_c04(n // 2 - 1), (8, 18)),
        "bv": (_bernstein_vazirani, (10, 24)),
        "ghz": (_ghz, (8, 30)),
        "maxcut": (_maxcut, (8, 16, 30)),
        "qft": (synth_qft_full, (5, 8, 12)),
        "qv": (lambda n: quantum_volume(n, seed=1), (5, 8)),
        "su2_ring": (lambda n: efficient_su2(n, entanglement="circular", reps=2), (10, 22)),
    }
    rng = random.Random(1)
    basis = ["cx", "ccx", "cp", "rzz", "swap", "h", "x", "rz", "rx", "ry", "u"]
    for family, (build, widths) in families.items():
        for width in widths:
            circuit = build(width)
            bound = circuit.assign_parameters([rng.uniform(0, math.pi) for _ in circuit.parameters])
            yield f"{family}_{width}", transpile(bound, basis_gates=basis, optimization_level=0)


def _ghz(qubits: int) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits)
    circuit.h(0)
    circuit.cx(range(qubits - 1), range(1, qubits))
    return circuit


def _bernstein_vazirani(qubits: int) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits)
    circuit.x(0)
    circuit.h(range(qubits))
    circuit.cx([qubit for qubit in range(1, qubits) if qubit % 3], 0)
    circuit.h(range(qubits))
    return circuit


def _maxcut(qubits: int) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits)
    circuit.h(range(qubits))
    for edge in nx.random_regular_graph(3, qubits, seed=1).edges:
        circuit.rzz(0.7, *edge)
    circuit.rx(0.8, range(qubits))
    return circuit
