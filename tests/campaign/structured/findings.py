"""The outcome of one step of a campaign."""

import re
import traceback
from typing import NamedTuple

FAILURES = ("wrong", "withheld", "crashed", "rejected")
"""A wrong answer, a verification failure, an exception, and valid input called invalid."""


class Finding(NamedTuple):
    step: str
    outcome: str
    cause: str = ""
    """One line, the same for faults of one kind."""
    details: str = ""

    @property
    def is_failure(self):
        return self.outcome in FAILURES

    @property
    def kind(self):
        return self.step, self.outcome, self.cause

    def __str__(self):
        return f"{self.step}: {self.outcome}: {self.cause}".removesuffix(": ")


def gist(message):
    """The first line of a message, without its place, its names and its numbers."""
    line = re.sub(r"^\S+ (error|warning): |, near: .*", "", str(message).partition("\n")[0])
    line = line.partition("nothing was changed: ")[2] or line
    return re.sub(r"'[^']*'|`[^`]*`|(?<!\w)\$?\d[\d.e-]*", "_", line)[:110]


def crash(step, error):
    place = traceback.extract_tb(error.__traceback__)[-1].name
    details = "".join(traceback.format_exception(error))
    return Finding(step, "crashed", f"{type(error).__name__} in {place}", details)
