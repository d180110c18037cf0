"""Samples, likely outcomes and amplitudes of a finished run, from only the pages they need."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qasmap.simulate.engine import chances_of
from qasmap.simulate.kernel import NEGLIGIBLE, Amplitudes
from qasmap.simulate.state import State
from qasmap.simulate.sweeps import Layout
from qasmap.simulate.wires import Wires

Masks = Mapping[int, int]
"""For each wire that is measured, the bits of an outcome that it sets."""

_Outcomes = NDArray[Any]
# A probability this far below the largest is rounding, even in single precision.
_NOISE = 1e-11


def chance_of_one(state: State, slot: int) -> float:
    """The slot must be `watched`."""
    position = state.layout.index(slot) - state.shape.page
    zero, one = state.survey()[:, 0].reshape(-1, 2, 1 << position).sum(axis=(0, 2)).tolist()
    return one / (zero + one)


def samples(
    state: State, wires: Wires, masks: Masks, shots: int, seed: int
) -> list[tuple[int, int]]:
    """Outcomes and their counts. An outcome may be listed more than once."""
    dice, page = np.random.default_rng(seed), state.shape.page
    shares = _shared_out(shots, state.survey()[:, 0], dice)
    drawn = []
    for number in np.flatnonzero(shares).tolist():
        counts = _shared_out(shares[number], chances_of(state.page(number)), dice)
        drawn.append((np.flatnonzero(counts) + (number << page), counts[counts > 0]))
    indexes, counts = map(np.concatenate, zip(*drawn, strict=True))
    outcomes = _outcomes(indexes, state.layout, wires, masks)
    for mask, chance in _loose_chances(wires, masks):
        ones = dice.binomial(counts, chance)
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
        chances = sums.reshape(-1, 1 << hidden - page).sum(axis=1)
        indexes, chances = _largest(np.arange(len(chances)), chances, most)
    else:
        indexes, chances = _largest_in_pages(state, sums if hidden else peaks, hidden, most)
    outcomes = _outcomes(indexes << hidden, state.layout, wires, masks)
    possible = chances > _NOISE * chances[0]
    outcomes, chances = outcomes[possible], chances[possible] / sums.sum()
    for mask, chance in _loose_chances(wires, masks):
        both = np.r_[outcomes, outcomes | mask], np.r_[chances * (1 - chance), chances * chance]
        outcomes, chances = _largest(*both, most)
    return list(zip(outcomes.tolist(), chances.tolist(), strict=True))


def locate(state: State, wires: Wires, ones: set[int]) -> tuple[int, complex]:
    """The amplitude in which just the wires `ones` are 1: its index, and what to multiply it by."""
    loose = ones.union(wires.loose_wires()).difference(wires.slots)
    factor = math.prod(wires.vector(wire)[int(wire in ones), 0] for wire in loose)
    index = sum(1 << state.layout.index(wires.slots[wire]) for wire in ones - loose)
    return index, complex(wires.phase * factor)


def leading(wires: Wires, shown: Sequence[int], width: int) -> Layout:
    """The layout that `whole_state` needs. Each of the wires `shown` must have a slot."""
    slots = [wires.slots[wire] for wire in shown]
    return (*slots, *(each for each in range(width) if each not in slots))


def whole_state(state: State, wires: Wires, qubits: int) -> Iterator[Amplitudes]:
    """In parts: the amplitudes of the lowest `qubits`, where every other wire is 0."""
    factor = wires.phase * math.prod(wires.vector(wire)[0, 0] for wire in wires.loose_wires())
    for number in range(1 << max(0, qubits - state.shape.page)):
        yield state.page(number)[: 1 << qubits] * complex(factor)


def loose_chance(wires: Wires, wire: int) -> float:
    """Of measuring 1."""
    zero, one = chances_of(wires.vector(wire)[:, 0]).tolist()
    return 0.0 if one < NEGLIGIBLE**2 else 1.0 if zero < NEGLIGIBLE**2 else one / (zero + one)


def _loose_chances(wires: Wires, masks: Masks) -> Iterator[tuple[int, float]]:
    for wire, mask in masks.items():
        if wire not in wires.slots and (chance := loose_chance(wires, wire)):
            yield mask, chance


def _hidden(wires: Wires, masks: Masks) -> list[int]:
    return [slot for wire, slot in wires.slots.items() if wire not in masks]


def _outcomes(indexes: NDArray[np.int64], layout: Layout, wires: Wires, masks: Masks) -> _Outcomes:
    kind = np.int64 if sum(masks.values()).bit_length() < 64 else object
    outcomes = np.zeros(len(indexes), kind)
    for wire, slot in wires.slots.items():
        if wire in masks:
            outcomes[indexes >> layout.index(slot) & 1 == 1] |= masks[wire]
    return outcomes


def _shared_out(
    shots: int, weights: NDArray[np.float64], dice: np.random.Generator
) -> NDArray[np.int64]:
    totals = np.cumsum(weights)
    drawn = np.searchsorted(totals, dice.random(shots) * totals[-1], "right")
    return np.bincount(drawn, minlength=len(weights))


def _largest_in_pages(
    state: State, bounds: NDArray[np.float64], hidden: int, most: int
) -> tuple[_Outcomes, NDArray[np.float64]]:
    """Pages are read until none that is left could hold anything larger."""
    found: list[tuple[_Outcomes, NDArray[np.float64]]] = []

    def best() -> tuple[_Outcomes, NDArray[np.float64]]:
        indexes, chances = map(np.concatenate, zip(*found, strict=True))
        return _largest(indexes, chances, most)

    count, least, size = 0, _NOISE * bounds.max() / 2**state.shape.page, state.shape.page - hidden
    for number in np.argsort(-bounds, kind="stable").tolist():
        if bounds[number] <= least:
            break
        chances = chances_of(state.page(number)).reshape(1 << size, -1).sum(axis=1)
        places = np.flatnonzero(chances > least)
        found.append((places + (number << size), chances[places]))
        if (count := count + len(places)) >= 2 * most:
            found = [best()]
            count, least = most, found[0][1][-1]
    return best()


def _largest(
    outcomes: _Outcomes, chances: NDArray[np.float64], most: int
) -> tuple[_Outcomes, NDArray[np.float64]]:
    order = np.argsort(-chances, kind="stable")[: min(most, np.count_nonzero(chances))]
    return outcomes[order], chances[order]
