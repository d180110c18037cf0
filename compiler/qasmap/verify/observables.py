"""What an observable at the end of a few events was at their start, as a sum of Pauli strings."""

import math
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from qasmap.verify.angles import sample
from qasmap.verify.unrolling import Action, Label

_POWERS_OF_I = (1, 1j, -1, -1j)
_NEGLIGIBLE = 1e-15


class Pauli(NamedTuple):
    """`factor` times X on the wires in `x`, then Z on those in `z`."""

    x: int
    z: int
    factor: complex = 1

    @staticmethod
    def of(row: bytes) -> "Pauli":
        """The string in a row of a tableau, given in little-endian words."""
        half = len(row) // 2 - 4
        x, z = int.from_bytes(row[:half], "little"), int.from_bytes(row[half:-8], "little")
        return Pauli(x, z, _POWERS_OF_I[row[-8]])


class Event(NamedTuple):
    action: Action
    label: Label
    strings: Sequence[Pauli]
    angle: float

    def rotations(self) -> list[tuple[Pauli, float]]:
        """A unitary event as rotations, for one choice of its unknown or its opaque gate.

        These could be anything, so a difference under one choice is a difference.
        """
        if self.label.box:
            name, values = self.label.box
            sampled = [sorted((share, sample(atom)) for share, atom in value) for value in values]
            choice = random.Random(f"{name}{sampled}")
            return [(pauli, choice.uniform(0.5, 1)) for pauli in self.strings]
        x, z, factor = self.strings[0]
        return [(Pauli(x, z, 1j if factor.imag else 1), self.angle * sample(self.label.atom))]


Observable = dict[tuple[int, int, int, int], complex]
"""The coefficient of each (x, z, mask, value): a string, where the bits in mask have that value."""


class TooLargeError(Exception):
    """An observable has spread over more strings than there is time for."""


class Propagation:
    """Takes observables back through events, within a budget of work for all of them together."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.dropped = 0.0
        """The weight of the terms left out as negligible."""

    def back(self, observable: Observable, events: Sequence[Event], most: int) -> Observable:
        """The observable before the events, with every bit at 0.

        Raises `TooLargeError` if there are ever more than `most` terms.
        """
        for event in reversed(events):
            self.budget -= len(observable)
            if self.budget < 0 or len(observable) > most:
                raise TooLargeError
            if _passes(observable, event):
                continue
            self.budget -= 4 * len(observable)
            total = _under_condition(observable, event)
            observable = {term: value for term, value in total.items() if abs(value) > _NEGLIGIBLE}
            self.dropped += sum(abs(value) for value in total.values() if abs(value) <= _NEGLIGIBLE)
        start: Observable = defaultdict(complex)
        for (x, z, _, bits), value in observable.items():
            if not bits:
                start[x, z, 0, 0] += value
        return start


def gaps(first: Observable, second: Observable) -> list[float]:
    return [abs(first.get(term, 0) - second.get(term, 0)) for term in first | second]


def _anticommutes(x: int, z: int, pauli: Pauli) -> int:
    return ((x & pauli.z) ^ (z & pauli.x)).bit_count() & 1


def _passes(observable: Observable, event: Event) -> bool:
    return event.label.writes < 0 and not any(
        _anticommutes(x, z, pauli) for pauli in event.strings for x, z, _, _ in observable
    )


def _under_condition(observable: Observable, event: Event) -> Observable:
    """The observable before the event: changed where the condition holds, and elsewhere not."""
    changed = _before(observable, event)
    read, expected = event.label.pattern
    if not read and not expected:
        return changed
    total: Observable = defaultdict(complex, observable)
    if expected < 0:
        return total
    for term in changed | observable:
        x, z, mask, bits = term
        if not (bits ^ expected) & mask & read:
            change = changed.get(term, 0) - observable.get(term, 0)
            total[x, z, mask | read, bits | expected] += change
    return total


def _before(observable: Observable, event: Event) -> Observable:
    action, label, strings, _ = event
    if action is Action.MEASURE:
        return _through_measurement(observable, strings[0], label.written_mask)
    if label.discards:
        return _through_reset(observable, *strings)
    for pauli, angle in reversed(event.rotations()):
        observable = _through_rotation(observable, pauli, angle)
    return observable


def _times(pauli: Pauli, x: int, z: int) -> tuple[int, int, complex]:
    return (
        x ^ pauli.x,
        z ^ pauli.z,
        -pauli.factor if (pauli.z & x).bit_count() & 1 else pauli.factor,
    )


def _through_rotation(observable: Observable, pauli: Pauli, angle: float) -> Observable:
    total: Observable = defaultdict(complex)
    cos, sin = math.cos(angle), math.sin(angle)
    for (x, z, mask, bits), value in observable.items():
        if _anticommutes(x, z, pauli):
            new_x, new_z, factor = _times(pauli, x, z)
            total[new_x, new_z, mask, bits] += 1j * sin * factor * value
            value *= cos
        total[x, z, mask, bits] += value
    return total


def _commuting_terms(
    observable: Observable, pauli: Pauli
) -> Iterator[tuple[int, int, int, int, complex]]:
    """The terms that outlast a measurement of `pauli`."""
    for (x, z, mask, bits), value in observable.items():
        if not _anticommutes(x, z, pauli):
            yield x, z, mask, bits, value


def _through_measurement(observable: Observable, pauli: Pauli, bit: int) -> Observable:
    total: Observable = defaultdict(complex)
    for x, z, mask, bits, value in _commuting_terms(observable, pauli):
        if mask & bit:
            value /= 2
            new_x, new_z, factor = _times(pauli, x, z)
            sign = -1 if bits & bit else 1
            total[new_x, new_z, mask & ~bit, bits & ~bit] += sign * factor * value
        total[x, z, mask & ~bit, bits & ~bit] += value
    return total


def _through_reset(observable: Observable, flip: Pauli, readout: Pauli) -> Observable:
    total: Observable = defaultdict(complex)
    for x, z, mask, bits, value in _commuting_terms(observable, readout):
        # The qubit's Z is 1 after a reset, so it drops out of the terms that hold it.
        new_x, new_z, factor = _times(readout, x, z) if _anticommutes(x, z, flip) else (x, z, 1)
        total[new_x, new_z, mask, bits] += factor * value
    return total
