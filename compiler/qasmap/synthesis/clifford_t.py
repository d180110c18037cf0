"""One-qubit circuits in Clifford+T with the fewest T gates (after Matsumoto and Amano, 2008).

Such a circuit is Clifford gates with a T between each two. It has the fewest T gates once none of
the inner Cliffords keeps the Z axis.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache

import numpy as np

from qasmap.circuit import Gate, Matrix, gates
from qasmap.circuit.matrices import HADAMARD, euler, phase
from qasmap.circuit.unitary import unitary
from qasmap.synthesis.euler_angles import CLIFFORD_ANGLES

_TOLERANCE = 1e-13
_CLIFFORDS = np.array([euler(*angles) for angles in CLIFFORD_ANGLES])
_KEEPS_Z = 8
"""So many of the first Cliffords take Z to itself or its opposite; the first half to itself."""


def _number(matrix: Matrix) -> int | None:
    """Which of `_CLIFFORDS` it is."""
    overlaps = np.abs(np.einsum("nij,ij->n", _CLIFFORDS.conj(), matrix))
    return int(overlaps.argmax()) if overlaps.max() > 1.99 else None


@cache
def _product(later: int, earlier: int) -> int:
    return _number(_CLIFFORDS[later] @ _CLIFFORDS[earlier]) or 0


_S = _number(phase(math.pi / 2)) or 0
_Z_TO_Y = _number(phase(math.pi / 2) @ HADAMARD) or 0
_Y_TO_Z = _number(HADAMARD @ phase(-math.pi / 2)) or 0


@lru_cache(maxsize=1024)
def eighths_of(alpha: complex, beta: complex) -> tuple[int, int, int] | None:
    """The Euler angles of the gate with this spinor, in units of pi/4, if they are whole."""
    theta = 2 * math.atan2(abs(beta), abs(alpha))
    first, second = (float(np.angle(each)) for each in (alpha, beta))
    if abs(beta) < _TOLERANCE or abs(alpha) < _TOLERANCE:
        first = second = first if abs(beta) < _TOLERANCE else second
        angles = np.array([theta, 0, -2 * first])
    else:
        angles = np.array([theta, second - first, -first - second])
    eighths = np.rint(angles / (math.pi / 4))
    if np.abs(angles - eighths * (math.pi / 4)).max() > _TOLERANCE:
        return None
    theta, phi, lam = (int(each) % 8 for each in eighths)
    return theta, phi, lam


class NormalForm:
    """A one-qubit circuit, to which gates are appended."""

    def __init__(self) -> None:
        self._cliffords = [0]

    def append(self, theta: int, phi: int, lam: int) -> None:
        """Append U, by its angles in units of pi/4."""
        self._rotate_about_z(lam)
        self._multiply(_Y_TO_Z)
        self._rotate_about_z(theta)
        self._multiply(_Z_TO_Y)
        self._rotate_about_z(phi)

    def gates(self, basis: tuple[Gate, ...]) -> Iterator[Gate]:
        """The circuit in these gates, which include `h` and `t`."""
        words = _shortest_words(basis)
        yield from words[self._cliffords[0]]
        for clifford in self._cliffords[1:]:
            choices = [(gates.T, *words[clifford])]
            if gates.TDG in basis:
                choices.append((gates.TDG, *words[_product(clifford, _S)]))
            yield from min(choices, key=_cost)

    def _multiply(self, clifford: int) -> None:
        self._cliffords[-1] = _product(clifford, self._cliffords[-1])

    def _rotate_about_z(self, eighths: int) -> None:
        cliffords = self._cliffords
        if eighths % 2 and len(cliffords) > 1 and cliffords[-1] < _KEEPS_Z:
            # The two T gates meet: they make an S, or cancel if Z is negated between them.
            between = cliffords.pop()
            self._multiply(_product(between, _S) if between < _KEEPS_Z // 2 else between)
        elif eighths % 2:
            cliffords.append(0)
        for _ in range(eighths // 2):
            self._multiply(_S)


def _cost(word: Sequence[Gate]) -> tuple[int, int]:
    return sum(gate in (gates.T, gates.TDG) for gate in word), len(word)


@cache
def _shortest_words(basis: tuple[Gate, ...]) -> dict[int, tuple[Gate, ...]]:
    """The cheapest gates for each Clifford. Two T gates stand in for an S that the basis lacks."""
    generators: dict[tuple[Gate, ...], int | None] = {
        (gate,): _number(np.asarray(unitary(gate))) for gate in basis
    }
    generators[gates.T, gates.T] = _S
    words: dict[int, tuple[Gate, ...]] = {}
    found: list[tuple[int, tuple[Gate, ...]]] = [(0, ())]
    while found:
        clifford, word = min(found, key=lambda each: _cost(each[1]))
        words[clifford] = word
        found += [(_product(n, clifford), word + more) for more, n in generators.items() if n]
        found = [each for each in found if each[0] not in words]
    return words
