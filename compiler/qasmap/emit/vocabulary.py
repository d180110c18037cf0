"""What a file calls each gate, and the definitions that it lacks.

Only the specified libraries can be relied on: Qiskit's own default reader does not know `swap`.
"""

from qasmap.circuit import Gate, Kind
from qasmap.circuit.gates import BUILTIN_CX, BUILTIN_U, CP, CU1, CX, QASM3_U, U1, U3, P
from qasmap.circuit.parameter import PI, ZERO
from qasmap.circuit.unitary import is_same_gate
from qasmap.emit.edits import unused_name
from qasmap.semantics import Analysis, Symbol
from qasmap.syntax import Dialect
from qasmap.synthesis.modifiers import controlled

_TWINS = {BUILTIN_CX: CX, U1: P, CU1: CP, U3: BUILTIN_U}
"""Equal gates, of which Braket has only the second."""
_IN_HQSLIB = {"u1q": "U1q", "zz": "ZZ", "rzz": "RZZ"}

_CX_FROM_U = Gate(
    "cx",
    (),
    ("a", "b"),
    (
        controlled(QASM3_U(PI, ZERO, PI), 1, negated=False).on(0, 1),
        QASM3_U(ZERO, ZERO, -(PI / 2)).on(0),
    ),
)
"""For a file in OpenQASM 3 that does without the standard library."""


class Vocabulary:
    def __init__(self, source: Analysis) -> None:
        self._source = source
        self._taken = set(source.symbols)
        self._names = {
            each.gate: each.name
            for each in source.symbols.values()
            if each.is_vendors and each.gate
        }
        self.missing: list[Gate] = []
        """The gates to define, each after those that it calls."""
        self.late: set[Gate] = set()
        """The gates that the file defines itself, and the missing ones that call those."""
        self.borrowed: list[Symbol] = []
        """The file's own definitions that stand in for standard gates."""
        for symbol in source.symbols.values():
            if symbol.gate and not isinstance(symbol.home, str):
                self._define_extensions_in(symbol.gate)

    def name_of(self, gate: Gate) -> str:
        if gate not in self._names:
            self._names[gate] = self._choose_name(gate)
        return self._names[gate]

    def new_name(self, wish: str) -> str:
        self._taken.add(name := unused_name(wish, self._taken))
        return name

    def _choose_name(self, gate: Gate) -> str:
        if gate.modifier:
            return f"{gate.modifier.word} @ {self.name_of(gate.modifier.base)}"
        if gate.kind is not Kind.UNITARY or gate.matrix is None:
            return gate.name
        symbols = self._source.symbols
        # A basis has Quantinuum's gates in lower case.
        own = symbols.get(_IN_HQSLIB.get(gate.name, ""))
        if own and own.is_vendors and own.gate and is_same_gate(gate, own.gate):
            return own.name
        # A subroutine may have taken the name, which a gate call still finds.
        hidden = symbols.get(f"gate {gate.name}")
        symbol = hidden if hidden and not hidden.is_vendors else symbols.get(gate.name)
        # Standard gates of one name differ by no more than a global phase.
        is_offered = bool(symbol and symbol.gate and symbol.gate.matrix)
        if symbol and is_offered and not symbol.is_extension:
            return gate.name
        if symbol and symbol.gate and not is_offered and is_same_gate(gate, symbol.gate):
            self.borrowed.append(symbol)
            self.late.add(gate)
            return gate.name
        if gate is CX and self._source.dialect is Dialect.QASM2:
            return BUILTIN_CX.name
        if (twin := _TWINS.get(gate)) in self._names and twin:
            return self._names[twin]
        for defined in self.missing:
            if defined.name == gate.name and defined.body == gate.body:
                return self._names[defined]
        if gate is CX or gate is BUILTIN_CX:
            gate = _CX_FROM_U
        for operation in gate.body or ():
            self.name_of(operation.gate)
            if operation.gate in self.late:
                self.late.add(gate)
        if gate not in self._names:
            self.missing.append(gate)
            self._names[gate] = gate.name if is_offered else self.new_name(gate.name)
        return self._names[gate]

    def _define_extensions_in(self, gate: Gate) -> None:
        for operation in gate.body or ():
            symbol = self._source.symbols.get(operation.gate.name)
            if symbol and symbol.is_extension:
                self.name_of(operation.gate)
