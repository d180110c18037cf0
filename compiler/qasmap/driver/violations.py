"""Which gates a device cannot run as they are written, with qubit i on device qubit i."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from qasmap.base.problems import Code, Problem, Severity, Span
from qasmap.circuit import Circuit, Instruction, Kind
from qasmap.circuit.origins import written_spans
from qasmap.circuit.unitary import is_swap
from qasmap.driver.costs import StatementCost
from qasmap.target import target_for
from qasmap.target.basis import gate_names
from qasmap.target.native_gates import non_native_operations
from qasmap.target.width import width_problem
from qasmap_devices import Device

__all__ = ["MOST_LISTED", "downgrade_free_violations", "find_violations", "fits", "width_problem"]

MOST_LISTED = 300
_UNLISTED = "more statements cannot run"
_FREE = "; placement fixes this at no cost"


def fits(circuit: Circuit, device: Device) -> bool:
    return not width_problem(circuit, device) and not _is_misplaced(circuit, device).any()


def find_violations(
    circuit: Circuit, device: Device, basis: Sequence[str] | None = None
) -> list[Problem]:
    """One problem per statement. Past `MOST_LISTED`, one more counts the rest.

    With a `basis`, as in `MapOptions`, gates outside it do not fit either.
    """
    if too_wide := width_problem(circuit, device):
        return [too_wide]
    names = gate_names(device, basis) if basis else ()
    is_non_native = (
        non_native_operations(circuit, names) if basis else np.zeros(len(circuit), np.bool_)
    )
    operations = np.flatnonzero(_is_misplaced(circuit, device) | is_non_native)
    spans = written_spans(circuit)
    operations = operations[np.unique(spans[operations, 0], return_index=True)[1]]
    listed = operations[: MOST_LISTED + 1]
    explain = _Explainer(circuit, device, names)
    problems = [
        Problem(
            Span(*span),
            *explain(code, tuple(circuit.qubits[start:end].tolist()), is_outside_basis),
            Severity.WARNING,
        )
        for is_outside_basis, span, code, start, end in zip(
            is_non_native[listed].tolist(),
            spans[listed].tolist(),
            circuit.codes[listed].tolist(),
            circuit.starts[listed].tolist(),
            circuit.starts[listed + 1].tolist(),
            strict=True,
        )
    ]
    if len(operations) > MOST_LISTED + 1:
        message = f"{len(operations) - MOST_LISTED} {_UNLISTED} on {device.name}, from here on"
        code = (
            Code.NOT_NATIVE if is_non_native[operations[MOST_LISTED:]].any() else Code.NON_ADJACENT
        )
        problems[-1] = Problem(problems[-1].span, code, message, Severity.WARNING)
    return problems


def downgrade_free_violations(
    problems: Iterable[Problem], costs: Sequence[StatementCost]
) -> list[Problem]:
    """Once a mapping is known, a non-adjacent gate that costs nothing is only information."""
    costly = {span for cost in costs for span in (cost.span, *cost.callers)}
    # A statement in an unrolled loop may owe its cost to a subroutine or a gate that it calls.
    indirect = {span for cost in costs for span in cost.callers if not span.holds(cost.span)}

    def is_free(problem: Problem) -> bool:
        if _UNLISTED in problem.message:
            return all(span.end <= problem.span.start for span in costly)
        return problem.span not in costly and not any(s.holds(problem.span) for s in indirect)

    return [
        replace(problem, message=problem.message + _FREE, severity=Severity.INFORMATION)
        if problem.code is Code.NON_ADJACENT and is_free(problem)
        else problem
        for problem in problems
    ]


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


class _Explainer:
    """Words each kind of misfit once, since a file tends to repeat a few of them."""

    def __init__(self, circuit: Circuit, device: Device, basis: Sequence[str]) -> None:
        self._circuit, self._device, self._basis = circuit, device, basis
        self._known: dict[tuple[object, ...], tuple[Code, str]] = {}

    def __call__(self, code: int, qubits: tuple[int, ...], is_non_native: bool) -> tuple[Code, str]:
        instruction = self._circuit.instructions[code]
        key = instruction.gate, is_non_native, *qubits
        if key not in self._known:
            self._known[key] = self._explain(instruction, qubits, is_non_native)
        return self._known[key]

    def _explain(
        self, instruction: Instruction, qubits: tuple[int, ...], is_non_native: bool
    ) -> tuple[Code, str]:
        device, name = self._device, self._circuit.qubit_name
        if (last := max(qubits)) >= device.qubits:
            return Code.NON_ADJACENT, f"{name(last)} is past the last qubit of {device.name}"
        for qubit in device.dead_qubits.intersection(qubits):
            return Code.DEAD_COUPLER, f"{name(qubit)} is on a dead qubit of {device.name}"
        for a, b in ((qubits[a], qubits[b]) for a, b in instruction.gate.couplings):
            both, distance = f"{name(a)} and {name(b)}", device.distance(a, b)
            if distance == 1:
                continue
            if (a, b) in device.edges or (b, a) in device.edges:
                return Code.DEAD_COUPLER, f"the coupler between {both} is dead on {device.name}"
            apart = f"distance {distance}" if distance else "no path joins them"
            return Code.NON_ADJACENT, f"{both} are not adjacent on {device.name} ({apart})"
        if is_non_native:
            gate, listed = instruction.gate.name, ", ".join(self._basis)
            what = f"this file's '{gate}'" if gate in self._basis else f"'{gate}'"
            return Code.NOT_NATIVE, f"{what} is not one of the gates for {device.name}: {listed}"
        if len(qubits) > 2:
            message = f"'{instruction.gate.name}' acts on {len(qubits)} qubits; mapping opens it"
            return Code.NOT_NATIVE, f"{message} into gates on one or two"
        route = f"from {name(qubits[1])} to {name(qubits[0])}"
        return Code.WRONG_DIRECTION, f"this coupler of {device.name} works only {route}"
