"""Running events on state vectors: for those that are many, but on few wires."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import reduce
from operator import or_

import numpy as np
from numpy.typing import NDArray

from qasmap.base.cancellation import Cancellation
from qasmap.verify.observables import Event, Observable, Pauli, TooLargeError
from qasmap.verify.unrolling import Action

_MOST_AMPLITUDES = 2**20
_BUDGET = 100_000_000
# What one event costs however small the state, in amplitudes.
_OVERHEAD = 2_000
_NEGLIGIBLE = 1e-28

_States = NDArray[np.complex128]


class FinalState:
    """All branches of a run on `wires`, from `start`. Other wires stay in state 0."""

    def __init__(self, wires: Sequence[int], start: _States) -> None:
        self._wires = wires
        self._mask = sum(1 << wire for wire in wires)
        self._indexes = np.arange(len(start))
        self._states = start[None].copy()
        self._bits = [0]

    def run(self, events: Sequence[Event], cancellation: Cancellation) -> "FinalState":
        budget = _BUDGET
        for place, event in enumerate(events):
            cancellation.check()
            cost = self._states.size + _OVERHEAD
            if self._states.size > _MOST_AMPLITUDES or cost * (len(events) - place) > budget:
                raise TooLargeError
            budget -= cost
            self._apply(event)
        return self

    def mean(self, observable: Observable) -> complex:
        total = 0j
        for (x, z, mask, value), factor in observable.items():
            if not x & ~self._mask:
                states = self._states[[bits & mask == value for bits in self._bits]]
                total += complex(np.vdot(states, self._times(Pauli(x, z, factor), states)))
        return total

    def _apply(self, event: Event) -> None:
        action, label, strings, _ = event
        read, expected = label.pattern
        runs = np.array([bits & read == expected for bits in self._bits], np.bool_)
        states = self._states[runs]
        if action is not Action.MEASURE and not label.discards:
            for pauli, angle in event.rotations():
                image = self._times(pauli, states)
                states = math.cos(angle / 2) * states - 1j * math.sin(angle / 2) * image
            self._states[runs] = states
            return

        zeros = (states + self._times(strings[-1], states)) / 2
        ones = (
            states - zeros if action is Action.MEASURE else self._times(strings[0], states - zeros)
        )
        before, written = np.array(self._bits, object), label.written_mask
        bits = np.concatenate([before[~runs], before[runs] & ~written, before[runs] | written])
        states = np.concatenate([self._states[~runs], zeros, ones])
        possible = (np.abs(states) ** 2).sum(axis=1) > _NEGLIGIBLE
        self._states, self._bits = states[possible], bits[possible].tolist()

    def _times(self, pauli: Pauli, states: _States) -> _States:
        x, z = (
            sum((part >> wire & 1) << place for place, wire in enumerate(self._wires))
            for part in pauli[:2]
        )
        sources = self._indexes ^ x
        factors = np.where(np.bitwise_count(sources & z) & 1, -pauli.factor, pauli.factor)
        return np.asarray(states[:, sources] * factors, np.complex128)


def final_states(
    original: Sequence[Event], mapped: Sequence[Event], cancellation: Cancellation
) -> Iterator[tuple[FinalState, FinalState]]:
    """How both end from a random state and from state 0, as far as that can be afforded."""
    strings = (pauli for event in (*original, *mapped) for pauli in event.strings)
    support = reduce(or_, (pauli.x | pauli.z for pauli in strings), 0)
    wires = [wire for wire in range(support.bit_length()) if support >> wire & 1]
    if 2 ** len(wires) > _MOST_AMPLITUDES:
        return
    random_state = np.random.default_rng(0).normal(size=(2 ** len(wires), 2)) @ np.array([1, 1j])
    # From state 0, the resets that open a circuit do not branch.
    zero = np.eye(1, len(random_state), dtype=np.complex128)[0]
    for start in random_state / np.linalg.norm(random_state), zero:
        with suppress(TooLargeError):
            before = FinalState(wires, start).run(original, cancellation)
            yield before, FinalState(wires, start).run(mapped, cancellation)
