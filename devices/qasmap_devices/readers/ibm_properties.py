"""IBM's backend properties: `backend.properties().to_dict()`. Its gates tell the couplers."""

from collections import defaultdict

from qasmap_devices.device import DEAD, Device
from qasmap_devices.readers.json_nodes import Node
from qasmap_devices.survey import ErrorsByGate, Survey
from qasmap_devices.validation import qubit_count


def recognises(root: Node) -> bool:
    return "gates" in root and "qubits" in root and isinstance(root["qubits"].value, list)


def read(root: Node, name: str) -> Device:
    qubits = qubit_count(len(root["qubits"].items()))
    survey = Survey(root["backend_name"].string() or name, qubits)
    date = root["last_update_date"].date()
    survey.source = f"IBM Quantum calibration of {date}" if date else "IBM Quantum calibration"
    for qubit, figures in enumerate(root["qubits"].items()):
        if (error := _error(figures, "readout_error")) is not None:
            survey.readout_errors[qubit] = error
        if not _is_operational(figures):
            survey.dead_qubits.add(qubit)

    errors: ErrorsByGate = defaultdict(dict)
    for gate in root["gates"].items():
        operands = tuple(qubit.qubit(qubits) for qubit in gate["qubits"].items())
        if len(operands) == 2:
            gate["qubits"].edge(qubits)
        figures = gate["parameters"]
        error = _error(figures, "gate_error") if _is_operational(figures) else DEAD
        errors[gate["gate"].string()][operands] = error
    survey.take_gates(errors)
    return survey.device()


def _figure(figures: Node, name: str) -> Node | None:
    return next((each["value"] for each in figures.items() if each["name"].value == name), None)


def _error(figures: Node, name: str) -> float | None:
    figure = _figure(figures, name)
    # Python writes an error that is not known as NaN, which differs from itself.
    return figure.rate() if figure and figure.value == figure.value else None


def _is_operational(figures: Node) -> bool:
    figure = _figure(figures, "operational")
    return not figure or bool(figure.value)
