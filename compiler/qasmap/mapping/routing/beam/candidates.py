"""Two small containers for choosing the best few of many, once each."""

import cython
import numpy as np


class Heap:
    """Append everything, arrange once, then pop the lowest priorities first."""

    def __init__(self, capacity: int) -> None:
        self.count = 0
        self.priorities = np.empty(capacity)
        self.items = np.empty(capacity, np.int32)

    def append(self, item: cython.int, priority: cython.double) -> None:
        self.items[self.count], self.priorities[self.count] = item, priority
        self.count += 1

    def arrange(self) -> None:
        index: cython.int
        for index in range(self.count // 2 - 1, -1, -1):
            self._sink(index, self.items[index], self.priorities[index])

    def pop(self) -> cython.int:
        top: cython.int = self.items[0]
        self.count -= 1
        self._sink(0, self.items[self.count], self.priorities[self.count])
        return top

    def _sink(self, index: cython.int, item: cython.int, priority: cython.double) -> None:
        child: cython.int = 2 * index + 1
        while child < self.count:
            if child + 1 < self.count:
                child += self.priorities[child + 1] < self.priorities[child]
            if self.priorities[child] >= priority:
                break
            self.items[index], self.priorities[index] = self.items[child], self.priorities[child]
            index = child
            child = 2 * index + 1
        self.items[index], self.priorities[index] = item, priority


class KeySet:
    """A set of random keys that is cleared in one step."""

    def __init__(self, capacity: int) -> None:
        self.keys = np.empty(4 << capacity.bit_length(), np.uint64)
        self.stamps = np.zeros(len(self.keys), np.int32)
        self.stamp = 1

    def clear(self) -> None:
        self.stamp += 1

    def add(self, key: cython.ulonglong) -> cython.bint:
        """False if it was there already."""
        last: cython.int = self.keys.shape[0] - 1
        index: cython.int = cython.cast(cython.int, key >> 20 & 0xFFFFFFF) & last
        while self.stamps[index] == self.stamp:
            if self.keys[index] == key:
                return False
            index = index + 1 & last
        self.keys[index], self.stamps[index] = key, self.stamp
        return True
