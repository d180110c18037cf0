"""Stopping long work from another thread."""

import numpy as np

from qasmap.base.arrays import Ints


class CancelledError(Exception):
    """The work was cancelled before it had a result."""


class Cancellation:
    """A switch that one thread flips and another polls. It can only stop work, never shape it."""

    def __init__(self) -> None:
        # An array, so that kernels can poll it without the GIL.
        self.flag: Ints = np.zeros(1, np.int32)

    def cancel(self) -> None:
        self.flag[0] = 1

    def check(self) -> None:
        if self.flag[0]:
            raise CancelledError
