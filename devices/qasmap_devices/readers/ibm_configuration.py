"""IBM's backend configuration: `backend.configuration().to_dict()`. It holds no calibration."""

from qasmap_devices.device import Device
from qasmap_devices.readers.json_nodes import Node
from qasmap_devices.survey import SYMMETRIC_GATES, TWO_QUBIT_GATES, Survey, all_pairs
from qasmap_devices.validation import qubit_count


def recognises(root: Node) -> bool:
    return "n_qubits" in root and "coupling_map" in root


def read(root: Node, name: str) -> Device:
    qubits = qubit_count(root["n_qubits"].value, "n_qubits")
    basis = [gate.string() for gate in root["basis_gates"].items()]
    survey = Survey(root["backend_name"].string() or name, qubits, basis=basis)
    survey.source = "IBM Quantum backend configuration"
    if root["coupling_map"]:
        survey.arcs = {pair.edge(qubits): None for pair in root["coupling_map"].items()}
        gate = next((each for each in TWO_QUBIT_GATES if each in basis), None)
        survey.one_way = gate not in SYMMETRIC_GATES
    else:
        survey.arcs = dict.fromkeys(all_pairs(qubits))
    # Some of IBM's files have the coordinates of another chip.
    if len(root["coords"].items()) == qubits:
        survey.coordinates = root["coords"].value
    return survey.device()
