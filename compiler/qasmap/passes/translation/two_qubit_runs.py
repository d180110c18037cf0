"""Runs: the longest sequences of steps on one pair of qubits, from a CX to a CX."""

from typing import NamedTuple

import cython
import numpy as np

from qasmap.passes.translation.tape import Opcode

if not cython.compiled:
    from qasmap.base.arrays import ComplexTable, Ints, IntTable
else:
    from cython.cimports.qasmap.base.arrays import ComplexTable, Ints, IntTable

X_GATE = cython.declare(cython.int, Opcode.X_GATE)
CX = cython.declare(cython.int, Opcode.CX)
BOUNDARY = cython.declare(cython.int, Opcode.BOUNDARY)


class Runs(NamedTuple):
    """The runs that have at least a given number of CX."""

    owners: Ints
    """The run of each step, or -1."""
    firsts: Ints
    lengths: Ints
    """How many CX each has."""
    is_mixed: Ints
    """Whether each has more than CX, phases and X."""
    matrices: ComplexTable
    """A row for each. The control of its first CX is the lowest bit."""


def find_runs(steps: IntTable, spinors: ComplexTable, width: int, fewest: int = 2) -> Runs:
    starts, lasts, lengths = np.asarray(_delimit(steps, width))
    firsts = np.flatnonzero(lengths >= fewest).astype(np.int32)
    numbers = np.full(len(steps) + 1, -1, np.int32)
    numbers[firsts] = np.arange(len(firsts))
    owners = np.where(lasts[starts] >= np.arange(len(steps)), numbers[starts], np.int32(-1))
    is_mixed = np.zeros(len(firsts), np.int32)
    matrices = np.zeros((len(firsts), 16), np.complex128)
    matrices[:, ::5] = 1
    _multiply(steps, spinors, owners, firsts, is_mixed, matrices)
    return Runs(owners, firsts, lengths[firsts], is_mixed, matrices)


def _delimit(steps: IntTable, width: int) -> IntTable:
    """The first CX of the run that each step is in or after; and by that, its last and length."""
    table = np.zeros((3, len(steps)), np.int32)
    table[0] = -1
    starts: Ints = table[0]
    lasts: Ints = table[1]
    lengths: Ints = table[2]
    current: Ints = np.full(width, -1, np.int32)
    boundary: cython.int = 0
    step: cython.int
    for step in range(len(steps)):
        kind: cython.int = steps[step, 0]
        a: cython.int = steps[step, 1]
        b: cython.int = steps[step, 2]
        if kind == CX:
            if current[a] != current[b] or current[a] < boundary:
                current[a] = current[b] = step
            starts[step], lasts[current[a]] = current[a], step
            lengths[current[a]] += 1
        elif kind < CX:
            starts[step] = current[a]
        elif kind == BOUNDARY:
            boundary = step
        else:
            current[a] = current[a if b < 0 else b] = -1
    return table


def _multiply(
    steps: IntTable,
    spinors: ComplexTable,
    owners: Ints,
    firsts: Ints,
    is_mixed: Ints,
    matrices: ComplexTable,
) -> None:
    step: cython.int
    low: cython.int
    for step in range(len(steps)):
        run: cython.int = owners[step]
        if run < 0:
            continue
        # The step's first qubit, as a bit of the place in a matrix: rows are the upper two bits.
        bit: cython.int = 4 if steps[step, 1] == steps[firsts[run], 1] else 8
        if steps[step, 0] == CX:
            for low in range(bit, bit + 4):
                high: cython.int = low | 12
                matrices[run, low], matrices[run, high] = matrices[run, high], matrices[run, low]
            continue
        is_mixed[run] |= steps[step, 0] > X_GATE
        alpha: cython.doublecomplex = spinors[step, 0]
        beta: cython.doublecomplex = spinors[step, 1]
        for low in range(16):
            if not low & bit:
                zero: cython.doublecomplex = matrices[run, low]
                one: cython.doublecomplex = matrices[run, low | bit]
                matrices[run, low] = alpha * zero - beta.conjugate() * one
                matrices[run, low | bit] = beta * zero + alpha.conjugate() * one
