"""Samples, likely outcomes and amplitudes of a finished run, from only the pages they need."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qasmap.simulate.engine import probabilities_of
from qasmap.simulate.kernel import NEGLIGIBLE, Amplitudes
from qasmap.simulate.state import State
from qasmap.simulate.sweeps import Layout
from qasmap.simulate.wires import Wires

Masks = Mapping[int, int]
"""For each wire that is measured, the bits of an outcome that it sets."""

_Outcomes = NDArray[Any]
# A probability this far below the largest is rounding, even in single precision.
_NOISE = 1e-11


def probability_of_one(state: State, slot: int) -> float:
    """The probability of measuring 1 in a slot, which must be `watched`."""
    position = state.layout.index(slot) - state.shape.page
    zero, one = state.survey()[:, 0].reshape(-1, 2, 1 << position).sum(axis=(0, 2)).tolist()
    return one / (zero + one)


def samples(
    state: State, wires: Wires, masks: Masks, shots: int, seed: int
) -> list[tuple[int, int]]:
    """Outcomes and their counts. An outcome may be listed more than once."""
    generator, page = np.random.default_rng(seed), state.shape.page
    shares = _draw_shots(shots, state.survey()[:, 0], generator)
    drawn = []
    for number in np.flatnonzero(shares).tolist():
        counts = _draw_shots(shares[number], probabilities_of(state.page(number)), generator)
        drawn.append((np.flatnonzero(counts) + (number << page), counts[counts > 0]))
    indexes, counts = map(np.concatenate, zip(*drawn, strict=True))
    outcomes = _outcomes(indexes, state.layout, wires, masks)
    for mask, probability in _separable_probabilities(wires, masks):
        ones = generator.binomial(counts, probability)
        outcomes, counts = np.r_[outcomes, outcomes | mask], np.r_[counts - ones, ones]
        outcomes, counts = outcomes[counts > 0], counts[counts > 0]
    return list(zip(outcomes.tolist(), counts.tolist(), strict=True))


def unmeasured_first(wires: Wires, masks: Masks, width: int) -> Layout | None:
    """The layout that `likeliest` needs, if it needs one."""
    hidden = _hidden(wires, masks)
    return (*hidden, *(each for each in range(width) if each not in hidden)) if hidden else None


def likeliest(state: State, wires: Wires, masks: Masks, most: int) -> list[tuple[int, float]]:
    """Outcomes and their probabilities, the largest first."""
    hidden, page = len(_hidden(wires, masks)), state.shape.page
    sums, peaks = state.survey().T
    if hidden >= page:
        probabilities = sums.reshape(-1, 1 << hidden - page).sum(axis=1)
        indexes, probabilities = _largest(np.arange(len(probabilities)), probabilities, most)
    else:
        indexes, probabilities = _largest_in_pages(state, sums if hidden else peaks, hidden, most)
    outcomes = _outcomes(indexes << hidden, state.layout, wires, masks)
    possible = probabilities > _NOISE * probabilities[0]
    outcomes, probabilities = outcomes[possible], probabilities[possible] / sums.sum()
    for mask, probability in _separable_probabilities(wires, masks):
        both = (
            np.r_[outcomes, outcomes | mask],
            np.r_[probabilities * (1 - probability), probabilities * probability],
        )
        outcomes, probabilities = _largest(*both, most)
    return list(zip(outcomes.tolist(), probabilities.tolist(), strict=True))


def locate(state: State, wires: Wires, ones: set[int]) -> tuple[int, complex]:
    """The amplitude in which just the wires `ones` are 1: its index, and what to multiply it by."""
    separable = ones.union(wires.separable_wires()).difference(wires.slots)
    factor = math.prod(wires.vector(wire)[int(wire in ones), 0] for wire in separable)
    index = sum(1 << state.layout.index(wires.slots[wire]) for wire in ones - separable)
    return index, complex(wires.phase * factor)


def leading_layout(wires: Wires, shown: Sequence[int], width: int) -> Layout:
    """The layout that `whole_state` needs. Each of the wires `shown` must have a slot."""
    slots = [wires.slots[wire] for wire in shown]
    return (*slots, *(each for each in range(width) if each not in slots))


def whole_state(state: State, wires: Wires, qubits: int) -> Iterator[Amplitudes]:
    """The amplitudes of the lowest `qubits`, a page at a time, where every other wire is 0."""
    factor = wires.phase * math.prod(wires.vector(wire)[0, 0] for wire in wires.separable_wires())
    for number in range(1 << max(0, qubits - state.shape.page)):
        yield state.page(number)[: 1 << qubits] * complex(factor)


def separable_probability(wires: Wires, wire: int) -> float:
    """The probability of measuring 1 on a separable wire."""
    zero, one = probabilities_of(wires.vector(wire)[:, 0]).tolist()
    return 0.0 if one < NEGLIGIBLE**2 else 1.0 if zero < NEGLIGIBLE**2 else one / (zero + one)


def _separable_probabilities(wires: Wires, masks: Masks) -> Iterator[tuple[int, float]]:
    for wire, mask in masks.items():
        if wire not in wires.slots and (probability := separable_probability(wires, wire)):
            yield mask, probability


def _hidden(wires: Wires, masks: Masks) -> list[int]:
    return [slot for wire, slot in wires.slots.items() if wire not in masks]


def _outcomes(indexes: NDArray[np.int64], layout: Layout, wires: Wires, masks: Masks) -> _Outcomes:
    kind = np.int64 if sum(masks.values()).bit_length() < 64 else object
    outcomes = np.zeros(len(indexes), kind)
    for wire, slot in wires.slots.items():
        if wire in masks:
            outcomes[indexes >> layout.index(slot) & 1 == 1] |= masks[wire]
    return outcomes


def _draw_shots(
    shots: int, weights: NDArray[np.float64], generator: np.random.Generator
) -> NDArray[np.int64]:
    totals = np.cumsum(weights)
    drawn = np.searchsorted(totals, generator.random(shots) * totals[-1], "right")
    return np.bincount(drawn, minlength=len(weights))


def _largest_in_pages(
    state: State, bounds: NDArray[np.float64], hidden: int, most: int
) -> tuple[_Outcomes, NDArray[np.float64]]:
    """The `most` likeliest outcomes. Pages are read until none could hold a likelier one."""
    found: list[tuple[_Outcomes, NDArray[np.float64]]] = []

    def best() -> tuple[_Outcomes, NDArray[np.float64]]:
        indexes, probabilities = map(np.concatenate, zip(*found, strict=True))
        return _largest(indexes, probabilities, most)

    count, least, size = 0, _NOISE * bounds.max() / 2**state.shape.page, state.shape.page - hidden
    for number in np.argsort(-bounds, kind="stable").tolist():
        if bounds[number] <= least:
            break
        probabilities = probabilities_of(state.page(number)).reshape(1 << size, -1).sum(axis=1)
        places = np.flatnonzero(probabilities > least)
        found.append((places + (number << size), probabilities[places]))
        if (count := count + len(places)) >= 2 * most:
            found = [best()]
            count, least = most, found[0][1][-1]
    return best()


def _largest(
    outcomes: _Outcomes, probabilities: NDArray[np.float64], most: int
) -> tuple[_Outcomes, NDArray[np.float64]]:
    order = np.argsort(-probabilities, kind="stable")[: min(most, np.count_nonzero(probabilities))]
    return outcomes[order], probabilities[order]
