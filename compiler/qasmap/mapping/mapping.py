"""The result of mapping a circuit."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import IntTable
from qasmap.circuit import Circuit

ANY_MOVES = "any moves"
"""What a mapping with no swaps and no bridges is optimal under."""


class StepKind(IntEnum):
    """A step is a row `(kind, operation, a, b)`; columns that a kind does not use hold -1."""

    RUN = 0
    """Run `operation` where its qubits are now."""
    SWAP = 1
    """Exchange physical qubits `a` and `b`, to enable `operation` (-1: to restore the layout)."""
    BRIDGE = 2
    """Run the CX `operation` through physical qubit `a`, which lies between its two qubits."""
    RELABEL = 3
    """`operation` is a swap of the source: its qubits exchange names, and no gate runs.

    Where three CX make the swap, each has such a step: three exchanges come to one.
    """


@dataclass(frozen=True, eq=False)
class Mapping:
    """Every operation of the circuit has one step, in the source's order as far as swaps allow."""

    initial_layout: tuple[int, ...]
    """The physical qubit of each logical qubit."""
    steps: IntTable
    final_layout: tuple[int, ...]
    partitions: int
    """How many runs of gates the swaps separate."""
    optimal_under: str | None = None
    """Set only by a proof that nothing costs less: the moves that the proof allowed."""
    is_network: bool = False
    """It is that of a `PlacedCircuit`: only its layouts mean anything, and its steps do not."""

    @staticmethod
    def without_moves(
        layout: Sequence[int], operations: int, optimal_under: str | None = None
    ) -> "Mapping":
        return Mapping(tuple(layout), run_steps(range(operations)), tuple(layout), 1, optimal_under)

    def count(self, kind: StepKind) -> int:
        return int(np.count_nonzero(self.steps[:, 0] == kind))


class PlacedCircuit(NamedTuple):
    """A circuit that was synthesized on the couplers, and so has no steps to follow."""

    circuit: Circuit
    """On physical qubits. Its `sources` are the operations of the input that its own replace."""
    initial_layout: tuple[int, ...]
    """The physical qubit of each logical qubit, idle ones too."""
    final_layout: tuple[int, ...]


def swap_steps(swaps: IntTable, operation: int) -> IntTable:
    """The steps that make these swaps in order to enable `operation`."""
    return np.insert(swaps, [0, 0], (StepKind.SWAP, operation), axis=1)


def run_steps(operations: range) -> IntTable:
    """The steps that run these operations where their qubits are."""
    steps = np.full((len(operations), 4), -1, np.int32)
    steps[:, 0], steps[:, 1] = StepKind.RUN, np.arange(operations.start, operations.stop)
    return steps
