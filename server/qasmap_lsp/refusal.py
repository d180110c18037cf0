"""Why something that the user asked for was not done."""

import asyncio
from typing import TypeVar

from qasmap.base.files import FileError
from qasmap.base.problems import ProblemError
from qasmap_devices import DeviceError

T = TypeVar("T")

NO_MEMORY = "there is not enough memory"


class RefusalError(Exception):
    """The message says why, in words that can follow "because"."""


class SupersededError(RefusalError):
    def __init__(self) -> None:
        super().__init__("the file changed in the meantime")


REFUSALS = RefusalError, ProblemError, DeviceError, FileError


def cause_of(error: Exception) -> str:
    """The error in one line, without the label that a terminal would show."""
    if isinstance(error, ProblemError):
        return error.problem.message
    line = str(error).partition("\n")[0]
    return line if isinstance(error, RefusalError) else line.replace("error: ", "", 1)


async def result_or(refusal: RefusalError, task: asyncio.Task[T]) -> T:
    """The task's result, or `refusal` if another cancels it. It is cancelled with its caller."""
    try:
        await asyncio.wait([task])
    finally:
        task.cancel()
    if task.cancelled():
        raise refusal
    return task.result()
