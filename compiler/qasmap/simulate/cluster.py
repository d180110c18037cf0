"""Taking each slice through a stage on a Dask cluster whose workers share the scratch folder.

All that matters is on disk, so a worker may die at any moment: Dask gives its slices to another.
"""

import os
import pickle
import secrets
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import CancelledError
from contextlib import ExitStack, suppress
from functools import partial

from qasmap.base.cancellation import Cancellation
from qasmap.base.cores import core_count
from qasmap.base.errors import InputError, printable
from qasmap.base.installation import install_command
from qasmap.simulate.engine import Engine
from qasmap.simulate.executors import SLICES_IN_MEMORY, SliceWorker, Task

_SECONDS_TO_CONNECT = 10
_SECONDS_FOR_A_WORKER = 60

# On a worker: its memory for each stage that is running.
_workers: dict[str, SliceWorker] = {}
_workers_lock = threading.Lock()


class ClusterExecutor(ExitStack):
    def __init__(self, address: str, threads: int | None) -> None:
        super().__init__()
        self._address, self._threads = address, threads
        try:
            from distributed import Client
        except ImportError:
            raise InputError(f"error: a cluster needs Dask: {install_command('cluster')}") from None
        try:
            client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise self._failure(f"cannot connect: {error}") from None
        self._client = client
        self.callback(client.close)

    @property
    def slices_at_once(self) -> int:
        workers = self._client.nthreads().values()
        return sum(min(SLICES_IN_MEMORY, threads) for threads in workers) or SLICES_IN_MEMORY

    def run(self, task: Task, numbers: Sequence[int]) -> Generator[None, None, None]:
        from distributed import KilledWorker, as_completed

        client, folder, key = self._client, task.target.folder, secrets.token_hex(8)
        try:
            client.wait_for_workers(1, timeout=_SECONDS_FOR_A_WORKER)
        except TimeoutError:
            raise self._failure("it has no workers") from None
        for worker, sees in client.run(os.path.isdir, folder, on_error="ignore").items():
            if not sees:
                raise self._failure(f"{worker} cannot see {folder}; give a shared --scratch")
        # As bytes, or Dask would search the plan for tasks of its own.
        work = partial(_work, key, pickle.dumps(task), self._threads)
        futures = client.map(work, numbers, key=f"qasmap-{key}", pure=False)
        try:
            for future in as_completed(futures, loop=client.loop):
                yield future.result()
        except (KilledWorker, CancelledError, ImportError) as error:
            raise self._failure(f"{error}; run the same command again to resume") from None
        finally:
            with suppress(OSError, RuntimeError, CancelledError):
                if client.status == "running":
                    client.cancel(futures)
                    client.run(_remove_worker, key, on_error="ignore")

    def _failure(self, cause: str) -> InputError:
        return InputError(printable(f"error: the cluster at {self._address}: {cause}"))


def _work(key: str, pickled_task: bytes, threads: int | None, number: int) -> None:
    task: Task = pickle.loads(pickled_task)
    with _workers_lock:
        if key not in _workers:
            engine = Engine(threads or core_count(), Cancellation())
            _workers[key] = SliceWorker(task.target.shape, engine)
        worker = _workers[key]
    worker.work(task, number)


def _remove_worker(key: str) -> None:
    with _workers_lock:
        if worker := _workers.pop(key, None):
            worker.engine.cancellation.cancel()
