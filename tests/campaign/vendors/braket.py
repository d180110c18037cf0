"""Braket's `LocalEmulator`, and the rules on angles that it does not check."""

import json
import math
from collections import Counter
from functools import lru_cache
from pathlib import Path

import numpy as np
from braket.circuits import Circuit, Gate
from braket.circuits.measure import Measure
from braket.device_schema import ResultType
from braket.device_schema.standardized_gate_model_qpu_device_properties_v1 import (
    OneQubitProperties,
    TwoQubitProperties,
)
from braket.emulation.device_emulator_properties import DeviceEmulatorProperties
from braket.emulation.local_emulator import LocalEmulator

import qasmap
from qasmap_devices import load_device
from tests.campaign.vendors.sources import options_of, static_source
from tests.qiskit_plugin.circuits import distance, distribution

NATIVE_GATES = {
    "ionq_forte": ["gpi", "gpi2", "zz"],
    "iqm_emerald": ["prx", "cz"],
    "iqm_garnet": ["prx", "cz"],
    "rigetti_ankaa3": ["rx", "rz", "iswap"],
    "rigetti_cepheus": ["rx", "rz", "cz"],
}
"""Braket's names, with the entangler last."""


@lru_cache(maxsize=1)
def emulator(chip):
    """For a file of capabilities, or else for the working parts of a chip of the catalogue."""
    if isinstance(chip, Path):
        content = json.loads(text := chip.read_text("utf-8"))
        return LocalEmulator.from_json(content if isinstance(content, str) else text)
    device, gates = load_device(chip), NATIVE_GATES[chip]
    graph = {str(q): [] for q in range(device.qubits) if q not in device.dead_qubits}
    for a, b in device.live_edges:
        graph[str(a)].append(str(b))
        graph[str(b)].append(str(a))
    figures = [
        {"fidelityType": {"name": name}, "fidelity": 1}
        for name in ("RANDOMIZED_BENCHMARKING", "READOUT")
    ]
    time = {"value": 1, "unit": "S"}
    qubit = OneQubitProperties(T1=time, T2=time, oneQubitFidelity=figures)
    coupler = TwoQubitProperties(twoQubitGateFidelity=[figures[0] | {"gateName": gates[-1]}])
    couplers = {f"{a}-{b}": coupler for a, b in device.live_edges}
    return LocalEmulator.from_device_properties(
        DeviceEmulatorProperties(
            len(graph),
            gates,
            graph,
            dict.fromkeys(graph, qubit),
            couplers,
            [ResultType(name="Probability")],
        )
    )


def check(chip, seed):
    source, text = static_source(f"{Path(chip).name} {seed}")
    mapped = qasmap.map_circuit(text, chip, basis="native", **options_of(Path(chip).name, seed))
    program = qasmap.export_circuit(mapped.qasm, "braket")
    circuit = Circuit.from_ir(program)
    emulator(chip).validate(circuit)
    for gate in (each.operator for each in circuit.instructions):
        if gate.name == "Rx":
            assert round(gate.angle / (math.pi / 2), 9) in (-2, -1, 1, 2), gate
        assert gate.name != "ZZ" or 0 <= gate.angle <= math.pi / 2, gate
    expected = Counter({bits[-4:]: chance for bits, chance in distribution(source).items()})
    assert distance(braket_distribution(circuit), expected) < 1e-8, "another distribution"
    yield "Braket"


def braket_distribution(circuit):
    """By Braket's own matrices, over the results in the order of the measurements."""
    busy = sorted(circuit.qubits)
    state = np.zeros((2,) * len(busy), complex)
    state.flat[0] = 1
    for each in circuit.instructions:
        if isinstance(each.operator, Gate):
            on = [busy.index(qubit) for qubit in each.target]
            matrix = each.operator.to_matrix().reshape((2,) * 2 * len(on))
            moved = np.tensordot(matrix, state, (range(len(on), 2 * len(on)), on))
            state = np.moveaxis(moved, range(len(on)), on)
    measured = [
        busy.index(e.target[0]) for e in circuit.instructions if isinstance(e.operator, Measure)
    ]
    chances = Counter()
    for bits, amplitude in np.ndenumerate(state):
        chances[tuple(bits[axis] for axis in measured)] += abs(amplitude) ** 2
    return chances
