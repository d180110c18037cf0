"""Progress on standard error. On a terminal it is a bar, and messages scroll by above it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import monotonic
from typing import TYPE_CHECKING

from qasmap.cli.common import say

if TYPE_CHECKING:
    from rich.progress import Progress, ProgressColumn

# A log gets a line of progress this often.
_SECONDS_BETWEEN_LINES = 10


@contextmanager
def progress(verb: str, files: int) -> Iterator[Callable[[], None]]:
    """Show a bar over many files, and give the function to call after each."""
    if files < 2 or not sys.stderr.isatty():
        yield lambda: None
        return

    from rich.progress import BarColumn, MofNCompleteColumn, TimeElapsedColumn

    columns = verb, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with _bar(*columns) as bar:
        task = bar.add_task(verb, total=files)
        yield lambda: bar.advance(task)


@contextmanager
def share_done(verb: str) -> Iterator[Callable[[float], None]]:
    """A bar on a terminal, and elsewhere a line now and then."""
    if not sys.stderr.isatty():
        last = monotonic()

        def log(share: float) -> None:
            nonlocal last
            if monotonic() - last >= _SECONDS_BETWEEN_LINES:
                last = monotonic()
                say(f"{verb}: {share:.0%}")

        yield log
        return

    with _bar() as bar:
        task = bar.add_task(verb, total=1)
        yield lambda share: bar.update(task, completed=share)


def _bar(*columns: "str | ProgressColumn") -> "Progress":
    from rich.console import Console
    from rich.progress import Progress

    console = Console(stderr=True, soft_wrap=True, highlight=False)
    return Progress(*columns, console=console, transient=True, redirect_stdout=False)
