"""Finding included files on the disk."""

import os
from pathlib import Path

from qasmap.base.files import FileError, read_regular_file
from qasmap.base.source import Source
from qasmap.semantics import IncludeError, IncludeReader


def include_reader(*folders: Path) -> IncludeReader:
    """Looks beside the including file, and then in each of `folders`."""

    def read(path: str, including: str | None) -> Source:
        beside = [Path(including).parent] if including else []
        candidates = [folder / path for folder in (*beside, *folders)]
        found = next((each for each in candidates if os.path.lexists(each)), candidates[0])
        try:
            text = read_regular_file(found)
        except FileError as error:
            raise IncludeError(error.cause) from None
        return Source(os.path.realpath(found), text)

    return read
