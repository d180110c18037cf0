"""What the rest of the simulator may ask of a state vector, and the one that lives in memory."""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

from qasmap.base.arrays import FloatTable
from qasmap.simulate.engine import Engine, Progress, allocate_state
from qasmap.simulate.kernel import Amplitudes, Kernel
from qasmap.simulate.stages import LayoutGoal, Shape, plan_stages
from qasmap.simulate.sweeps import Layout
from qasmap.simulate.tuning import Tuning

Answer = TypeVar("Answer")


class State(Protocol):
    """A state vector that starts as all zeros, and can be read once it has evolved."""

    shape: Shape
    layout: Layout

    def evolve(self, kernels: Sequence[Kernel], ending: LayoutGoal, progress: Progress) -> None: ...

    def survey(self) -> FloatTable:
        """For each page, the sum and the largest of its probabilities."""

    def page(self, number: int) -> Amplitudes: ...

    def cached(self, key: str, compute: Callable[[], Answer]) -> Answer:
        """The result of `compute`, or the one that an interrupted run saved as JSON under `key`."""

    def copy(self) -> "State | None":
        """A copy, or None if this kind of state is too large to have two of."""


class MemoryState:
    def __init__(self, shape: Shape, engine: Engine, tuning: Tuning) -> None:
        self.shape, self._engine, self._tuning = shape, engine, tuning
        self.layout: Layout = tuple(range(shape.width))
        self.amplitudes = allocate_state(shape.width, shape.is_double)
        self.is_filled = False
        self._figures: FloatTable | None = None

    def evolve(self, kernels: Sequence[Kernel], ending: LayoutGoal, progress: Progress) -> None:
        layout = self.layout if self.is_filled else None
        (stage,) = plan_stages(kernels, layout, ending, self.shape, self._tuning)
        if stage.bipartition:
            halves = self._engine.halves(stage.bipartition, self.shape.is_double)
            self._engine.contract(stage.bipartition, halves, self.amplitudes)
            del halves
        self._engine.run(stage.sweeps, self.amplitudes, progress=progress)
        self.layout, self.is_filled, self._figures = stage.after, True, None

    def survey(self) -> FloatTable:
        if self._figures is None:
            self._figures = self._engine.survey(self.amplitudes, self.shape.page)
        return self._figures

    def page(self, number: int) -> Amplitudes:
        self._engine.cancellation.check()
        return self.amplitudes.reshape(-1, 1 << self.shape.page)[number]

    def cached(self, key: str, compute: Callable[[], Answer]) -> Answer:
        return compute()

    def copy(self) -> "MemoryState":
        other = MemoryState(self.shape, self._engine, self._tuning)
        if self.is_filled:
            other.amplitudes[:], other.layout, other.is_filled = self.amplitudes, self.layout, True
        return other
