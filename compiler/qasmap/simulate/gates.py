"""A gate call as matrices, decomposing its definition as far as that takes."""

import cmath
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from qasmap.circuit import Gate, Kind
from qasmap.circuit.parameter import Term, substitute
from qasmap.circuit.unitary import unitary
from qasmap.simulate.kernel import Kernel
from qasmap.simulate.merging import MatrixGate

# A longer definition is decomposed lazily, so that it can be cancelled.
_LONGEST_MULTIPLIED = 256


class OpaqueError(Exception):
    """A gate, named here, has no definition."""


def gate_matrices(
    gate: Gate, values: tuple[Term, ...], qubits: tuple[int, ...]
) -> Iterator[MatrixGate]:
    """The call as matrices with at most two targets. A global phase has no qubits."""
    if _is_one_step(gate) and (matrix := unitary(gate, values)) is not None:
        yield matrix, qubits
        return
    if gate.body is None:
        raise OpaqueError(gate.name)
    known = dict(zip(gate.parameters, values, strict=True))
    phase = substitute(gate.phase.value, known)
    assert isinstance(phase, float)
    if phase:
        yield np.array([[cmath.rect(1, phase)]]), ()
    for (inner, parameters, *_), places, _ in gate.body:
        if inner.kind is Kind.UNITARY:
            arguments = tuple(substitute(each.value, known) for each in parameters)
            yield from gate_matrices(inner, arguments, tuple(qubits[each] for each in places))


@lru_cache(maxsize=1024)
def _is_one_step(gate: Gate) -> bool:
    if len(gate.qubits) <= 2:
        return gate.size <= _LONGEST_MULTIPLIED
    if gate.matrix is None or gate.parameters:
        return False
    return len(Kernel.of(gate.matrix(), range(len(gate.qubits))).targets) <= 2
