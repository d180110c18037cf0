"""Which files include a file, found from their text alone so that their errors do not matter."""

import os
import re
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from qasmap.base.files import FileError, read_regular_file
from qasmap.base.limits import MAX_INCLUDE_DEPTH
from qasmap.base.source import Source
from qasmap.semantics import IncludeReader
from qasmap.semantics.includes import Request
from qasmap.semantics.library import INCLUDABLE
from qasmap.syntax.tokens import COMMENT, UNCLOSED_COMMENT
from qasmap_lsp.inputs import Inputs, real_path, stamp_of
from qasmap_lsp.sidecar import SUFFIXES, is_sidecar_name

_INCLUDE = re.compile(
    rf"""{COMMENT}|{UNCLOSED_COMMENT}|\binclude\s*(?P<quote>["'])(?P<path>[^\r\n]*?)(?P=quote)"""
)
_OPENING = re.compile(r"include\s*[\"']")
_LONGEST_PATH = 4096
_MOST_ENTRIES = 20_000
_MOST_BYTES = 2**25
"""Of the files on disk that one search reads."""
_SKIPPED_FOLDERS = ("node_modules", "site-packages", "__pycache__")


class Include(NamedTuple):
    """An include statement, by its file and its offset."""

    source: Source
    offset: int


Chain = tuple[Include, ...]
"""The statements that lead from a main file to an included one, outermost first."""


def written_includes(text: str) -> Iterator[tuple[int, str]]:
    """The offset and the path of each include, other than of a standard library."""
    # Telling comments from code is slow, so it stops after the last likely place.
    end = max((found.end() + _LONGEST_PATH for found in _OPENING.finditer(text)), default=0)
    for found in _INCLUDE.finditer(text, 0, end):
        if found["path"] and found["path"] not in INCLUDABLE:
            yield found.start(), found["path"]


def included_by(main: Source, read: IncludeReader) -> dict[str, Chain]:
    """Each file that `main` leads to, by its real path, with the first way there."""
    chains: dict[str, Chain] = {}

    def follow(source: Source, chain: Chain) -> None:
        for offset, path in written_includes(source.text):
            found = Request(path, source.name if chain else None).answer(read)
            if isinstance(found, Source) and found.name != main.name and found.name not in chains:
                chains[found.name] = (*chain, Include(source, offset))
                if len(chain) < MAX_INCLUDE_DEPTH:
                    follow(found, chains[found.name])

    follow(main, ())
    return chains


def includers_of(path: Path, root: Path | None, buffers: Mapping[str, str]) -> list[Path]:
    """The files that lead to `path`: open ones, then those on disk, nearest first.

    One that is included itself comes after the others, and a sidecar comes last.
    """
    name, inputs = real_path(path), Inputs(None, buffers)
    reached: dict[str, Iterable[str]] = {}
    for candidate in dict.fromkeys([*buffers, *_with_includes(path.parent, root)]):
        read = inputs.reader(Path(candidate).parent)
        if isinstance(main := Request(candidate, None).answer(read), Source):
            files = included_by(main, read)
            if name in files:
                reached[candidate] = files.keys()
    included = set[str]().union(*reached.values())
    paths = map(Path, reached)
    return sorted(paths, key=lambda each: (is_sidecar_name(each), str(each) in included))


def _with_includes(folder: Path, root: Path | None) -> Iterator[str]:
    """The real paths of the circuits around `folder` that include a file."""
    room = _MOST_BYTES
    for entry in islice(entries_around(folder, root), _MOST_ENTRIES):
        with suppress(OSError):
            if entry.name.lower().endswith(SUFFIXES) and (size := entry.stat().st_size) <= room:
                room -= size
                if _has_include(path := Path(entry.path), stamp_of(path)):
                    yield real_path(path)


@lru_cache(maxsize=_MOST_ENTRIES)
def _has_include(path: Path, _stamp: object) -> bool:
    with suppress(FileError):
        return any(written_includes(read_regular_file(path)))
    return False


def entries_around(folder: Path, root: Path | None) -> Iterator[os.DirEntry[str]]:
    """What lies in and below `folder`, then each parent up to `root`.

    With no root, the search ends with the files of the first parent.
    """
    tops = [folder, *(each for each in folder.parents if root and each.is_relative_to(root))]
    seen = set(tops)
    for top in tops:
        waiting = deque([top])
        while waiting:
            for entry in _listing(waiting.popleft()):
                yield entry
                is_skipped = entry.name.startswith(".") or entry.name in _SKIPPED_FOLDERS
                if not is_skipped and _is_folder(entry) and Path(entry.path) not in seen:
                    waiting.append(Path(entry.path))
    if root is None:
        yield from _listing(folder.parent)


def _listing(folder: Path) -> list[os.DirEntry[str]]:
    with suppress(OSError, ValueError), os.scandir(folder) as entries:
        return sorted(islice(entries, _MOST_ENTRIES), key=lambda entry: entry.name)
    return []


def _is_folder(entry: os.DirEntry[str]) -> bool:
    with suppress(OSError):
        return entry.is_dir(follow_symlinks=False)
    return False
