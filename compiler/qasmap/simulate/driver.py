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
from qasmap.simulate.branches import DryRun, Explorer, OutgrownError, Query, Results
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
from qasmap.simulate.scratch import bytes_held, job_folder, lock_folder
from qasmap.simulate.sizes import size_text
from qasmap.simulate.stages import Shape
from qasmap.simulate.state import MemoryState, State
from qasmap.simulate.storage import STORED, DamageError
from qasmap.simulate.tuning import Tuning


@dataclass(frozen=True)
class Resources:
    budget: Budget
    scratch: Path
    threads: int | None = None
    cluster: str | None = None
    tuning: Tuning = field(default_factory=Tuning)
    cancellation: Cancellation = field(default_factory=Cancellation)
    progress: Progress = ignore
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


def run_query(preview: DryRun, query: Query, resources: Resources) -> tuple[Results, Shape]:
    """The results, and the shape of the state. A run that outgrows its dry run starts again."""
    width = preview.width
    while True:
        shape = resources.shape(width)
        try:
            return _attempt(preview, query, resources, shape), shape
        except OutgrownError as error:
            width = error.width


def _attempt(preview: DryRun, query: Query, resources: Resources, shape: Shape) -> Results:
    def explore(new_state: Callable[[], State], spare: int) -> Results:
        return Explorer(
            preview, query, new_state, spare, resources.cancellation, resources.progress
        ).explore()

    with ExitStack() as stack:
        engine = stack.enter_context(
            Engine(resources.threads or core_count(), resources.cancellation)
        )
        if shape.slices == 1:
            spare = min(resources.budget.memory, available_memory()) // bytes_in_memory(shape) - 1
            return explore(partial(MemoryState, shape, engine, resources.tuning), spare)
        executor: Executor = LocalExecutor(engine)
        if resources.cluster:
            executor = stack.enter_context(ClusterExecutor(resources.cluster, resources.threads))
        folder = job_folder(resources.scratch, preview.start.wires.queue)
        _check_space(folder, shape, executor, resources)
        try:
            with lock_folder(folder, hopeless=(DamageError, ProblemError, TooLargeError)):
                return explore(
                    partial(DiskState, shape, folder, executor, resources.tuning, resources.note), 0
                )
        except DamageError as damage:
            cause = "this too is damaged, so the disk is not to be trusted"
            raise FileError(damage, cause) from None
        except OSError as error:
            cause = str(error.strerror or error).lower()
            if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
                cause += "; make room, then run the same command again to resume"
            raise FileError(resources.scratch, cause) from None


def _check_space(folder: Path, shape: Shape, executor: Executor, resources: Resources) -> None:
    needed, held = bytes_on_disk(shape, executor.slices_at_once), bytes_held(folder)
    if needed > (free := free_space(folder) + held):
        raise lack_of_disk(shape.width, needed, free, resources.scratch, resources.budget.memory)
    if held:
        resources.note(f"resuming from {folder}")
    else:
        resources.note(f"keeping up to {size_text(needed)} in {folder} until the run finishes")
