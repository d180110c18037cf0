"""Which gates are Cliffords, and how Stim says them."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, reduce
from itertools import product
from typing import NamedTuple

import numpy as np

from qasmap.circuit import Circuit, Gate, Kind, Matrix
from qasmap.circuit.parameter import Term, UndefinedValueError
from qasmap.simulate.gates import OpaqueError, gate_matrices

PAULIS = np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])

_TOLERANCE = 1e-11
_LARGEST_GATE = 100_000


class NotCliffordError(Exception):
    pass


class StimGate(NamedTuple):
    name: str
    operands: tuple[int, ...]


def may_be_clifford(circuit: Circuit) -> bool:
    """Whether all its gates are Cliffords, but for those whose angles only the run can tell."""
    calls = {(c.gate, tuple(p.value for p in c.parameters)) for c in circuit.instructions}
    try:
        return all(
            gate.size <= _LARGEST_GATE
            and all(_is_clifford(m.tobytes()) for m, _ in _parts(gate, values))
            for gate, values in calls
            if gate.kind is Kind.UNITARY and all(isinstance(each, float) for each in values)
        )
    except (OpaqueError, UndefinedValueError):
        return False


@lru_cache(maxsize=4096)
def stim_gates(gate: Gate, values: tuple[Term, ...]) -> list[StimGate]:
    """Raises `NotCliffordError`."""
    return [
        StimGate(name, tuple(qubits[each] for each in operands))
        for matrix, qubits in _parts(gate, values)
        for name, operands in stim_gates_of(matrix.tobytes())
    ]


def _parts(gate: Gate, values: Sequence[Term]) -> Iterator[tuple[Matrix, tuple[int, ...]]]:
    steps = gate_matrices(gate, tuple(values), tuple(range(len(gate.qubits))))
    return ((np.asarray(matrix, np.complex128), qubits) for matrix, qubits in steps if qubits)


def _square(entries: bytes) -> Matrix:
    flat = np.frombuffer(entries, np.complex128)
    return flat.reshape(round(len(flat) ** 0.5), -1)


@lru_cache(maxsize=4096)
def _is_clifford(entries: bytes) -> bool:
    """Whether it takes each Pauli to one other. Stim itself would round a near miss."""
    matrix = _square(entries)
    if len(matrix) > 4:
        return False
    paulis = _pauli_basis(len(matrix).bit_length() - 1)
    transfer = np.einsum("aij,bji->ab", paulis, matrix @ paulis @ matrix.conj().T).real / len(
        matrix
    )
    return bool(abs(transfer - transfer.round()).max() < _TOLERANCE)


@cache
def _pauli_basis(width: int) -> Matrix:
    return np.array([reduce(np.kron, factors) for factors in product(PAULIS, repeat=width)])


@lru_cache(maxsize=4096)
def stim_gates_of(entries: bytes) -> list[StimGate]:
    import stim

    if not _is_clifford(entries):
        raise NotCliffordError
    tableau = stim.Tableau.from_unitary_matrix(_square(entries), endian="little")
    for name, named in stim.gate_data().items():
        if named.is_unitary and not named.takes_pauli_targets and named.tableau == tableau:
            return [StimGate(name, tuple(range(len(tableau))))]
    steps = tableau.to_circuit()
    return [
        StimGate(step.name, tuple(each.value for each in step.targets_copy())) for step in steps
    ]
