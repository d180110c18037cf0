"""The rivals on whole workloads. Each gives its CZ, its CZ depth and its CPU seconds."""

import time
from unittest import mock

from qiskit import QuantumCircuit, QuantumRegister, qasm3
from qiskit.transpiler.passes import VF2PostLayout

from benchmarks import peers_tools
from qasmap_devices import Device


def read(text: str) -> QuantumCircuit:
    return qasm3.loads(text) if "OPENQASM 3" in text else peers_tools.read(text)


def with_qiskit(text: str, device: Device, idle: int) -> tuple[int, int, float]:
    """Level 3, with `idle` more qubits to borrow."""
    circuit = read(text)
    if idle:
        circuit.add_register(QuantumRegister(idle, "idle"))
    return _level_3(circuit, device)


def _level_3(circuit: QuantumCircuit, device: Device) -> tuple[int, int, float]:
    manager = peers_tools.level_3(device, seed=1)
    started = time.process_time()
    # Without a calibration this pass has nothing to gain, and it can take minutes.
    with mock.patch.object(VF2PostLayout, "run", lambda _self, _dag: None):
        native = manager.run(circuit)
    seconds = time.process_time() - started
    return native.count_ops().get("cz", 0), native.depth(lambda item: item.name == "cz"), seconds
