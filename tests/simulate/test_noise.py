"""Noisy counts, against Aer's exact result for the manual's model."""

import json
import math
import random
from collections import Counter

import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import DensityMatrix
from qiskit_aer.noise import depolarizing_error, pauli_error
from typer.testing import CliRunner

import qasmap
from qasmap.cli import app
from qasmap.driver.simulation import sampling
from qasmap.simulate import ensemble
from qasmap_devices import Device
from tests.simulate.test_stabilizers import HEAD, assert_drawn_from

SIZE = 4
SECONDS = {"sx": 1.0, "x": 1.0, "rz": 0.0, "cz": 3.0, "measure": 5.0}
CHIP = Device(
    "chip",
    SIZE,
    edges=[(0, 1), (1, 2), (2, 3)],
    basis=["cz", "rz", "sx", "x"],
    edge_errors=[0.02, 0.05, 0.08],
    qubit_errors=[0.002, 0.01, 0.02, 0.005],
    readout_errors=[0.01, 0.08, 0.03, 0.05],
    t1=[90e-6, 40e-6, 60e-6, 200e-6],
    t2=[30e-6, 70e-6, 25e-6, 100e-6],
    gates=[
        {
            "name": name,
            "qubits": 1 + (name == "cz"),
            "durations": [1e-6 * time] * (3 if name == "cz" else 4),
        }
        for name, time in SECONDS.items()
    ],
)


def native_gates(generator, angles):
    def gate():
        a = generator.randrange(SIZE - 1)
        single = generator.randrange(SIZE)
        turn = ("rz", [single], [generator.choice(angles)])
        return generator.choice([("cz", [a, a + 1], []), *[("sx", [single], [])] * 2, turn, turn])

    return [gate() for _ in range(45)] + [("measure", [qubit], []) for qubit in range(SIZE)]


def exact_distribution(gates):
    """Each gate runs as late as it can, and a qubit decays only between its pulses."""
    free, times = [0.0] * SIZE, []
    for name, qubits, _ in reversed(gates):
        end = min(free[qubit] for qubit in qubits)
        times.insert(0, (end - SECONDS[name], end))
        for qubit in qubits:
            free[qubit] = end - SECONDS[name]
    circuit, last = QuantumCircuit(SIZE), {}
    for (name, qubits, angles), (start, end) in zip(gates, times, strict=True):
        for qubit in qubits if end > start else ():
            wait, last[qubit] = 1e-6 * (start - last.get(qubit, start)), end
            x = (1 - math.exp(-wait / CHIP.t1[qubit])) / 4
            z = (1 - math.exp(-wait / CHIP.t2[qubit])) / 2 - x
            idling = pauli_error([("X", x), ("Y", x), ("Z", z), ("I", 1 - 2 * x - z)])
            circuit.append(idling.to_quantumchannel(), [qubit])
        if name == "measure":
            flip = CHIP.readout_errors[qubits[0]]
            error = pauli_error([("X", flip), ("I", 1 - flip)])
        else:
            getattr(circuit, name)(*angles, *qubits)
            rates = {"cz": CHIP.edge_errors[min(qubits[0], 2)] * 4 / 3, "rz": 0}
            error = depolarizing_error(
                rates.get(name, CHIP.qubit_errors[qubits[0]] * 2), len(qubits)
            )
        circuit.append(error.to_quantumchannel(), qubits)
    return Counter(DensityMatrix(circuit).probabilities_dict())


def text_of(gates):
    circuit = QuantumCircuit(SIZE, SIZE)
    for name, qubits, angles in gates:
        getattr(circuit, name)(*angles, *qubits, *qubits * (name == "measure"))
    return qasm3.dumps(circuit)


@pytest.mark.parametrize("way", ["together", "in small parts", "measured early", "stabilisers"])
def test_counts_follow_the_model(way, monkeypatch):
    is_clifford, shots = way == "stabilisers", 600 if way == "in small parts" else 6000
    monkeypatch.setattr(sampling, "_WIDEST_FOR_A_VECTOR", 0 if is_clifford else 16)
    if way == "in small parts":
        monkeypatch.setattr(ensemble, "_AMPLITUDES_AT_ONCE", 200)
    if way == "measured early":
        monkeypatch.setattr(ensemble, "_last_measurements", lambda _: set())
    for seed in range(2):
        angles = [math.pi / 2, math.pi] if is_clifford else [0.4, 1.3, -2.2]
        gates = native_gates(random.Random(seed), angles)
        result = qasmap.simulate_circuit(text_of(gates), shots=shots, noise=True, device=CHIP)
        assert_drawn_from(result.noisy_counts, exact_distribution(gates))


@pytest.mark.parametrize("widest", [0, 16])
def test_feed_forward_acts_on_the_bit_as_it_was_misread(widest, monkeypatch):
    monkeypatch.setattr(sampling, "_WIDEST_FOR_A_VECTOR", widest)
    chip = Device("chip", 2, [(0, 1)], edge_errors=[0.01], readout_errors=[0.25, 0])
    text = f"{HEAD}qubit[2] q;\nbit[2] c;\nc[0] = measure q[0];\n"
    text += "if (c[0]) x q[1];\nc[1] = measure q[1];\n"
    counts = qasmap.simulate_circuit(text, noise=True, device=chip).noisy_counts
    assert_drawn_from(counts, Counter({"00": 0.75, "11": 0.25}))


def test_a_circuit_is_mapped_and_its_outcomes_keep_their_order(tmp_path):
    text = f"{HEAD}qubit[5] q;\nx q[0];\ncx q[0], q[4];\nccx q[0], q[4], q[2];\nswap q[2], q[3];\n"
    (path := tmp_path / "circuit.qasm").write_text(text)
    words = ["simulate", str(path), "--noise", "--device", "ibm_fez"]
    result = json.loads(CliRunner().invoke(app, [*words, "--json"]).stdout)
    assert result["counts"] == {"11001": 1024}
    assert 500 < result["noisy_counts"]["11001"] < 1024
    header, first, *_ = CliRunner().invoke(app, words).stdout.splitlines()
    assert (header.split(), first.split()[:2]) == (["ideal", "noisy"], ["11001", "100.0%"])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"noise": True}, "no device is chosen"),
        ({"noise": True, "device": "line:3"}, "has no calibration"),
        ({"noise": True, "device": CHIP, "top": 1}, "ask for shots"),
        ({"device": CHIP}, "only to a simulation with noise"),
        ({"noise": True, "device": CHIP, "memory": "1KiB"}, "with noise, a state of"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(qasmap.InputError, match=cause):
        qasmap.simulate_circuit(f"{HEAD}qubit[2] q;\nh q;\ncx q[0], q[1];\n", **options)
