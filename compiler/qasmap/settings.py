"""Which device and options a file is mapped with, and who chose them."""

import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from pathlib import Path
from typing import Any

from qasmap.emit.header import read_header
from qasmap.errors import InputError, rejection
from qasmap.files import read_regular_file
from qasmap.limits import MAX_PROJECT_CHARACTERS
from qasmap.options import MapOptions, OptionError, checked_option
from qasmap.problems import NOWHERE, Code, Problem, ProblemError, Span
from qasmap.source import LINE_BREAK, Source
from qasmap_devices import Device, DeviceError, load_device

PROJECT_FILE = "qasmap.toml"
PROJECT_FORMAT = 1
PROJECT_OPTIONS = ("method", "effort", "objective", "basis", "seed")
_NOT_A_BREAK = re.compile(r"[^\r\n]")
_TOML_FAULT = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)

_GAP = r"[^\S\r\n]*+"
DEVICE_COMMENT = re.compile(
    rf'//{_GAP}(?i:qasmap{_GAP}:{_GAP}device){_GAP}={_GAP}("[^"\r\n]*"|\S*)'
)


class Origin(StrEnum):
    """Who can choose the device. The first that does so wins."""

    FLAG = "flag"
    COMMENT = "comment"
    TOML = "toml"
    SETTING = "setting"
    HEADER = "header"


@dataclass(frozen=True)
class DeviceChoice:
    device: str | os.PathLike[str] | Device
    origin: Origin
    folder: Path | None = None
    """Where a relative path starts."""
    span: Span | None = None
    """Where the circuit's text makes the choice."""

    def load(self) -> Device:
        """Raises `DeviceError`."""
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
    """The choice when no flag makes it. A mapped file falls back on the device in its header."""
    if comment := DEVICE_COMMENT.search(text):
        return DeviceChoice(comment[1].strip('"'), Origin.COMMENT, folder, Span(*comment.span(1)))
    if choice := project.device or setting:
        return choice
    try:
        header = read_header(text)
    except ProblemError:
        return None
    return DeviceChoice(header.device, Origin.HEADER) if header else None


def load_choice(choice: DeviceChoice, source: Source) -> Device:
    """Raises `InputError`, which points at the device file or else at whoever named it."""
    try:
        return choice.load()
    except DeviceError as error:
        if choice.span and error.line is None:
            cause = f"{error.path}: {error.message}" if error.path else error.message
            raise rejection(source, Problem(choice.span, Code.UNDEFINED, cause)) from None
        if choice.origin is Origin.TOML and choice.folder and error.path is None:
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
    """Raises `InputError` if the nearest `qasmap.toml` is broken."""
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

    if len(text) > MAX_PROJECT_CHARACTERS:
        raise refuse(NOWHERE, f"this file can have at most {MAX_PROJECT_CHARACTERS:,} characters")
    try:
        table = tomllib.loads(LINE_BREAK.sub("\n", text))
    except (ValueError, RecursionError) as error:
        message, start = _toml_fault(error, source)
        raise refuse(Span(start, start), message) from None
    device, options = None, {}
    for key, value in table.items():
        found = re.search(rf"(?m)^[ \t\[\"']*({re.escape(key)})", text)
        span = Span(*found.span(1)) if found else Span(0, 0)
        if key == "format":
            if value != PROJECT_FORMAT or value is True:
                message = (
                    f"this qasmap reads format {PROJECT_FORMAT} only: format = {PROJECT_FORMAT}"
                )
                raise refuse(span, message)
        elif key == "device":
            if not isinstance(value, str):
                raise refuse(span, "the device must be a name or a path, in quotes")
            device = DeviceChoice(value, Origin.TOML, path.parent)
        elif key in PROJECT_OPTIONS:
            try:
                options[key] = checked_option(key, value)
            except OptionError as error:
                raise refuse(span, error.cause) from None
        else:
            known = ", ".join(("device", *PROJECT_OPTIONS))
            raise refuse(span, f"there is no setting '{key}'; the settings are {known}")
    return Project(path, device, options)


def _toml_fault(error: Exception, source: Source) -> tuple[str, int]:
    """The cause and its offset. Before Python 3.14, only the message tells the place."""
    found = _TOML_FAULT.fullmatch(str(error))
    if found is None:
        return "this is nested too deeply, or a number in it is too long", 0
    line, column = int(found[2] or len(source.line_starts)), int(found[3] or 1)
    start = source.line_starts[line - 1] + column - 1
    if source.text.startswith("\xa0", start):
        return "this is a no-break space; type a plain one", start
    return found[1][:1].lower() + found[1][1:], start
