"""Noisy shots on state vectors. Shots share a vector until an error or a measurement parts them.

The vectors are the columns of one array, so that a gate is one multiplication for them all. Gates
on one pair of qubits wait to be multiplied together, and an error among them is moved before them.
"""

import copy
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Self

import numpy as np
from numpy.typing import NDArray

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Kind, Matrix, Operation
from qasmap.circuit.classical import Value
from qasmap.circuit.unitary import is_swap
from qasmap.simulate.budget import TooLargeError, state_of
from qasmap.simulate.clifford import PAULIS
from qasmap.simulate.engine import Progress
from qasmap.simulate.gates import gate_matrices
from qasmap.simulate.interpreter import FAULTS, Interpreter, problem_at
from qasmap.simulate.kernel import Amplitudes
from qasmap.simulate.merging import Merger
from qasmap.simulate.noise import Channel, Noise
from qasmap.simulate.sizes import size_text

_AMPLITUDE = np.dtype(np.complex64)
_AMPLITUDES_AT_ONCE = 2**17
"""In all columns together, so that they stay in the cache."""


def sample_with_noise(
    circuit: Circuit,
    inputs: Mapping[Hashable, Value],
    shots: int,
    seed: int,
    noise: Noise,
    memory: int,
    cancellation: Cancellation,
    progress: Progress,
) -> Counter[int]:
    """The counts of the circuit's bits."""
    counts = Counter[int]()
    generator = np.random.default_rng(seed)
    # An ensemble waits for each halving of the shots.
    waiting = [
        _Ensemble(circuit, inputs, shots, noise, generator, memory // (shots.bit_length() + 4))
    ]
    while waiting:
        ensemble = waiting.pop()
        if parts := ensemble.advance(cancellation):
            waiting += sorted(parts, key=lambda each: -each.shots.sum())
        else:
            counts.update(ensemble.read_out())
            progress(counts.total() / shots)
    return counts


class _Ensemble(Interpreter):
    """Shots that agree in all that is classical."""

    def __init__(
        self,
        circuit: Circuit,
        inputs: Mapping[Hashable, Value],
        shots: int,
        noise: Noise,
        generator: np.random.Generator,
        memory: int,
    ) -> None:
        super().__init__(circuit, inputs)
        self._noise, self._generator, self._memory = noise, generator, memory
        self._operations, self._last_measurements = list(circuit), _last_measurements(circuit)
        self._channels = [
            (list(noise.before(r)), list(noise.after(r))) for r in range(len(circuit))
        ]
        self.shots = np.array([shots])
        """For each column."""
        self.wires: list[int] = []
        """The wire of each axis of `_vectors` but the last, which numbers the columns."""
        self._vectors: Amplitudes = np.ones(1, _AMPLITUDE)
        self._wire_of = list(range(circuit.qubit_count))
        self._merger = Merger()
        self._unread: list[tuple[int, int]] = []
        """The row and the wire of each of the last measurements."""

    def advance(self, cancellation: Cancellation) -> list[Self]:
        """Runs to the end, or until it must part. It then gives its parts."""
        while self.next_row < len(self._operations):
            cancellation.check()
            if self._vectors.size > _AMPLITUDES_AT_ONCE and len(self.shots) > 1:
                order = self.shots.argsort()[-np.count_nonzero(self.shots) :]
                return [
                    self._part(half, self.shots[half])
                    for half in np.array_split(order, min(2, len(order)))
                ]
            operation = self._operations[self.next_row]
            try:
                if parts := self._perform(operation):
                    return parts
            except FAULTS as fault:
                raise problem_at(operation.span, fault) from None
        return []

    def read_out(self) -> Iterator[int]:
        """The bits of each shot."""
        self._apply_all(self._merger.release())
        size, generator = len(self.shots), self._generator
        totals = np.cumsum(np.square(abs(self._vectors.reshape(-1, size).T)), axis=1, dtype=float)
        states = np.concatenate(
            [
                row.searchsorted(generator.random(shots) * row[-1], "right")
                for row, shots in zip(totals, self.shots.tolist(), strict=True)
            ]
        )
        outcomes = np.full(len(states), self.bits, object)
        for row, wire in self._unread:
            ones = generator.random(len(states)) < self._noise.readout_errors[row]
            if wire in self.wires:
                ones ^= states >> len(self.wires) - 1 - self.wires.index(wire) & 1 == 1
            for bit in self._operations[row].instruction.bits:
                outcomes &= ~(1 << bit)
                outcomes[ones] |= 1 << bit
        return iter(outcomes.tolist())

    def _perform(self, operation: Operation) -> list[Self]:
        (call, qubits, _), row = operation, self.next_row
        if call.gate.kind is Kind.CLASSICAL:
            self.next_row = self.perform_classical(call)
            return []
        self.next_row += 1
        before, after = self._channels[row]
        for channel in before:
            self._disturb(channel)
        if not self.acts(operation):
            return []
        wires = tuple(self._wire_of[qubit] for qubit in qubits)
        if row in self._last_measurements:
            self._unread.append((row, wires[0]))
        elif call.gate.kind is not Kind.UNITARY:
            return list(self._measure(row, wires[0]))
        elif is_swap(call.gate):
            self._wire_of[qubits[1]], self._wire_of[qubits[0]] = wires
        else:
            for matrix, targets in gate_matrices(call.gate, self.arguments(call), wires):
                self._apply_all(self._merger.add(matrix, targets) if targets else ())
        for channel in after:
            self._disturb(channel)
        return []

    def _disturb(self, channel: Channel) -> None:
        """Gives each shot that the channel hits a column with that error, beside its old one."""
        total, generator = sum(channel.probabilities), self._generator
        hits = generator.binomial(self.shots, total)
        if not (columns := np.flatnonzero(hits)).size:
            return
        shares = generator.multinomial(hits[columns], np.array(channel.probabilities) / total)
        wires = [self._wire_of[qubit] for qubit in channel.qubits]
        self.shots = self.shots - hits
        found = []
        for place, error in zip(*np.nonzero(shares), strict=True):
            letters = divmod(error + 1, 4)[-len(wires) :]
            found.append(
                (columns[place], shares[place, error], list(zip(wires, letters, strict=True)))
            )
        steps = [
            [self._merger.before_held(PAULIS[letter], wire) for wire, letter in errors if letter]
            for _, _, errors in found
        ]
        self._allocate([wire for each in steps for _, targets in each for wire in targets])
        new = [self._vectors[..., column].copy() for column, _, _ in found]
        free = np.flatnonzero(self.shots == 0)
        if (lack := len(new) - len(free)) > 0:
            # Room for more, since growing copies every column.
            more = max(lack, len(self.shots) // 4)
            free = np.append(free, np.arange(more) + len(self.shots))
            self.shots = np.append(self.shots, np.zeros(more, int))
            padding = np.zeros((*self._vectors.shape[:-1], more), _AMPLITUDE)
            self._vectors = np.concatenate([self._vectors, padding], axis=-1)
        for column, vector, (_, shots, _), error in zip(free, new, found, steps, strict=False):
            for matrix, targets in error:
                axes = [self.wires.index(wire) for wire in reversed(targets)]
                vector = np.moveaxis(_multiply(matrix, vector, axes), range(len(axes)), axes)
            self._vectors[..., column], self.shots[column] = vector, shots

    def _measure(self, row: int, wire: int) -> Iterator[Self]:
        """A part for each outcome, and for each way that it is read."""
        call, generator = self._operations[row].instruction, self._generator
        self._apply_all(self._merger.release([wire]))
        self._allocate([wire])
        halves = np.moveaxis(self._vectors, axis := self.wires.index(wire), 0)
        weights = np.square(abs(halves)).reshape(2, -1, len(self.shots)).sum(axis=1, dtype=float)
        ones = generator.binomial(self.shots, weights[1] / np.maximum(weights.sum(axis=0), 1e-300))
        for outcome, shots in enumerate((self.shots - ones, ones)):
            misread = generator.binomial(shots, self._noise.readout_errors[row])
            for result, share in (outcome, shots - misread), (1 - outcome, misread):
                if not share.any():
                    continue
                part = self._part(columns := np.flatnonzero(share), share[columns], halves[outcome])
                part._vectors /= np.sqrt(weights[outcome, columns]).astype(np.float32)
                del part.wires[axis]
                part.record(call, result)
                if outcome and call.gate.kind is Kind.MEASURE:
                    part._apply_all(part._merger.add(PAULIS[1], (wire,)))
                yield part

    def _part(
        self, columns: NDArray[np.intp], shots: NDArray[np.int64], vectors: Amplitudes | None = None
    ) -> Self:
        part = self.copy()
        part._vectors = np.take(
            self._vectors if vectors is None else vectors, columns[shots > 0], -1
        )
        part.shots, part._merger = shots[shots > 0], self._merger.copy()
        for name in "wires", "_wire_of", "_unread":
            setattr(part, name, copy.copy(getattr(self, name)))
        return part

    def _apply_all(self, steps: Iterable[tuple[Matrix, tuple[int, ...]]]) -> None:
        for matrix, wires in steps:
            self._allocate(wires)
            first = list(reversed(wires))
            self._vectors = _multiply(matrix, self._vectors, [*map(self.wires.index, first)])
            self.wires = first + [wire for wire in self.wires if wire not in wires]

    def _allocate(self, wires: Iterable[int]) -> None:
        for wire in wires:
            if wire not in self.wires:
                if (needed := _AMPLITUDE.itemsize << len(self.wires) + 3) > self._memory:
                    raise TooLargeError(
                        f"with noise, {state_of(len(self.wires) + 1)} needs several copies of "
                        f"{size_text(needed)}; there is {size_text(self._memory)} for each"
                    )
                self._vectors = np.stack([self._vectors, np.zeros_like(self._vectors)])
                self.wires = [wire, *self.wires]


def _multiply(matrix: Matrix, tensor: Amplitudes, axes: list[int]) -> Amplitudes:
    """Applies the matrix along `axes`, the highest bit first, and leaves them in front."""
    moved = tensor.transpose([*axes, *(axis for axis in range(tensor.ndim) if axis not in axes)])
    return (matrix.astype(_AMPLITUDE) @ moved.reshape(len(matrix), -1)).reshape(moved.shape)


def _last_measurements(circuit: Circuit) -> set[int]:
    """The rows of those that nothing depends on, which need not part the shots."""
    found, busy, written = set(), set[int](), set[int]()
    for row in reversed(range(len(circuit))):
        call, qubits, _ = circuit[row]
        if call.gate.kind is Kind.CLASSICAL or call.condition:
            break
        is_free = busy.isdisjoint(qubits) and written.isdisjoint(call.bits)
        if call.gate.kind is Kind.MEASURE and not call.statement and is_free:
            found.add(row)
        if call.gate.kind not in (Kind.BARRIER, Kind.DIRECTIVE):
            busy.update(qubits)
            written.update(call.bits)
        if call.statement and call.statement.target:
            break
    return found
