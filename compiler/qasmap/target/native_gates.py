"""The gates that a basis can name, and the operations that a device would reject."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from qasmap.circuit import Circuit, Gate, Instruction, Kind, gates
from qasmap.circuit.unitary import is_same_gate
from qasmap.circuit.vendors import BRAKET, HQSLIB
from qasmap.circuit.well_known import WELL_KNOWN
from qasmap_devices import Device

_VENDORS = ("prx", "r", "u1q", "gpi", "gpi2", "pxz", "ms", "iswap", "sqisw")
_ALIASES = {
    "zz": gates.RZZ,
    "xx": gates.RXX,
    "phased_xz": WELL_KNOWN["pxz"],
    "sqrt_iswap": WELL_KNOWN["sqisw"],
}
_GATES = {
    **gates.STANDARD,
    **{name: WELL_KNOWN[name] for name in _VENDORS},
    **{name: replace(gate, name=name) for name, gate in _ALIASES.items()},
}
# With an `rzz` of their own, so that a file for Quantinuum can give it another name.
_WITH_QUANTINUUMS = _GATES | {
    "rzz": replace(gates.RZZ),
    "zz": replace(next(gate for gate in HQSLIB if gate.name == "ZZ"), name="zz"),
}
_DIALECTS_NAMES = {
    gates.BUILTIN_CX: ("cx",),
    **{BRAKET[name]: (name,) for name in ("zz", "xx")},
    **{gate: (gate.name.lower(),) for gate in HQSLIB if not gate.name.islower()},
}
"""What else a basis may call these gates."""


def known_gates(names: Collection[str]) -> Mapping[str, Gate]:
    """What each name means in a basis. Beside `u1q`, `zz` is Quantinuum's, which has no angle."""
    return _WITH_QUANTINUUMS if "u1q" in names else _GATES


def is_restricted(device: Device, name: str) -> bool:
    """Whether the device limits the gate's angle."""
    rules = device.gate(name)
    return bool(rules and (rules.angles or rules.angle_range))


@lru_cache(maxsize=1024)
def is_basis_gate(gate: Gate, names: Collection[str]) -> bool:
    """Whether the basis names the gate, and the file does not mean something else by that name."""

    def means(name: str) -> bool:
        known = known_gates(names).get(name)
        return known is None or gate.is_opaque or is_same_gate(gate, known)

    aliases = (gate.name, *_DIALECTS_NAMES.get(gate, ()))
    return not gate.modifier and any(means(name) for name in aliases if name in names)


def has_allowed_angle(call: Instruction, device: Device) -> bool:
    """Whether the device takes the call's angle. An unknown one may lie outside any limit."""
    rules = device.gate(call.gate.name)
    if not rules or not call.parameters or not is_restricted(device, rules.name):
        return True
    angle = call.parameters[-1 if len(call.gate.qubits) == 2 else 0].value
    return isinstance(angle, float) and rules.allows(angle)


def non_native_operations(
    circuit: Circuit, names: tuple[str, ...], device: Device | None = None
) -> NDArray[np.bool_]:
    """The gates outside the basis; and those that `device` lacks at that angle or on that coupler.

    A gate that the file calibrates is the author's own business.
    """

    def is_checked(call: Instruction) -> bool:
        is_gate = call.gate.kind is Kind.UNITARY and bool(call.gate.qubits)
        return is_gate and not (call.statement and call.statement.is_pinned)

    def is_non_native(call: Instruction) -> bool:
        is_named = is_basis_gate(call.gate, names)
        return is_checked(call) and not (
            is_named and (not device or has_allowed_angle(call, device))
        )

    found = circuit.where(is_non_native)
    for rules in device.gates or () if device else ():
        if device and rules.qubits == 2 and rules.name in names:
            found |= _on_couplers_without(circuit, device, rules.name) & circuit.where(is_checked)
    return found


@lru_cache(maxsize=16)
def couplers_with(device: Device, name: str) -> NDArray[np.bool_]:
    """A square table: whether the gate may run from the row's qubit to the column's.

    A gate that the device does not describe runs on every live coupler.
    """
    table = np.zeros((device.qubits, device.qubits), np.bool_)
    is_described = device.gate(name) is not None
    for a, b in device.live_edges:
        table[a, b] = not is_described or device.runs(name, a, b)
    return table if device.directed else table | table.T


def _on_couplers_without(circuit: Circuit, device: Device, name: str) -> NDArray[np.bool_]:
    """The calls of a gate on live couplers that run only other gates."""
    operations, pairs = circuit.two_qubit_gates()
    a, b = np.minimum(pairs, device.qubits - 1).T
    found = np.zeros(len(circuit), np.bool_)
    found[operations] = couplers_with(device, "")[a, b] & ~couplers_with(device, name)[a, b]
    return found & circuit.where(lambda each: each.gate.name == name)
