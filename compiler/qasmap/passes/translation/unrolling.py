"""Unrolling a circuit to CX, one-qubit gates with known angles, and rotations by unknowns."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
from numpy.typing import NDArray

from qasmap.circuit import Circuit, Gate, Instruction, Kind, Operation, Parameter, flow, gates
from qasmap.circuit.decomposition import decompose, expand
from qasmap.circuit.gates import CNOTS
from qasmap.circuit.parameter import PI, ZERO
from qasmap.synthesis.euler_angles import euler_angles
from qasmap.target import Target
from qasmap.target.basis import Entangler, Family, OneQubitBasis
from qasmap.target.native_gates import is_basis_gate, is_restricted

_QUARTER = math.pi / 2
_OVER_PI = Parameter("1/pi", 1 / math.pi)


def unroll(circuit: Circuit, target: Target, chosen: NDArray[np.bool_] | None = None) -> Circuit:
    """Unroll the `chosen` operations, or else all that can be."""
    chosen = is_unrollable(circuit) if chosen is None else chosen
    return expand(circuit, chosen, partial(_unroll_call, target=target))


def unroll_known_angles(circuit: Circuit) -> Circuit:
    """Unroll all that can be, leaving a U for each one-qubit gate with an unknown angle."""
    return expand(
        circuit, is_unrollable(circuit), lambda call: decompose(call.on_operands(), _is_unrollable)
    )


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


def _unroll_call(call: Instruction, target: Target) -> Iterator[Operation]:
    def is_decomposed(each: Instruction) -> bool:
        return _is_unrollable(each) and not _stays_symbolic(each, target)

    basis = target.basis
    assert basis
    operations = list(decompose(call.on_operands(), is_decomposed))
    if basis.rotation and _runs_at_any_angle(basis.rotation.gate, target):
        operations = list(_find_two_qubit_rotations(operations, basis.rotation))
    for operation in operations:
        inner, qubits, _ = operation
        if not is_decomposed(inner):
            yield operation
            continue
        for number, part in enumerate(_axis_rotations(inner, basis.one_qubit)):
            yield part._replace(annotations=() if number else inner.annotations).on(*qubits)


def _stays_symbolic(call: Instruction, target: Target) -> bool:
    """Whether it has an unknown angle, and is a native gate whatever that angle and its qubits."""
    is_known = all(isinstance(each.value, float) for each in call.parameters)
    is_named = not is_known and is_basis_gate(call.gate, target.gate_names)
    return is_named and _runs_at_any_angle(call.gate, target)


def _runs_at_any_angle(gate: Gate, target: Target) -> bool:
    return not is_restricted(target.device, gate.name) and (
        len(gate.qubits) == 1 or target.runs_on_every_coupler(gate.name)
    )


def _find_two_qubit_rotations(parts: list[Operation], rotation: Entangler) -> Iterator[Operation]:
    """Make one gate of each rotation by an unknown that stands between two CX."""
    place = 0
    while place < len(parts):
        first, *rest = parts[place : place + 3]
        is_pair = first.gate in CNOTS and len(rest) == 2 and rest[1][:2] == first[:2]
        axis, angle = _single_rotation(rest[0].instruction) if is_pair else ("", ZERO)
        if isinstance(angle.value, float) or rest[0].qubits != (first.qubits[axis == "Z"],):
            yield first
            place += 1
            continue
        is_other_axis = (axis == "X") != bool(rotation.before[0])
        hadamard = Instruction(gates.H, condition=first.instruction.condition)
        hadamards = [hadamard.on(qubit) for qubit in first.qubits] * is_other_axis
        parameters = (ZERO, ZERO, angle) if rotation.has_phases else (angle,)
        call = first.instruction._replace(gate=rotation.gate, parameters=parameters)
        yield from (*hadamards, call.on(*first.qubits), *hadamards)
        place += 3


def _single_rotation(call: Instruction) -> tuple[str, Parameter]:
    """The axis and angle of a standard rotation about X or Z. Any other gate has the angle 0."""
    if call.gate in gates.ROTATIONS and call.gate.axes in ("X", "Z"):
        return call.gate.axes, call.parameters[0]
    if call.gate is gates.BUILTIN_U:
        theta, phi, lam = call.parameters
        if (phi.value, lam.value) == (-_QUARTER, _QUARTER):
            return "X", theta
        if theta.value == phi.value == 0:
            return "Z", lam
    return "", ZERO


def _axis_rotations(call: Instruction, basis: OneQubitBasis) -> Iterator[Instruction]:
    """U with an unknown angle, as a rotation about one axis at a time."""
    theta, phi, lam = call.parameters
    if basis.family is Family.U and basis.inner:
        yield Instruction(basis.inner, call.parameters, condition=call.condition)
        return
    is_about_x = (phi.value, lam.value) == (-_QUARTER, _QUARTER)
    for axis, angle in [("X", theta)] if is_about_x else [("Z", lam), ("Y", theta), ("Z", phi)]:
        if not isinstance(angle.value, float):
            own, calls = _native_rotation(axis, angle, basis)
            calls = [each._replace(condition=call.condition) for each in calls]
            yield from calls if own == axis else _change_axis(own, axis, calls)
        elif angle.value:
            gate = gates.RY if axis == "Y" else gates.RZ
            yield Instruction(gate, (angle,), condition=call.condition)


def _native_rotation(
    axis: str, angle: Parameter, basis: OneQubitBasis
) -> tuple[str, list[Instruction]]:
    """The basis gates for a rotation by an unknown, and its axis: `axis`, if the basis allows."""
    for gate in basis.inner, basis.ry, basis.outer:
        if gate and gate.parameters and gate.axes == axis:
            return axis, [gate(angle)]
    if basis.family is Family.PRX and basis.inner:
        own = "Y" if axis == "Y" else "X"
        return own, [basis.inner(angle, PI / 2 if own == "Y" else ZERO)]
    if basis.outer:
        return basis.outer.axes, [basis.outer(angle)]
    if basis.half:
        return "Z", [basis.half(ZERO), basis.half(angle / 2)]
    assert basis.inner
    return "Z", [basis.inner(ZERO, angle * _OVER_PI, ZERO)]


def _change_axis(own: str, axis: str, rotation: list[Instruction]) -> list[Instruction]:
    """A rotation about `axis`, from one about its `own` axis.

    The gates round it cancel, so they take no condition. The verifier can then move past them.
    """
    (third,) = set("XYZ") - {own, axis}
    quarter = PI / 2 if axis + own in "XYZX" else -(PI / 2)
    about_third = gates.STANDARD[f"r{third.lower()}"]
    return [about_third(quarter), *rotation, about_third(-quarter)]
