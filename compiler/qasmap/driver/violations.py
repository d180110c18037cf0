"""Which gates a device cannot run as they are written, with qubit i on device qubit i."""

from collections.abc import Sequence
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from qasmap.base.options import NATIVE
from qasmap.base.problems import Code, Problem, Severity, Span
from qasmap.circuit import Circuit, Gate, Instruction, Kind
from qasmap.circuit.origins import written_spans
from qasmap.circuit.unitary import is_swap
from qasmap.synthesis.euler_angles import parameters
from qasmap.target import target_for
from qasmap.target.basis import gate_names, guess_for
from qasmap.target.features import unsupported_operations, why_unsupported
from qasmap.target.native_gates import has_allowed_angle, is_basis_gate, non_native_operations
from qasmap.target.width import width_problem
from qasmap_devices import Device

MOST_LISTED = 300

Indexes = NDArray[np.intp]


def fits(circuit: Circuit, device: Device) -> bool:
    return not width_problem(circuit, device) and not _is_misplaced(circuit, device).any()


def find_violations(
    circuit: Circuit, device: Device, basis: Sequence[str] | None = None
) -> list[Problem]:
    """One problem per statement. Past `MOST_LISTED`, one more counts the rest."""
    found = Violations(circuit, device, basis)
    if found.width_problem:
        return [found.width_problem]
    indexes = np.arange(len(found))
    return found.listing(indexes[:MOST_LISTED], indexes[MOST_LISTED:], ", from here on")


class Violations:
    """The statements that cannot run, numbered in the text's order, and worded on demand.

    With a `basis`, as in `MapOptions`, gates outside it cannot run either, nor can whatever
    needs an angle or a feature that the device lacks.
    """

    def __init__(self, circuit: Circuit, device: Device, basis: Sequence[str] | None) -> None:
        self._circuit, self._device = circuit, device
        self.width_problem = width_problem(circuit, device)
        """If there is one, no statement is looked at."""
        names = gate_names(device, basis) if basis and not self.width_problem else ()
        none = np.zeros(len(circuit), np.bool_)
        is_non_native = non_native_operations(circuit, names, device) if names else none
        self._is_unsupported = unsupported_operations(circuit, device) if names else none
        is_non_native = is_non_native | self._is_unsupported
        is_misplaced = none if self.width_problem else _is_misplaced(circuit, device)
        operations, spans = np.flatnonzero(is_misplaced | is_non_native), written_spans(circuit)
        self._operations = operations[np.unique(spans[operations, 0], return_index=True)[1]]
        self._is_non_native = is_non_native[self._operations]
        # A file tends to repeat a few violations.
        self._explain, self._basis = cache(partial(_explain, circuit, device)), names
        self._is_guessed = tuple(basis or ()) == NATIVE and not device.basis
        self.spans = spans[self._operations]

    def __len__(self) -> int:
        return len(self.spans)

    def problem(self, index: int) -> Problem:
        instruction, qubits, _ = self._circuit[self._operations[index]]
        basis = self._basis if self._is_non_native[index] else ()
        if self._is_unsupported[self._operations[index]]:
            code, message = Code.NOT_NATIVE, why_unsupported(instruction, self._device)
        elif is_basis_gate(instruction.gate, basis):
            code, message = Code.NOT_NATIVE, _explain_limit(instruction, self._device)
        else:
            code, message = self._explain(instruction.gate, qubits, basis)
            if basis and code is Code.NOT_NATIVE and self._is_guessed:
                message = f"'{instruction.gate.name}' may not be native; {guess_for(self._device)}"
        return Problem(Span(*self.spans[index].tolist()), code, message, Severity.WARNING)

    def listing(self, shown: Indexes, rest: Indexes, remark: str) -> list[Problem]:
        """A problem for each of `shown`, and one that counts the `rest`."""
        problems = [*map(self.problem, [*shown.tolist(), *rest[:1].tolist()])]
        if len(rest) > 1:
            message = f"{len(rest)} more statements cannot run on {self._device.name}{remark}"
            code = Code.NOT_NATIVE if self._is_non_native[rest].any() else Code.NON_ADJACENT
            problems[-1] = Problem(problems[-1].span, code, message, Severity.WARNING)
        return problems

    def non_adjacent(self, indexes: Indexes) -> Indexes:
        """Those whose problem is only that their qubits are apart."""
        circuit, indexes = self._circuit, indexes[~self._is_non_native[indexes]]
        operations = self._operations[indexes]
        # Gates on the same two qubits have the same problem, so one stands for all.
        slots = circuit.starts[operations]
        pairs = circuit.qubits[slots].astype(np.int64) << 32 | circuit.qubits.take(
            slots + 1, mode="clip"
        )
        keys = np.where(circuit.widths[operations] == 2, pairs, -1 - indexes)
        _, firsts, groups = np.unique(keys, return_index=True, return_inverse=True)
        codes = (self.problem(index).code for index in indexes[firsts].tolist())
        return indexes[np.array([code is Code.NON_ADJACENT for code in codes], np.bool_)[groups]]


