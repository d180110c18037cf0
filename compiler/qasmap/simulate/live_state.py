"""A quantum state that can be looked at between gates. Gates wait until somebody looks."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from qasmap.circuit import Matrix
from qasmap.simulate import readout
from qasmap.simulate.budget import Budget
from qasmap.simulate.engine import Engine, ignore, probabilities_of
from qasmap.simulate.kernel import Amplitudes
from qasmap.simulate.stages import LayoutGoal, Shape
from qasmap.simulate.state import MemoryState
from qasmap.simulate.tuning import Tuning
from qasmap.simulate.wires import Wires

NEGLIGIBLE_PROBABILITY = 1e-12

_LONGEST_QUEUE = 100_000


class BasisState(NamedTuple):
    bits: int
    """Bit k is the k-th of the qubits that were listed."""
    amplitude: complex


class QubitState(NamedTuple):
    probability: float
    """Of measuring 1."""
    is_entangled: bool
    phase: float
    """Of its 1 against its 0. It has no meaning if the qubit is entangled or in a basis state."""


class QuantumState(Protocol):
    """What a shot and its assertions need of a state. `LiveState` describes each method."""

    def copy(self) -> "QuantumState": ...
    def apply(self, matrix: Matrix, qubits: tuple[int, ...]) -> None: ...
    def collapse(
        self, qubit: int, outcome: int, probability: float, /, *, resets: bool
    ) -> None: ...
    def probability(self, values: Mapping[int, int]) -> float: ...
    def qubit_state(self, qubit: int) -> QubitState: ...
    def are_entangled(self, first: int, second: int) -> bool: ...


class LiveState:
    def __init__(self, engine: Engine, memory: int) -> None:
        self._engine, self._wires = engine, Wires()
        # A state that grows is copied into one of twice its size.
        self._budget = Budget(memory * 2 // 3, is_double=True, may_use_disk=False)
        self._vector = MemoryState(Shape(0, 0, is_double=True), engine, Tuning())

    @property
    def size_in_bytes(self) -> int:
        return self._vector.amplitudes.nbytes

    def copy(self) -> "LiveState":
        other = LiveState(self._engine, 0)
        other._budget, other._wires, other._vector = (
            self._budget,
            self._wires.copy(),
            self._vector.copy(),
        )
        return other

    def apply(self, matrix: Matrix, qubits: tuple[int, ...]) -> None:
        """Raises `TooLargeError`, as does any other method, once too many qubits are entangled."""
        width = self._wires.width
        self._wires.apply(matrix, qubits)
        if self._wires.width > width:
            self._budget.shape(self._wires.width)
        if len(self._wires.queue) >= _LONGEST_QUEUE:
            self._amplitudes()

    def collapse(self, qubit: int, outcome: int, probability: float, *, resets: bool) -> None:
        """The qubit has been measured, with an outcome that had this probability."""
        self._wires.flush([qubit])
        self._wires.collapse(qubit, outcome, probability)
        if resets:
            self._wires.clear(qubit)

    def probability(self, values: Mapping[int, int]) -> float:
        """That these qubits are measured as these values."""
        wires = self._wires
        wires.flush(values)
        loose = (qubit for qubit in values if qubit not in wires.slots)
        result = math.prod(abs(wires.vector(qubit)[values[qubit], 0]) ** 2 for qubit in loose)
        if any(qubit in wires.slots for qubit in values):
            tensor, axes = self._tensor()
            fixed = {axes[qubit]: value for qubit, value in values.items() if qubit in axes}
            part = tensor[tuple(fixed.get(axis, slice(None)) for axis in range(tensor.ndim))]
            result *= probabilities_of(np.asarray(part)).sum()
        return min(1.0, float(result))

    def qubit_state(self, qubit: int) -> QubitState:
        self._wires.flush([qubit])
        halves: Amplitudes = self._wires.vector(qubit)
        if qubit in self._wires.slots:
            tensor, axes = self._tensor()
            halves = np.moveaxis(tensor, axes[qubit], 0).reshape(2, -1)
        (zero, _), (coherence, one) = halves @ halves.conj().T
        is_entangled = zero.real * one.real - abs(coherence) ** 2 > NEGLIGIBLE_PROBABILITY
        return QubitState(min(1.0, float(one.real)), bool(is_entangled), float(np.angle(coherence)))

    def are_entangled(self, first: int, second: int) -> bool:
        """Whether no split of the qubits into two independent parts lies between these two.

        That is so just if they are still entangled when all others are measured in generic bases.
        """
        tensor, axes = self._tensor()
        if first not in axes or second not in axes:
            return False
        rest = np.moveaxis(tensor, (axes[first], axes[second]), (0, 1)).reshape(4, -1)
        generator = np.random.default_rng(0)
        while rest.shape[1] > 1:
            # Near the equator, so that neither value of a qubit is favoured.
            weight = generator.uniform(0.9, 1.1) * np.exp(1j * generator.uniform(0, math.tau))
            rest = rest.reshape(4, -1, 2) @ np.array([1, weight])
        a, b, c, d = rest[:, 0] / np.linalg.norm(rest)
        return bool(abs(a * d - b * c) ** 2 > NEGLIGIBLE_PROBABILITY)

    def likeliest(self, qubits: Sequence[int], most: int) -> list[BasisState]:
        """The basis states with the largest amplitudes. `qubits` lists all that are in use."""
        amplitudes, wires = self._amplitudes(), self._wires
        masks = {qubit: 1 << place for place, qubit in enumerate(qubits)}
        found = []
        for index, _ in readout.likeliest(self._vector, wires, masks, most):
            ones = {qubit for qubit, mask in masks.items() if index & mask}
            position, factor = readout.locate(self._vector, wires, ones)
            found.append(BasisState(index, complex(amplitudes[position] * factor)))
        return found

    def _tensor(self) -> tuple[NDArray[np.complexfloating], dict[int, int]]:
        """The vector with an axis for each of its qubits, and those axes."""
        amplitudes, layout = self._amplitudes(), self._vector.layout
        axes = {q: len(layout) - 1 - layout.index(slot) for q, slot in self._wires.slots.items()}
        return amplitudes.reshape((2,) * len(layout)), axes

    def _amplitudes(self) -> Amplitudes:
        self._wires.flush()
        old, width = self._vector, self._wires.width
        if width > old.shape.width:
            self._vector = new = MemoryState(self._budget.shape(width), self._engine, Tuning())
            if old.is_filled and old.shape.width:
                size = len(old.amplitudes)
                new.amplitudes[:size], new.amplitudes[size:] = old.amplitudes, 0
                new.layout, new.is_filled = (*old.layout, *range(len(old.layout), width)), True
        if self._wires.queue or not self._vector.is_filled:
            self._vector.evolve(self._wires.take_queue(), LayoutGoal(), ignore)
        return self._vector.amplitudes
