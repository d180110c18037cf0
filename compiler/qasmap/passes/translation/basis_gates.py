"""From steps to a circuit of basis gates."""

from functools import lru_cache

import numpy as np

from qasmap.base.arrays import ComplexTable, FloatTable, Ints, IntTable
from qasmap.circuit import Circuit, Gate, Instruction, gates
from qasmap.circuit.parameter import ZERO
from qasmap.circuit.unitary import unitary
from qasmap.passes.translation.consolidation import SpinorSteps
from qasmap.passes.translation.one_qubit_runs import OneQubitMerger
from qasmap.passes.translation.tape import Opcode, Tape, assemble
from qasmap.synthesis.euler import BasisGate
from qasmap.synthesis.euler_angles import parameters, spinor_of
from qasmap.target import Target
from qasmap.target.basis import Basis, Entangler, Family

# Angles nearer than this share an instruction. They differ by rounding alone.
_GRAIN = 2.0**-49


def write_basis_gates(tape: Tape, shortened: SpinorSteps, basis: Basis, target: Target) -> Circuit:
    """The native circuit for `shortened`, which does what `tape` does."""
    is_backwards = ~target.allows[shortened.steps[:, 1], shortened.steps[:, 2]]
    merger = OneQubitMerger(basis, _local_corrections(basis.entangler), len(tape.steps), tape.width)
    steps, angles = merger.run(*shortened, is_backwards.view(np.uint8))
    codes = tape.source.codes[steps[:, 3]]
    added: list[Instruction] = []
    for role in BasisGate:
        chosen = np.flatnonzero(steps[:, 0] == role)
        calls, numbers = _calls(role, basis, angles[chosen])
        codes[chosen] = len(tape.source.instructions) + len(added) + numbers
        added += calls
    _restore_conditions(tape, steps, codes, added)
    return assemble(tape.source, steps, codes, added)


def _calls(
    role: BasisGate, basis: Basis, angles: FloatTable
) -> tuple[list[Instruction], Ints | int]:
    """The distinct instructions for these angles, and which of them each row needs."""
    if role is BasisGate.ENTANGLER:
        return [basis.entangler.call], 0
    gate = {BasisGate.OUTER: basis.outer, BasisGate.INNER: basis.inner, BasisGate.X: gates.X}[role]
    if not gate.parameters:
        return [gate()], 0
    grains = np.rint(angles[:, : len(gate.parameters)] / _GRAIN)
    if role is BasisGate.INNER and basis.family is Family.U:
        _, firsts, numbers = np.unique(grains, True, True, axis=0)
        columns = [parameters(column) for column in angles[firsts].T]
        return list(map(gate, *columns)), numbers.astype(np.int32)
    _, firsts, numbers = np.unique(grains[:, 0], True, True)
    zeros = (ZERO,) * (len(gate.parameters) - 1)
    calls = [Instruction(gate, (*zeros, each)) for each in parameters(angles[firsts, 0])]
    return calls, numbers.astype(np.int32)


def _restore_conditions(tape: Tape, steps: IntTable, codes: Ints, added: list[Instruction]) -> None:
    """Give each part of a lone gate its condition, and the first part its annotations."""
    source, first = tape.source, len(tape.source.instructions)
    is_isolated = np.zeros(len(source), np.bool_)
    kinds = tape.steps[:, 0]
    is_isolated[tape.steps[(kinds == Opcode.ISOLATED_U) | (kinds == Opcode.ISOLATED_CX), 3]] = True
    known: dict[Instruction, int] = {}
    last_row = None
    for step in np.flatnonzero(is_isolated[steps[:, 3]]).tolist():
        row = steps[step, 3]
        whole = source.instructions[source.codes[row]]
        annotations = () if row == last_row else whole.annotations
        part = added[codes[step] - first]._replace(
            condition=whole.condition, annotations=annotations
        )
        codes[step], last_row = known.setdefault(part, first + len(added)), row
        if codes[step] == first + len(added):
            added.append(part)


@lru_cache
def _local_corrections(entangler: Entangler) -> ComplexTable:
    def of_all(sequence: tuple[Gate, ...]) -> ComplexTable:
        product = np.eye(2, dtype=np.complex128)
        for gate in sequence:
            product = np.asarray(unitary(gate)) @ product
        return spinor_of(product)

    return np.array([of_all(each) for each in (*entangler.before, *entangler.after)])
