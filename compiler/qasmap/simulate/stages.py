"""Cutting kernels into stages, each of which reads and writes every slice once.

A slice is the amplitudes that share the values of the *global* qubits, which are at the highest
positions. A stage runs all that needs no global target. Between stages, some global qubits change
places with the highest local ones. A state in memory is one slice, and has one stage.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from qasmap.simulate.backlog import WINDOW, Backlog
from qasmap.simulate.bipartition import Bipartition, Split, split, splits
from qasmap.simulate.kernel import Kernel, mask_of, members
from qasmap.simulate.sweeps import Layout, Sweep, plan_sweeps
from qasmap.simulate.tuning import Tuning

# Each half of a bipartition is at most an eighth of a slice.
_HALVES_NARROWER_BY = 3
_PATHS = 4


@dataclass(frozen=True)
class Shape:
    """How a state of `width` qubits is cut up: into slices, those into pieces, those into pages."""

    width: int
    local: int
    is_double: bool

    @property
    def slices(self) -> int:
        return 1 << self.width - self.local

    @property
    def exchanged(self) -> int:
        """The most qubits that become local between two stages. Each doubles a slice's files."""
        return min(self.width - self.local, max(2, self.local // 3))

    @property
    def page(self) -> int:
        return min(self.width // 2, self.local - self.exchanged)

    @property
    def precision(self) -> str:
        return "double" if self.is_double else "single"

    @property
    def amplitude_bytes(self) -> int:
        return 16 if self.is_double else 8


class Stage(NamedTuple):
    bipartition: Bipartition | None
    """Makes the slices, in place of reading them."""
    before: Layout
    sweeps: list[Sweep]
    after: Layout
    gates: int


class LayoutGoal(NamedTuple):
    """What the reader of a state needs of its layout."""

    order: Layout | None = None
    watched: int | None = None
    """A qubit that has one value on each page."""


_Cut = list[tuple[int, list[Kernel]]]
"""Each stage's local qubits and kernels."""


def plan_stages(
    kernels: Sequence[Kernel],
    layout: Layout | None,
    ending: LayoutGoal,
    shape: Shape,
    tuning: Tuning,
) -> list[Stage]:
    """The stages that run the kernels. With no `layout`, the state starts as all zeros."""
    bipartition, gates = None, 0
    if layout is None:
        start, cut = _best_start(kernels, shape, tuning)
        upper = members((1 << shape.width) - 1 & ~cut[0][0])
        bipartition, layout = start.plan(shape.local, tuple(upper), tuning)
        gates = len(start.taken)
    else:
        cut = _cut(kernels, mask_of(layout[: shape.local]), shape, tuning)
    if ending.order:
        cut += ((each, []) for each in _approach(cut[-1][0], ending.order, shape))

    stages = []
    for number, (local, group) in enumerate(cut, 1):
        leaving = members(local & ~cut[number][0]) if number < len(cut) else []
        top = dict(zip(range(shape.local - 1, -1, -1), leaving, strict=False))
        if number == len(cut) and ending.order:
            top = dict(enumerate(ending.order[: shape.local]))
        elif number == len(cut) and ending.watched in layout[: shape.local]:
            top = {shape.local - 1: ending.watched or 0}
        sweeps, after = plan_sweeps(group, layout, shape.local, top, tuning)
        stages.append(Stage(bipartition, layout, sweeps, after, gates + len(group)))
        bipartition, gates = None, 0
        if number < len(cut):
            layout = _layout_after_exchange(after, cut[number][0], shape)
    return stages


def _best_start(kernels: Sequence[Kernel], shape: Shape, tuning: Tuning) -> tuple[Split, _Cut]:
    widest, low = shape.local - _HALVES_NARROWER_BY, (1 << shape.width // 2) - 1
    starts = []
    if shape.width >= tuning.least_planned:
        starts = list(splits(kernels, shape.width, widest, tuning))
    plain = split([], shape.width, low, 0)._replace(rest=list(kernels))
    options = [(each, _cut(each.rest, None, shape, tuning)) for each in starts or [plain]]
    return min(options, key=lambda each: each[0].cost(tuning) + tuning.stage_cost * len(each[1]))


def _cut(kernels: Sequence[Kernel], first: int | None, shape: Shape, tuning: Tuning) -> _Cut:
    """Group the kernels into stages, by a beam search for the fewest."""
    everything, beam = (1 << shape.width) - 1, tuning.beam(shape.width)
    if shape.slices == 1:
        return [(everything, list(kernels))]

    def steps(cut: _Cut, backlog: Backlog) -> Iterator[tuple[_Cut, Backlog]]:
        old, kept = (cut[-1][0], shape.local - shape.exchanged) if cut else (0, 0)
        if cut or first is None:
            terms = everything, shape.local, old, kept, beam
            choices = backlog.choices(*terms)[:_PATHS] + backlog.finishing(*terms)[:_PATHS]
        else:
            choices = [first]
        for local in dict.fromkeys(choices):
            rest = Backlog(backlog.kernels)
            yield [*cut, (local, rest.take_on(local))], rest

    def outlook(backlog: Backlog) -> tuple[bool, int]:
        """Whether it is sure to need more than one stage, and how much is left."""
        if len(backlog) > WINDOW:
            return True, len(backlog)
        busy = mask_of(qubit for kernel in backlog.kernels for qubit in kernel.targets)
        return busy.bit_count() > shape.local, len(backlog)

    paths: list[tuple[_Cut, Backlog]] = [([], Backlog(kernels))]
    while not paths[0][0] or paths[0][1]:
        longer = (each for path in paths for each in steps(*path))
        paths = sorted(longer, key=lambda path: outlook(path[1]))[:_PATHS]
    return paths[0][0]


def _approach(local: int, order: Layout, shape: Shape) -> Iterator[int]:
    """The local qubits of stages that only move qubits, until those are the first of `order`."""
    wanted = mask_of(order[: shape.local])
    while local != wanted:
        leaving, coming = members(local & ~wanted), members(wanted & ~local)
        local ^= mask_of(leaving[: shape.exchanged] + coming[: shape.exchanged])
        yield local


def _layout_after_exchange(layout: Layout, local: int, shape: Shape) -> Layout:
    """The layout in which the next stage reads its slices."""
    result = list(layout)
    leaving = [at for at in range(shape.local) if not local >> layout[at] & 1]
    coming = [at for at in range(shape.local, shape.width) if local >> layout[at] & 1]
    for inner, outer in zip(leaving, coming, strict=True):
        result[inner], result[outer] = result[outer], result[inner]
    return tuple(result)
