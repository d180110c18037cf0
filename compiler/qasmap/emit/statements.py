"""Operations and gate definitions → OpenQASM statements."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from qasmap.base.source import LINE_BREAK
from qasmap.circuit import Gate, Instruction, Kind, Role
from qasmap.circuit.operation import OPERAND
from qasmap.syntax import Dialect

_COMMA_BETWEEN_QUBITS = re.compile(r"\],( ?)\w|\$\d+,( ?)\$")
_INDENT = re.compile(r"\{\r?\n([ \t]+)")


@dataclass(frozen=True)
class Style:
    """The habits of a file's author, for new text to follow."""

    line_break: str = "\n"
    comma: str = ", "
    measures_with_arrow: bool = True
    indent: str = "  "
    is_version_2: bool = True

    @staticmethod
    def of(text: str, dialect: Dialect) -> "Style":
        line_break = LINE_BREAK.search(text)
        comma = _COMMA_BETWEEN_QUBITS.search(text)
        indent = _INDENT.search(text)
        return Style(
            line_break[0] if line_break else "\n",
            "," if comma and " " not in comma[0] else ", ",
            dialect is Dialect.QASM2 or not re.search(r"=\s*measure\b", text),
            indent[1] if indent else "  ",
            dialect is Dialect.QASM2,
        )


def around_operands(
    instruction: Instruction, name: str, bit_name: Callable[[int], str], style: Style
) -> tuple[str, str]:
    """The statement's text before its qubits, and after them."""
    before, after = _call(name, [each.text for each in instruction.parameters], style), ";"
    if instruction.gate.kind is Kind.MEASURE and instruction.bits:
        if style.measures_with_arrow:
            after = f" -> {bit_name(instruction.bits[0])};"
        else:
            before = f"{bit_name(instruction.bits[0])} = {before}"
    before += " "
    # In OpenQASM 2, an inserted delay is a gate with a parameter.
    if instruction.statement and not (style.is_version_2 and instruction.role is Role.PADDING):
        before, _, after = instruction.statement.text.partition(OPERAND)
    if instruction.condition and instruction.condition.text:
        space = "" if style.is_version_2 else " "
        before = f"if{space}({instruction.condition.text}) {before}"
    return before, after


def _call(name: str, arguments: list[str], style: Style) -> str:
    """`pow @ rz` with `2` and `a` is `pow(2) @ rz(a)`."""
    *modifiers, name = name.split(" @ ")
    words = [f"pow({arguments.pop(0)})" if word == "pow" else word for word in modifiers]
    return " @ ".join([*words, f"{name}({style.comma.join(arguments)})" if arguments else name])


def definition(gate: Gate, name_of: Callable[[Gate], str], style: Style) -> str:
    """`gate swap a, b { cx a, b; cx b, a; cx a, b; }`"""
    parameters = f"({style.comma.join(gate.parameters)})" if gate.parameters else ""
    body = " ".join(_body(gate, name_of, style))
    return f"gate {name_of(gate)}{parameters} {style.comma.join(gate.qubits)} {{ {body} }}"


def _body(gate: Gate, name_of: Callable[[Gate], str], style: Style) -> Iterator[str]:
    for instruction, qubits, _ in gate.body or ():
        before, after = around_operands(instruction, name_of(instruction.gate), str, style)
        yield before + style.comma.join(gate.qubits[qubit] for qubit in qubits) + after
    if gate.phase.value != 0 and not style.is_version_2:
        yield f"gphase({gate.phase.text});"
