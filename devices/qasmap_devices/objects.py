"""Devices from other libraries' objects, known by what they have, so that none is imported."""

from collections import defaultdict
from numbers import Integral
from typing import Any

from qasmap_devices.device import Device
from qasmap_devices.errors import DeviceError
from qasmap_devices.survey import ErrorsByGate, Survey, all_pairs
from qasmap_devices.validation import is_rate, qubit_count


def device_of(thing: Any) -> Device:
    if hasattr(thing, "target"):
        return _of_target(thing.target, str(thing.name))
    if hasattr(thing, "operation_names"):
        return _of_target(thing, " ".join((thing.description or "").split()) or "target")
    if hasattr(thing, "get_edges"):
        arcs = dict.fromkeys(map(tuple, thing.get_edges()))
        return Survey("coupling_map", thing.size(), arcs, one_way=True).device()
    if hasattr(getattr(thing, "metadata", None), "nx_graph"):
        return _of_graph(thing.metadata.nx_graph, type(thing).__name__)
    if hasattr(thing, "is_directed"):
        return _of_graph(thing, "graph")
    raise DeviceError(
        "a device must be a name, a path, a Device, a Qiskit backend, Target or CouplingMap, "
        f"a Cirq device with metadata, or a networkx graph, not {type(thing).__name__}"
    )


def _of_target(target: Any, name: str) -> Device:
    survey = Survey(name, qubit_count(target.num_qubits))
    errors: ErrorsByGate = defaultdict(dict)
    for gate in target.operation_names:
        width = getattr(target.operation_from_name(gate), "num_qubits", None)
        for qubits, properties in target[gate].items():
            error = getattr(properties, "error", None)
            if qubits is not None:
                errors[gate][tuple(qubits)] = error if is_rate(error) else None
            elif width == 2:
                pairs = all_pairs(survey.qubits)
                errors[gate] = dict.fromkeys(pairs + [(b, a) for a, b in pairs])
    survey.take_gates(errors)
    survey.basis = target.operation_names
    readouts = errors["measure"].items()
    survey.readout_errors = {qubit: error for (qubit,), error in readouts if error is not None}
    return survey.device()


def _of_graph(graph: Any, default_name: str) -> Device:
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
    return survey.device()


def _rate(error: object) -> float | None:
    if error is not None and not is_rate(error):
        raise DeviceError("an error rate in the graph must be a number from 0 to 1")
    return error
