"""Names, and what they stand for."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

from qasmap.base.problems import NOWHERE, Span
from qasmap.base.source import Source
from qasmap.circuit import Gate, Operation, Register
from qasmap.circuit.classical import Expression, Load, Type, Value
from qasmap.syntax import Section, nodes

if TYPE_CHECKING:
    from qasmap.semantics.stops import StopRecorder


class SymbolKind(StrEnum):
    GATE = "gate"
    QUBITS = "quantum register"
    BITS = "classical register"
    GATE_PARAMETER = "gate parameter"
    GATE_QUBIT = "qubit"
    VARIABLE = "variable"
    CONSTANT = "constant"
    SUBROUTINE = "subroutine"
    EXTERN = "extern function"
    BROKEN = "broken declaration"
    """Its declaration has an error, so its uses get none."""


class Qubits(NamedTuple):
    members: Sequence[int]
    is_array: bool


@dataclass(eq=False)
class VariableKey:
    """Tells a variable from others of its name."""

    depth: int
    """The `Jumps.depth` of its declaration. A store at a greater depth may not happen."""


class Routine(NamedTuple):
    """The signature of a subroutine or an extern, and what inlining it needs."""

    parameters: tuple[Type | Qubits, ...]
    result: Type
    definition: nodes.Subroutine | None = None
    text: str = ""
    base: int = 0
    is_inlined: bool = False
    least_copies: int = 0
    """What any call of it counts for, against the limit on copied statements."""
    has_effects: bool = True
    """A call may do more than give a result."""
    variables: Sequence[Load] = ()
    """Those that hold its classical arguments in `body`."""
    body: Sequence[Operation] = ()


@dataclass(frozen=True, eq=False)
class Symbol:
    name: str
    kind: SymbolKind
    home: Section | Source | str
    """A section of this file, an included file, or the name of a standard library."""
    name_span: Span = NOWHERE
    span: Span = NOWHERE
    """The whole declaration. Both spans count from the start of `home`."""
    gate: Gate | None = None
    register: Register | None = None
    """Its qubits or bits in the circuit. Aliases and locals have none."""
    qubits: Qubits | None = None
    value: Expression | None = None
    type: Type | None = None
    routine: Routine | None = None
    substitute: str | None = None
    """What the mapped file says in its place, once it is unrolled or inlined."""
    is_read_only: bool = False
    is_input: bool = False
    is_extension: bool = False
    """Only some tools predefine it, or only a calibration does, so it may be declared anew."""
    is_vendors: bool = False
    """A vendor's gate. The file may take its name for a gate or a variable of its own."""
    is_pinned: bool = False
    """A gate that exists only as the calibration of particular physical qubits, or calls one."""


@dataclass
class Scope:
    """The global names so far."""

    symbols: dict[str, Symbol] = field(default_factory=dict)
    known: dict[Hashable, Value] = field(default_factory=dict)
    """By their keys, the values that variables are sure to have here; None if not sure."""
    qubit_count: int = 0
    bit_count: int = 0
    is_for_running: bool = False
    """Every subroutine is written out and every global phase applied, as a simulator needs."""
    is_for_drawing: bool = False
    """Loops and calls stay marked once they are written out, as a diagram needs."""
    recorder: "StopRecorder | None" = None
    """Set for a debugger, which needs to see each statement."""
    unrolls_loops: bool = False
    """Every loop over known values is written out, for a chip that has no loops."""
    has_effects: bool = False
    """Some subroutine or extern has effects."""
    redeclared: tuple[Symbol, ...] = ()
    """Those that took the name of another, such as of a gate that only some tools predefine."""

    def gate(self, name: str) -> Symbol | None:
        return self.symbols.get(f"gate {name}") or self.symbols.get(name)

    def add(self, symbol: Symbol) -> None:
        old = self.symbols.get(symbol.name)
        if old and old.gate and not symbol.gate and (old.is_vendors or not old.is_extension):
            self.symbols[f"gate {symbol.name}"] = old
        self.symbols[symbol.name] = symbol
        if old:
            self.redeclared += (symbol,)
        if symbol.routine and symbol.routine.has_effects:
            self.has_effects = True
        if symbol.register and symbol.kind is SymbolKind.QUBITS:
            self.qubit_count += symbol.register.size
        elif symbol.register:
            self.bit_count += symbol.register.size
