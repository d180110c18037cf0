"""Taking each slice through a stage, in this process. `cluster.py` does it in others."""

import threading
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from queue import LifoQueue
from typing import NamedTuple, Protocol

from qasmap.simulate.engine import Engine, allocate_state
from qasmap.simulate.kernel import Amplitudes, permute_bits
from qasmap.simulate.stages import Shape, Stage
from qasmap.simulate.storage import Slices, is_zero
from qasmap.simulate.sweeps import Layout

SLICES_IN_MEMORY = 2
"""One is computed on while the other is written and then replaced."""


class Task(NamedTuple):
    """A stage, and where its slices come from and go."""

    stage: Stage
    target: Slices
    source: Slices | None
    source_layout: Layout

    def pieces_for(self, number: int) -> list[int]:
        """The numbers of the pieces that make up a slice, in order."""
        shape = self.target.shape
        low, count = shape.local - shape.exchanged, 1 << shape.exchanged
        layouts = self.stage.before[low:], self.source_layout[low:]
        return [permute_bits(number * count + place, *layouts) for place in range(count)]

    def release(self, number: int) -> None:
        """Remove the pieces that a finished slice came from, so that the disk holds one state."""
        if self.source:
            for piece in self.pieces_for(number):
                self.source.remove(piece)


class Executor(Protocol):
    @property
    def slices_at_once(self) -> int: ...

    def run(self, task: Task, numbers: Sequence[int]) -> Generator[None, None, None]:
        """Take the slices through the stage, and yield after each. Closing it stops the work."""


class SliceWorker:
    """A process's memory for slices. It can serve two threads at once, and more in turn."""

    def __init__(self, shape: Shape, engine: Engine) -> None:
        self.engine, self._arithmetic = engine, threading.Lock()
        self._buffers: LifoQueue[Amplitudes] = LifoQueue()
        for _ in range(SLICES_IN_MEMORY):
            self._buffers.put(allocate_state(shape.local, shape.is_double))
        self._halves: list[Amplitudes] = []

    def work(self, task: Task, number: int) -> None:
        """Read, evolve and write one slice. Doing it twice is harmless."""
        engine, stage, shape = self.engine, task.stage, task.target.shape
        with self._buffer() as state:
            if not task.target.has(number):
                has_amplitudes = task.source is None or self._read(task, task.source, number, state)
                with self._arithmetic:
                    if stage.bipartition:
                        self._halves = self._halves or engine.halves(
                            stage.bipartition, shape.is_double
                        )
                        engine.contract(stage.bipartition, self._halves, state, number)
                    if has_amplitudes:
                        engine.run(stage.sweeps, state, number)
                    figures = engine.survey(state, shape.page)
                task.target.write(number, state, figures, engine.cancellation)
            task.release(number)

    def _read(self, task: Task, source: Slices, number: int, state: Amplitudes) -> bool:
        """Fill `state` from the slice's pieces, and return whether any amplitude is not zero."""
        pieces = {piece: source.pages_of(piece) for piece in task.pieces_for(number)}
        for (piece, pages), part in zip(
            pieces.items(), state.reshape(len(pieces), -1), strict=True
        ):
            source.read(piece, pages, part, self.engine.cancellation)
        return not all(map(is_zero, pieces.values()))

    @contextmanager
    def _buffer(self) -> Iterator[Amplitudes]:
        state = self._buffers.get()
        try:
            yield state
        finally:
            self._buffers.put(state)


class LocalExecutor:
    slices_at_once = SLICES_IN_MEMORY

    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def run(self, task: Task, numbers: Sequence[int]) -> Generator[None, None, None]:
        worker = SliceWorker(task.target.shape, self._engine)
        pool = ThreadPoolExecutor(SLICES_IN_MEMORY, "qasmap-slice")
        try:
            for future in as_completed([pool.submit(worker.work, task, each) for each in numbers]):
                yield future.result()
        except (KeyboardInterrupt, SystemExit, GeneratorExit):
            self._engine.cancellation.cancel()
            raise
        finally:
            pool.shutdown(cancel_futures=True)
