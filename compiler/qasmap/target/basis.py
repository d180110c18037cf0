"""Which gates to write with, from a list of names and the device's rules for them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum, auto
from typing import NamedTuple

from qasmap.base.options import NATIVE, OptionError
from qasmap.circuit import Gate, gates
from qasmap.circuit.gates import SDG, SXDG, H, X
from qasmap.target.native_gates import is_restricted, known_gates
from qasmap_devices import Device

DEFAULT = ("cz", "rz", "sx", "x")
"""For a device that lists no gates."""

_NOT_GATES = {"measure", "reset", "barrier", "delay"}
_QUARTER = math.pi / 2


class Family(IntEnum):
    """How a one-qubit gate is written."""

    Z_SX = 0
    """Rotations about Z round one or two by pi/2 about X."""
    Z_RX = 1
    Z_RY = 2
    Z_H = 3
    X_RY = 4
    U = 5
    PHASED_XZ = 6
    PRX = 7
    """Rotations about axes in the XY plane. Their phases take up the rotations about Z."""
    GPI = 8
    """The same, by pi/2 and pi only."""
    CLIFFORD_T = 9
    """Only gates whose Euler angles are multiples of pi/4 can be written."""


class WeylClass(Enum):
    """What a two-qubit gate is, up to one-qubit gates."""

    CX = auto()
    ISWAP = auto()
    SQRT_ISWAP = auto()
    ZZ = auto()
    """A rotation about Z⊗Z by the gate's last parameter."""


class PairCosts(NamedTuple):
    """How many entanglers a run of CX and phases on two qubits takes, by what it does."""

    rotation: int
    """It only puts a phase on their parity."""
    cx: int
    double_cx: int
    """A CX each way, which is also a CX and a swap."""
    swap: int


_PAIR_COSTS = {
    WeylClass.CX: PairCosts(2, 1, 2, 3),
    WeylClass.ISWAP: PairCosts(2, 2, 1, 3),
    WeylClass.SQRT_ISWAP: PairCosts(2, 2, 2, 3),
}
CX_COSTS = _PAIR_COSTS[WeylClass.CX]

Corrections = tuple[tuple[Gate, ...], tuple[Gate, ...]]
"""One-qubit gates in a row, for the first qubit and for the second."""


@dataclass(frozen=True)
class Entangler:
    """The gate that `weyl_class` names is `gate`, with these local corrections round it."""

    gate: Gate
    weyl_class: WeylClass
    before: Corrections
    after: Corrections

    @property
    def has_phases(self) -> bool:
        """Whether it is `ms`, whose first two parameters take up rotations about Z."""
        return len(self.gate.parameters) == 3

    @property
    def deferred_axes(self) -> str:
        """For each qubit, the axis of the rotations that can be moved past it, or `-`."""
        return "ZZ" if self.has_phases else self.gate.axes


_Form = tuple[WeylClass, Corrections, Corrections]
_NONE: Corrections = ((), ())
_ENTANGLERS: Mapping[str, _Form] = {
    "cz": (WeylClass.CX, ((), (H,)), ((), (H,))),
    "ecr": (WeylClass.CX, ((SDG,), (SXDG,)), ((X,), ())),
    **dict.fromkeys(("cx", "CX"), (WeylClass.CX, _NONE, _NONE)),
    "cy": (WeylClass.CX, ((), (gates.S,)), ((), (SDG,))),
    **dict.fromkeys(("zz", "rzz"), (WeylClass.CX, ((), (H,)), ((SDG,), (SDG, H)))),
    **dict.fromkeys(("rxx", "xx", "ms"), (WeylClass.CX, ((H,), ()), ((H, SDG), (SXDG,)))),
    "iswap": (WeylClass.ISWAP, _NONE, _NONE),
    **dict.fromkeys(("sqrt_iswap", "sqisw"), (WeylClass.SQRT_ISWAP, _NONE, _NONE)),
}
"""In the order of preference. One that has an angle gets pi/2."""
_ROTATIONS: Mapping[str, _Form] = {
    **dict.fromkeys(("rzz", "zz"), (WeylClass.ZZ, _NONE, _NONE)),
    **dict.fromkeys(("rxx", "xx", "ms"), (WeylClass.ZZ, ((H,), (H,)), ((H,), (H,)))),
}


@dataclass(frozen=True)
class OneQubitBasis:
    """The gates of a `family`, each None where the basis lacks it."""

    family: Family
    outer: Gate | None = None
    """The rotation that comes first and last."""
    inner: Gate | None = None
    quarter: Gate | None = None
    """A rotation by pi/2 about X, or about an axis in the XY plane."""
    half: Gate | None = None
    """The same by pi."""
    ry: Gate | None = None
    """Beside `rx`."""
    fixed: tuple[Gate, ...] = ()
    """Gates without parameters, for a run that comes to just one of them."""
    is_quarter_signed: bool = False
    """Whether `quarter` is an `rx` that also takes -pi/2."""


