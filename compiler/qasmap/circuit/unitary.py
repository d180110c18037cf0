"""The matrix of a small gate, standard or not."""

import cmath
from collections.abc import Mapping
from functools import lru_cache

import numpy as np

from qasmap.base.arrays import Longs
from qasmap.circuit.matrices import EXCHANGE
from qasmap.circuit.operation import Gate, Kind, Matrix
from qasmap.circuit.parameter import Term, UndefinedValueError, substitute


@lru_cache(maxsize=1024)
def unitary(gate: Gate, values: tuple[Term, ...] = ()) -> Matrix | None:
    """The gate's matrix. None if it is opaque or not unitary, or if a value is unknown."""
    if not all(isinstance(value, float) for value in values):
        return None
    if gate.matrix is not None:
        return gate.matrix(*values)
    if gate.body is None:
        return None
    known = dict(zip(gate.parameters, values, strict=True))
    try:
        return _from_body(gate, known)
    except UndefinedValueError:
        return None


def _from_body(gate: Gate, known: Mapping[str, Term]) -> Matrix | None:
    phase = substitute(gate.phase.value, known)
    if not isinstance(phase, float):
        return None
    result: Matrix = np.eye(2 ** len(gate.qubits), dtype=np.complex128) * cmath.rect(1, phase)
    for (inner, parameters, *_), qubits, _ in gate.body or ():
        if inner.kind is Kind.BARRIER:
            continue
        factor = unitary(inner, tuple(substitute(each.value, known) for each in parameters))
        if factor is None:
            return None
        result = _apply(factor, qubits, result)
    return result


def is_swap(gate: Gate) -> bool:
    """Whether it is the standard swap, or a file's own definition of one."""
    matrix = unitary(gate) if len(gate.qubits) == 2 and not gate.parameters else None
    return matrix is not None and equal_up_to_phase(matrix, EXCHANGE)


def is_same_gate(first: Gate, second: Gate) -> bool:
    """Whether two gates are equal up to a global phase, at one arbitrary set of parameters."""
    if (len(first.qubits), len(first.parameters)) != (len(second.qubits), len(second.parameters)):
        return False
    values = tuple(0.3 + 0.41 * place for place in range(len(first.parameters)))
    ours, theirs = unitary(first, values), unitary(second, values)
    return ours is not None and theirs is not None and equal_up_to_phase(ours, theirs)


def equal_up_to_phase(first: Matrix, second: Matrix) -> bool:
    overlap = np.vdot(first, second)
    return bool(overlap) and np.allclose(first * overlap / abs(overlap), second, 0, 1e-12)


def _apply(factor: Matrix, qubits: tuple[int, ...], matrix: Matrix) -> Matrix:
    there, back = _row_orders(qubits, len(matrix).bit_length() - 1)
    product = factor @ matrix.take(there, axis=0).reshape(len(factor), -1)
    return product.reshape(matrix.shape).take(back, axis=0)


@lru_cache(maxsize=1024)
def _row_orders(qubits: tuple[int, ...], width: int) -> tuple[Longs, Longs]:
    """The order of rows in which `qubits` are the highest bits, and the one that undoes it."""
    axes = [width - 1 - qubit for qubit in reversed(qubits)]
    rows = np.arange(2**width).reshape([2] * width)
    there = np.moveaxis(rows, axes, range(len(axes))).ravel()
    return there, np.argsort(there)
