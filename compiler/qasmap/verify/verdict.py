"""The answer to whether two circuits are the same."""

import math
from dataclasses import dataclass, field, replace
from enum import StrEnum

from qasmap.base.problems import Span
from qasmap.circuit import Circuit, Kind
from qasmap.circuit.operation import OPERAND

TOLERANCE = 1e-8
"""In radians, for all of a circuit's rounding together."""


class Outcome(StrEnum):
    SAME = "same"
    DIFFERENT = "different"
    UNDECIDED = "undecided"


@dataclass(frozen=True, slots=True)
class Verdict:
    outcome: Outcome
    reason: str
    span: Span | None = None
    """Where to look in the mapped text."""
    original_span: Span | None = None
    rounding: float = field(default=0.0, compare=False)
    """How much of the tolerance the proof has used, or would need."""


SAME = Verdict(Outcome.SAME, "The mapped circuit computes the same as the original.")
UNDECIDED = "The circuits could be shown neither the same nor different."
_LOCATION = " They part at or before "


def qubit_name(circuit: Circuit, qubit: int) -> str:
    return circuit.qubit_name(qubit) if qubit < circuit.qubit_count else f"qubit {qubit}"


def describe(circuit: Circuit, index: int) -> str:
    """An operation, much as its author wrote it."""
    instruction, qubits, _ = circuit[index]
    gate, parameters, *_ = instruction
    if instruction.statement and gate.kind is Kind.CLASSICAL:
        return f"`{' '.join(instruction.statement.text.split()) or gate.name}`"
    if instruction.statement:
        operands = ", ".join(qubit_name(circuit, each) for each in qubits)
        return f"`{instruction.statement.text.replace(OPERAND, operands, 1).replace(OPERAND, '…')}`"
    arguments = f"({', '.join(each.text for each in parameters)})" if parameters else ""
    return f"`{gate.name}{arguments} {', '.join(qubit_name(circuit, each) for each in qubits)}`"


def difference(cause: str, original: Circuit, mapped: Circuit, *operations: int | None) -> Verdict:
    """The verdict "different". `operations` are the rows to look at in each circuit."""
    reason = f"The circuits differ: {cause}."
    return _verdict_at(Outcome.DIFFERENT, reason, original, mapped, *operations)


def doubt(original: Circuit, mapped: Circuit, *operations: int | None) -> Verdict:
    """The verdict "undecided". `operations` are the rows to look at in each circuit."""
    return _verdict_at(Outcome.UNDECIDED, UNDECIDED, original, mapped, *operations)


def as_doubt(verdict: Verdict) -> Verdict:
    """Weaken a difference that no run has shown into a doubt at the same location."""
    _, separator, locations = verdict.reason.partition(_LOCATION)
    return replace(verdict, outcome=Outcome.UNDECIDED, reason=UNDECIDED + separator + locations)


def as_difference(verdict: Verdict, cause: str) -> Verdict:
    """Strengthen a doubt that a run has settled into a difference at the same location."""
    _, separator, locations = verdict.reason.partition(_LOCATION)
    reason = f"The circuits differ: {cause}.{separator}{locations}"
    return replace(verdict, outcome=Outcome.DIFFERENT, reason=reason)


def too_much_rounding(original: Circuit, mapped: Circuit, *operations: int | None) -> Verdict:
    reason = f"Over all trips of the loops, angles may differ by more than {TOLERANCE:g} in total."
    verdict = _verdict_at(Outcome.UNDECIDED, reason, original, mapped, *operations)
    return replace(verdict, rounding=math.inf)


def unproved_gate(circuit: Circuit, row: int, *, is_mapped: bool) -> Verdict:
    reason = f"The decomposition of {describe(circuit, row)} could not be proved to be that gate."
    span = circuit[row].span
    return Verdict(Outcome.UNDECIDED, reason, *((span, None) if is_mapped else (None, span)))


def _verdict_at(
    outcome: Outcome, reason: str, original: Circuit, mapped: Circuit, *operations: int | None
) -> Verdict:
    in_original, in_mapped = operations
    locations = [
        f"{describe(circuit, operation)} in the {name}"
        for name, circuit, operation in (
            ("mapped circuit", mapped, in_mapped),
            ("original", original, in_original),
        )
        if operation is not None
    ]
    if locations:
        reason += f"{_LOCATION}{' and '.join(locations)}."
    span = None if in_mapped is None else mapped[in_mapped].span
    original_span = None if in_original is None else original[in_original].span
    return Verdict(outcome, reason, span, original_span)
