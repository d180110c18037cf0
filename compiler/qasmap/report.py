"""The figures of a mapped circuit."""

import json
from dataclasses import dataclass, fields

import numpy as np

from qasmap.circuit import Circuit, Kind
from qasmap.circuit.counts import depth, durations
from qasmap.circuit.unitary import is_swap
from qasmap_devices import Device

FORMAT = 1
GATES_PER_SWAP = 3


@dataclass(frozen=True)
class Report:
    """`gates`, `two_qubit_gates` and `depth` count a swap as three gates."""

    format: int
    device: str
    method: str
    qubits: int
    initial_layout: list[int]
    final_layout: list[int]
    swaps: int
    bridges: int
    two_qubit_gates: int
    gates: int
    depth: int
    partitions: int
    optimal: bool
    optimal_under: str | None
    """The moves that the proof of optimality allowed."""
    estimated_success: float | None
    seconds: float

    def to_json(self) -> str:
        names = (field.name for field in fields(Report))
        lines = (f'  "{name}": {json.dumps(getattr(self, name))}' for name in names)
        return "{\n" + ",\n".join(lines) + "\n}\n"


def sizes(mapped: Circuit) -> tuple[int, int, int]:
    """Two-qubit gates, gates and depth."""
    layers = durations(mapped)
    layers[mapped.where(lambda instruction: is_swap(instruction.gate))] = GATES_PER_SWAP
    is_gate = mapped.where(lambda instruction: instruction.gate.kind is Kind.UNITARY)
    two_qubit_gates = layers[is_gate & (mapped.widths == 2)].sum()
    return int(two_qubit_gates), int(layers[is_gate].sum()), depth(mapped, layers)


def estimated_success(mapped: Circuit, device: Device) -> float | None:
    """The chance that no gate and no readout fails. Turns about Z are free on these chips."""
    if device.edge_errors is None:
        return None
    operations, pairs = mapped.two_qubit_gates()
    coupler_errors = np.ones((device.qubits, device.qubits), np.float32)
    for (a, b), error in zip(device.edges, device.edge_errors, strict=True):
        coupler_errors[a, b] = coupler_errors[b, a] = min(error, coupler_errors[a, b])
    is_swapping = mapped.where(lambda instruction: is_swap(instruction.gate))[operations]
    uses = np.where(is_swapping, GATES_PER_SWAP, 1)
    success = np.prod((1 - coupler_errors[pairs[:, 0], pairs[:, 1]].astype(np.float64)) ** uses)

    pulses = mapped.where(lambda each: each.gate.kind is Kind.UNITARY and each.gate.axes != "Z")
    readouts = mapped.where(lambda instruction: instruction.gate.kind is Kind.MEASURE)
    for chosen, errors in ((pulses, device.qubit_errors), (readouts, device.readout_errors)):
        if errors is not None:
            qubits = mapped.qubits[mapped.starts[:-1][chosen & (mapped.widths == 1)]]
            success *= np.prod(1 - np.array(errors)[qubits])
    return float(success)
