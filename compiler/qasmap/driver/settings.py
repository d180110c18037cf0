"""Which device and options a file is mapped with, and who chose them."""

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from typing import Any

from qasmap.base.errors import InputError, rejection
from qasmap.base.files import read_regular_file
from qasmap.base.limits import MAX_PROJECT_CHARACTERS
from qasmap.base.options import MapOptions, OptionError, checked_option
from qasmap.base.problems import Code, Problem, ProblemError, Span
from qasmap.base.source import LINE_BREAK, Source
from qasmap.base.toml import read_table, span_of_key
from qasmap.emit.header import read_header
from qasmap_devices import Device, DeviceError, load_device

PROJECT_FILE = "qasmap.toml"
PROJECT_FORMAT = 1
PROJECT_OPTIONS = (
    "method",
    "effort",
    "objective",
    "basis",
    "optimize",
    "preserve",
    "tolerance",
    "seed",
    "schedule",
    "decouple",
)
_NOT_A_BREAK = re.compile(r"[^\r\n]")

_GAP = r"[^\S\r\n]*+"
DEVICE_COMMENT = re.compile(
    rf'//{_GAP}(?i:qasmap{_GAP}:{_GAP}device){_GAP}={_GAP}("[^"\r\n]*"|\S*)'
)


class DeviceOrigin(StrEnum):
    """Who can choose the device. The first that does so wins."""

    FLAG = "flag"
    COMMENT = "comment"
    TOML = "toml"
    SETTING = "setting"
    HEADER = "header"


@dataclass(frozen=True)
class DeviceChoice:
    device: str | os.PathLike[str] | Device
    origin: DeviceOrigin
    folder: Path | None = None
    """Where a relative path starts."""
    span: Span | None = None
    """Where the circuit's text makes the choice."""

    def load(self) -> Device:
        """Load the device, or raise `DeviceError`."""
        if isinstance(self.device, Device):
            return self.device
        return load_device(self.device, self.folder)


@dataclass(frozen=True)
class Project:
    """What a `qasmap.toml` says."""

    path: Path | None = None
    device: DeviceChoice | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def over(self, options: MapOptions) -> MapOptions:
        return replace(options, **self.options)


def choose_device(
    text: str, folder: Path | None, project: Project, setting: DeviceChoice | None = None
) -> DeviceChoice | None:
    """The device that the comment, project, setting or header chooses, in that order."""
    if comment := DEVICE_COMMENT.search(text):
        return DeviceChoice(
            comment[1].strip('"'), DeviceOrigin.COMMENT, folder, Span(*comment.span(1))
        )
    if choice := project.device or setting:
        return choice
    try:
        header = read_header(text)
    except ProblemError:
        return None
    return DeviceChoice(header.device, DeviceOrigin.HEADER) if header else None


def load_choice(choice: DeviceChoice, source: Source) -> Device:
    """Load the device. An `InputError` points at its file, or else at whoever named it."""
    try:
        return choice.load()
    except DeviceError as error:
        if choice.span and error.line is None:
            cause = f"{error.path}: {error.message}" if error.path else error.message
            raise rejection(source, Problem(choice.span, Code.UNDEFINED, cause)) from None
        if choice.origin is DeviceOrigin.TOML and choice.folder and error.path is None:
            raise InputError(f"{choice.folder / PROJECT_FILE}: {error}") from None
        raise InputError(str(error)) from None


def device_comment_edit(text: str, device: str) -> tuple[Span, str]:
    """The replacement that makes the text's comment choose `device`."""
    name = " ".join(device.replace('"', "").split())
    value = f'"{name}"' if " " in name else name
    if comment := DEVICE_COMMENT.search(text):
        return Span(*comment.span(1)), value
    line_break = LINE_BREAK.search(text)
    start = int(text.startswith("\ufeff"))
    return Span(start, start), f"// qasmap: device={value}" + (
        line_break[0] if line_break else "\n"
    )


def nearest_project(folder: Path) -> Project:
    """Read the nearest `qasmap.toml`. Raises `InputError` if it is broken."""
    folder = Path(os.path.abspath(folder))  # noqa: PTH100 (follows no links, unlike resolve)
    for each in (folder, *folder.parents):
        if os.path.lexists(path := each / PROJECT_FILE):
            return read_project(path, read_regular_file(path))
    return Project()


def read_project(path: Path, text: str) -> Project:
    source = Source(str(path), text)

    def refuse(span: Span, message: str) -> InputError:
        if Path(os.path.realpath(path)).name != PROJECT_FILE:
            # The link may lead to any file, whose text must not show.
            blank = Source(source.name, _NOT_A_BREAK.sub(" ", text[:MAX_PROJECT_CHARACTERS]))
            message = f"this links to a file with another name, which is no valid {PROJECT_FILE}"
            return rejection(blank, Problem(span, Code.SYNTAX, message))
        return rejection(source, Problem(span, Code.SYNTAX, message))

    try:
        table = read_table(source, MAX_PROJECT_CHARACTERS)
    except ProblemError as error:
        raise refuse(error.problem.span, error.problem.message) from None
    device, options = None, {}
    for key, value in table.items():
        span = span_of_key(key, text)
        if key == "format":
            if value != PROJECT_FORMAT or value is True:
                message = (
                    f"this qasmap reads format {PROJECT_FORMAT} only: format = {PROJECT_FORMAT}"
                )
                raise refuse(span, message)
        elif key == "device":
            if not isinstance(value, str):
                raise refuse(span, "the device must be a name or a path, in quotes")
            device = DeviceChoice(value, DeviceOrigin.TOML, path.parent)
        elif key in PROJECT_OPTIONS:
            try:
                options[key] = checked_option(key, value)
            except OptionError as error:
                raise refuse(span, error.cause) from None
        else:
            known = ", ".join(("device", *PROJECT_OPTIONS))
            raise refuse(span, f"there is no setting '{key}'; the settings are {known}")
    return Project(path, device, options)
