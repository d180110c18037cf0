"""Devices from other libraries' objects, known by what they have, so that none is imported."""

import math
from dataclasses import fields
from numbers import Integral, Real
from typing import Any

from qasmap_devices.device import Device
from qasmap_devices.errors import DeviceError
from qasmap_devices.gates import SYMMETRIC_GATES, Site, Timing
from qasmap_devices.survey import Figures, Survey, all_pairs, qiskit_features
from qasmap_devices.validation import is_rate, is_seconds, qubit_count

_CIRQ_GATES = {
    "CZ": "cz",
    "ISWAP**0.5": "sqrt_iswap",
    "MeasurementGate": "measure",
    "PhasedXZGate": "phased_xz",
    "ResetChannel": "reset",
}


def device_of(thing: Any) -> Device:
    if hasattr(thing, "target"):
        return _of_target(thing.target, str(thing.name))
    if hasattr(thing, "operation_names"):
        return _of_target(thing, " ".join((thing.description or "").split()) or "target")
    if hasattr(thing, "get_edges"):
        arcs = dict.fromkeys(map(tuple, thing.get_edges()))
        return Survey("coupling_map", thing.size(), arcs, one_way=True).device()
    if hasattr(getattr(thing, "metadata", None), "nx_graph"):
        return _of_cirq_device(thing.metadata, type(thing).__name__)
    if hasattr(thing, "is_directed"):
        return _survey_of_graph(thing, "graph").device()
    raise DeviceError(
        "a device must be a name, a path, a Device, a Qiskit backend, Target or CouplingMap, "
        f"a Cirq device with metadata, or a networkx graph, not {type(thing).__name__}"
    )


def _of_target(target: Any, name: str) -> Device:
    survey = Survey(name, qubit_count(target.num_qubits))
    for gate in target.operation_names:
        survey.gates[gate] = _figures(target, gate)
    # A target may list a gate and offer it on no qubit.
    offered = [gate for gate in target.operation_names if target[gate]]
    survey.basis, survey.features = offered, qiskit_features(offered)
    survey.rate_by_gates()
    readouts = survey.gates["measure"].items()
    survey.readout_errors = {qubit: error for (qubit,), (error, _) in readouts if error is not None}
    survey.angle_ranges = _angle_ranges(target)
    survey.angles = _fixed_angles(target)
    for qubit, properties in enumerate(target.qubit_properties or ()):
        survey.t1[qubit] = _time(getattr(properties, "t1", None))
        survey.t2[qubit] = _time(getattr(properties, "t2", None))
    if target.dt:
        survey.timing = Timing(*(getattr(target, each.name) for each in fields(Timing)))
    return survey.device()


def _figures(target: Any, gate: str) -> dict[Site, Figures]:
    if None in target[gate]:
        width = getattr(target.operation_from_name(gate), "num_qubits", None)
        if width == 2:
            pairs = all_pairs(target.num_qubits)
            return dict.fromkeys(pairs + [(b, a) for a, b in pairs], Figures())
        return {(qubit,): Figures() for qubit in range(target.num_qubits) if width == 1}
    figures = {}
    for site, properties in target[gate].items():
        error, duration = (getattr(properties, key, None) for key in ("error", "duration"))
        figures[tuple(site)] = Figures(error if is_rate(error) else None, _time(duration))
    return figures


def _angle_ranges(target: Any) -> dict[str, tuple[float, float]]:
    """A target tells only whether it takes an angle, so this tries the ranges that chips have."""
    ranges = {}
    for gate in filter(target.gate_has_angle_bounds, target.operation_names):
        if len(target.operation_from_name(gate).params) == 1:
            turns = (eighths * math.pi / 4 for eighths in range(-16, 17))
            taken = [angle for angle in turns if target.supported_angle_bound(gate, [angle])]
            if taken:
                ranges[gate] = (taken[0], taken[-1])
    return ranges


def _fixed_angles(target: Any) -> dict[str, tuple[float, ...]]:
    given = ((gate, target.operation_from_name(gate).params) for gate in target.operation_names)
    return {
        gate: (float(angles[0]),)
        for gate, angles in given
        if isinstance(angles, list) and len(angles) == 1 and isinstance(angles[0], Real)
    }


def _time(value: object) -> float | None:
    return float(value) if is_seconds(value) else None


def _of_cirq_device(metadata: Any, name: str) -> Device:
    survey = _survey_of_graph(metadata.nx_graph, name)
    durations = getattr(metadata, "gate_durations", None) or {}
    for family in getattr(getattr(metadata, "gateset", None), "gates", ()):
        # A family holds either a class of gates or one gate.
        if gate := _CIRQ_GATES.get(getattr(family.gate, "__name__", None) or str(family.gate)):
            time = durations[family].total_picos() / 1e12 if family in durations else None
            survey.describe(gate, survey.arcs if gate in SYMMETRIC_GATES else survey.sites, time)
    survey.basis = list(survey.gates)
    return survey.device()


def _survey_of_graph(graph: Any, default_name: str) -> Survey:
    """Nodes that are not all whole numbers are numbered in their sorted order."""
    nodes = list(graph.nodes)
    if all(isinstance(node, Integral) and int(node) >= 0 for node in nodes):
        numbers = {node: int(node) for node in nodes}
    else:
        try:
            numbers = {node: number for number, node in enumerate(sorted(nodes))}
        except TypeError:
            raise DeviceError("the graph's nodes cannot be sorted: number them from 0") from None
    qubits = qubit_count(max(numbers.values(), default=-1) + 1)
    survey = Survey(str(graph.name or default_name), qubits, one_way=graph.is_directed())
    survey.dead_qubits = set(range(qubits)) - set(numbers.values())
    for a, b, error in graph.edges(data="error"):
        survey.arcs[numbers[a], numbers[b]] = _rate(error)
    for errors, key in ((survey.qubit_errors, "error"), (survey.readout_errors, "readout_error")):
        rates = ((numbers[node], _rate(error)) for node, error in graph.nodes(data=key))
        errors.update((qubit, rate) for qubit, rate in rates if rate is not None)
    if all(hasattr(node, "row") for node in nodes):
        survey.coordinates = tuple((node.col, node.row) for node in numbers)
        survey.grid_qubits = tuple((node.row, node.col) for node in numbers)
    return survey


def _rate(error: object) -> float | None:
    if error is not None and not is_rate(error):
        raise DeviceError("an error rate in the graph must be a number from 0 to 1")
    return error
