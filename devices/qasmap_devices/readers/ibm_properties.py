"""IBM's backend properties: `backend.properties().to_dict()`. Its gates tell the couplers."""

from qasmap_devices.device import DEAD, Device
from qasmap_devices.readers.json_nodes import Node
from qasmap_devices.survey import UP_TO_QUARTER_TURN, Figures, Survey
from qasmap_devices.validation import qubit_count

_FRACTIONAL_GATES = ("rx", "rzz")
"""The properties list them whether or not the backend offers them, so they are not in the basis."""


def recognizes(root: Node) -> bool:
    return "gates" in root and "qubits" in root and isinstance(root["qubits"].value, list)


def read(root: Node, name: str) -> Device:
    qubits = qubit_count(len(root["qubits"].items()))
    survey = Survey(root["backend_name"].string() or name, qubits)
    date = root["last_update_date"].date()
    survey.source = f"IBM Quantum calibration of {date}" if date else "IBM Quantum calibration"
    for gate in root["gates"].items():
        site = tuple(qubit.qubit(qubits) for qubit in gate["qubits"].items())
        if len(site) == 2:
            gate["qubits"].edge(qubits)
        figures = gate["parameters"]
        error = _error(figures, "gate_error") if _is_operational(figures) else DEAD
        survey.gates[gate["gate"].string()][site] = Figures(error, _time(figures, "gate_length"))
    for qubit, figures in enumerate(root["qubits"].items()):
        if (error := _error(figures, "readout_error")) is not None:
            survey.readout_errors[qubit] = error
        if not _is_operational(figures):
            survey.dead_qubits.add(qubit)
        survey.gates["measure"][qubit,] = Figures(duration=_time(figures, "readout_length"))
        survey.t1[qubit], survey.t2[qubit] = _time(figures, "T1"), _time(figures, "T2")
    survey.basis = [gate for gate in survey.gates if gate not in _FRACTIONAL_GATES]
    survey.angle_ranges["rzz"] = UP_TO_QUARTER_TURN
    survey.rate_by_gates()
    return survey.device()


def _time(figures: Node, name: str) -> float | None:
    entry = next((each for each in figures.items() if each["name"].value == name), None)
    return entry["value"].seconds(entry["unit"].string()) if entry else None


def _figure(figures: Node, name: str) -> Node | None:
    return next((each["value"] for each in figures.items() if each["name"].value == name), None)


def _error(figures: Node, name: str) -> float | None:
    figure = _figure(figures, name)
    # Python writes an error that is not known as NaN, which differs from itself.
    return figure.rate() if figure and figure.value == figure.value else None


def _is_operational(figures: Node) -> bool:
    figure = _figure(figures, "operational")
    return not figure or bool(figure.value)
