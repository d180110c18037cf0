"""A state vector on disk.

Evolving it only plans stages. They run when it is read, and only from the last finished slice on.
So an interrupted simulation resumes by simply starting again: what it finds done, it skips.
"""

import json
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

import numpy as np

from qasmap.base.arrays import FloatTable
from qasmap.simulate.engine import Progress
from qasmap.simulate.executors import Executor, Task
from qasmap.simulate.kernel import Amplitudes, Kernel, permute_bits
from qasmap.simulate.scratch import digest, remove_stages
from qasmap.simulate.stages import LayoutGoal, Shape, plan_stages
from qasmap.simulate.state import Answer
from qasmap.simulate.storage import DamageError, Slices, read_sealed, write_sealed
from qasmap.simulate.sweeps import Layout
from qasmap.simulate.tuning import Tuning


class DiskState:
    def __init__(
        self,
        shape: Shape,
        folder: Path,
        executor: Executor,
        tuning: Tuning,
        note: Callable[[str], None],
    ) -> None:
        self.shape, self._folder, self._executor = shape, folder, executor
        self._tuning, self._note = tuning, note
        self.layout: Layout = ()
        self._tasks: list[tuple[Task, Progress]] = []
        self._figures: FloatTable | None = None
        self._has_started_over = False

    def evolve(self, kernels: Sequence[Kernel], ending: LayoutGoal, progress: Progress) -> None:
        layout = self._last.stage.after if self._tasks else None
        stages = plan_stages(kernels, layout, ending, self.shape, self._tuning)
        for done, stage in enumerate(stages):
            source = self._last.target if self._tasks else None
            name = digest(source and source.folder.name, self.shape, stage)
            layout = self._last.stage.after if self._tasks else ()
            task = Task(stage, Slices(self._folder / name, self.shape), source, layout)
            self._tasks.append((task, partial(_report_share, progress, done, len(stages))))
        # The order of the global qubits is only a matter of how slices are numbered.
        self.layout, self._figures = ending.order or self._last.stage.after, None

    def survey(self) -> FloatTable:
        if self._figures is None:
            self._figures = self._retry_if_damaged(self._run_and_survey)
        return self._figures

    def page(self, number: int) -> Amplitudes:
        self.survey()
        return self._retry_if_damaged(partial(self._last.target.page, self._stored_numbers(number)))

    def cached(self, key: str, compute: Callable[[], Answer]) -> Answer:
        path = self._folder / f"{digest(self._last.target.folder.name, key)}.json"
        with suppress(DamageError):
            return json.loads(read_sealed(path))
        write_sealed(path, json.dumps(result := compute()).encode(), is_durable=False)
        return result

    def copy(self) -> None:
        return None

    @property
    def _last(self) -> Task:
        return self._tasks[-1][0]

    def _stored_numbers(self, pages: Answer) -> Answer:
        page = self.shape.page
        return permute_bits(pages, self.layout[page:], self._last.stage.after[page:])

    def _retry_if_damaged(self, read: Callable[[], Answer]) -> Answer:
        """Call `read`. After damage, start over once, since what a slice was made from is gone."""
        try:
            return read()
        except DamageError as damage:
            remove_stages(self._folder)
            if self._has_started_over:
                raise
            self._has_started_over = True
            self._note(f"{damage} is damaged, so the simulation starts over")
        self._retry_if_damaged(self._run_and_survey)
        return self._retry_if_damaged(read)

    def _run_and_survey(self) -> FloatTable:
        folders = [task.target.folder for task, _ in self._tasks]
        first = max((number for number, each in enumerate(folders) if each.is_dir()), default=0)
        for number in range(first, len(folders)):
            remove_stages(self._folder, keep=folders[max(0, number - 1) : number + 1])
            self._run(*self._tasks[number])
        remove_stages(self._folder, keep=folders[-1:])
        records = map(self._last.target.record, range(self.shape.slices))
        figures = np.concatenate([record["figures"] for record in records])
        return figures[self._stored_numbers(np.arange(len(figures)))]

    def _run(self, task: Task, progress: Progress) -> None:
        task.target.folder.mkdir(exist_ok=True)
        count, waiting = self.shape.slices, []
        for number in range(count):
            if task.target.has(number):
                task.release(number)
            else:
                waiting.append(number)
        progress(1 - len(waiting) / count)
        with closing(self._executor.run(task, waiting)) as finished:
            for done, _ in enumerate(finished if waiting else (), count - len(waiting) + 1):
                progress(done / count)


def _report_share(progress: Progress, done: int, count: int, share: float) -> None:
    progress((done + share) / count)
