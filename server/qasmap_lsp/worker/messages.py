"""What passes between the server and its worker: pickles, each after its length."""

import pickle
from collections.abc import Callable, Iterator
from typing import IO, Any, NamedTuple

ISOLATED = "isolated"
"""The argument of a process that is started for one job."""
_LENGTH_BYTES = 8


class JobRequest(NamedTuple):
    """A call. Its answer is `(number, result)`, where a `ProblemError` stands for failure."""

    number: int
    function: Callable[..., Any]
    """Gets a `Cancellation` after its arguments."""
    arguments: tuple[Any, ...]
    queue: object = None
    """It waits only for the jobs that name an equal queue."""
    reports_progress: bool = False
    """Then it gets one more argument, to call with the fraction done."""


class JobProgress(NamedTuple):
    """The fraction done, sent like a result any number of times before it."""

    fraction: float


class JobCancellation(NamedTuple):
    number: int


def encode_message(message: object) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return len(data).to_bytes(_LENGTH_BYTES) + data


def read_messages(pipe: IO[bytes]) -> Iterator[Any]:
    """Yields messages until the other end is gone, even in the middle of one."""
    while length := int.from_bytes(pipe.read(_LENGTH_BYTES)):
        if len(data := pipe.read(length)) < length:
            return
        yield pickle.loads(data)
