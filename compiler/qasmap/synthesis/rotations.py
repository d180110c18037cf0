"""Angles that add up exactly, and the gates that rotate one qubit about one axis."""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from qasmap.circuit import Gate, Instruction, Parameter, gates
from qasmap.circuit.parameter import ZERO, Apply, Term, apply

HALF_TURN = 2**32 * 315
"""How many units make pi."""
QUARTER_TURN, EIGHTH_TURN, FULL_TURN = HALF_TURN // 2, HALF_TURN // 4, 2 * HALF_TURN

_LARGEST_NUMERATOR = 4096
_LARGE = 100
_ROUNDING = 1e-15


class Angle(NamedTuple):
    units: int = 0
    radians: float = 0.0
    """What is known, but is no simple fraction of pi."""
    unknowns: tuple[tuple[Parameter, int], ...] = ()
    """Each with how often it is added."""

    def plus(self, other: "Angle") -> "Angle":
        radians = self.radians + other.radians
        if abs(radians) < _ROUNDING:
            radians = 0.0
        unknowns = self.unknowns + other.unknowns
        return Angle(self.units + other.units, radians, unknowns and _collect(unknowns))

    def negated(self) -> "Angle":
        unknowns = self.unknowns and tuple((each, -times) for each, times in self.unknowns)
        return Angle(-self.units, -self.radians, unknowns)

    def is_multiple_of(self, units: int) -> bool:
        return not (self.units % units or self.radians or self.unknowns)

    def parameter(self) -> Parameter:
        parts = [_times(each, times) for each, times in self.unknowns]
        if parts and self.unknowns[0][1] == 1 and not self.unknowns[0][0].is_integer:
            # The first part needs no brackets.
            parts[0] = self.unknowns[0][0]
        if self.radians:
            # The last digits of a sum are noise: 0.1 and 0.2 should make 0.3.
            short = float(f"{self.radians:.15g}")
            is_noise = abs(short - self.radians) < _ROUNDING
            parts.append(Parameter.number(short if is_noise else self.radians))
        if self.units:
            parts.append(fraction_of_pi(self.units, HALF_TURN))
        total = parts[0] if parts else ZERO
        for part in parts[1:]:
            sign = "" if part.text.startswith("-") else "+"
            total = Parameter(total.text + sign + part.text, apply("+", total.value, part.value))
        return total


ZERO_ANGLE = Angle()

_FIXED = {
    gates.T: ("Z", EIGHTH_TURN),
    gates.TDG: ("Z", -EIGHTH_TURN),
    gates.S: ("Z", QUARTER_TURN),
    gates.SDG: ("Z", -QUARTER_TURN),
    gates.Z: ("Z", HALF_TURN),
    gates.X: ("X", HALF_TURN),
    gates.Y: ("Y", HALF_TURN),
    gates.SX: ("X", QUARTER_TURN),
    gates.SXDG: ("X", -QUARTER_TURN),
}
_FIXED_ANGLES = {gate: Angle(units) for gate, (_, units) in _FIXED.items()}
# Not every library has sx.
_NAMED = {
    (axis, units % FULL_TURN): gate()
    for gate, (axis, units) in _FIXED.items()
    if gate not in (gates.SX, gates.SXDG)
}
_GENERAL = {"X": gates.RX, "Y": gates.RY, "Z": gates.RZ}

AXIS_ROTATIONS = frozenset({*_FIXED, *(gate for gate in gates.ROTATIONS if len(gate.qubits) == 1)})
PHASES = frozenset(gate for gate in AXIS_ROTATIONS if gate.axes == "Z")


def angle_of(call: Instruction) -> Angle:
    """The angle of one of `AXIS_ROTATIONS` or of `gates.ROTATIONS`."""
    return _FIXED_ANGLES.get(call.gate) or _read(call.parameters[0])


@lru_cache(maxsize=4096)
def rotation(angle: Angle, like: Gate) -> Instruction:
    """A rotation about the axis of `like`, up to a phase: `like` itself, if it has a parameter."""
    units = HALF_TURN - (HALF_TURN - angle.units) % FULL_TURN
    named = angle.is_multiple_of(EIGHTH_TURN) and _NAMED.get((like.axes, units % FULL_TURN))
    if named and not like.parameters:
        return named
    gate = like if like.parameters else _GENERAL[like.axes]
    return gate(angle._replace(units=units).parameter())


@lru_cache(maxsize=4096)
def _read(parameter: Parameter) -> Angle:
    value = parameter.value
    if not isinstance(value, float):
        return Angle(unknowns=((parameter, 1),))
    if abs(value) > _LARGE:
        # Adding to it would lose digits. Every rotation repeats after two turns.
        return Angle(radians=2 * math.atan2(math.sin(value / 2), math.cos(value / 2)))
    units = round(value / math.pi * HALF_TURN)
    is_simple = abs(units) // math.gcd(units, HALF_TURN) <= _LARGEST_NUMERATOR
    if is_simple and abs(units / HALF_TURN * math.pi - value) <= _ROUNDING * abs(value):
        return Angle(units)
    return Angle(radians=value)


@lru_cache(maxsize=1024)
def fraction_of_pi(numerator: int, denominator: int) -> Parameter:
    if not numerator:
        return ZERO
    share = Fraction(numerator, denominator)
    above = {1: "pi", -1: "-pi"}.get(share.numerator, f"{share.numerator}*pi")
    below = f"/{share.denominator}" if share.denominator > 1 else ""
    return Parameter(above + below, share.numerator * math.pi / share.denominator)


def _times(parameter: Parameter, times: int) -> Parameter:
    """A multiple that can follow a plus sign. Only a whole number may multiply an `angle`."""
    operand = (-parameter).text[1:]
    factor = {1: "", -1: "-"}.get(times, f"{times}*")
    return Parameter(factor + operand, apply("*", float(times), parameter.value))


def _collect(unknowns: tuple[tuple[Parameter, int], ...]) -> tuple[tuple[Parameter, int], ...]:
    by_core: defaultdict[Term, list[tuple[Parameter, int, float]]] = defaultdict(list)
    for parameter, times in unknowns:
        factor, core = _factor(parameter.value)
        by_core[core].append((parameter, times, factor))
    return tuple(each for multiples in by_core.values() for each in _sum(multiples))


def _sum(multiples: list[tuple[Parameter, int, float]]) -> Iterator[tuple[Parameter, int]]:
    """Multiples of one unknown, each with how often it is added and its own factor."""
    if sum(times * factor for _, times, factor in multiples) == 0:
        return
    by_size: dict[float, tuple[Parameter, int, float]] = {}
    for parameter, times, factor in multiples:
        first, total, its_factor = by_size.get(abs(factor), (parameter, 0, factor))
        by_size[abs(factor)] = (
            first,
            total + (times if factor == its_factor else -times),
            its_factor,
        )
    yield from ((parameter, times) for parameter, times, _ in by_size.values() if times)


def _factor(term: Term) -> tuple[float, Term]:
    match term:
        case Apply("negate", (inner,)):
            scale = -1.0
        case Apply("*", (float(scale), inner)) | Apply("*", (inner, float(scale))):
            pass
        case Apply("/", (inner, float(divisor))) if divisor:
            scale = 1 / divisor
        case _:
            return 1.0, term
    factor, core = _factor(inner)
    return scale * factor, core
