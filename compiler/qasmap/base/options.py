"""What a user can choose about what qasmap does, and the checks on each choice."""

import sys
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from numbers import Integral, Real
from typing import Any, cast

from qasmap.base.errors import InputError


class Method(StrEnum):
    AUTO = "auto"
    SIPF = "sipf"
    SIPF_OPTIMAL = "sipf-optimal"
    BEAM = "beam"
    EXACT = "exact"
    STEINER = "steiner"
    SHORTEST_PATH = "shortest-path"


class Effort(StrEnum):
    FAST = "fast"
    NORMAL = "normal"
    BEST = "best"


class Objective(StrEnum):
    SWAPS = "swaps"
    DEPTH = "depth"
    FIDELITY = "fidelity"


class Scheduling(StrEnum):
    """Whether each operation runs as soon or as late as possible."""

    ASAP = "asap"
    ALAP = "alap"


class Preserve(StrEnum):
    """What a result must have in common with its source."""

    UNITARY = "unitary"
    """What it does to every input. Spare qubits come back undisturbed."""
    STATE = "state"
    """The state that it makes when every qubit of the chip starts in 0."""
    COUNTS = "counts"
    """From that start, the distribution of the measured bits."""


class Placement(StrEnum):
    """A way to choose the layout before routing begins."""

    QUBO = "qubo"
    LINEAR = "linear"
    EAGER = "eager"
    BEST_FIT = "best-fit"


class PassName(StrEnum):
    DESUGAR = "desugar"
    """Changes only the text: a circuit already has an operation for each qubit of a register."""
    INLINE = "inline"
    CANCEL = "cancel"
    FOLD = "fold"
    TOFFOLI = "toffoli"
    FLOAT = "float"
    FLIPS = "flips"
    HADAMARD = "hadamard"
    RESYNTHESIZE = "resynthesize"
    PAULI = "pauli"


class Language(StrEnum):
    """What a circuit can be exported to."""

    QASM2 = "qasm2"
    QASM3 = "qasm3"
    QUIL = "quil"
    PROJECTQ = "projectq"
    QSHARP = "qsharp"
    CIRQ = "cirq"
    BRAKET = "braket"


class Precision(StrEnum):
    """Of a simulation's amplitudes."""

    SINGLE = "single"
    DOUBLE = "double"


NATIVE = ("native",)


@dataclass(frozen=True)
class MapOptions:
    method: Method = Method.AUTO
    effort: Effort = Effort.NORMAL
    objective: Objective = Objective.SWAPS
    layout: tuple[int, ...] | None = None
    """Where each logical qubit starts; None leaves it to `placement`, or else to the method."""
    placement: Placement | None = None
    restore_layout: bool = False
    """End with every qubit where it started."""
    keep_order: bool = False
    """Only insert swaps: no commuting, no bridges, and the source's swaps stay gates."""
    basis: tuple[str, ...] | None = None
    """The gates to write with, or `NATIVE` for the device's. None keeps the source's."""
    optimize: int = 0
    """The level, as in `-O2`."""
    preserve: Preserve = Preserve.UNITARY
    seed: int = 0
    threads: int | None = None
    """None uses every core. The result does not depend on it."""
    schedule: Scheduling | None = None
    """Write the idle times as delays. It needs a basis, which is by default the device's."""
    decouple: bool = False
    """Fill long delays with pulses. It needs a schedule, which is by default `ALAP`."""
    tolerance: float = 0.0
    """In radians: what the angles of the rotations that are dropped may add up to."""

    def __post_init__(self) -> None:
        if self.decouple and not self.schedule:
            object.__setattr__(self, "schedule", Scheduling.ALAP)
        if self.schedule and not self.basis:
            object.__setattr__(self, "basis", NATIVE)


class OptionError(InputError):
    def __init__(self, cause: str) -> None:
        super().__init__(f"error: {cause}")
        self.cause = cause


_CHOICES: dict[str, type[StrEnum]] = {
    "language": Language,
    "method": Method,
    "effort": Effort,
    "objective": Objective,
    "schedule": Scheduling,
    "preserve": Preserve,
    "pass": PassName,
}
_RANGES = {
    "seed": range(2**31),
    "threads": range(1, 1025),
    "level": range(1, 4),
    "optimize": range(4),
}


def checked_option(name: str, value: object) -> Any:
    """What a user gave, as its field of `MapOptions` or its enumeration holds it."""
    if name in _CHOICES:
        choices = ", ".join(_CHOICES[name])
        if not isinstance(value, str):
            raise OptionError(f"the {name} must be a name; choose from {choices}")
        if value.lower() not in list(_CHOICES[name]):
            raise OptionError(f"there is no {name} {value!r}; choose from {choices}")
        return _CHOICES[name](value.lower())
    if name in _RANGES:
        return whole_number(name, value, _RANGES[name])
    if name == "decouple" and not isinstance(value, bool):
        raise OptionError("decouple must be true or false")
    if name == "tolerance":
        return _tolerance(value)
    if name == "layout":
        return _layout(value)
    return _basis(value) if name == "basis" else bool(value)


def whole_number(name: str, value: object, allowed: range) -> int:
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) not in allowed:
        raise OptionError(f"{name} must be a whole number from {allowed[0]} to {allowed[-1]:,}")
    return int(value)


def _tolerance(value: object) -> float:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and 0 <= cast("float", value) <= sys.float_info.max):
        raise OptionError("the tolerance must be a number of radians, 0 or more, such as 0.001")
    return abs(float(cast("float", value)))


def _basis(value: object) -> tuple[str, ...] | None:
    entries = value.replace(",", " ").split() if isinstance(value, str) else value
    if isinstance(entries, list | tuple) and all(isinstance(each, str) for each in entries):
        # Only OpenQASM's two built-in gates have capitals in their names.
        names = (each if each in ("U", "CX") else each.lower() for each in entries)
        return tuple(dict.fromkeys(names)) or None
    raise OptionError("the basis must be 'native' or a list of gates, such as cz,rz,sx,x")


def _layout(value: object) -> tuple[int, ...] | Placement | None:
    if isinstance(value, str) and value.lower() in ("auto", *Placement):
        return None if value.lower() == "auto" else Placement(value.lower())
    entries = value.split(",") if isinstance(value, str) else value
    if isinstance(entries, Iterable):
        texts = [str(entry).strip() for entry in entries]
        if all(text.isdecimal() and len(text) < 10 for text in texts):
            return tuple(map(int, texts))
    names = ", ".join(("auto", *Placement))
    raise OptionError(f"the layout must be {names} or a list of device qubits, such as 3,1,4")
