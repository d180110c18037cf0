"""Where `map` writes: to the files named for one circuit, and into folders for several."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from qasmap.base.errors import InputError, printable
from qasmap.base.options import Language
from qasmap.cli.common import STANDARD_STREAM, refuse_overwriting
from qasmap.cli.inputs import Input, find_inputs, is_folder, relative_names

_SUFFIXES = {"output": "", "report": ".json", "html": ".html"}


class Destination(NamedTuple):
    files: Mapping[str, Path]
    """By the option that asks for each."""
    folders: Sequence[Path]
    """Those to make first."""


def destinations(
    paths: Sequence[Path], targets: Mapping[str, str], language: Language | None = None
) -> dict[Input, Destination]:
    """Where each input's outputs go. `targets` holds each option as it was typed."""
    folders = _folders(paths, targets)
    named = {option: Path(target) for option, target in targets.items() if option not in folders}
    found = {}
    for file, name in relative_names(find_inputs(paths, [*folders.values()])).items():
        inside = {option: top / f"{name}{_SUFFIXES[option]}" for option, top in folders.items()}
        if language and "output" in inside:
            inside["output"] = inside["output"].with_suffix(_suffix(language))
        found[file] = Destination(named | inside, [path.parent for path in inside.values()])

    # Only a mapped file that is named in full may replace its circuit.
    guarded = [option for option in targets if option != "output" or option in folders or language]
    refuse_overwriting(
        [file.path for file in found if not file.fault],
        [each.files[option] for each in found.values() for option in guarded],
    )
    return found


def _suffix(language: Language) -> str:
    from qasmap.emit.export import EXPORTERS

    return EXPORTERS[language].suffix


def _folders(paths: Sequence[Path], targets: Mapping[str, str]) -> dict[str, Path]:
    is_many = len(paths) > 1 or is_folder(paths[0])
    folders = {}
    for option, target in targets.items():
        path = Path(target)
        if not target:
            raise InputError(f"error: --{option} is empty")
        if is_many or is_folder(path) or target.endswith(("/", os.sep)):
            if path == STANDARD_STREAM:
                raise InputError(f"error: for several circuits, give a folder: --{option} mapped")
            if STANDARD_STREAM in paths:
                raise InputError("error: standard input has no name for its output in a folder")
            if os.path.lexists(path) and not is_folder(path):
                raise InputError(printable(f"{path}: error: --{option} must be a folder here"))
            folders[option] = path
    return folders
