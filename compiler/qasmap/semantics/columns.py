"""The loops over all operations of a section."""

from typing import Any

import cython
import numpy as np

from qasmap.base.problems import Span
from qasmap.circuit import Circuit, Instruction, Operation

if not cython.compiled:
    from qasmap.base.arrays import Ints, IntTable
else:
    from cython.cimports.qasmap.base.arrays import Ints, IntTable

Row = tuple[Instruction, tuple[int, ...], tuple[int, int]]
"""An `Operation`, or a plain tuple like one."""

# This skips the constructors that are written in Python.
_new_tuple = tuple.__new__


def circuit_of(rows: list[Row]) -> Circuit:
    """A circuit with no registers. Only the very same instructions share a code."""
    row: Any
    slot: cython.Py_ssize_t = 0
    for row in rows:
        slot += len(row[1])
    columns = [np.zeros(size, np.int32) for size in (len(rows), len(rows) + 1, slot)]
    span_table = np.zeros((len(rows), 2), np.int32)
    codes: Ints = columns[0]
    starts: Ints = columns[1]
    qubits: Ints = columns[2]
    spans: IntTable = span_table
    instructions: list[Any] = []
    code_of: dict[int, int] = {}
    number: cython.Py_ssize_t
    slot = 0
    for number in range(len(rows)):
        row = rows[number]
        codes[number] = code_of.setdefault(id(row[0]), len(instructions))
        if codes[number] == len(instructions):
            instructions.append(row[0])
        for qubit in row[1]:
            qubits[slot] = qubit
            slot += 1
        starts[number + 1] = slot
        spans[number, 0], spans[number, 1] = row[2][0], row[2][1]
    return Circuit(instructions, columns[0], columns[1], columns[2], span_table)


def shifted(operations: list[Operation], distance: cython.Py_ssize_t) -> list[Operation]:
    """The operations, with their spans moved."""
    if distance == 0:
        return operations
    moved: list[Any] = []
    each: Any
    for each in operations:
        span = _new_tuple(Span, (each[2][0] + distance, each[2][1] + distance))
        moved.append(_new_tuple(Operation, (each[0], each[1], span)))
    return moved
