"""The outcomes of a small program with control flow, along every sequence of results."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Kind
from qasmap.circuit.classical import Load
from qasmap.verify.counterexample import MOST_QUBITS, UNRUNNABLE
from qasmap.verify.execution import Execution, OutOfWorkError, Work
from qasmap.verify.values import INPUT

_MOST_STEPS = 500_000
_NEGLIGIBLE = 1e-12


class Outcomes(NamedTuple):
    probabilities: dict[tuple[frozenset[int], Hashable], float]
    """By the bits that are 1, and the outputs with the calls of externs."""
    unexplored: float
    is_sampled: bool
    """Whether it rests on arbitrary values of inputs or externs."""


def outcomes_of(
    circuit: Circuit, bits: Sequence[int], outputs: Sequence[Load], cancellation: Cancellation
) -> Outcomes | None:
    """`bits` gives each of the circuit's bits a number. None if it cannot be run."""
    acts = circuit.where(lambda each: each.gate.kind is not Kind.BARRIER)
    used = np.unique(circuit.qubits[acts.repeat(circuit.widths)])
    if len(used) > MOST_QUBITS:
        return None
    wires = np.zeros(circuit.qubits.max(initial=0) + 1, np.int32)
    wires[used] = range(len(used))
    start = np.zeros((2,) * len(used), np.complex128)
    start.flat[0] = 1
    probabilities: defaultdict[tuple[frozenset[int], Hashable], float] = defaultdict(float)
    pending: list[tuple[int, ...]] = [()]
    work, is_sampled = Work(_MOST_STEPS), False
    while pending:
        cancellation.check()
        path = _Path(pending.pop(), pending)
        run = Execution(start, wires, 0, path.choose, work)
        try:
            run.run(circuit)
            values = tuple(map(run.load, outputs)), tuple(run.extern_calls)
        except OutOfWorkError:
            break
        except UNRUNNABLE:
            return None
        ones = frozenset(number for bit, number in enumerate(bits) if run.bits >> bit & 1)
        probabilities[ones, _rounded(values)] += float(np.vdot(run.state, run.state).real)
        is_sampled |= bool(run.extern_calls) or any(n.startswith(INPUT) for n in run.variables)
    return Outcomes(probabilities, abs(1 - sum(probabilities.values())), is_sampled)


def _rounded(value: object) -> Hashable:
    if isinstance(value, tuple):
        return tuple(map(_rounded, value))
    return f"{value + 0:.9g}" if isinstance(value, float | complex) else value


class _Path:
    """Chooses the results in `beginning`, and then the likelier ones. It notes the others."""

    def __init__(self, beginning: tuple[int, ...], pending: list[tuple[int, ...]]) -> None:
        self._results, self._pending, self._count = list(beginning), pending, 0

    def choose(self, _bit: int | None, probabilities: Sequence[float]) -> int:
        if self._count == len(self._results):
            likelier = int(probabilities[1] > probabilities[0])
            if probabilities[1 - likelier] > _NEGLIGIBLE:
                self._pending.append((*self._results, 1 - likelier))
            self._results.append(likelier)
        self._count += 1
        return self._results[self._count - 1]
