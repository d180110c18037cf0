"""The depth of nested definitions and long loops, without writing them out.

A subcircuit maps the layers at which its qubits come free to later ones, using only sums and
maxima. Such a function is convex, and a table of longest paths says all about it.
"""

from collections.abc import Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

Times = list[int]
"""For each qubit, the layer at which it comes free."""

_UNREACHED = -1


class Subcircuit:
    """Parts in order, each a number of layers or a subcircuit, on some of `width` qubits."""

    def __init__(self, width: int, parts: Sequence["Part"]) -> None:
        self.width, self._parts = width, parts
        self._walks = 0
        self._paths: NDArray[Any] | None = None
        self._longest = 0

    def depth(self) -> int:
        return max(self.after([0] * self.width), default=0)

    def after(self, times: Times) -> Times:
        # The table costs one walk per qubit, so it is made only once as many have been spent.
        self._walks += 1
        if self._walks <= self.width + 1:
            return self._walk(times)
        if self._paths is None:
            starts = (_only(qubit, self.width) for qubit in range(self.width))
            rows = list(map(self._walk, starts))
            self._longest = max(map(max, rows), default=0)
            self._paths = np.array(rows, _wide_enough(self._longest)).reshape(2 * [self.width])
        kind = _wide_enough(self._longest + max(times, default=0))
        column: NDArray[Any] = np.array(times, kind)[:, None]
        is_path = (self._paths != _UNREACHED) & (column != _UNREACHED)
        ends = np.where(is_path, self._paths + column, _UNREACHED)
        return list(ends.max(axis=0, initial=_UNREACHED).tolist())

    def _walk(self, times: Times) -> Times:
        times = times.copy()
        for length, qubits in self._parts:
            before = [times[qubit] for qubit in qubits]
            if isinstance(length, Subcircuit):
                for qubit, time in zip(qubits, length.after(before), strict=True):
                    times[qubit] = time
            elif (start := max(before, default=_UNREACHED)) != _UNREACHED:
                for qubit in qubits:
                    times[qubit] = start + length
        return times


Part = tuple[int | Subcircuit, Sequence[int]]


class Loop(Subcircuit):
    def __init__(self, body: Subcircuit, trips: int) -> None:
        super().__init__(body.width, ())
        self._body, self._trips = body, trips

    def _walk(self, times: Times) -> Times:
        """Run all trips, at once if a stride of them moves each qubit on by a steady amount."""
        left = self._trips
        for stride in count(1):
            if left < 3 * stride or stride > self.width + 8:
                break
            middle = self._run(times, stride)
            end = self._run(middle, stride)
            last = _project(times, middle, left // stride - 1)
            goal = _project(times, middle, left // stride)
            # A convex function that meets a line at three points follows it between them.
            is_steady = end == _project(times, middle, 2) and _reached(times) == _reached(middle)
            if is_steady and _reached(last) == _reached(times) and self._run(last, stride) == goal:
                return self._run(goal, left % stride)
            times, left = end, left - 2 * stride
        return self._run_by_doubling(times, left)

    def _run(self, times: Times, trips: int) -> Times:
        for _ in range(trips):
            times = self._body.after(times)
        return times

    def _run_by_doubling(self, times: Times, trips: int) -> Times:
        power = self._body
        for bit in range(trips.bit_length()):
            if trips >> bit & 1:
                times = power.after(times)
            power = Subcircuit(self.width, 2 * [(power, range(self.width))])
        return times


def _only(qubit: int, width: int) -> Times:
    return [0 if each == qubit else _UNREACHED for each in range(width)]


def _reached(times: Times) -> list[bool]:
    return [time > _UNREACHED for time in times]


def _project(first: Times, second: Times, strides: int) -> Times:
    return [a + (b - a) * strides for a, b in zip(first, second, strict=True)]


def _wide_enough(number: int) -> type:
    return np.int64 if number < 2**62 else object
