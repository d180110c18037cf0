"""What a circuit is made of: a gate, an instruction to run it, and that instruction on qubits."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.circuit.parameter import Parameter
from qasmap.problems import NOWHERE, Span

Matrix = NDArray[np.complex128]
"""A gate's first qubit is the lowest bit of the row and column numbers."""


class Kind(Enum):
    UNITARY = auto()
    MEASURE = auto()
    RESET = auto()
    BARRIER = auto()


@dataclass(frozen=True, eq=False, repr=False)
class Gate:
    """A standard gate, or one that a file defines. Names can clash, so compare gates with `is`."""

    name: str
    parameters: tuple[str, ...]
    qubits: tuple[str, ...]
    """Empty for a barrier, which takes any number."""
    body: tuple["Operation", ...] | None = None
    """The gate up to a global phase, on qubits 0, 1, ... None for built-in and opaque gates."""
    matrix: Callable[..., Matrix] | None = None
    """From the parameters' values. Only standard gates have one."""
    summary: str = ""
    axes: str = ""
    """Per qubit, the Pauli (X, Y or Z) that the gate commutes with, or `-`. Empty if not known."""
    symmetric: bool = False
    """Its two qubits can change places."""
    kind: Kind = Kind.UNITARY

    def __repr__(self) -> str:
        return f"Gate({self.name})"

    def __call__(self, *parameters: Parameter) -> "Instruction":
        return Instruction(self, parameters)

    def on(self, *qubits: int) -> "Operation":
        return Instruction(self).on(*qubits)

    @property
    def is_opaque(self) -> bool:
        return self.kind is Kind.UNITARY and self.body is None and self.matrix is None

    @cached_property
    def size(self) -> int:
        """How many operations one call comes to, with all but one-qubit standard gates opened."""
        if self.body is None or (self.matrix is not None and len(self.qubits) == 1):
            return 1
        return max(1, sum(operation.gate.size for operation in self.body))

    @cached_property
    def couplings(self) -> tuple[tuple[int, int], ...]:
        """The ordered pairs of its qubits that meet in a two-qubit gate, once it is opened."""
        if len(self.qubits) == 2:
            return ((0, 1),)
        pairs = (
            (qubits[a], qubits[b])
            for instruction, qubits, _ in self.body or ()
            for a, b in instruction.gate.couplings
        )
        return tuple(dict.fromkeys(pairs))

    @cached_property
    def nesting(self) -> int:
        """How many levels of definitions lie below this one."""
        return max((operation.gate.nesting + 1 for operation in self.body or ()), default=0)


class Condition(NamedTuple):
    """Run only if `bits`, lowest first, spell `value`."""

    text: str
    bits: range
    value: int


class Instruction(NamedTuple):
    """All of an operation but its qubits, which are the only thing that mapping changes."""

    gate: Gate
    parameters: tuple[Parameter, ...] = ()
    bits: tuple[int, ...] = ()
    """The classical bits that it writes."""
    condition: Condition | None = None
    note: str = ""
    """Why qasmap inserted it, for a comment in the output."""

    def on(self, *qubits: int) -> "Operation":
        return Operation(self, qubits)


class Operation(NamedTuple):
    instruction: Instruction
    qubits: tuple[int, ...]
    span: Span = NOWHERE
    """The statement that it comes from."""

    @property
    def gate(self) -> Gate:
        return self.instruction.gate
