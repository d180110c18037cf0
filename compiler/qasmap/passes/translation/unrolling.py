"""Unrolling a circuit to CX, one-qubit gates with known angles, and rotations by unknowns."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from qasmap.circuit import Circuit, Instruction, Kind, Operation, Parameter, flow, gates
from qasmap.circuit.decomposition import decompose, expand
from qasmap.circuit.gates import CNOTS
from qasmap.circuit.parameter import PI, ZERO
from qasmap.synthesis.euler_angles import euler_angles
from qasmap.target.basis import Basis

_QUARTER = math.pi / 2


def unroll(circuit: Circuit, basis: Basis, chosen: NDArray[np.bool_] | None = None) -> Circuit:
    """Unroll the `chosen` operations, or else all that can be."""
    chosen = is_unrollable(circuit) if chosen is None else chosen
    return expand(circuit, chosen, partial(_unroll_call, basis=basis))


def is_unrollable(circuit: Circuit) -> NDArray[np.bool_]:
    return circuit.where(_is_unrollable) & ~flow.is_pinned(circuit)


def _is_unrollable(call: Instruction) -> bool:
    gate = call.gate
    if gate.kind is not Kind.UNITARY or call.statement or gate.is_opaque or gate in CNOTS:
        return False
    if len(gate.qubits) != 1:
        return bool(gate.qubits)
    if gate.matrix is None:
        return gate.size > 1 or euler_angles(call) is None
    return not all(isinstance(each.value, float) for each in call.parameters)


def _unroll_call(call: Instruction, basis: Basis) -> Iterator[Operation]:
    for operation in decompose(call.on_operands(), _is_unrollable):
        inner, qubits, _ = operation
        if not _is_unrollable(inner):
            yield operation
            continue
        for number, part in enumerate(_axis_rotations(inner, basis)):
            yield part._replace(annotations=() if number else inner.annotations).on(*qubits)


def _axis_rotations(call: Instruction, basis: Basis) -> Iterator[Instruction]:
    """U with an unknown angle, as a rotation about one axis at a time."""
    theta, phi, lam = call.parameters
    is_about_x = (phi.value, lam.value) == (-_QUARTER, _QUARTER)
    for axis, angle in [("X", theta)] if is_about_x else [("Z", lam), ("Y", theta), ("Z", phi)]:
        if not isinstance(angle.value, float):
            yield from _symbolic_rotation(axis, angle, call, basis)
        elif angle.value:
            gate = gates.RY if axis == "Y" else gates.RZ
            yield Instruction(gate, (angle,), condition=call.condition)


def _symbolic_rotation(
    axis: str, angle: Parameter, call: Instruction, basis: Basis
) -> list[Instruction]:
    """A rotation in the basis. The gates that change its axis cancel, so need no condition."""
    gate = basis.inner if basis.inner.axes == axis and basis.inner.parameters else basis.outer
    zeros = (ZERO,) * (len(gate.parameters) - 1)
    rotation = Instruction(gate, (*zeros, angle), condition=call.condition)
    own = gate.axes.replace("-", "Z")
    if own == axis:
        return [rotation]
    (third,) = set("XYZ") - {own, axis}
    quarter = PI / 2 if axis + own in "XYZX" else -(PI / 2)
    about_third = gates.STANDARD[f"r{third.lower()}"]
    return [about_third(quarter), rotation, about_third(-quarter)]
