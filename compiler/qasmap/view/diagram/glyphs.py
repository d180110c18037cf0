"""The textbook's symbol for each operation."""

import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from qasmap.base.errors import printable
from qasmap.circuit import Gate, Instruction, Kind, gates
from qasmap.circuit.operation import OPERAND
from qasmap.circuit.parameter import Parameter
from qasmap.circuit.unitary import is_swap
from qasmap.view.diagram.layout import Glyph, Part

_LONGEST_LABEL = 40
_PLAIN_ANGLE = re.compile(r"-?[\d.]*(e-?\d+)?·?π?(/\d+)?")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_NAMES = {
    gates.SDG: "S†",
    gates.TDG: "T†",
    gates.SX: "√X",
    gates.SXDG: "√X†",
    gates.ID: "I",
    gates.U1: "P",
    gates.PHASE: "P",
    gates.RESET: "|0⟩",
}
_FAMILIES = {
    **dict.fromkeys(("X", "Y", "√X", "√X†", "I", "SWAP"), "pauli"),
    **dict.fromkeys(("Z", "S", "S†", "T", "T†", "P", "Rz", "Rzz"), "phase"),
    "H": "hadamard",
    "|0⟩": "measure",
}

Placed = tuple[int, Part, str]
"""A wire, the part on it, and its note."""


class Call(NamedTuple):
    """A gate call, with its controls and other modifiers taken off."""

    controls: list[Part]
    gate: Gate
    parameters: tuple[Parameter, ...]
    modifiers: list[str]
    """`†`, `²` or `^k`, outermost first."""


def split_call(instruction: Instruction) -> Call:
    gate, parameters = instruction.gate, instruction.parameters
    controls: list[Part] = []
    modifiers = []
    while modifier := gate.modifier:
        if modifier.word == "pow":
            exponent, parameters = label(parameters[0].text), parameters[1:]
            modifiers.append(_raised(exponent))
        elif modifier.word == "inv":
            modifiers.append("†")
        is_negated = modifier.word.startswith("neg")
        controls += [Part.OPEN_CONTROL if is_negated else Part.CONTROL] * modifier.controls
        gate = modifier.base
    # OpenQASM 2's own library has no swap, so files define it.
    gate = gates.SWAP if gate.name == "swap" and is_swap(gate) else gate
    if base := gates.U if gate is gates.CU else gates.CONTROLLED.get(gate):
        controls += [Part.CONTROL] * (len(gate.qubits) - len(base.qubits))
        gate = base
    return Call(controls, gate, parameters, modifiers)


def operation_glyph(
    instruction: Instruction, wires: Sequence[int], classical: Iterable[Placed] = ()
) -> tuple[Glyph, tuple[int, ...]]:
    """The glyph of an operation whose qubits are on `wires`, and all its wires from the top."""
    call = split_call(instruction)
    name = _name(instruction, call.gate)
    is_own = call.gate.matrix is None and call.gate.kind is Kind.UNITARY
    family = "own" if is_own else _FAMILIES.get(name, "rotation")
    family = family if call.gate.kind is Kind.UNITARY else "measure"
    controls, targets = call.controls, len(wires) - len(call.controls)
    if not targets:
        # A controlled global phase is a phase on its last control.
        name, family, controls, targets = "P", "phase", controls[:-1], 1
        name += "₀" * (call.controls[-1] is Part.OPEN_CONTROL)
    part = _target_part(call)
    has_ports = part is Part.BOX and len(call.gate.qubits) > 1
    ports = ["" if call.gate.symmetric else label(port) for port in call.gate.qubits]
    notes = [""] * len(controls) + (ports if has_ports else [""] * targets)
    placed = [*zip(wires, controls + [part] * targets, notes, strict=True), *classical]
    name += "".join(reversed(call.modifiers))
    return glyph_of(placed, family, name, *_angles(call.parameters))


def glyph_of(placed: Iterable[Placed], family: str, *texts: str) -> tuple[Glyph, tuple[int, ...]]:
    wires, parts, notes = zip(*sorted(placed, key=lambda each: each[0]), strict=True)
    name, angles, values = (*texts, "", "", "")[:3]
    return Glyph(parts, notes, family, name, angles, values), wires


def label(text: str) -> str:
    """The user's text, on one line and short."""
    text = " ".join(printable(text[: 4 * _LONGEST_LABEL]).split())
    return text if len(text) <= _LONGEST_LABEL else text[: _LONGEST_LABEL - 1] + "…"


def _raised(exponent: str) -> str:
    if re.fullmatch("-?[0-9]+", exponent):
        return exponent.translate(_SUPERSCRIPTS)
    return f"^{exponent}" if exponent.isalnum() else f"^({exponent})"


def _target_part(call: Call) -> Part:
    gate = call.gate
    if gate.kind in (Kind.MEASURE, Kind.BARRIER):
        return Part.METER if gate.kind is Kind.MEASURE else Part.BARRIER
    if call.modifiers or not (call.controls or gate is gates.SWAP):
        return Part.BOX
    return {gates.X: Part.TARGET, gates.Z: Part.CONTROL, gates.SWAP: Part.CROSS}.get(gate, Part.BOX)


def _name(instruction: Instruction, gate: Gate) -> str:
    if gate.kind is Kind.BARRIER:
        return ""
    if gate.kind is Kind.DIRECTIVE and instruction.statement:
        return label(instruction.statement.text.replace(OPERAND, "").rstrip(" ;"))
    if gate in _NAMES or gate.matrix is None:
        return _NAMES.get(gate) or label(gate.name)
    return gate.name.capitalize() if re.fullmatch("r[xyz]+", gate.name) else gate.name.upper()


def _angles(parameters: Sequence[Parameter]) -> tuple[str, str]:
    """The text as typed, and the values if the text does not make them plain."""
    typed = [_compact(each.text) for each in parameters]
    values = [each.value for each in parameters if isinstance(each.value, float)]
    if len(values) < len(typed) or all(map(_PLAIN_ANGLE.fullmatch, typed)):
        return label(", ".join(typed)), ""
    return label(", ".join(typed)), label(", ".join(map(_in_pi, values)))


def _compact(text: str) -> str:
    text = re.sub(r"\bpi\b", "π", "".join(text.split())).replace("**", "^").replace("*", "·")
    text = re.sub(r"^(-?\d+)·π", r"\1π", text)
    # Exporters write seventeen digits, which only widen the picture.
    return re.sub(r"(?<![\w.])\d*\.\d{7,}(?![\w.])", lambda long: f"{float(long[0]):.4g}", text)


def _in_pi(angle: float) -> str:
    """Such as `-3π/4`, or else four digits."""
    turns = Fraction(angle / math.pi).limit_denominator(1024)
    if not turns or abs(angle) > 1e6 or not math.isclose(turns * math.pi, angle, rel_tol=1e-12):
        return f"{angle + 0.0:.4g}"
    factor = {1: "", -1: "-"}.get(turns.numerator, str(turns.numerator))
    return f"{factor}π" + (f"/{turns.denominator}" if turns.denominator > 1 else "")
