"""Two circuits on common wires, ready to be walked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import Floats, Ints
from qasmap.circuit import Circuit
from qasmap.verify.program import Program
from qasmap.verify.unrolling import Action
from qasmap.verify.walk import Trace

Indexes = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Wires:
    """Wire w carries qubit `logical[w]`; later wires are spare. Idle qubits have no wire."""

    width: int
    logical: Indexes
    of_original: Ints
    at_start: Ints
    """The wire of each device qubit under the initial layout."""
    at_end: Ints
    ends: Indexes
    """The device qubit on which each wire should end."""

    def end_rows(self) -> Indexes:
        """Where a forward walk of the mapped circuit leaves the tableau's rows of each wire."""
        return (2 * self.at_start[self.ends, None] + np.arange(2)).ravel()


def wires(original: Circuit, mapped: Circuit, first: Sequence[int], last: Sequence[int]) -> Wires:
    """Number the qubits in use, given the `first` layout and the `last`."""
    initial, final = np.array(first, np.intp), np.array(last, np.intp)
    size = max(each.max(initial=-1) for each in (initial, final, mapped.qubits)) + 1
    busy = np.zeros(size, np.bool_)
    busy[mapped.qubits] = True
    busy[initial[original.qubits]] = True
    moved = initial != final
    busy[initial[moved]] = busy[final[moved]] = True
    logical = np.flatnonzero(busy[initial])

    def order(layout: Indexes) -> Indexes:
        spare = busy.copy()
        spare[layout] = False
        return np.concatenate([layout[logical], np.flatnonzero(spare)])

    def inverse(qubits: Indexes, size: int) -> Ints:
        positions = np.zeros(size, np.int32)
        positions[qubits] = np.arange(len(qubits))
        return positions

    ends = order(final)
    at_start, at_end = inverse(order(initial), size), inverse(ends, size)
    return Wires(len(ends), logical, inverse(logical, len(initial)), at_start, at_end, ends)


class Match(NamedTuple):
    """The events that two traces share: their numbers in each, and how far their angles differ."""

    in_original: Indexes
    in_mapped: Indexes
    gaps: Floats


def match(program: Program, original: Trace, mapped: Trace) -> Match:
    """Pair the events with equal keys. `program` is that of the `original` trace."""
    ours, theirs = np.argsort(original.keys[:, 0]), np.argsort(mapped.keys[:, 0])
    if len(ours) != len(theirs) or (original.keys[ours, 0] != mapped.keys[theirs, 0]).any():
        _, ours, theirs = np.intersect1d(original.keys[:, 0], mapped.keys[:, 0], True, True)
    agree = original.keys[ours, 1] == mapped.keys[theirs, 1]
    ours, theirs = ours[agree], theirs[agree]
    gaps = np.abs(original.angles[ours] - mapped.angles[theirs])
    # Half a turn one way is half a turn the other way.
    wraps = (gaps > math.pi) & (program.steps[original.steps[ours], 0] == Action.ROTATE)
    gaps[wraps] = np.abs(gaps[wraps] - math.tau)
    return Match(ours, theirs, gaps)
