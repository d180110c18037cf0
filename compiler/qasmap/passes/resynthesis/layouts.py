"""The layout of a whole circuit, of which a network has placed some qubits."""

from qasmap.circuit import Circuit
from qasmap.circuit.counts import busy_qubits
from qasmap.target import Target


def complete_layout(places: dict[int, int], circuit: Circuit, target: Target) -> list[int]:
    """Qubits that need no coupler take what is left, and idle ones the dead qubits."""
    busy = set(busy_qubits(circuit).tolist())
    others = sorted(set(range(circuit.qubit_count)) - set(places), key=lambda q: q not in busy)
    vacant = sorted(set(range(target.graph.size)) - set(places.values()))
    vacant.sort(key=target.device.dead_qubits.__contains__)
    everyone = places | dict(zip(others, vacant, strict=False))
    return [everyone[qubit] for qubit in range(circuit.qubit_count)]
