"""A bar that counts files, for a terminal only. Messages scroll by above it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def progress(verb: str, files: int) -> Iterator[Callable[[], None]]:
    """Gives the function to call after each file."""
    if files < 2 or not sys.stderr.isatty():
        yield lambda: None
        return

    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

    console = Console(stderr=True, soft_wrap=True, highlight=False)
    columns = verb, BarColumn(), MofNCompleteColumn(), TimeElapsedColumn()
    with Progress(*columns, console=console, transient=True, redirect_stdout=False) as bar:
        task = bar.add_task(verb, total=files)
        yield lambda: bar.advance(task)
