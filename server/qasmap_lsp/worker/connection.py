"""The server's end of the worker."""

import asyncio
import pickle
import sys
from asyncio.subprocess import PIPE
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from typing import Any, TypeVar

from qasmap.problems import NOWHERE, Code, ProblemError
from qasmap_lsp.worker.messages import LENGTH_BYTES, Cancel, Run, framed

T = TypeVar("T")

_ATTEMPTS = 3
"""A job that outlasts this many workers is taken to be what kills them."""


class Worker:
    def __init__(self) -> None:
        self._numbers = count()
        self._process: _Process | None = None

    def start(self) -> "_Process":
        if self._process is None or self._process.life.done():
            self._process = _Process()
        return self._process

    async def stop(self) -> None:
        if self._process:
            self._process.life.cancel()
            await asyncio.wait([self._process.life])

    async def run(self, function: Callable[..., T], *arguments: object, quick: bool = False) -> T:
        """Raises `ProblemError`. Cancelling the caller cancels the job."""
        for _ in range(_ATTEMPTS):
            with suppress(ConnectionError):
                result: T = await self.start().run(
                    Run(next(self._numbers), function, arguments, quick)
                )
                return result
        message = "the mapping process keeps stopping; it may be out of memory"
        raise ProblemError(NOWHERE, Code.UNSUPPORTED, message)


class _Process:
    def __init__(self) -> None:
        self._outbox: asyncio.Queue[Run | Cancel] = asyncio.Queue()
        self._awaited: dict[int, asyncio.Future[Any]] = {}
        self.life = asyncio.create_task(self._live())

    async def run(self, job: Run) -> Any:
        """Raises `ConnectionError` if the process dies first."""
        reply = self._awaited[job.number] = asyncio.get_running_loop().create_future()
        self._outbox.put_nowait(job)
        try:
            await asyncio.wait([reply, self.life], return_when=asyncio.FIRST_COMPLETED)
        finally:
            del self._awaited[job.number]
            if not reply.done():
                self._outbox.put_nowait(Cancel(job.number))
        if not reply.done():
            raise ConnectionError
        if isinstance(reply.result(), ProblemError):
            raise reply.result()
        return reply.result()

    async def _live(self) -> None:
        # -P keeps the working directory off the import path: an opened folder runs no code.
        command = sys.executable, "-P", "-m", "qasmap_lsp.worker"
        process = await asyncio.create_subprocess_exec(*command, stdin=PIPE, stdout=PIPE)
        assert process.stdin and process.stdout
        sending = asyncio.create_task(self._send(process.stdin))
        try:
            with suppress(asyncio.IncompleteReadError):
                await self._receive(process.stdout)
        except BaseException:
            with suppress(ProcessLookupError):
                process.kill()
            raise
        finally:
            sending.cancel()
            await process.wait()

    async def _send(self, pipe: asyncio.StreamWriter) -> None:
        with suppress(ConnectionError):
            while True:
                message = await self._outbox.get()
                # In a storm of edits, most jobs are cancelled before their text has to be sent.
                if isinstance(message, Cancel) or message.number in self._awaited:
                    pipe.write(framed(message))
                    await pipe.drain()

    async def _receive(self, pipe: asyncio.StreamReader) -> None:
        while True:
            length = int.from_bytes(await pipe.readexactly(LENGTH_BYTES))
            number, result = pickle.loads(await pipe.readexactly(length))
            if reply := self._awaited.get(number):
                reply.set_result(result)