@dataclass(frozen=True)
class Basis:
    names: tuple[str, ...]
    one_qubit: OneQubitBasis
    entanglers: tuple[Entangler, ...]
    """A coupler gets the first of these that it runs."""
    rotation: Entangler | None
    """A two-qubit rotation that takes every angle from 0 to pi/2, at least."""

    @property
    def pair_costs(self) -> PairCosts:
        costs = _PAIR_COSTS[self.entanglers[0].weyl_class]
        return costs._replace(cx=1, rotation=1) if self.rotation else costs

    @property
    def two_qubit_gates(self) -> tuple[Entangler, ...]:
        return (*self.entanglers, self.rotation) if self.rotation else self.entanglers


def guess_for(device: Device) -> str:
    """What to tell users when `native` is asked of a device that lists no gates."""
    return f"{device.name} lists no gates, so 'native' is a guess: {','.join(DEFAULT)}"


def gate_names(device: Device, choice: Sequence[str]) -> tuple[str, ...]:
    return tuple(device.basis or DEFAULT) if tuple(choice) == NATIVE else tuple(choice)


def basis_for(device: Device, choice: Sequence[str]) -> Basis:
    """Raises `OptionError` if these gates cannot write every circuit, nor Clifford+T."""
    names = gate_names(device, choice)
    known = known_gates(names)
    for name in () if tuple(choice) == NATIVE else choice:
        if name not in known and name not in _NOT_GATES and name not in (device.basis or ()):
            raise OptionError(f"the basis names {name!r}, which is not a gate that qasmap knows")

    def lacks(what: str) -> OptionError:
        return OptionError(
            f"qasmap cannot write every circuit with {','.join(names)}: a basis needs {what}. "
            f"Give one such as {','.join(DEFAULT)}"
        )

    def offered(forms: Mapping[str, _Form], *angles: float) -> tuple[Entangler, ...]:
        found = (name for name in forms if name in names and _allows(device, name, *angles))
        return tuple(Entangler(known[name], *forms[name]) for name in found)

    entanglers = offered(_ENTANGLERS, _QUARTER)
    if not entanglers and device.qubits == 1:
        # No circuit that fits will call it.
        entanglers = (Entangler(gates.CZ, *_ENTANGLERS["cz"]),)
    if not entanglers:
        raise lacks("one of cz, ecr, cx, cy, rzz, rxx, ms, iswap and sqrt_iswap")
    one_qubit = _one_qubit_basis(device, {name: known[name] for name in names if name in known})
    if one_qubit is None:
        raise lacks(
            "u3, phased_xz or prx; gpi and gpi2; rx and ry; rz with one of sx, rx, ry and h; "
            "or h and t"
        )
    if one_qubit.family is Family.CLIFFORD_T:
        entanglers = tuple(each for each in entanglers if each.weyl_class is WeylClass.CX)
        if not entanglers:
            raise lacks("cx or cz beside h and t")
        return Basis(names, one_qubit, entanglers, None)
    # A list of allowed angles will not have 1 among them.
    rotation = next(
        (each for each in offered(_ROTATIONS, 0, 1, _QUARTER) if each.gate.parameters), None
    )
    return Basis(names, one_qubit, entanglers, rotation)


def _allows(device: Device, name: str, *angles: float) -> bool:
    rules = device.gate(name)
    return rules is None or all(map(rules.allows, angles))


def _one_qubit_basis(device: Device, named: Mapping[str, Gate]) -> OneQubitBasis | None:
    def first(*wanted: str) -> Gate | None:
        """The first of these gates that the basis has, with no limit on its angle."""
        found = (name for name in wanted if name in named and not is_restricted(device, name))
        return named.get(next(found, ""))

    def rx_by(angle: float) -> Gate | None:
        return named.get("rx") if _allows(device, "rx", angle) else None

    phase, rx, ry, h = first("rz", "p", "u1", "phase"), first("rx"), first("ry"), first("h")
    quarter, half = first("sx") or rx_by(_QUARTER), first("x") or rx_by(math.pi)
    constants = [each for each in named.values() if len(each.qubits) == 1 and not each.parameters]
    fixed = tuple(each for each in constants if each.axes != "Z" and each not in (quarter, half))

    if general := first("u3", "u", "U"):
        return OneQubitBasis(Family.U, inner=general)
    if general := first("phased_xz", "pxz"):
        return OneQubitBasis(Family.PHASED_XZ, inner=general)
    if prx := first("prx", "r", "u1q"):
        return OneQubitBasis(Family.PRX, phase, prx)
    if (gpi2 := first("gpi2")) and (gpi := first("gpi")):
        return OneQubitBasis(Family.GPI, phase, quarter=gpi2, half=gpi)
    if phase and rx:
        return OneQubitBasis(Family.Z_RX, phase, rx, quarter, half, ry, fixed)
    if phase and ry:
        return OneQubitBasis(Family.Z_RY, phase, ry, half=first("x"), fixed=fixed)
    if phase and quarter:
        is_signed = quarter is rx_by(-_QUARTER)
        return OneQubitBasis(Family.Z_SX, phase, None, quarter, half, None, fixed, is_signed)
    if rx and ry:
        return OneQubitBasis(Family.X_RY, rx, ry, fixed=tuple(constants))
    if phase and h:
        return OneQubitBasis(Family.Z_H, phase, h, half=first("x"), fixed=fixed)
    if h and first("t"):
        return OneQubitBasis(Family.CLIFFORD_T, fixed=tuple(constants))
    return None
