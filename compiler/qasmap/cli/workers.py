"""Doing a job on many files in several processes, so that even a crash costs only one file."""

import multiprocessing
import os
import signal
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait
from threading import Thread
from typing import Generic, TypeVar

from qasmap.base.errors import PLEASE_REPORT, printable
from qasmap.cli.common import BAD_INPUT, EXPECTED_ERRORS, Failure, failure_of
from qasmap.cli.inputs import Input

_Result = TypeVar("_Result")
_SPAWN = multiprocessing.get_context("spawn")


def outcomes(
    job: Callable[[Input], _Result], inputs: Sequence[Input], processes: int
) -> Iterator[tuple[Input, _Result | Failure]]:
    """Yield each input's outcome as it finishes. `job` and its results must pickle."""
    waiting: deque[Input] = deque()
    for each in inputs:
        if len(inputs) > 1 and each.is_on_disk:
            waiting.append(each)
        else:
            yield each, attempt(job, each)

    workers: dict[object, _Worker[_Result]] = {}
    try:
        while waiting or workers:
            while waiting and len(workers) < processes:
                worker = _Worker(job)
                workers[worker.connection] = worker
                worker.give(waiting.popleft())
            worker = workers[wait([each.connection for each in workers.values()])[0]]
            finished = worker.input, worker.outcome()
            if waiting and worker.process.is_alive():
                worker.give(waiting.popleft())
            else:
                workers.pop(worker.connection).stop()
            yield finished
    finally:
        for worker in workers.values():
            worker.stop()


def attempt(job: Callable[[Input], _Result], file: Input) -> _Result | Failure:
    try:
        return job(file)
    except EXPECTED_ERRORS as error:
        return failure_of(error, file.path)


class _Worker(Generic[_Result]):
    """A process that only computes. The command itself does all writing and printing."""

    def __init__(self, job: Callable[[Input], _Result]) -> None:
        self.connection, theirs = _SPAWN.Pipe()
        self.process = _SPAWN.Process(target=_serve, args=(job, theirs), daemon=True)
        # It inherits both: no module is taken from the user's folder, and Ctrl-C is ours to handle.
        os.environ["PYTHONSAFEPATH"] = "1"
        handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            self.process.start()
        finally:
            signal.signal(signal.SIGINT, handler)
            theirs.close()

    def give(self, file: Input) -> None:
        self.input = file
        # If it has died, `outcome` says so.
        with suppress(OSError):
            self.connection.send(file)

    def outcome(self) -> _Result | Failure:
        try:
            outcome: _Result | Failure = self.connection.recv()
        except (EOFError, OSError):
            self.process.join()
            return _fault(self.input, "the process for this file died, perhaps for lack of memory")
        return outcome

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.connection.close()


def _serve(job: Callable[[Input], object], connection: Connection) -> None:
    Thread(target=_end_with_parent, daemon=True).start()
    with suppress(EOFError, OSError):
        while file := connection.recv():
            try:
                outcome = attempt(job, file)
            except Exception as error:
                outcome = _fault(file, f"{error!r}. {PLEASE_REPORT}")
            connection.send(outcome)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)


def _fault(file: Input, cause: str) -> Failure:
    return Failure(printable(f"{file.path}: error: {cause}"), BAD_INPUT)
