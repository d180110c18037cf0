"""The answer to whether two circuits are the same."""

from dataclasses import dataclass
from enum import StrEnum

from qasmap.circuit import Circuit
from qasmap.problems import Span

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


def qubit_name(circuit: Circuit, qubit: int) -> str:
    return circuit.qubit_name(qubit) if qubit < circuit.qubit_count else f"qubit {qubit}"


def describe(circuit: Circuit, index: int) -> str:
    """An operation, much as its author wrote it."""
    (gate, parameters, *_), qubits, _ = circuit[index]
    arguments = f"({', '.join(each.text for each in parameters)})" if parameters else ""
    return f"`{gate.name}{arguments} {', '.join(qubit_name(circuit, each) for each in qubits)}`"
