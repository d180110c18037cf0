"""The server's end of the worker."""

import asyncio
import sys
from collections.abc import Callable
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress
from itertools import count
from queue import SimpleQueue
from subprocess import PIPE, Popen
from threading import Thread
from typing import Any, TypeVar

from qasmap.base.problems import NOWHERE, Code, ProblemError
from qasmap_lsp.worker.messages import (
    ISOLATED,
    JobCancellation,
    JobProgress,
    JobRequest,
    encode_message,
    read_messages,
)

T = TypeVar("T")

_ATTEMPTS = 3
"""A job that outlasts this many workers is taken to be what kills them."""


class Worker:
    def __init__(self) -> None:
        self._numbers = count()
        self._process = _Process()
        self._isolated: set[_Process] = set()

    def stop(self) -> None:
        for process in (self._process, *self._isolated):
            process.stop()

    async def run(self, function: Callable[..., T], *arguments: object, quick: bool = False) -> T:
        """Calls `function` in the worker, cancellably. Raises `ProblemError`.

        A file's jobs never wait for another's, nor its `quick` ones for a long search.
        """
        uri = next((each.uri for each in arguments if hasattr(each, "uri")), None)
        for _ in range(_ATTEMPTS):
            if self._process.has_ended:
                self._process = _Process()
            with suppress(ConnectionError):
                job = JobRequest(next(self._numbers), function, arguments, (uri, quick))
                result: T = await self._process.run(job)
                return result
        message = "the mapping process keeps stopping; it may be out of memory"
        raise ProblemError(NOWHERE, Code.UNSUPPORTED, message)

    async def run_isolated(
        self, function: Callable[..., T], argument: object, on_progress: Callable[[float], None]
    ) -> T:
        """Runs a job in a process of its own, so that it stops at once and frees its memory.

        Raises `ProblemError`. `on_progress` is called in another thread.
        """
        self._isolated.add(process := _Process(ISOLATED, on_progress=on_progress))
        try:
            result: T = await process.run(
                JobRequest(0, function, (argument,), reports_progress=True)
            )
        except ConnectionError:
            message = "its process was stopped; it may have run out of memory"
            raise ProblemError(NOWHERE, Code.UNSUPPORTED, message) from None
        finally:
            self._isolated.remove(process)
            process.kill()
        return result


class _Process:
    """A worker process. Threads send and receive, so that a long text holds up no request."""

    def __init__(self, *arguments: str, on_progress: Callable[[float], None] | None = None) -> None:
        self.has_ended = False
        self._on_progress = on_progress
        self._outbox: SimpleQueue[JobRequest | JobCancellation | None] = SimpleQueue()
        self._awaited: dict[int, Future[Any]] = {}
        # -P keeps the working directory off the import path: an opened folder runs no code.
        command = sys.executable, "-P", "-m", "qasmap_lsp.worker", *arguments
        self._child = Popen(command, stdin=PIPE, stdout=PIPE)
        for work in (self._send, self._receive):
            Thread(target=work, daemon=True).start()

    def kill(self) -> None:
        """Ends the process without waiting: giving back gigabytes takes a while."""
        self._child.kill()

    def stop(self) -> None:
        self.kill()
        self._child.wait()

    async def run(self, job: JobRequest) -> Any:
        """The job's result. Raises `ConnectionError` if the process dies first."""
        reply = self._awaited[job.number] = Future()
        self._outbox.put(job)
        try:
            if self.has_ended:
                raise ConnectionError
            return await asyncio.wrap_future(reply)
        except asyncio.CancelledError:
            self._outbox.put(JobCancellation(job.number))
            raise
        finally:
            del self._awaited[job.number]

    def _send(self) -> None:
        assert self._child.stdin
        with suppress(OSError), self._child.stdin as pipe:
            while message := self._outbox.get():
                # In a storm of edits, most jobs are cancelled before their text has to be sent.
                if isinstance(message, JobCancellation) or message.number in self._awaited:
                    pipe.write(encode_message(message))
                    pipe.flush()

    def _receive(self) -> None:
        assert self._child.stdout
        try:
            for number, result in read_messages(self._child.stdout):
                if not isinstance(result, JobProgress):
                    self._answer(number, result)
                elif self._on_progress:
                    self._on_progress(result.fraction)
        finally:
            self.has_ended = True
            self._outbox.put(None)
            self.stop()
            for number in [*self._awaited]:
                self._answer(number, ConnectionError())

    def _answer(self, number: int, result: object) -> None:
        with suppress(KeyError, InvalidStateError):
            if isinstance(result, Exception):
                self._awaited[number].set_exception(result)
            else:
                self._awaited[number].set_result(result)
