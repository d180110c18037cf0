"""The Clifford tableau: the product of the Clifford steps so far.

It has a row for the X and the Z of each wire: the Pauli string that it was at the start. A row is
i**phase times X on some wires, then Z on some: X words, Z words, the phase. It ends in a *mark* of
two words, which `events.py` gives a meaning. When rows are multiplied, their marks are xored.
"""

import cython
import numpy as np

from qasmap.verify.unrolling import X, Y, Z

_X = cython.declare(cython.int, X)
_Y = cython.declare(cython.int, Y)
_Z = cython.declare(cython.int, Z)


class Tableau:
    """Rows 2w and 2w + 1 are wire w's X and Z. The last, `scratch`, holds a working string."""

    def __init__(self, width: int) -> None:
        self.words = (width + 63) // 64
        # The phase's column. The mark's two follow it.
        self.phase = 2 * self.words
        self.scratch = 2 * width
        self.rows = np.zeros((self.scratch + 1, self.phase + 3), np.uint64)
        row: cython.int
        one: cython.ulonglong = 1
        for row in range(self.scratch):
            self.rows[row, row % 2 * self.words + row // 128] = one << (row // 2 % 64)

    def load(self, wire: cython.int, axis: cython.int) -> None:
        """Copy the string of a wire's axis into the scratch row."""
        column: cython.int
        row: cython.int = 2 * wire + (axis != _X)
        for column in range(self.phase + 3):
            self.rows[self.scratch, column] = self.rows[row, column]
        if axis == _Y:
            self._multiply(self.scratch, 2 * wire, 1)

    def cx(self, control: cython.int, target: cython.int) -> None:
        self._multiply(2 * control, 2 * target, 0)
        self._multiply(2 * target + 1, 2 * control + 1, 0)

    def rotate(self, wire: cython.int, axis: cython.int, quarters: cython.int) -> None:
        if quarters % 2:
            self.load(wire, axis)
        row: cython.int
        for row in range(2 * wire + (axis == _X), 2 * wire + 1 + (axis != _Z)):
            if quarters % 2:
                self._multiply(row, self.scratch, quarters)
            else:
                self.rows[row, self.phase] ^= quarters

    def mark(
        self, wire: cython.int, axis: cython.int, low: cython.ulonglong, high: cython.ulonglong
    ) -> None:
        """Enter a key in the rows that anticommute with a wire's axis."""
        row: cython.int
        for row in range(2 * wire + (axis == _X), 2 * wire + 1 + (axis != _Z)):
            self.rows[row, self.phase + 1] ^= low
            self.rows[row, self.phase + 2] ^= high

    def _multiply(self, row: cython.int, left: cython.int, phase: cython.ulonglong) -> None:
        """Put i**phase times row `left` times `row` in `row`."""
        words: cython.int = self.words
        last: cython.int = self.phase
        crossings: cython.ulonglong = 0
        word: cython.int
        for word in range(words):
            crossings ^= self.rows[left, words + word] & self.rows[row, word]
            self.rows[row, word] ^= self.rows[left, word]
            self.rows[row, words + word] ^= self.rows[left, words + word]
        for word in range(6):
            crossings ^= crossings >> (1 << word)
        phase += self.rows[left, last] + 2 * (crossings & 1)
        self.rows[row, last] = (self.rows[row, last] + phase) & 3
        self.rows[row, last + 1] ^= self.rows[left, last + 1]
        self.rows[row, last + 2] ^= self.rows[left, last + 2]
