"""Whether two products of factors are equal, by undoing one with the other, a few at a time."""

from collections.abc import Iterable, Sequence

import numpy as np

from qasmap.circuit import Gate
from qasmap.circuit.operation import Matrix
from qasmap.verify.factors import WIDEST_MATRIX, Factor, decompose, multiply

_LONGEST_WINDOW = 64
"""The most factors that may stand for one, unless it is the last."""


def relative_phase(
    first: Sequence[Factor], second: Sequence[Factor], noise: float, all_powers: bool
) -> complex | None:
    """The number by which `second` must be multiplied to give `first`. None if none is found."""
    product = _Product(list(first), noise, all_powers)
    product.extend([factor.inverse() for factor in reversed(second)], decomposes=True)
    for decomposes in False, True:
        rest, product.factors = product.factors, []
        product.extend(rest, decomposes)
    return None if product.factors else product.phase


class _Product:
    """A phase times factors, in the order that they run. Those that undo each other are dropped."""

    def __init__(self, factors: list[Factor], noise: float, all_powers: bool) -> None:
        self.factors, self.phase = factors, complex(1)
        self._noise, self._all_powers = noise, all_powers

    def extend(self, factors: Iterable[Factor], decomposes: bool) -> None:
        pending = list(factors)[::-1]
        while pending:
            new = pending.pop()
            if self.factors and self.factors[-1]._replace(power=new.power) == new:
                power = new.power + self.factors.pop().power
                pending += [new._replace(power=power)] if power else []
                continue
            self.factors.append(new)
            if self._drop_identity(_LONGEST_WINDOW if pending else len(self.factors)):
                continue
            if decomposes:
                self.factors.pop()
                if self._drop_identity(_LONGEST_WINDOW) or self._decompose_last(_depth(new)):
                    pending.append(new)
                elif _depth(new) and (body := decompose(new, self._all_powers)) is not None:
                    pending += reversed(body)
                else:
                    self.factors.append(new)

    def _decompose_last(self, depth: int) -> bool:
        """Replace the last factor by its body, if its definition is deeper than `depth`."""
        if not self.factors or _depth(self.factors[-1]) <= depth:
            return False
        body = decompose(self.factors[-1], self._all_powers)
        if body is not None:
            self.factors[-1:] = body
        return body is not None

    def _drop_identity(self, longest: int) -> bool:
        """Drop the fewest last factors that come to a mere phase, if a small matrix shows any."""
        qubits: list[int] = []
        inverse: Matrix = np.eye(1, dtype=np.complex128)
        for count in range(1, min(longest, len(self.factors)) + 1):
            factor = self.factors[-count]
            if more := factor.support.difference(qubits):
                qubits += more
                if len(qubits) > WIDEST_MATRIX:
                    return False
                inverse = _with_idle_qubits(inverse, len(more))
            if not multiply(inverse, qubits, factor.inverse()):
                return False
            phase = complex(inverse[0, 0])
            if abs(phase) > 0.5 and abs(inverse - phase * np.eye(len(inverse))).max() < self._noise:
                self.phase *= phase.conjugate()
                del self.factors[-count:]
                return True
        return False


def _depth(factor: Factor) -> int:
    """How many definitions lie below the factor's gate. Standard gates count as having none."""
    gate = factor.gate
    is_defined = isinstance(gate, Gate) and gate.matrix is None and gate.body is not None
    return gate.nesting + 1 if isinstance(gate, Gate) and is_defined else 0


def _with_idle_qubits(matrix: Matrix, count: int) -> Matrix:
    blocks = matrix[:, None, :, None] * np.eye(2**count)[:, None]
    return np.ascontiguousarray(blocks, np.complex128).reshape(len(matrix) << count, -1)
