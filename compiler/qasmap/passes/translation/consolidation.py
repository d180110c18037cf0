"""Consolidating each run on two qubits, and resynthesising it if that takes fewer CX."""

from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Bytes, ComplexTable, IntTable, Longs
from qasmap.circuit import Matrix
from qasmap.passes.translation.tape import NO_QUBIT, Opcode
from qasmap.passes.translation.two_qubit_runs import Runs, find_runs
from qasmap.synthesis.kak import decompose_to_cx, may_shrink

_MOST_ROUNDS = 16
# A rewritten run: a layer of two one-qubit gates, and then up to three times a CX and a layer.
_KINDS = np.array([Opcode.U, Opcode.U, Opcode.CX] * 4)[:-1]
_PLACES = np.arange(len(_KINDS))


class SpinorSteps(NamedTuple):
    """The steps of a tape, with a spinor for each in place of its angles."""

    steps: IntTable
    spinors: ComplexTable


def shrinking_steps(gates: SpinorSteps, width: int) -> Bytes:
    """The steps of runs that will shrink here, and that a window could only cut apart."""
    runs = find_runs(*gates, width)
    mixed = np.flatnonzero(runs.is_mixed)
    shrinks = np.zeros(len(runs.firsts) + 1, np.uint8)
    if len(mixed):
        shrinks[mixed] = may_shrink(runs.matrices[mixed].reshape(-1, 4, 4), runs.lengths[mixed])
    return shrinks[runs.owners]


def consolidate_runs(gates: SpinorSteps, width: int) -> SpinorSteps:
    for _ in range(_MOST_ROUNDS):
        gates, has_emptied = _consolidate(gates, width)
        # Only where a run has lost all its CX can two others have become one.
        if not has_emptied:
            break
    return gates


def _consolidate(gates: SpinorSteps, width: int) -> tuple[SpinorSteps, bool]:
    steps, spinors = gates
    runs = find_runs(steps, spinors, width)
    matrices = runs.matrices.reshape(-1, 4, 4)
    tried = np.flatnonzero(may_shrink(matrices, runs.lengths))
    if not len(tried):
        return gates, False
    counts, layers = decompose_to_cx(matrices[tried])
    is_shorter = counts < runs.lengths[tried]
    chosen, counts, layers = tried[is_shorter], counts[is_shorter], layers[is_shorter]
    return replace_runs(gates, runs, chosen, counts, layers)[0], not counts.all()


def replace_runs(
    gates: SpinorSteps, runs: Runs, chosen: Longs, counts: Longs, layers: Matrix
) -> tuple[SpinorSteps, Longs]:
    """Give each chosen run so many CX steps, between these layers of spinors.

    The second result has the place in `chosen` of each step's run; -1 for a step that stays.
    """
    steps, spinors = gates
    run, place = np.nonzero(3 * counts[:, None] + 2 > _PLACES)
    firsts = runs.firsts[chosen][run]
    new = steps[firsts]
    new[:, 0] = _KINDS[place]
    new[:, 1] = np.where(place % 3 == 1, new[:, 2], new[:, 1])
    new[place % 3 != 2, 2] = NO_QUBIT
    new_spinors = layers[run, place // 3, place % 3 % 2]

    is_replaced = np.zeros(len(runs.firsts) + 1, np.bool_)
    is_replaced[chosen] = True
    left = np.flatnonzero(~is_replaced[runs.owners])
    order = np.concatenate([left, firsts]).argsort(kind="stable")
    merged = np.concatenate([steps[left], new]), np.concatenate([spinors[left], new_spinors])
    owners = np.concatenate([np.full(len(left), -1), run])
    return SpinorSteps(merged[0][order], merged[1][order]), owners[order]
