"""Values and quantum states, in words that fit on a line."""

import cmath
import math
from collections.abc import Iterator
from fractions import Fraction

from qasmap.circuit.classical import Type, Value
from qasmap.driver.debugging.program import Program
from qasmap.simulate.live_state import NEGLIGIBLE_PROBABILITY, BasisState, QubitState

_MOST_ELEMENTS = 16
_ROUNDING = 1e-10
_LARGEST_DENOMINATOR = 4096
_NAMED_STATES = {"0": "|+⟩", "π": "|−⟩", "π/2": "|i⟩", "-π/2": "|−i⟩"}


def value_text(value: Value, of: Type) -> str:
    if of.shape:
        inner = of._replace(shape=of.shape[1:])
        elements = [value_text(each, inner) for each in value[:_MOST_ELEMENTS]]
        return f"{{{', '.join(elements + ['…'] * (len(value) > _MOST_ELEMENTS))}}}"
    if of.kind == "bit" and of.size:
        return f'"{value:0{of.size}b}"' + (f" ({value})" if of.size <= 64 else "")
    if of.kind == "bool":
        return "true" if value else "false"
    if of.kind == "angle":
        return angle_text(value)
    if of.kind == "complex":
        return f"{value.real:.12g} {'-' if value.imag < 0 else '+'} {abs(value.imag):.12g}im"
    return (
        f"{value:.12g}{'s' * (of.kind == 'duration')}" if isinstance(value, float) else str(value)
    )


def angle_text(angle: float) -> str:
    """Such as `-3π/4`, or `0.123` if it is no simple multiple of π."""
    turns = Fraction(angle / math.pi).limit_denominator(_LARGEST_DENOMINATOR)
    if abs(angle - turns * math.pi) > 1e-10 or abs(angle) > 1e6:
        return f"{angle:.6g}"
    factor = {0: "0", 1: "π", -1: "-π"}.get(turns.numerator, f"{turns.numerator}π")
    return factor if turns.denominator == 1 else f"{factor}/{turns.denominator}"


def phase_text(phase: float) -> str:
    """An angle in (-π, π]."""
    return angle_text(math.pi if phase < 1e-10 - math.pi else phase)


def percent_text(probability: float) -> str:
    return f"{100 * probability:.4g}%" if probability > NEGLIGIBLE_PROBABILITY else "0%"


def qubit_text(state: QubitState) -> str:
    """Such as `|0⟩`, `|+⟩`, `P(1) = 25%, phase π/4` or `P(1) = 50%, entangled`."""
    probability, phase = state.probability, phase_text(state.phase)
    if min(probability, 1 - probability) < NEGLIGIBLE_PROBABILITY:
        return f"|{round(probability)}⟩"
    if state.is_entangled:
        return f"P(1) = {percent_text(probability)}, entangled"
    if abs(probability - 0.5) < NEGLIGIBLE_PROBABILITY and phase in _NAMED_STATES:
        return f"{_NAMED_STATES[phase]}, P(1) = 50%"
    return f"P(1) = {percent_text(probability)}, phase {phase}"


def ket_text(program: Program, state: BasisState) -> str:
    """The last register first, and its last qubit first, as in a histogram."""
    digits = f"{state.bits:0{len(program.qubits)}b}"
    groups, start = [], 0
    for _, members in reversed(list(program.registers())):
        groups.append(digits[start : start + len(members)])
        start += len(members)
    is_spaced = any(len(group) > 1 for group in groups)
    return f"|{(' ' * is_spaced).join(groups)}⟩"


def ket_legend(program: Program) -> str:
    def words() -> Iterator[str]:
        for name, members in reversed(list(program.registers())):
            yield f"{name}[{len(members) - 1}:0]" if len(members) > 1 else name

    return " ".join(words())


def amplitude_text(amplitude: complex) -> str:
    """Such as `50%, phase π: -0.707107 + 0i`."""
    real, imaginary = (
        each if abs(each) > _ROUNDING * abs(amplitude) else 0.0
        for each in (amplitude.real, amplitude.imag)
    )
    number = f"{real:.6g} {'-' if imaginary < 0 else '+'} {abs(imaginary):.6g}i"
    return (
        f"{percent_text(abs(amplitude) ** 2)}, phase {phase_text(cmath.phase(amplitude))}: {number}"
    )
