"""Whether a device has qubits enough for a circuit."""

import numpy as np

from qasmap.circuit import Circuit
from qasmap.circuit.counts import busy_qubits
from qasmap.problems import Code, Problem, ProblemError
from qasmap_devices import Device


def width_problem(circuit: Circuit, device: Device) -> Problem | None:
    if circuit.qubit_count <= device.qubits:
        return None
    if circuit.is_physical:
        slot = int(np.argmax(circuit.qubits >= device.qubits))
        span = circuit[int(np.searchsorted(circuit.starts, slot, "right")) - 1].span
        message = f"there is no ${circuit.qubits[slot]}: {device.name} has {device.qubits} qubits"
    else:
        span = next(r.span for r in circuit.qubit_registers if r.members.stop > device.qubits)
        message = f"the circuit has {circuit.qubit_count} qubits, but {device.name} has only "
        message += str(device.qubits)
    return Problem(span, Code.TOO_WIDE, message)


def check_width(circuit: Circuit, device: Device) -> None:
    """A qubit that nothing acts on may stand on a dead one."""
    if problem := width_problem(circuit, device):
        raise ProblemError(problem.span, problem.code, problem.message)
    working = device.qubits - len(device.dead_qubits)
    if circuit.qubit_count > working and (busy := len(busy_qubits(circuit))) > working:
        message = f"the circuit uses {busy} qubits, but only {working} of {device.name} work"
        raise ProblemError(circuit.qubit_registers[-1].span, Code.TOO_WIDE, message)
