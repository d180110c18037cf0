"""Looking for a run that tells two small programs apart.

One is run from a random state, with arbitrary inputs, to get a *record*: its bits, its outputs, its
calls of externs and its time in delays. Both are then run along every sequence of measurement
results that may lead there. They differ if the record is likelier in one, or comes with another
state, by more than the probability of the sequences that could not be followed.
"""

import cmath
import heapq
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Ints
from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, flow
from qasmap.circuit.classical import Load, UnknownValueError, Value, bits_read, walk
from qasmap.circuit.matrices import euler
from qasmap.verify.execution import Execution, OutOfWorkError, State, Work
from qasmap.verify.pair import Wires
from qasmap.verify.values import INPUT, OUTPUT
from qasmap.verify.verdict import TOLERANCE

MOST_QUBITS = 16
_TRIALS = 12
_MOST_STEPS = 60_000
_MOST_SEQUENCES = 256
_IMPOSSIBLE = 1e-20
UNRUNNABLE = (UnknownValueError, ValueError, IndexError, TypeError, RecursionError)


class _Record(NamedTuple):
    bits: int
    outputs: tuple[Value, ...]
    extern_calls: tuple[Value, ...]
    nanoseconds_in_delays: float


class _Weight(NamedTuple):
    """The total weight of the runs that give a record."""

    probability: float
    overlap: float
    """The probability that they also end in a given state."""
    unexplored: float


def counterexample(
    original: Circuit, mapped: Circuit, wires: Wires, cancellation: Cancellation
) -> str | None:
    """How one run tells them apart; None if no such run is found."""
    if wires.width > MOST_QUBITS or len(original) + len(mapped) > _MOST_STEPS:
        return None
    outputs = sorted(outputs_of(original) & outputs_of(mapped), key=lambda each: each.name)
    work = Work(_MOST_STEPS)
    sides = (
        _Side(original, wires.of_original, range(wires.width), outputs, work),
        _Side(mapped, wires.at_start, wires.at_start[wires.ends].tolist(), outputs, work),
    )
    with suppress(OutOfWorkError):
        for seed in range(_TRIALS):
            cancellation.check()
            with suppress(*UNRUNNABLE):
                if found := _trial(sides, wires, seed):
                    return found
    return None


def _trial(sides: Sequence["_Side"], wires: Wires, seed: int) -> str | None:
    """How the sides differ from one random state, if they do."""
    generator = np.random.default_rng(seed)
    start = _random_state(generator, len(wires.logical))
    for _ in range(wires.width - len(wires.logical)):
        # Spare qubits may change places, so they all start in the same arbitrary state.
        start = np.multiply.outer(start, euler(1.1, 0.7, 0)[:, 0])
    side = sides[seed % 2]
    run = side.sample_run(start, seed, generator)
    # Halfway to another state, the overlap changes in proportion to a small difference.
    probe = _normalize(_normalize(side.end(run)) + _random_state(generator, wires.width))
    ours, theirs = (each.weight(side.record(run), probe, start, seed) for each in sides)
    margin = ours.unexplored + theirs.unexplored + 10 * TOLERANCE
    inputs = "".join(
        f" and {name.split()[1]} = {value}"
        for name, value in run.variables.items()
        if name.startswith(f"{INPUT} ")
    )
    if abs(ours.probability - theirs.probability) > margin:
        return (
            f"from a random state{inputs}, one outcome (bits, outputs, extern calls and delays) "
            f"has probability {ours.probability:.6g} in the original and "
            f"{theirs.probability:.6g} in the other"
        )
    if abs(ours.overlap - theirs.overlap) > margin:
        return f"from a random state{inputs}, their qubits end in different states"
    return None


