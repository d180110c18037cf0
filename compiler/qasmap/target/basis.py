"""Which gates to write with, from a list of names."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache

from qasmap.base.options import NATIVE, OptionError
from qasmap.circuit import Gate, Instruction, gates
from qasmap.circuit.gates import SDG, SXDG, H, X
from qasmap.circuit.parameter import PI
from qasmap_devices import Device

DEFAULT = ("cz", "rz", "sx", "x")
"""For a device that lists no gates."""

_NOT_GATES = {"measure", "reset", "barrier", "delay"}
_PHASES = (gates.RZ, gates.P, gates.U1, gates.PHASE)
_GENERAL = (gates.U3, gates.U, gates.BUILTIN_U)


class Family(IntEnum):
    """How a one-qubit gate is spelt: with the outer gate first and last, round the inner one."""

    Z_SX = 0
    Z_RX = 1
    Z_RY = 2
    Z_H = 3
    X_RY = 4
    U = 5


@dataclass(frozen=True)
class Entangler:
    """CX is `call` with these gates before and after it, first on the control, then the target."""

    call: Instruction
    before: tuple[tuple[Gate, ...], tuple[Gate, ...]] = ((), ())
    after: tuple[tuple[Gate, ...], tuple[Gate, ...]] = ((), ())


_ENTANGLERS = (
    Entangler(gates.CZ(), ((), (H,)), ((), (H,))),
    Entangler(gates.ECR(), ((SDG,), (SXDG,)), ((X,), ())),
    Entangler(gates.CX()),
    Entangler(gates.BUILTIN_CX()),
    Entangler(gates.CY(), ((), (gates.S,)), ((), (SDG,))),
    Entangler(gates.RZZ(PI / 2), ((), (H,)), ((SDG,), (SDG, H))),
    Entangler(gates.RXX(PI / 2), ((H,), ()), ((H, SDG), (SXDG,))),
)


@dataclass(frozen=True)
class Basis:
    names: tuple[str, ...]
    entangler: Entangler
    family: Family
    outer: Gate
    inner: Gate
    has_x: bool


def gate_names(device: Device, choice: Sequence[str]) -> tuple[str, ...]:
    return tuple(device.basis or DEFAULT) if tuple(choice) == NATIVE else tuple(choice)


def basis_for(device: Device, choice: Sequence[str]) -> Basis:
    """The basis with these gates. Raises `OptionError` if they cannot express every circuit."""
    if tuple(choice) != NATIVE:
        for name in choice:
            if name not in gates.STANDARD and name not in _NOT_GATES:
                raise OptionError(
                    f"the basis names {name!r}, which is not a gate that qasmap knows"
                )
    return _basis(gate_names(device, choice))


@lru_cache(maxsize=16)
def _basis(names: tuple[str, ...]) -> Basis:
    def first(*wanted: Gate) -> Gate | None:
        return next((gate for gate in wanted if gate.name in names), None)

    def lacks(what: str) -> OptionError:
        return OptionError(
            f"qasmap cannot write every circuit with {','.join(names)}: a basis needs {what}. "
            f"Give one such as {','.join(DEFAULT)}"
        )

    entangler = next((each for each in _ENTANGLERS if each.call.gate.name in names), None)
    if entangler is None:
        raise lacks("one of cz, ecr, cx, cy, rzz and rxx")
    phase, general = first(*_PHASES), first(*_GENERAL)
    for family, outer, inner in (
        (Family.U, general, general),
        (Family.Z_SX, phase, first(gates.SX)),
        (Family.Z_RX, phase, first(gates.RX)),
        (Family.Z_RY, phase, first(gates.RY)),
        (Family.X_RY, first(gates.RX), first(gates.RY)),
        (Family.Z_H, phase, first(H)),
    ):
        if outer and inner:
            return Basis(names, entangler, family, outer, inner, X.name in names)
    raise lacks("u3, or rx and ry, or rz with one of sx, rx, ry and h")
