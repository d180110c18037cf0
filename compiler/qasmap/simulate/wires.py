"""Keeping out of the state vector every qubit that does not need it.

A wire is *separable* while it is entangled with nothing, and is then just two numbers. Otherwise it
has a *slot*: a qubit of the state vector. A gate that only exchanges two wires exchanges their
slots, and a measured wire gives its slot back, in state 0.
"""

import copy
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from qasmap.circuit import Matrix
from qasmap.circuit.matrices import IDENTITY
from qasmap.simulate.kernel import NEGLIGIBLE, Kernel
from qasmap.simulate.merging import MatrixGate, Merger, kronecker

BASIS = IDENTITY[:, :1], IDENTITY[:, 1:]
"""States 0 and 1, as columns."""


class Wires:
    def __init__(self) -> None:
        self.slots: dict[int, int] = {}
        self.width = 0
        """How many slots have been needed at once."""
        self.phase = 1 + 0j
        self.queue: list[Kernel] = []
        """What the state vector has yet to undergo. Its qubits are slots."""
        self._separable: dict[int, Matrix] = {}
        self._free: list[int] = []
        self._merger = Merger()

    def copy(self) -> "Wires":
        other = Wires()
        vars(other).update({name: copy.copy(each) for name, each in vars(self).items()})
        other._merger = self._merger.copy()
        return other

    def apply(self, matrix: Matrix, wires: tuple[int, ...]) -> None:
        self._apply_all(self._merger.add(matrix, wires))

    def flush(self, wires: Iterable[int] | None = None) -> None:
        """Apply the gates held back on these wires, or on all. Do so before looking at any."""
        self._apply_all(self._merger.release(wires))

    def take_queue(self) -> list[Kernel]:
        queue, self.queue = self.queue, []
        return queue

    def vector(self, wire: int) -> Matrix:
        """The state of a separable wire."""
        return self._separable.get(wire, BASIS[0])

    def known_value(self, wire: int) -> int | None:
        """The outcome that measuring it is sure to have, as far as a separable wire shows that."""
        if wire in self.slots:
            return None
        zero, one = abs(self.vector(wire)[:, 0]) < NEGLIGIBLE
        return 0 if one else 1 if zero else None

    def separable_wires(self) -> list[int]:
        """The separable wires that may not be in state 0."""
        return list(self._separable)

    def allocate(self, wire: int) -> int:
        """Give a wire a slot, if it has none."""
        if wire not in self.slots:
            self.slots[wire] = self._free.pop() if self._free else self.width
            self.width = max(self.width, self.slots[wire] + 1)
            (zero,), (one,) = self._separable.pop(wire, BASIS[0])
            self._enqueue(np.array([[zero, -one.conjugate()], [one, zero.conjugate()]]), (wire,))
        return self.slots[wire]

    def collapse(self, wire: int, outcome: int, probability: float) -> None:
        """Project the wire on an outcome that had this probability, and free its slot."""
        if wire in self.slots:
            self._enqueue(BASIS[0] @ BASIS[outcome].T / probability**0.5, (wire,))
            self._free.append(self.slots.pop(wire))
        else:
            amplitude = self.vector(wire)[outcome, 0]
            self.phase *= amplitude / abs(amplitude)
        self._separable[wire] = BASIS[outcome]

    def clear(self, wire: int) -> None:
        """Put a separable wire in state 0. What it held has no bearing on the others."""
        self.collapse(wire, int(abs(self.vector(wire)).argmax()), 1)
        del self._separable[wire]

    def _apply_all(self, steps: Iterable[MatrixGate]) -> None:
        for matrix, wires in steps:
            self._apply(matrix, wires)

    def _apply(self, matrix: Matrix, wires: tuple[int, ...]) -> None:
        if not wires:
            self.phase *= matrix[0, 0]
        elif len(wires) == 1 and wires[0] not in self.slots:
            self._separable[wires[0]] = matrix @ self.vector(wires[0])
        elif len(wires) == 2 and self._apply_apart(matrix, wires):
            pass
        elif len(wires) > 2 and (simpler := self._without_known_controls(matrix, wires)):
            self._apply(*simpler)
        else:
            for wire in wires:
                self.allocate(wire)
            self._enqueue(matrix, wires)

    def _apply_apart(self, matrix: Matrix, wires: tuple[int, ...]) -> bool:
        """If it entangles nothing, apply it to each wire alone, exchanging them if it does."""
        slots = [self.slots.get(each) for each in wires]
        if None in slots:
            inputs = (IDENTITY if each in self.slots else self.vector(each) for each in wires)
            matrix = matrix @ kronecker(*inputs)
        found = _factors(matrix.tobytes(), *(1 if slot is None else 2 for slot in slots))
        if found is None:
            return False
        is_crossed, factors = found
        for wire, slot, factor in zip(
            wires[:: -1 if is_crossed else 1], slots, factors, strict=True
        ):
            self.slots.pop(wire, None)
            self._separable.pop(wire, None)
            if slot is None:
                self._separable[wire] = factor
            else:
                self.slots[wire] = slot
                self._enqueue(factor, (wire,))
        return True

    def _without_known_controls(self, matrix: Matrix, wires: tuple[int, ...]) -> MatrixGate | None:
        kernel = Kernel.of(matrix, range(len(wires)))
        values = ((place, self.known_value(wires[place])) for place in kernel.selectors)
        known = {place: value for place, value in values if value is not None}
        rest = kernel.given(known)
        if _is_phase(rest):
            return rest.matrices[0, :1, :1], ()
        return (rest.matrix, tuple(wires[place] for place in rest.qubits)) if known else None

    def _enqueue(self, matrix: Matrix, wires: tuple[int, ...]) -> None:
        kernel = Kernel.of(matrix, [self.slots[each] for each in wires])
        if len(wires) == 1 and _is_phase(kernel):
            self.phase *= matrix[0, 0]
        else:
            self.queue.append(kernel)


def _is_phase(kernel: Kernel) -> bool:
    matrices = kernel.matrices
    return bool(abs(matrices - matrices[0, 0, 0] * np.eye(matrices.shape[1])).max() < NEGLIGIBLE)


@lru_cache(maxsize=4096)
def _factors(entries: bytes, first: int, second: int) -> tuple[bool, tuple[Matrix, Matrix]] | None:
    """A map from two inputs of these sizes to two qubits, as one factor for each input.

    With them, whether each input goes to the other's qubit. None if the map entangles.
    """
    tensor = np.frombuffer(entries, np.complex128).reshape(2, 2, second, first)
    for is_crossed, axes in (False, (1, 3, 0, 2)), (True, (0, 3, 1, 2)):
        table = tensor.transpose(axes).reshape(2 * first, 2 * second)
        row, column = divmod(int(abs(table).argmax()), 2 * second)
        left, right = table[:, column], table[row] / table[row, column]
        if abs(left[:, None] * right - table).max() < NEGLIGIBLE:
            scale = np.linalg.norm(left) / first**0.5
            return is_crossed, (
                (left / scale).reshape(2, first),
                (right * scale).reshape(2, second),
            )
    return None
