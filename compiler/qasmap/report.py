"""The figures of a mapped circuit."""

import json
from dataclasses import dataclass, fields

from qasmap.circuit import Circuit, Kind
from qasmap.circuit.counts import depth, durations
from qasmap.circuit.unitary import is_swap

FORMAT = 1

Layout = list[int | None]
"""The device qubit of each qubit. None for an idle one that the device has no room for."""
GATES_PER_SWAP = 3


@dataclass(frozen=True)
class Report:
    """`gates`, `two_qubit_gates` and `depth` count a swap as three gates."""

    format: int
    device: str
    method: str
    qubits: int
    initial_layout: Layout
    final_layout: Layout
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
