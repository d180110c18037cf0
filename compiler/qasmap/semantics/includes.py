"""How the checker gets at included files without knowing of any disk."""

from collections.abc import Callable
from typing import NamedTuple

from qasmap.source import Source


class IncludeError(Exception):
    """The file cannot be read; the message says why."""


IncludeReader = Callable[[str, str | None], Source]
"""From a path as written and the name of the included file that has it (None in the main file).

A file must get the same `Source.name` however it is reached, so that cycles can be seen.
"""


def no_includes(path: str, _including: str | None) -> Source:
    raise IncludeError("only the standard libraries can be included here")


class Request(NamedTuple):
    path: str
    including: str | None

    def answer(self, read: IncludeReader) -> Source | str:
        """The file, or why there is none."""
        try:
            return read(self.path, self.including)
        except IncludeError as error:
            return str(error)
