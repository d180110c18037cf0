"""The worker process. It ends when its input does, so it cannot outlive the server."""

import os
import signal
import sys
import traceback
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Lock
from typing import BinaryIO
from weakref import WeakValueDictionary

from qasmap.base.cancellation import Cancellation, CancelledError
from qasmap.base.errors import InputError, VerificationError
from qasmap.base.problems import NOWHERE, Code, ProblemError
from qasmap_lsp.collector import tune_garbage_collector
from qasmap_lsp.refusal import NO_MEMORY
from qasmap_lsp.worker.messages import (
    ISOLATED,
    JobCancellation,
    JobProgress,
    JobRequest,
    encode_message,
    read_messages,
)

_NICENESS = 5
_ISOLATED_NICENESS = 15
"""A simulation must yield to the mapping, as that does to the typing."""
_LEAST_STEP = 0.01


class _JobRunner:
    def __init__(self, replies: BinaryIO) -> None:
        self._replies, self._writing = replies, Lock()
        self._running: dict[int, Cancellation] = {}
        self._queues: WeakValueDictionary[object, ThreadPoolExecutor] = WeakValueDictionary()
        """Each lasts as long as it has jobs."""

    def take(self, message: JobRequest | JobCancellation) -> None:
        if isinstance(message, JobRequest):
            self._running[message.number] = Cancellation()
            queue = self._queues.setdefault(message.queue, ThreadPoolExecutor(2))
            queue.submit(self._run, message, queue)
        elif cancellation := self._running.get(message.number):
            cancellation.cancel()

    def _run(self, job: JobRequest, _queue: object) -> None:
        cancellation = self._running[job.number]
        reporter = [self._reporter(job.number)] if job.reports_progress else []
        try:
            cancellation.check()
            result = job.function(*job.arguments, cancellation, *reporter)
            cancellation.check()
        except CancelledError:
            return
        except Exception as error:
            result = _as_problem(error)
        finally:
            del self._running[job.number]
        self._send(job.number, result)

    def _reporter(self, number: int) -> Callable[[float], None]:
        reported = 0.0

        def report(fraction: float) -> None:
            nonlocal reported
            if fraction >= reported + _LEAST_STEP:
                self._send(number, JobProgress(reported := fraction))

        return report

    def _send(self, number: int, result: object) -> None:
        reply = encode_message((number, result))
        with self._writing:
            self._replies.write(reply)
            self._replies.flush()


def _as_problem(error: Exception) -> ProblemError:
    if isinstance(error, ProblemError):
        return error
    if isinstance(error, InputError | VerificationError):
        return ProblemError(NOWHERE, Code.UNSUPPORTED, str(error).removeprefix("error: "))
    if isinstance(error, MemoryError):
        return ProblemError(NOWHERE, Code.UNSUPPORTED, NO_MEMORY)
    traceback.print_exception(error)
    return ProblemError(NOWHERE, Code.UNSUPPORTED, f"qasmap failed ({error!r}); please report it")


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    requests, running = sys.stdin.buffer, _JobRunner(sys.stdout.buffer)
    sys.stdout = sys.stderr
    is_isolated = ISOLATED in sys.argv
    if not is_isolated:
        from qasmap_lsp.worker.jobs import warm_up

        warm_up()
    tune_garbage_collector()
    # One file's long job must soon hand the interpreter to another's short one.
    sys.setswitchinterval(0.001)
    if hasattr(os, "nice"):
        os.nice(_ISOLATED_NICENESS if is_isolated else _NICENESS)
    try:
        for message in read_messages(requests):
            running.take(message)
    finally:
        # An ordinary exit would wait for the threads.
        os._exit(0)


if __name__ == "__main__":
    main()
