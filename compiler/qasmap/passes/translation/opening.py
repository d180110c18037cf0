"""Opening a routed circuit into CX, one-qubit gates with known angles, and turns by unknowns."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from qasmap.circuit import Circuit, Instruction, Kind, Operation, Parameter, flow, gates
from qasmap.circuit.decomposition import decompose, expand
from qasmap.circuit.gates import CNOTS
from qasmap.circuit.parameter import PI, ZERO
from qasmap.passes.translation.angles import euler_angles
from qasmap.target.basis import Basis

_QUARTER = math.pi / 2


def elementary(circuit: Circuit, basis: Basis, chosen: NDArray[np.bool_] | None = None) -> Circuit:
    """Only the `chosen` operations, if they are given."""
    chosen = can_open(circuit) if chosen is None else chosen
    return expand(circuit, chosen, partial(_opened, basis=basis))


def can_open(circuit: Circuit) -> NDArray[np.bool_]:
    return circuit.where(_can_open) & ~flow.is_pinned(circuit)


def _can_open(call: Instruction) -> bool:
    gate = call.gate
    if gate.kind is not Kind.UNITARY or call.statement or gate.is_opaque or gate in CNOTS:
        return False
    if len(gate.qubits) != 1:
        return bool(gate.qubits)
    if gate.matrix is None:
        return gate.size > 1 or euler_angles(call) is None
    return not all(isinstance(each.value, float) for each in call.parameters)


def _opened(call: Instruction, basis: Basis) -> Iterator[Operation]:
    for operation in decompose(call.on_operands(), _can_open):
        inner, qubits, _ = operation
        if not _can_open(inner):
            yield operation
            continue
        for number, part in enumerate(_turns(inner, basis)):
            yield part._replace(annotations=() if number else inner.annotations).on(*qubits)


def _turns(call: Instruction, basis: Basis) -> Iterator[Instruction]:
    """U with an unknown angle, as a turn about one axis at a time."""
    theta, phi, lam = call.parameters
    is_about_x = (phi.value, lam.value) == (-_QUARTER, _QUARTER)
    for axis, angle in [("X", theta)] if is_about_x else [("Z", lam), ("Y", theta), ("Z", phi)]:
        if not isinstance(angle.value, float):
            yield from _by_unknown(axis, angle, call, basis)
        elif angle.value:
            gate = gates.RY if axis == "Y" else gates.RZ
            yield Instruction(gate, (angle,), condition=call.condition)


def _by_unknown(axis: str, angle: Parameter, call: Instruction, basis: Basis) -> list[Instruction]:
    """The gates that change the axis undo each other, so they need no condition."""
    gate = basis.inner if basis.inner.axes == axis and basis.inner.parameters else basis.outer
    zeros = (ZERO,) * (len(gate.parameters) - 1)
    turn = Instruction(gate, (*zeros, angle), condition=call.condition)
    own = gate.axes.replace("-", "Z")
    if own == axis:
        return [turn]
    (third,) = set("XYZ") - {own, axis}
    quarter = PI / 2 if axis + own in "XYZX" else -(PI / 2)
    about_third = gates.STANDARD[f"r{third.lower()}"]
    return [about_third(quarter), turn, about_third(-quarter)]
