"""Finding dense sections of blocks, from their pairs alone."""

from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Ints, IntTable

_FEWEST_QUBITS = 8
_LEAST_DENSITY = 0.4
_MOST_SECTIONS = 256


class DenseSection(NamedTuple):
    """Among the blocks from `start` to `stop`, many pairs of `qubits` meet, and no pair twice."""

    start: int
    stop: int
    qubits: Ints


def dense_sections(pairs: IntTable) -> list[DenseSection]:
    """Dense sections that do not overlap, in order. The longest is chosen first."""
    earliest = _earliest_starts(pairs)
    sections: list[DenseSection] = []
    gaps = [(0, len(pairs))]
    while gaps and len(sections) < _MOST_SECTIONS:
        low, high = gaps.pop()
        if low == high:
            continue
        lengths = np.arange(low, high) + 1 - np.maximum(earliest[low:high], low)
        stop = low + int(lengths.argmax()) + 1
        if section := _dense_core(pairs, stop - int(lengths.max()), stop):
            sections.append(section)
            gaps += [(low, section.start), (section.stop, high)]
    return sorted(sections, key=lambda section: section.start)


def _earliest_starts(pairs: IntTable) -> Ints:
    """Per block, where the longest run without a repeated pair that ends with it starts."""
    keys = pairs.min(axis=1).astype(np.int64) << 32 | pairs.max(axis=1)
    order = keys.argsort(kind="stable")
    is_repeat = np.diff(keys[order]) == 0
    after_previous = np.zeros(len(pairs), np.int32)
    after_previous[order[1:][is_repeat]] = order[:-1][is_repeat] + 1
    return np.maximum.accumulate(after_previous)


def _dense_core(pairs: IntTable, start: int, stop: int) -> DenseSection | None:
    degrees = np.bincount(pairs[start:stop].ravel())
    is_core = degrees >= degrees.max() / 3
    rows = start + np.flatnonzero(is_core[pairs[start:stop]].all(axis=1))
    qubits = np.flatnonzero(np.bincount(pairs[rows].ravel())).astype(np.int32)
    count = len(qubits)
    if count < _FEWEST_QUBITS or len(rows) < _LEAST_DENSITY * count * (count - 1) / 2:
        return None
    return DenseSection(int(rows[0]), int(rows[-1]) + 1, qubits)
