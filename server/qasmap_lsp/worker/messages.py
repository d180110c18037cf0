"""What passes between the server and its worker: pickles, each after its length."""

import pickle
from collections.abc import Callable, Iterator
from typing import IO, Any, NamedTuple

APART = "apart"
"""The argument of a process that is started for one job."""
_LENGTH_BYTES = 8


class Run(NamedTuple):
    """Answered by `(number, result)`, where a `ProblemError` stands for failure."""

    number: int
    function: Callable[..., Any]
    """Gets a `Cancellation` after its arguments."""
    arguments: tuple[Any, ...]
    is_quick: bool = False
    reports_progress: bool = False
    """Then it gets one more argument, to call with the fraction done."""


class Reached(NamedTuple):
    """Sent like a result, any number of times before it."""

    fraction: float


class Cancel(NamedTuple):
    number: int


def framed(message: object) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return len(data).to_bytes(_LENGTH_BYTES) + data


def received(pipe: IO[bytes]) -> Iterator[Any]:
    """Until the other end is gone, even in the middle of a message."""
    while length := int.from_bytes(pipe.read(_LENGTH_BYTES)):
        if len(data := pipe.read(length)) < length:
            return
        yield pickle.loads(data)
