"""Answering a question about a circuit with the memory, disk and threads on offer."""

import errno
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from qasmap.base.cancellation import Cancellation
from qasmap.base.cores import core_count
from qasmap.base.files import FileError
from qasmap.base.problems import ProblemError
from qasmap.simulate.branches import Answers, Explorer, OutgrownError, Question, Rehearsal
from qasmap.simulate.budget import (
    Budget,
    TooLargeError,
    bytes_in_memory,
    bytes_on_disk,
    lack_of_disk,
    state_of,
)
from qasmap.simulate.cluster import ClusterExecutor
from qasmap.simulate.disk import DiskState
from qasmap.simulate.engine import Engine, Progress, ignore
from qasmap.simulate.executors import Executor, LocalExecutor
from qasmap.simulate.host import available_memory, free_space
from qasmap.simulate.scratch import bytes_held, claimed, job_folder
from qasmap.simulate.sizes import size_text
from qasmap.simulate.stages import Shape
from qasmap.simulate.state import MemoryState, State
from qasmap.simulate.storage import STORED, DamageError
from qasmap.simulate.tuning import Tuning


@dataclass(frozen=True)
class Means:
    budget: Budget
    scratch: Path
    threads: int | None = None
    cluster: str | None = None
    tuning: Tuning = field(default_factory=Tuning)
    cancellation: Cancellation = field(default_factory=Cancellation)
    tell: Progress = ignore
    note: Callable[[str], None] = lambda _: None
    """Is told what a user would want to know, such as where the slices are."""

    def shape(self, width: int) -> Shape:
        try:
            shape = self.budget.shape(width)
        except TooLargeError:
            needed, free = STORED.itemsize << width, free_space(self.scratch)
            if self.budget.may_use_disk and needed > free:
                raise lack_of_disk(width, needed, free, self.scratch, self.budget.memory) from None
            raise
        if not self.cluster and bytes_in_memory(shape) > (available := available_memory()):
            raise TooLargeError(
                f"{state_of(width)} would take {size_text(bytes_in_memory(shape))} of the memory "
                f"offered, but only {size_text(available)} is available"
            )
        return shape


def answer(rehearsal: Rehearsal, question: Question, means: Means) -> tuple[Answers, Shape]:
    width = rehearsal.width
    while True:
        shape = means.shape(width)
        try:
            return _attempt(rehearsal, question, means, shape), shape
        except OutgrownError as error:
            width = error.width


def _attempt(rehearsal: Rehearsal, question: Question, means: Means, shape: Shape) -> Answers:
    def explore(new_state: Callable[[], State], spare: int) -> Answers:
        return Explorer(
            rehearsal, question, new_state, spare, means.cancellation, means.tell
        ).explore()

    with ExitStack() as stack:
        engine = stack.enter_context(Engine(means.threads or core_count(), means.cancellation))
        if shape.slices == 1:
            spare = min(means.budget.memory, available_memory()) // bytes_in_memory(shape) - 1
            return explore(partial(MemoryState, shape, engine, means.tuning), spare)
        executor: Executor = LocalExecutor(engine)
        if means.cluster:
            executor = stack.enter_context(ClusterExecutor(means.cluster, means.threads))
        folder = job_folder(means.scratch, rehearsal.start.wires.queue)
        _check_space(folder, shape, executor, means)
        try:
            with claimed(folder, hopeless=(DamageError, ProblemError, TooLargeError)):
                return explore(
                    partial(DiskState, shape, folder, executor, means.tuning, means.note), 0
                )
        except DamageError as damage:
            cause = "this too is damaged, so the disk is not to be trusted"
            raise FileError(damage, cause) from None
        except OSError as error:
            cause = str(error.strerror or error).lower()
            if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                cause += "; make room, then run the same command again to resume"
            raise FileError(means.scratch, cause) from None


def _check_space(folder: Path, shape: Shape, executor: Executor, means: Means) -> None:
    needed, held = bytes_on_disk(shape, executor.slices_at_once), bytes_held(folder)
    if needed > (free := free_space(folder) + held):
        raise lack_of_disk(shape.width, needed, free, means.scratch, means.budget.memory)
    if held:
        means.note(f"resuming from {folder}")
    else:
        means.note(f"keeping up to {size_text(needed)} in {folder} until the run finishes")
