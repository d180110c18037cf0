"""What a circuit is made of: a gate, an instruction to run it, and that instruction on qubits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.problems import NOWHERE, Span
from qasmap.circuit.classical import Expression
from qasmap.circuit.parameter import ZERO, Parameter

Matrix = NDArray[np.complex128]
"""A gate's first qubit is the lowest bit of the row and column numbers."""


class Kind(Enum):
    UNITARY = auto()
    MEASURE = auto()
    RESET = auto()
    BARRIER = auto()
    DIRECTIVE = auto()
    """A delay, or a pragma that names qubits: kept as it is, and it needs no coupler."""
    CLASSICAL = auto()
    """It has no qubits: a classical statement, or a marker of control flow. See `flow.py`."""


class Role(IntEnum):
    """Why an operation is in the circuit."""

    AUTHORS = 0
    """It does what the author wrote, or a part of that."""
    SWAP = 1
    """Routing inserted it."""
    BRIDGE = 2
    """It is one of the four CX that run one of the author's through the qubit between."""
    PADDING = 3
    """It is a delay or a decoupling pulse, which fills a gap in the schedule."""


class Ancilla(Enum):
    """A qubit that a gate borrows, and gives back as it found it."""

    CLEAN = auto()
    """It starts in state 0."""
    DIRTY = auto()


class Modifier(NamedTuple):
    """How a gate is derived from another. See `modifiers.py`."""

    word: str
    """`ctrl`, `negctrl(2)`, `inv`; or `pow`, whose exponent is the gate's first parameter."""
    base: "Gate"
    controls: int = 0
    is_scaling: bool = False
    """It is a power that multiplies a rotation's angle, rather than one taken from a matrix."""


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
    phase: Parameter = ZERO
    """The global phase that `body` leaves out, which shows once the gate is controlled."""
    phase_calls: tuple["Operation", ...] = ()
    """The statements of its definition that add up to `phase`. A power may need taking anew."""
    modifier: Modifier | None = None
    ancillas: tuple[Ancilla, ...] = ()
    """Its last qubits. A call in the text leaves them out; an `Operation` has them."""
    is_inlined: bool = False
    """Its definition is not standard OpenQASM, so a mapped file has its body at each call."""

    def __repr__(self) -> str:
        return f"Gate({self.name})"

    def __call__(self, *parameters: Parameter) -> "Instruction":
        return Instruction(self, parameters)

    def on(self, *qubits: int) -> "Operation":
        return Instruction(self).on(*qubits)

    @property
    def operands(self) -> tuple[str, ...]:
        """The qubits that a call names."""
        return self.qubits[: len(self.qubits) - len(self.ancillas)]

    @property
    def is_opaque(self) -> bool:
        return self.kind is Kind.UNITARY and self.body is None and self.matrix is None

    @cached_property
    def size(self) -> int:
        """How many operations one call comes to, unrolled down to one-qubit standard gates."""
        if self.body is None or (self.matrix is not None and len(self.qubits) == 1):
            return 1
        return max(1, sum(operation.gate.size for operation in self.body))

    @cached_property
    def couplings(self) -> tuple[tuple[int, int], ...]:
        """The ordered pairs of its qubits that meet in a two-qubit gate, once decomposed."""
        if len(self.qubits) == 2:
            return ((0, 1),)
        pairs = (
            (qubits[a], qubits[b])
            for instruction, qubits, _ in self.body or ()
            for a, b in instruction.gate.couplings
        )
        return tuple(dict.fromkeys(pairs))

    @cached_property
    def open_powers(self) -> int:
        """How many `pow`, on it or anywhere in its definition, may depend on its parameters."""
        if self.modifier:
            return (self.modifier.word == "pow") + self.modifier.base.open_powers
        return sum(
            call.gate.open_powers
            for call, _, _ in (*(self.body or ()), *self.phase_calls)
            if not all(isinstance(each.value, float) for each in call.parameters)
        )

    @cached_property
    def nesting(self) -> int:
        """How many levels of definitions lie below this one."""
        below = [operation.gate for operation in self.body or ()]
        below += [self.modifier.base] if self.modifier else []
        return max((gate.nesting + 1 for gate in below), default=0)


class Condition(NamedTuple):
    """Run only if `bits`, lowest first, hold `value`; or if `value`, which reads them, is true.

    Without `text` it always holds, and only says that the gate's parameters read `bits`.
    """

    text: str
    bits: Sequence[int]
    value: int | Expression


OPERAND = "\0"


class Statement(NamedTuple):
    """A statement that mapping keeps as it is, but for its qubits."""

    text: str
    """With an `OPERAND` for each qubit, or one for them all."""
    target: Expression | None = None
    """What a store, a measurement or a loop writes."""
    value: Expression | None = None
    """What is stored, tested or looped over."""
    is_boundary: bool = True
    """Nothing may move past it."""
    is_pinned: bool = False
    """It, or the block that it opens, is meant for the very physical qubits that it names."""
    mentions: tuple[Expression, ...] = ()
    """What the names in its text stand for, where qasmap cannot read that text."""


class Origin(NamedTuple):
    """The line inside a loop, a subroutine or a gate definition that an operation is a copy of."""

    span: Span
    home: object = None
    """The section that `span` counts from; None for the start of the operation's own span."""
    is_first: bool = True
    """The first operation of this copy."""


class Instruction(NamedTuple):
    """All of an operation but its qubits, which are the only thing that mapping changes."""

    gate: Gate
    parameters: tuple[Parameter, ...] = ()
    bits: tuple[int, ...] = ()
    """The circuit's bits that it writes. Any other target is in `statement`."""
    condition: Condition | None = None
    role: Role = Role.AUTHORS
    statement: Statement | None = None
    origin: Origin | None = None
    annotations: tuple[str, ...] = ()

    @property
    def is_boundary(self) -> bool:
        return self.statement is not None and self.statement.is_boundary

    def on(self, *qubits: int) -> "Operation":
        return Operation(self, qubits)

    def on_operands(self) -> "Operation":
        """On qubits 0, 1, ..., which stand for its operands."""
        return self.on(*range(len(self.gate.qubits)))


class Operation(NamedTuple):
    instruction: Instruction
    qubits: tuple[int, ...]
    span: Span = NOWHERE
    """The statement that it comes from."""

    @property
    def gate(self) -> Gate:
        return self.instruction.gate
