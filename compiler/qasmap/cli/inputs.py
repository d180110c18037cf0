"""From the files and folders on a command line to the circuits in them."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from qasmap.base.errors import InputError
from qasmap.cli.common import STANDARD_STREAM, read_input

_SUFFIXES = (".qasm", ".qasm2", ".qasm3")


@dataclass(frozen=True)
class Input:
    path: Path
    found_in: Path | None = None
    """The folder that was given, unless the file itself was."""
    fault: str | None = None
    """Why a folder gave no files. It is reported in their place."""

    def read(self) -> tuple[str, Path]:
        from qasmap.base.files import FileError, read_regular_file

        if self.fault:
            raise FileError(self.path, self.fault)
        if self.found_in is None:
            return read_input(self.path)
        return read_regular_file(self.path), self.path

    @property
    def is_on_disk(self) -> bool:
        """Whether it is an ordinary file, which another process can read too."""
        from qasmap.base.files import is_stream

        return self.path != STANDARD_STREAM and not is_stream(self.path)


def is_folder(path: Path) -> bool:
    return path != STANDARD_STREAM and os.path.isdir(path)  # noqa: PTH112 (never raises)


def find_inputs(paths: Sequence[Path], skipping: Sequence[Path] = ()) -> list[Input]:
    """Each file once, in the order given. No search enters the folders in `skipping`."""
    skipped = set(map(os.path.realpath, skipping))
    found: dict[Path, Input] = {}
    for path in paths:
        inputs = list(_search(path, skipped)) if is_folder(path) else [Input(path)]
        for each in inputs or [Input(path, path, "there is no .qasm file in this folder")]:
            found.setdefault(_absolute(each.path), each)
    return list(found.values())


def _search(folder: Path, skipped: set[str]) -> Iterator[Input]:
    refusals: list[OSError] = []
    for parent, folders, names in os.walk(folder, onerror=refusals.append):
        visible = (Path(parent, name) for name in sorted(folders) if not name.startswith("."))
        folders[:] = [each.name for each in visible if os.path.realpath(each) not in skipped]
        for name in sorted(names):
            if name.lower().endswith(_SUFFIXES) and not name.startswith("."):
                yield Input(Path(parent, name), folder)
    for refusal in refusals:
        yield Input(Path(refusal.filename), folder, str(refusal.strerror).lower())


def relative_names(inputs: Sequence[Input]) -> dict[Input, Path]:
    """Each file's path from the deepest folder that holds all that was given, so no two clash."""
    roots = [_absolute(each.found_in or each.path.parent) for each in inputs]
    if len({root.anchor for root in roots}) > 1:
        raise InputError("error: the files must be on one drive")
    top = os.path.commonpath(roots)
    return {each: _absolute(each.path).relative_to(top) for each in inputs}


def _absolute(path: Path) -> Path:
    return Path(os.path.abspath(path))  # noqa: PTH100 (follows no links, unlike resolve)