def _is_misplaced(circuit: Circuit, device: Device) -> NDArray[np.bool_]:
    is_gate = circuit.where(lambda instruction: instruction.gate.kind is Kind.UNITARY)
    is_violation = is_gate & (circuit.widths > 2)
    if circuit.qubit_count > device.qubits:
        is_violation[_users_of(circuit, circuit.qubits >= device.qubits)] = True
    paired = np.flatnonzero(is_gate & (circuit.widths == 2) & ~is_violation)
    a, b = circuit.qubits[circuit.starts[paired]], circuit.qubits[circuit.starts[paired] + 1]
    allowed = target_for(device).allows
    runs = allowed[a, b]
    if device.directed:
        runs |= allowed[b, a] & circuit.where(lambda each: is_swap(each.gate))[paired]
    is_violation[paired] = ~runs
    if device.dead_qubits:
        is_violation[_users_of(circuit, np.isin(circuit.qubits, list(device.dead_qubits)))] = True
    return is_violation


def _users_of(circuit: Circuit, operands: NDArray[np.bool_]) -> NDArray[np.intp]:
    """The operations that have one of these operands, barriers aside."""
    rows = np.searchsorted(circuit.starts, np.flatnonzero(operands), "right") - 1
    return rows[circuit.where(lambda each: each.gate.kind is not Kind.BARRIER)[rows]]


def _explain_limit(call: Instruction, device: Device) -> str:
    """Why the device rejects this call of a basis gate."""
    name, rules = call.gate.name, device.gate(call.gate.name)
    if rules is None or has_allowed_angle(call, device):
        return f"this coupler of {device.name} does not run '{name}'"
    limits = [each.text for each in parameters(np.array(rules.angles or rules.angle_range))]
    allowed = (
        f"the angles {', '.join(limits)}" if rules.angles else f"angles from {' to '.join(limits)}"
    )
    return f"on {device.name}, '{name}' takes only {allowed}"


def _explain(
    circuit: Circuit, device: Device, gate: Gate, qubits: tuple[int, ...], basis: tuple[str, ...]
) -> tuple[Code, str]:
    """Why the gate cannot run on these qubits. `basis` is empty unless the gate is outside it."""
    name = circuit.qubit_name
    if (last := max(qubits)) >= device.qubits:
        return Code.NON_ADJACENT, f"{name(last)} is past the last qubit of {device.name}"
    for qubit in device.dead_qubits.intersection(qubits):
        return Code.DEAD_COUPLER, f"{name(qubit)} is on a dead qubit of {device.name}"
    for a, b in ((qubits[a], qubits[b]) for a, b in gate.couplings):
        both, distance = f"{name(a)} and {name(b)}", device.distance(a, b)
        if distance == 1:
            continue
        if (a, b) in device.edges or (b, a) in device.edges:
            return Code.DEAD_COUPLER, f"the coupler between {both} is dead on {device.name}"
        apart = f"distance {distance}" if distance else "no path joins them"
        return Code.NON_ADJACENT, f"{both} are not adjacent on {device.name} ({apart})"
    if basis:
        listed = ", ".join(basis)
        what = f"this file's '{gate.name}'" if gate.name in basis else f"'{gate.name}'"
        return Code.NOT_NATIVE, f"{what} is not one of the gates for {device.name}: {listed}"
    if len(qubits) > 2:
        message = f"'{gate.name}' acts on {len(qubits)} qubits; mapping opens it"
        return Code.NOT_NATIVE, f"{message} into gates on one or two"
    route = f"from {name(qubits[1])} to {name(qubits[0])}"
    return Code.WRONG_DIRECTION, f"this coupler of {device.name} works only {route}"
