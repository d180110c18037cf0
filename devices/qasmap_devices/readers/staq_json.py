"""staq's device JSON: `qubits` with an `id`, and one-way `couplings`, each with a `fidelity`."""

from qasmap_devices.device import Device
from qasmap_devices.readers.json_nodes import Node
from qasmap_devices.survey import Survey, infidelity
from qasmap_devices.validation import qubit_count


def recognizes(root: Node) -> bool:
    return "couplings" in root and "qubits" in root


def read(root: Node, name: str) -> Device:
    qubits = qubit_count(len(root["qubits"].items()))
    survey = Survey(root["name"].string() or name, qubits, one_way=True)
    qubit_errors: dict[int, float] = {}
    for entry in root["qubits"].items():
        if (qubit := entry["id"].qubit(qubits)) in qubit_errors:
            raise entry.fault(f"qubit {qubit} is listed twice")
        qubit_errors[qubit] = _error(entry)
    for entry in root["couplings"].items():
        a, b = entry.edge(qubits, (entry["control"].qubit(qubits), entry["target"].qubit(qubits)))
        if (a, b) in survey.arcs:
            raise entry.fault(f"the coupling from {a} to {b} is listed twice")
        survey.arcs[a, b] = _error(entry)
    if any(qubit_errors.values()):
        survey.qubit_errors = qubit_errors
    if not any(survey.arcs.values()):
        survey.arcs = dict.fromkeys(survey.arcs)
    return survey.device()


def _error(entry: Node) -> float:
    """staq leaves out the fidelity of a perfect gate."""
    return infidelity(entry["fidelity"].rate()) if entry["fidelity"] else 0.0
