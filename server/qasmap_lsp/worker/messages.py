"""What passes between the server and its worker: pickles, each after its length."""

import pickle
from collections.abc import Callable
from typing import Any, NamedTuple

LENGTH_BYTES = 8


class Run(NamedTuple):
    """Answered by `(number, result)`, where a `ProblemError` stands for failure."""

    number: int
    function: Callable[..., Any]
    """Gets a `Cancellation` after its arguments."""
    arguments: tuple[Any, ...]
    is_quick: bool


class Cancel(NamedTuple):
    number: int


def framed(message: object) -> bytes:
    data = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
    return len(data).to_bytes(LENGTH_BYTES) + data
