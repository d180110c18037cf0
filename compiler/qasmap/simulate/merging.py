"""Multiplying each run of gates on one qubit, or on one pair, into a single matrix."""

from collections.abc import Iterable, Iterator

from qasmap.circuit import Matrix
from qasmap.circuit.matrices import IDENTITY

MatrixGate = tuple[Matrix, tuple[int, ...]]
"""A matrix and its qubits."""

_SWAPPED = [0, 2, 1, 3]


class Merger:
    """Holds gates back until no later one can join them. Its methods yield those it lets go."""

    def __init__(self) -> None:
        self._pairs: dict[int, MatrixGate] = {}
        # These come after any pair on their qubits.
        self._singles: dict[int, Matrix] = {}

    def copy(self) -> "Merger":
        other = Merger()
        other._pairs, other._singles = self._pairs.copy(), self._singles.copy()
        return other

    def add(self, matrix: Matrix, qubits: tuple[int, ...]) -> Iterator[MatrixGate]:
        if len(qubits) == 1:
            earlier = self._singles.get(qubits[0])
            self._singles[qubits[0]] = matrix if earlier is None else matrix @ earlier
            return
        if len(qubits) != 2:
            yield from self.release(qubits)
            yield matrix, qubits
            return
        first, second = qubits
        pair = self._pairs.get(first)
        if pair is None or pair is not self._pairs.get(second):
            yield from self._release_pairs(qubits)
            matrix = self._after_singles(matrix, qubits)
        else:
            if pair[1] != qubits:
                matrix, qubits = matrix[_SWAPPED][:, _SWAPPED], pair[1]
            matrix = self._after_singles(matrix, qubits) @ pair[0]
        self._pairs[first] = self._pairs[second] = matrix, qubits

    def before_held(self, matrix: Matrix, qubit: int) -> MatrixGate:
        """The gate that, applied before all that is held, acts as this one would after it."""
        if (single := self._singles.get(qubit)) is not None:
            matrix = single.conj().T @ matrix @ single
        if qubit not in self._pairs:
            return matrix, (qubit,)
        held, pair = self._pairs[qubit]
        factors = (matrix if each == qubit else IDENTITY for each in pair)
        return held.conj().T @ kronecker(*factors) @ held, pair

    def release(self, qubits: Iterable[int] | None = None) -> Iterator[MatrixGate]:
        """Yield and forget the gates held on these qubits, or on all."""
        chosen = list({**self._pairs, **self._singles} if qubits is None else qubits)
        for matrix, pair in self._release_pairs(chosen):
            if qubits is None:
                matrix = self._singles_on(pair) @ matrix
            yield matrix, pair
        for qubit in chosen:
            if qubit in self._singles:
                yield self._singles.pop(qubit), (qubit,)

    def _release_pairs(self, qubits: Iterable[int]) -> Iterator[MatrixGate]:
        for qubit in qubits:
            if pair := self._pairs.get(qubit):
                for each in pair[1]:
                    del self._pairs[each]
                yield pair

    def _after_singles(self, matrix: Matrix, pair: tuple[int, ...]) -> Matrix:
        has_any = pair[0] in self._singles or pair[1] in self._singles
        return matrix @ self._singles_on(pair) if has_any else matrix

    def _singles_on(self, pair: tuple[int, ...]) -> Matrix:
        return kronecker(*(self._singles.pop(each, IDENTITY) for each in pair))


def kronecker(first: Matrix, second: Matrix) -> Matrix:
    """The Kronecker product for two qubits, at a tenth of the cost of numpy's."""
    return (second[:, None, :, None] * first[:, None, :]).reshape(4, -1)