@dataclass
class _Side:
    circuit: Circuit
    wires: Ints
    end_order: Sequence[int]
    outputs: Sequence[Load]
    work: Work

    def __post_init__(self) -> None:
        self._written_once = set(_bits_written_once(self.circuit))

    def end(self, run: Execution) -> State:
        return run.state.transpose(self.end_order)

    def record(self, run: Execution) -> _Record:
        outputs = tuple(map(run.load, self.outputs))
        return _Record(run.bits, outputs, tuple(run.extern_calls), run.delay * 1e9)

    def sample_run(self, start: State, seed: int, generator: np.random.Generator) -> Execution:
        def choose(_: int | None, probabilities: Sequence[float]) -> int:
            return int(generator.random() * sum(probabilities) < probabilities[1])

        run = Execution(start, self.wires, seed, choose, self.work)
        run.run(self.circuit)
        return run

    def weight(self, record: _Record, probe: State, start: State, seed: int) -> _Weight:
        """The weight of the runs that give `record`, found by following the likeliest first."""
        due = {bit: record.bits >> bit & 1 for bit in self._written_once}
        pending: _Pending = [(-1.0, ())]
        probability = overlap = unexplored = 0.0
        for number in count():
            if not pending or number == _MOST_SEQUENCES or -pending[0][0] < TOLERANCE / 100:
                break
            path = _Path(heapq.heappop(pending)[1], due, pending)
            run = Execution(start, self.wires, seed, path.choose, self.work)
            try:
                run.run(self.circuit)
            except _ImpossibleError:
                continue
            except UNRUNNABLE:
                unexplored += float(np.linalg.norm(run.state)) ** 2
                continue
            if _are_close(self.record(run), record):
                probability += float(np.linalg.norm(run.state)) ** 2
                overlap += float(abs(np.vdot(probe, self.end(run)))) ** 2
        return _Weight(
            probability, overlap, unexplored - sum(probability for probability, _ in pending)
        )


_Pending = list[tuple[float, tuple[int, ...]]]
"""A heap of the beginnings of sequences of results, each after its negated probability."""


class _ImpossibleError(Exception):
    pass


class _Path:
    """Chooses the results in `beginning`, and then the likelier ones. It notes the others."""

    def __init__(self, beginning: Sequence[int], due: Mapping[int, int], pending: _Pending) -> None:
        self._beginning, self._due, self._pending = iter(beginning), due, pending
        self._results: list[int] = []

    def choose(self, bit: int | None, probabilities: Sequence[float]) -> int:
        result = next(self._beginning, None)
        if result is None and bit is not None:
            result = self._due.get(bit)
        if result is None:
            result = int(probabilities[1] > probabilities[0])
            heapq.heappush(
                self._pending, (-probabilities[1 - result], (*self._results, 1 - result))
            )
        if probabilities[result] < _IMPOSSIBLE:
            raise _ImpossibleError
        self._results.append(result)
        return result


def _targets(circuit: Circuit) -> Iterator[Load]:
    for call in circuit.instructions:
        if call.statement and call.statement.target:
            yield from (each for each in walk(call.statement.target) if isinstance(each, Load))


def outputs_of(circuit: Circuit) -> set[Load]:
    return {each for each in _targets(circuit) if each.name.startswith(f"{OUTPUT} ")}


def _bits_written_once(circuit: Circuit) -> Iterator[int]:
    """The bits that one measurement writes, so that a record gives that measurement's result."""
    writes = Counter(bit for each in _targets(circuit) for bit in 2 * bits_read(each))
    for operation, repeats in zip(circuit, flow.repeats(circuit).tolist(), strict=True):
        writes.update(operation.instruction.bits * (1 if repeats <= 1 else 2))
    return (bit for bit, times in writes.items() if times == 1)


def _are_close(ours: Value, theirs: Value) -> bool:
    if isinstance(ours, tuple) and isinstance(theirs, tuple):
        return len(ours) == len(theirs) and all(map(_are_close, ours, theirs))
    if isinstance(ours, float | complex) and isinstance(theirs, int | float | complex):
        return cmath.isclose(ours, theirs, rel_tol=1e-9, abs_tol=1e-12)
    return bool(ours == theirs)


def _random_state(generator: np.random.Generator, width: int) -> State:
    real, imaginary = generator.normal(size=(2, *[2] * width))
    return _normalize(np.asarray(real + 1j * imaginary))


def _normalize(state: State) -> State:
    return np.asarray(state / np.linalg.norm(state), np.complex128)
