"""From steps to a circuit of the basis' own gates."""

from functools import lru_cache

import numpy as np

from qasmap.base.arrays import ComplexTable, FloatTable, Ints, IntTable
from qasmap.circuit import Circuit, Gate, Instruction, gates
from qasmap.circuit.parameter import ZERO
from qasmap.circuit.unitary import unitary
from qasmap.passes.translation.angles import parameters, spinor_of
from qasmap.passes.translation.pairs import Gates
from qasmap.passes.translation.spelling import Letter, Speller
from qasmap.passes.translation.tape import Do, Tape, assembled
from qasmap.target import Target
from qasmap.target.basis import Basis, Entangler, Family

# Angles nearer than this share an instruction. They differ by rounding alone.
_GRAIN = 2.0**-49


def written(tape: Tape, shortened: Gates, basis: Basis, target: Target) -> Circuit:
    """`shortened` does what `tape` does."""
    is_backwards = ~target.allows[shortened.steps[:, 1], shortened.steps[:, 2]]
    speller = Speller(basis, _dressing(basis.entangler), is_backwards.view(np.uint8), tape.width)
    steps, angles = speller.spell(*shortened)
    codes = tape.source.codes[steps[:, 3]]
    added: list[Instruction] = []
    for letter in Letter:
        chosen = np.flatnonzero(steps[:, 0] == letter)
        calls, numbers = _calls(letter, basis, angles[chosen])
        codes[chosen] = len(tape.source.instructions) + len(added) + numbers
        added += calls
    _restore_lone_gates(tape, steps, codes, added)
    return assembled(tape.source, steps, codes, added)


def _calls(
    letter: Letter, basis: Basis, angles: FloatTable
) -> tuple[list[Instruction], Ints | int]:
    """The distinct instructions for these angles, and which of them each row needs."""
    if letter is Letter.ENTANGLER:
        return [basis.entangler.call], 0
    gate = {Letter.OUTER: basis.outer, Letter.INNER: basis.inner, Letter.X: gates.X}[letter]
    if not gate.parameters:
        return [gate()], 0
    grains = np.rint(angles[:, : len(gate.parameters)] / _GRAIN)
    if letter is Letter.INNER and basis.family is Family.U:
        _, firsts, numbers = np.unique(grains, True, True, axis=0)
        columns = [parameters(column) for column in angles[firsts].T]
        return list(map(gate, *columns)), numbers.astype(np.int32)
    _, firsts, numbers = np.unique(grains[:, 0], True, True)
    zeros = (ZERO,) * (len(gate.parameters) - 1)
    calls = [Instruction(gate, (*zeros, each)) for each in parameters(angles[firsts, 0])]
    return calls, numbers.astype(np.int32)


def _restore_lone_gates(tape: Tape, steps: IntTable, codes: Ints, added: list[Instruction]) -> None:
    """Give each part of a lone gate its condition, and the first part its annotations."""
    source, first = tape.source, len(tape.source.instructions)
    is_lone = np.zeros(len(source), np.bool_)
    kinds = tape.steps[:, 0]
    is_lone[tape.steps[(kinds == Do.LONE_TURN) | (kinds == Do.LONE_CX), 3]] = True
    known: dict[Instruction, int] = {}
    last_row = None
    for step in np.flatnonzero(is_lone[steps[:, 3]]).tolist():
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
def _dressing(entangler: Entangler) -> ComplexTable:
    def of_all(sequence: tuple[Gate, ...]) -> ComplexTable:
        product = np.eye(2, dtype=np.complex128)
        for gate in sequence:
            product = np.asarray(unitary(gate)) @ product
        return spinor_of(product)

    return np.array([of_all(each) for each in (*entangler.before, *entangler.after)])
