"""Cutting kernels into sweeps, each of which takes a state through the cache once.

A sweep gathers a block, applies its kernels, and scatters the block back (see `c/sweep.h`). As it
scatters, it can permute its active qubits for nothing, and so leaves the next sweep's lowest.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from qasmap.simulate.backlog import Backlog
from qasmap.simulate.fusion import fuse
from qasmap.simulate.kernel import Kernel, mask_of, positions_in
from qasmap.simulate.tuning import Tuning

Layout = tuple[int, ...]
"""The qubit at each position."""


class Sweep(NamedTuple):
    """One pass of the state through the cache. All its numbers are positions."""

    active: tuple[int, ...]
    destinations: tuple[int, ...]
    """Where the qubit at each active position is afterwards."""
    lanes: tuple[int, ...]
    kernels: tuple[Kernel, ...]


def plan_sweeps(
    kernels: Iterable[Kernel],
    layout: Layout,
    local: int,
    ending: Mapping[int, int],
    tuning: Tuning,
) -> tuple[list[Sweep], Layout]:
    """The sweeps, and the layout that they leave, in which `ending` holds: position → qubit.

    Only the lowest `local` positions are in memory. Qubits above may be selectors.
    """
    planner = _Planner(layout, local, tuning)
    groups = list(planner.groups(kernels))
    for number, (qubits, group) in enumerate(groups, 1):
        if number < len(groups):
            planner.sweep(qubits, group, _lowest(groups[number][0]))
        else:
            planner.sweep(qubits, group, _placing(ending))
    while any(planner.layout[position] != qubit for position, qubit in ending.items()):
        planner.sweep(planner.misplaced_qubits(ending), [], _placing(ending))
    return planner.sweeps, tuple(planner.layout)


_Arrangement = Callable[[Sequence[int], list[int]], list[int]]
"""Given some positions and the qubits on them, the order in which to put those back."""


class _Planner:
    def __init__(self, layout: Layout, local: int, tuning: Tuning) -> None:
        self.layout, self.sweeps = list(layout), list[Sweep]()
        self._local, self._tuning = local, tuning
        self._beam = tuning.beam(len(layout))
        is_swept = local >= tuning.least_swept
        self._lanes = tuning.lanes if is_swept else 0
        self._size = min(tuning.active, local - self._lanes) if is_swept else local
        # A vector in memory spans two positions, and a kernel needs up to two more.
        self._run = min(tuning.run, max(2, self._size // 2 - 1)) if is_swept else 0

    def groups(self, kernels: Iterable[Kernel]) -> Iterator[tuple[int, list[Kernel]]]:
        """Each sweep's qubits and kernels. It shares enough with the last to fill a run."""
        backlog, qubits = Backlog(kernels), mask_of(self.layout[: self._local])
        active = mask_of(self.layout[: self._run])
        while backlog:
            if self._size < self._local:
                active = backlog.choices(qubits, self._size, active, self._run, self._beam)[0]
            else:
                active = qubits
            group = backlog.take_on(active)
            yield active, list(fuse(group, self._tuning)) if self._beam else group

    def misplaced_qubits(self, ending: Mapping[int, int]) -> int:
        """Qubits for a sweep that only moves some of them to where they should end."""
        chosen = mask_of(self.layout[: self._run])
        moves = [
            (self.layout[at], qubit) for at, qubit in ending.items() if self.layout[at] != qubit
        ]
        for group in *moves, *((qubit,) for qubit in self.layout[: self._local]):
            if (chosen | mask_of(group)).bit_count() <= self._size:
                chosen |= mask_of(group)
        return chosen

    def sweep(self, qubits: int, kernels: list[Kernel], arrange: _Arrangement) -> None:
        layout, before = self.layout, positions_in(self.layout)
        active = [at for at in range(self._local) if qubits >> layout[at] & 1]
        # A selector in the lanes needs a matrix for each lane.
        selecting = mask_of(qubit for each in kernels if each.targets for qubit in each.selectors)
        idle = [at for at in range(self._local) if at not in active]
        lanes = sorted(idle, key=lambda at: selecting >> layout[at] & 1)[: self._lanes]

        arriving = [layout[at] for at in active]
        leaving = dict(zip(arrange(active, arriving), active, strict=True))
        for qubit, position in leaving.items():
            layout[position] = qubit
        destinations = tuple(leaving[qubit] for qubit in arriving)
        placed = tuple(each.relabel(before) for each in kernels)
        self.sweeps.append(Sweep(tuple(active), destinations, tuple(lanes), placed))


def _lowest(wanted: int) -> _Arrangement:
    return lambda _, qubits: sorted(qubits, key=lambda qubit: not wanted >> qubit & 1)


def _placing(ending: Mapping[int, int]) -> _Arrangement:
    def arrange(positions: Sequence[int], qubits: list[int]) -> list[int]:
        order = qubits.copy()
        for here, position in enumerate(positions):
            if ending.get(position) in order:
                there = order.index(ending[position])
                order[here], order[there] = order[there], order[here]
        return order

    return arrange
