"""IBM's backend configuration: `backend.configuration().to_dict()`. It holds no calibration."""

from dataclasses import fields

from qasmap_devices.device import Device
from qasmap_devices.gates import SYMMETRIC_GATES, Timing
from qasmap_devices.readers.json_nodes import Node
from qasmap_devices.survey import (
    TWO_QUBIT_GATES,
    UP_TO_QUARTER_TURN,
    Figures,
    Survey,
    all_pairs,
    qiskit_features,
)
from qasmap_devices.validation import qubit_count

_ALWAYS_SUPPORTED = ("measure", "reset", "delay")
"""What Qiskit assumes of a backend that lists no instructions."""


def recognizes(root: Node) -> bool:
    return "n_qubits" in root and "coupling_map" in root


def read(root: Node, name: str) -> Device:
    qubits = qubit_count(root["n_qubits"].value, "n_qubits")
    basis = [gate.string() for gate in root["basis_gates"].items()]
    survey = Survey(root["backend_name"].string() or name, qubits, basis=basis)
    survey.source = "IBM Quantum backend configuration"
    if root["coupling_map"]:
        survey.arcs = {pair.edge(qubits): None for pair in root["coupling_map"].items()}
        entangler = next((each for each in TWO_QUBIT_GATES if each in basis), None)
        survey.one_way = entangler not in SYMMETRIC_GATES
    else:
        survey.arcs = dict.fromkeys(all_pairs(qubits))
    # Some of IBM's files have the coordinates of another chip.
    if len(root["coords"].items()) == qubits:
        survey.coordinates = root["coords"].value
    listed = [each.string() for each in root["supported_instructions"].items()]
    survey.features = qiskit_features([*basis, *(listed or _ALWAYS_SUPPORTED)])
    survey.timing = _timing(root)
    for gate in root["gates"].items():
        sites = [
            site.edge(qubits) for site in gate["coupling_map"].items() if len(site.items()) == 2
        ]
        if sites and gate["name"].string() in basis:
            survey.gates[gate["name"].string()] = dict.fromkeys(sites, Figures())
    if "rzz" in basis and "rzz" not in survey.gates:
        survey.gates["rzz"] = dict.fromkeys(survey.arcs, Figures())
    survey.angle_ranges["rzz"] = UP_TO_QUARTER_TURN
    return survey.device()


def _timing(root: Node) -> Timing | None:
    dt = root["dt"].seconds()
    if not dt:
        return None
    # IBM gives nanoseconds, except in its oldest files.
    dt = dt if dt < 1e-6 else dt * 1e-9
    given = root["timing_constraints"]
    ticks = {each.name: given[each.name].value for each in fields(Timing)[1:] if given[each.name]}
    return Timing(float(f"{dt:.15g}"), **ticks)
