"""From steps to a circuit of basis gates."""

import numpy as np

from qasmap.base.arrays import FloatTable, Longs
from qasmap.circuit import Circuit, Gate, Instruction
from qasmap.circuit.parameter import ZERO
from qasmap.passes.translation.clifford_t import merge_clifford_t_runs
from qasmap.passes.translation.entanglers import NativeSteps
from qasmap.passes.translation.isolation import Groups
from qasmap.passes.translation.one_qubit_runs import OneQubitMerger
from qasmap.passes.translation.tape import Tape, assemble
from qasmap.synthesis.euler import BasisGate
from qasmap.synthesis.euler_angles import parameters
from qasmap.target.basis import Basis, Family, OneQubitBasis, WeylClass

# Angles nearer than this share an instruction. They differ by rounding alone.
_GRAIN = 2.0**-49


def write_basis_gates(tape: Tape, native: NativeSteps, groups: Groups, basis: Basis) -> Circuit:
    """The circuit for `native`, which does what `tape` does."""
    one_qubit = basis.one_qubit
    if one_qubit.family is Family.CLIFFORD_T:
        steps, angles = merge_clifford_t_runs(native, basis)
    else:
        steps, angles = OneQubitMerger(basis, len(native.steps), tape.width).run(native)
    origins = steps[:, 3].copy()
    steps[:, 3] = native.steps[origins, 3]
    calls, codes = list(tape.source.instructions), tape.source.codes[steps[:, 3]]

    def name(gate: Gate | None, chosen: Longs, values: FloatTable) -> None:
        if gate and len(chosen):
            distinct, numbers = _calls(gate, values)
            codes[chosen] = len(calls) + numbers
            calls.extend(distinct)

    roles = one_qubit.outer, one_qubit.inner, one_qubit.quarter, one_qubit.half, one_qubit.ry
    for role, gate in zip(BasisGate, roles, strict=False):
        chosen = np.flatnonzero(steps[:, 0] == role)
        name(gate, chosen, angles[chosen])
    for number, gate in enumerate(one_qubit.fixed):
        chosen = np.flatnonzero((steps[:, 0] == BasisGate.FIXED) & (angles[:, 0] == number))
        name(gate, chosen, angles[chosen])
    pairs = np.flatnonzero(steps[:, 0] == BasisGate.ENTANGLER)
    for number, entangler in enumerate(basis.two_qubit_gates):
        chosen = pairs[native.entanglers[origins[pairs]] == number]
        values = -angles[chosen]
        is_rotation = entangler.weyl_class is WeylClass.ZZ
        values[:, 2] = native.angles[origins[chosen]] if is_rotation else np.pi / 2
        name(entangler.gate, chosen, values if entangler.has_phases else values[:, 2:])

    left = groups.restore(steps, calls, codes, _identity(one_qubit))
    return assemble(tape.source, steps[left], codes[left], calls[len(tape.source.instructions) :])


def _calls(gate: Gate, values: FloatTable) -> tuple[list[Instruction], Longs]:
    """The distinct calls with these parameters, and which of them each row needs."""
    values = values[:, : len(gate.parameters)]
    if not gate.parameters:
        return [gate()], np.zeros(len(values), np.int64)
    grains = np.rint(values / _GRAIN) + 0.0
    if len(gate.parameters) == 1:
        _, firsts, numbers = np.unique(grains[:, 0], True, True)
    else:
        _, firsts, numbers = np.unique(grains, True, True, axis=0)
    return list(map(gate, *map(parameters, values[firsts].T))), numbers


def _identity(basis: OneQubitBasis) -> list[Instruction]:
    """One gate that does nothing, or else two that cancel."""
    if gate := basis.outer or basis.inner:
        return [gate(*[ZERO] * len(gate.parameters))]
    gate = basis.half or next(each for each in basis.fixed if each.name == "h")
    return [gate(*[ZERO] * len(gate.parameters))] * 2
