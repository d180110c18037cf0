"""The names that a file has without declaring them."""

import math
from collections.abc import Mapping
from functools import cache

from qasmap.circuit.gates import BUILTIN_CX, BUILTIN_U, EXTENSIONS, LIBRARIES, QASM3_U
from qasmap.circuit.vendors import BRAKET, FEEDBACK, QUANTINUUM
from qasmap.semantics.symbols import Symbol, SymbolKind
from qasmap.syntax import Dialect

BUILT_IN = "built-in"

INCLUDABLE = {**LIBRARIES, **QUANTINUUM}
"""The include files that need not be on disk."""

STANDARD_LIBRARY = {Dialect.QASM2: "qelib1.inc", Dialect.QASM3: "stdgates.inc"}

CONSTANTS: Mapping[Dialect, Mapping[str, float]] = {
    Dialect.QASM2: {"pi": math.pi},
    Dialect.QASM3: {
        **dict.fromkeys(("pi", "π"), math.pi),
        **dict.fromkeys(("tau", "τ"), math.tau),
        **dict.fromkeys(("euler", "ℇ"), math.e),
    },
}
NEVER_HIDDEN = ("pi", "π")
"""Standard gates are opened in terms of this constant, so no local may take its name."""

_SHARED_FUNCTIONS = {name: name for name in ("sin", "cos", "tan", "exp", "sqrt")}
FUNCTIONS: Mapping[Dialect, Mapping[str, str]] = {
    Dialect.QASM2: _SHARED_FUNCTIONS
    | {"ln": "log", "asin": "arcsin", "acos": "arccos", "atan": "arctan"},
    Dialect.QASM3: _SHARED_FUNCTIONS
    | {name: name for name in ("log", "arcsin", "arccos", "arctan", "ceiling", "floor")}
    | {name: name for name in ("popcount", "rotl", "rotr", "real", "imag", "sizeof")}
    | {"mod": "%"},
}
"""From a function's name in the file to its name in `circuit.classical`."""


@cache
def built_in_symbols(dialect: Dialect) -> tuple[Symbol, ...]:
    gates = (BUILTIN_U, BUILTIN_CX) if dialect is Dialect.QASM2 else (QASM3_U,)
    return tuple(Symbol(gate.name, SymbolKind.GATE, BUILT_IN, gate=gate) for gate in gates)


@cache
def braket_symbols() -> tuple[Symbol, ...]:
    return tuple(
        Symbol(
            name, SymbolKind.GATE, "Braket", gate=gate, is_vendors=True, is_pinned=gate in FEEDBACK
        )
        for name, gate in BRAKET.items()
    )


@cache
def library_symbols(library: str) -> tuple[Symbol, ...]:
    extensions = EXTENSIONS.get(library, ())
    return tuple(
        Symbol(
            gate.name,
            SymbolKind.GATE,
            library,
            gate=gate,
            is_extension=gate in extensions,
            is_vendors=library in QUANTINUUM,
        )
        for gate in (*INCLUDABLE[library], *extensions)
    )
