"""The fast path for plain calls. It knows only success: the general path words every error."""

import math
import re
from collections.abc import Callable, Iterator

from qasmap.base.limits import MAX_QUBITS
from qasmap.base.problems import Span
from qasmap.circuit import Instruction, Parameter
from qasmap.circuit.well_known import QIBO_CU3, QISKIT_DELAY
from qasmap.semantics.symbols import Symbol
from qasmap.syntax import Dialect
from qasmap.syntax.plain import PlainCall

_FACTOR = re.compile(r"([*/]?)([^*/]+)")
_NAME = re.compile(r"\(.*\)|([A-Za-z_]\w*)")


def names_in_plain_call(text: str, start: int, end: int) -> Iterator[tuple[Span, str]]:
    """The gate and the registers of the plain call between `start` and `end`."""
    return (
        (Span(*found.span()), found[1]) for found in _NAME.finditer(text, start, end) if found[1]
    )


class PlainCalls(dict[PlainCall, tuple[Instruction, tuple[int, ...]] | None]):
    """What each call does while these names stand, worked out once. None: ask the grammar."""

    def __init__(self, lookup: Callable[[str], Symbol | None], dialect: Dialect) -> None:
        self.lookup = lookup
        self._has_integers = dialect is Dialect.QASM3
        self._instructions: dict[tuple[str, str | None], Instruction | None] = {}
        self._qubits: dict[str, int] = {}

    def __missing__(self, call: PlainCall) -> tuple[Instruction, tuple[int, ...]] | None:
        head = call[:2]
        instruction = self._instructions.get(head)
        if instruction is None:
            instruction = self._instructions[head] = self._instruction(*head)
        operands = call[2].split(",")
        try:
            qubits = tuple(map(self._qubits.__getitem__, operands))
        except KeyError:
            qubits = tuple(map(self._qubit, operands))
        if instruction is None or -1 in qubits:
            return None
        if not len(set(qubits)) == len(qubits) == len(instruction.gate.qubits):
            return None
        self[call] = resolved = instruction, qubits
        return resolved

    def _instruction(self, name: str, arguments: str | None) -> Instruction | None:
        symbol = self.lookup(name)
        texts = arguments.replace(" ", "").split(",") if arguments else ()
        if symbol is None or symbol.gate is None or symbol.is_pinned or symbol.gate.ancillas:
            return None
        if symbol.gate is QISKIT_DELAY or symbol.gate is QIBO_CU3:
            return None
        if len(texts) != len(symbol.gate.parameters) or symbol.gate.open_powers:
            return None
        try:
            return Instruction(symbol.gate, tuple(map(self._parameter, texts)))
        except ArithmeticError:
            return None

    def _parameter(self, text: str) -> Parameter:
        is_integer = self._has_integers
        try:
            value = float(text)
            is_integer = is_integer and text.lstrip("-").isdigit()
        except ValueError:
            value = 1.0
            for operator, factor in _FACTOR.findall(text):
                number = float(factor.replace("pi", repr(math.pi)))
                is_integer = is_integer and factor.lstrip("-").isdigit()
                value = value / number if operator == "/" else value * number
                if math.isinf(number):
                    raise OverflowError from None
                if is_integer and not value.is_integer():
                    # The general path warns of the lost remainder.
                    raise ArithmeticError from None
        if not math.isfinite(value):
            raise OverflowError
        return Parameter(text, value, is_integer)

    def _qubit(self, operand: str) -> int:
        """-1 unless it names exactly one qubit."""
        name, _, index = operand.strip(" ]").partition("[")
        symbol = self.lookup(name)
        qubit = -1
        if len(operand) > 100:
            pass
        elif name[0] == "$":
            qubit = int(name[1:]) if int(name[1:]) < MAX_QUBITS else -1
        elif symbol and symbol.qubits:
            members, is_array = symbol.qubits
            if is_array == bool(index) and int(index or 0) < len(members):
                qubit = members[int(index or 0)]
        self._qubits[operand] = qubit
        return qubit
