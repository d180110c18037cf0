"""Names, and what they stand for."""

from dataclasses import dataclass, field
from enum import StrEnum

from qasmap.circuit import Gate, Register
from qasmap.problems import NOWHERE, Span
from qasmap.source import Source
from qasmap.syntax import Section


class SymbolKind(StrEnum):
    GATE = "gate"
    QUBITS = "quantum register"
    BITS = "classical register"
    GATE_PARAMETER = "gate parameter"
    GATE_QUBIT = "qubit"
    BROKEN = "broken declaration"
    """Its declaration has an error, so its uses get none."""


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
    is_extension: bool = False
    """Only some tools predefine it, so the file may declare the name anew."""


@dataclass
class Scope:
    """The global names so far."""

    symbols: dict[str, Symbol] = field(default_factory=dict)
    qubit_count: int = 0
    bit_count: int = 0

    def add(self, symbol: Symbol) -> None:
        self.symbols[symbol.name] = symbol
        if symbol.register and symbol.kind is SymbolKind.QUBITS:
            self.qubit_count += symbol.register.size
        elif symbol.register:
            self.bit_count += symbol.register.size
