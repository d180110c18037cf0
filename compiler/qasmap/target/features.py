"""Which operations need control flow, or another feature, that a device lacks."""

import numpy as np
from numpy.typing import NDArray

from qasmap.circuit import Circuit, Instruction, Kind, flow
from qasmap.circuit.gates import DELAY
from qasmap_devices import Device

_MID_CIRCUIT = "mid_circuit_measurement"
_NAMED_BY_GATE = (flow.IF, flow.FOR, flow.WHILE, flow.SWITCH, flow.BREAK, flow.CONTINUE, DELAY)


def unsupported_operations(circuit: Circuit, device: Device) -> NDArray[np.bool_]:
    """The operations that need a feature which the device lacks."""
    if device.features is None:
        return np.zeros(len(circuit), np.bool_)
    found = circuit.where(lambda each: _missing_feature(each, device) is not None)
    return found if device.supports(_MID_CIRCUIT) else found | _mid_circuit_measurements(circuit)


def why_unsupported(call: Instruction, device: Device) -> str:
    """The cause, for one of `unsupported_operations`."""
    feature = _missing_feature(call, device)
    if feature is None:
        return f"{device.name} measures only at the end, and this qubit is used again"
    if feature != "for":
        return f"{device.name} cannot run '{feature}'"
    if flow.trip_count(call) is None:
        return f"{device.name} cannot run 'for', and only a loop over known values can be unrolled"
    return f"{device.name} cannot run 'for'; mapping unrolls it, unless a jump may leave it early"


def _missing_feature(call: Instruction, device: Device) -> str | None:
    needed = ["if"] if call.condition and call.condition.text else []
    if call.gate in _NAMED_BY_GATE or call.gate.kind is Kind.RESET:
        needed.append(call.gate.name)
    return next((feature for feature in needed if not device.supports(feature)), None)


def _mid_circuit_measurements(circuit: Circuit) -> NDArray[np.bool_]:
    """The measurements whose qubit has a gate, a reset or another measurement later."""
    kinds = (Kind.UNITARY, Kind.RESET, Kind.MEASURE)
    rows = np.arange(len(circuit))
    acting = np.where(circuit.where(lambda each: each.gate.kind in kinds), rows, -1)
    last_use = np.full(circuit.qubits.max(initial=0) + 1, -1)
    np.maximum.at(last_use, circuit.qubits, acting.repeat(circuit.widths))
    found = circuit.where(lambda each: each.gate.kind is Kind.MEASURE)
    found[found] = last_use[circuit.qubits[circuit.starts[:-1][found]]] > rows[found]
    return found
