"""Whether a device has enough qubits for a circuit. Only the qubits in use count."""

from dataclasses import replace

import numpy as np

from qasmap.base.problems import Code, Problem, ProblemError
from qasmap.circuit import Circuit, Kind, Register, flow
from qasmap.circuit.counts import busy_qubits
from qasmap_devices import Device


def width_problem(circuit: Circuit, device: Device) -> Problem | None:
    if circuit.qubit_count <= device.qubits:
        return None
    beyond = np.flatnonzero(circuit.qubits >= device.qubits)
    # Physical and pinned qubits must stay where they are named.
    if len(beyond) and (circuit.is_physical or flow.is_pinned(circuit).any()):
        span = circuit[int(np.searchsorted(circuit.starts, beyond[0], "right")) - 1].span
        name = circuit.qubit_name(circuit.qubits[beyond[0]])
        message = f"there is no {name}: {device.name} has {device.qubits} qubits"
        return Problem(span, Code.TOO_WIDE, message)
    busy = busy_qubits(circuit)
    if len(busy) <= device.qubits:
        return None
    span = next(r.span for r in circuit.qubit_registers if r.members.stop > busy[device.qubits])
    message = f"the circuit uses {len(busy)} qubits, but {device.name} has only {device.qubits}"
    return Problem(span, Code.TOO_WIDE, message)


def check_width(circuit: Circuit, device: Device) -> None:
    """Refuse a circuit that uses more qubits than work. Idle ones may be on dead qubits."""
    if problem := width_problem(circuit, device):
        raise ProblemError(problem.span, problem.code, problem.message)
    working = device.qubits - len(device.dead_qubits)
    if circuit.qubit_count > working and (busy := len(busy_qubits(circuit))) > working:
        message = f"the circuit uses {busy} qubits, but only {working} of {device.name} work"
        raise ProblemError(circuit.qubit_registers[-1].span, Code.TOO_WIDE, message)


def drop_excess_idle_qubits(circuit: Circuit, device: Device) -> Circuit:
    """The circuit without its last idle qubits, as many as the device lacks room for.

    The others keep their names, and those before the first to go their numbers too.
    """
    excess = circuit.qubit_count - device.qubits
    if excess <= 0:
        return circuit
    check_width(circuit, device)
    stays = np.ones(circuit.qubit_count, np.bool_)
    stays[np.setdiff1d(np.arange(len(stays)), busy_qubits(circuit))[-excess:]] = False
    numbers = stays.cumsum(dtype=np.int32) - 1
    registers = tuple(
        Register(register.member_name(qubit), int(numbers[qubit]), 1, register.span, is_array=False)
        for register in circuit.qubit_registers
        for qubit in register.members
        if stays[qubit]
    )
    # Only barriers have operands that go.
    slots = stays[circuit.qubits]
    starts = np.concatenate([[0], slots.cumsum()])[circuit.starts].astype(np.int32)
    qubits = numbers[circuit.qubits[slots]]
    narrow = replace(circuit, starts=starts, qubits=qubits, qubit_registers=registers)
    is_empty = (narrow.widths == 0) & narrow.where(lambda each: each.gate.kind is Kind.BARRIER)
    return narrow.take(np.flatnonzero(~is_empty))
