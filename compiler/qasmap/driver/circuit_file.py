"""A text in its surroundings, for the library and the command."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qasmap.base.cancellation import Cancellation
from qasmap.base.errors import InputError, rejection
from qasmap.base.files import is_stream
from qasmap.base.options import Language, MapOptions, OptionError, Placement, checked_option
from qasmap.base.problems import ProblemError
from qasmap.base.source import Source
from qasmap.driver.includes import include_reader
from qasmap.driver.settings import (
    DeviceChoice,
    DeviceOrigin,
    Project,
    choose_device,
    device_comment_edit,
    load_choice,
    nearest_project,
)
from qasmap.semantics import Analysis, analyze
from qasmap.semantics.includes import expand_includes
from qasmap.target.basis import basis_for
from qasmap_devices import Device

if TYPE_CHECKING:
    from qasmap.driver.compilation import Compiled

PathLike = str | os.PathLike[str]
DeviceLike = Any
"""Whatever `load_device` takes: a name, a path, a `Device`, or another library's device."""


def source_of(text: str, path: PathLike | None) -> Source:
    if not isinstance(text, str):
        raise TypeError(f"expected a circuit's text, not {type(text).__name__}")
    return Source("<circuit>" if path is None else str(Path(path)), text)


def with_options(defaults: MapOptions, **given: object) -> MapOptions:
    """The defaults, overruled by a user's arguments. None stands for one that was not given."""
    chosen = {key: checked_option(key, each) for key, each in given.items() if each is not None}
    if chosen.get("optimize") and chosen.get("keep_order"):
        raise OptionError("gates cannot be both optimised and kept in order")
    if isinstance(chosen.get("layout"), Placement):
        chosen["placement"] = chosen.pop("layout")
    return replace(defaults, **chosen)


class CircuitFile:
    """Finds its includes, its project and its device, and names itself in errors."""

    def __init__(self, text: str, path: PathLike | None, also_in: Path | None = None) -> None:
        self.path = None if path is None else Path(path)
        self.source = source_of(text, path).without_mark()
        self.folder = self.path.parent if self.path else Path()
        self.read = include_reader(self.folder, *filter(None, [also_in]))
        self.analysis = analyze(self.source.text, self.read)

    def valid(self) -> Analysis:
        if self.analysis.errors:
            raise rejection(self.source, *self.analysis.errors)
        return self.analysis

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Give problems that passes raise this file's name and lines."""
        try:
            yield
        except ProblemError as error:
            raise rejection(self.source, error.problem) from None

    def project(self) -> Project:
        return nearest_project(self.folder) if self.path else Project()

    def given_device(self, flag: DeviceLike) -> Device:
        return load_choice(DeviceChoice(flag, DeviceOrigin.FLAG), self.source)

    def device(self, flag: DeviceLike | None) -> Device | None:
        if flag is not None:
            return self.given_device(flag)
        choice = choose_device(self.source.text, self.folder, self.project())
        return load_choice(choice, self.source) if choice else None

    def needed_device(self, flag: DeviceLike | None) -> Device:
        device = self.device(flag)
        if device is None:
            raise InputError(
                f"{self.source.name}: error: no device is chosen; give one, such as "
                "--device ibm_fez, or add the comment // qasmap: device=ibm_fez"
            )
        return device

    def options(self, **given: object) -> MapOptions:
        return with_options(self.project().over(MapOptions()), **given)

    def compile(self, flag: DeviceLike | None, **given: object) -> tuple["Compiled", Device]:
        # These imports are late, since `check` needs neither the mapper nor the verifier.
        from qasmap.driver.compilation import compile_analysis

        options = self.options(**given)
        analysis, device = self.valid(), self.needed_device(flag)
        if options.basis:
            # A bad basis is no fault of any line.
            basis_for(device, options.basis)
        with self.locating_errors():
            compiled = compile_analysis(analysis, device, options, self.read, Cancellation())
        if flag is not None and compiled.text != analysis.text:
            compiled = replace(
                compiled, text=self._with_device_comment(device, flag, compiled.text)
            )
        return compiled, device

    def output_text(self, output: Path, compiled: "Compiled", language: Language | None) -> str:
        """The mapped file for `output`, exported to `language` if one is given."""
        from qasmap.driver.exporting import export_analysis

        if language is None:
            return self.text_for(output, compiled.text)
        mapped = analyze(compiled.text, self.read)
        try:
            text = export_analysis(mapped, language, compiled.device)
        except ProblemError as error:
            if compiled.text != self.source.text:
                # Most causes are in the source too, where the line means more to its author.
                with self.locating_errors():
                    export_analysis(self.analysis, language)
            name = self.source.name + (" (mapped)" if compiled.text != self.source.text else "")
            raise rejection(Source(name, compiled.text), error.problem) from None
        return self.text_for(output, text) if language is Language.QASM3 else text

    def text_for(self, output: Path, text: str) -> str:
        """`text`, which is right beside this file, in a form that means the same at `output`.

        If its includes would be others there, or none, it gets their text instead.
        """
        from qasmap.driver.verification import verify_in_place
        from qasmap.driver.verification_failure import refuse_unproved, refuse_unreadable

        if not self.analysis.included or is_stream(output) or output == Path("-"):
            return text
        folder = Path(os.path.realpath(output)).parent
        here, read_there = analyze(text, self.read), include_reader(folder)
        there = analyze(text, read_there)
        is_replaced = os.path.realpath(output) in [each.name for each in there.included]
        if not is_replaced and [e.text for e in here.included] == [e.text for e in there.included]:
            return text

        def path_to(verilog: Source) -> str:
            return Path(os.path.relpath(verilog.name, folder)).as_posix()

        there = analyze(expand_includes(text, None, self.read, here.dialect, path_to), read_there)
        with self.locating_errors():
            refuse_unreadable("self-contained", there)
            verdict = verify_in_place(here, there, Cancellation())
            refuse_unproved("self-contained", verdict, here.circuit)
        return there.text

    def _with_device_comment(self, device: Device, flag: DeviceLike, text: str) -> str:
        """The text with its device comment, if it has one, naming the flag's device."""
        choice = choose_device(text, self.folder, Project())
        if choice is None or choice.origin is not DeviceOrigin.COMMENT:
            return text
        name = os.fspath(flag) if isinstance(flag, str | os.PathLike) else device.name
        span, value = device_comment_edit(text, name)
        return text[: span.start] + value + text[span.end :]
