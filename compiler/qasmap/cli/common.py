"""What the commands share: arguments, streams and exit codes."""

import os
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, NamedTuple, TextIO

import typer

from qasmap.base.errors import InputError, VerificationError, printable
from qasmap.base.options import Preserve
from qasmap_devices import DeviceError, catalogue_names

FINDING = 1
BAD_INPUT = 2
UNDECIDED = 3
INTERRUPTED = 130
CLOSED_PIPE = 141

STANDARD_STREAM = Path("-")


def device_names(incomplete: str) -> list[str]:
    """Complete a device's name for the shell, which offers files if there is none."""
    return [name for name in catalogue_names() if name.startswith(incomplete)]


def named_path(text: str) -> Path:
    """Parse a path, refusing the empty one that an unset shell variable gives."""
    if not text:
        raise typer.BadParameter("a name is empty")
    return Path(text)


FileArgument = Annotated[
    Path, typer.Argument(metavar="FILE", help="An OpenQASM file, or - for standard input.")
]
FilesArgument = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...",
        help="OpenQASM files, folders to search for them, or - for standard input.",
        parser=named_path,
    ),
]
DeviceOption = Annotated[
    str | None,
    typer.Option(
        "--device",
        "-d",
        metavar="DEVICE",
        help="A name from 'qasmap devices', a family such as grid:3x4, or a file. "
        "Add :exclude=3,16-23 to keep off qubit 3 and coupler 16-23. "
        "By default, the file's device comment or else qasmap.toml decides.",
        autocompletion=device_names,
    ),
]
OutputOption = Annotated[
    Path, typer.Option("--output", "-o", help="Where to write; - is standard output.")
]
LevelOption = Annotated[
    int | None,
    typer.Option(
        "-O",
        metavar="1|2|3",
        help="Optimise: -O1 cancels and merges gates; -O2 also opens Toffolis; "
        "-O3 tries every resynthesis and keeps the cheapest.",
    ),
]
PreserveOption = Annotated[
    Preserve | None,
    typer.Option(
        help="What must stay the same: on every input, or only from state 0.",
        show_default="unitary",
    ),
]
ToleranceOption = Annotated[
    float | None,
    typer.Option(
        metavar="RADIANS",
        help="Drop small rotations while their angles add up to no more than this.",
        show_default="0",
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]
ThreadsOption = Annotated[
    int | None,
    typer.Option(min=1, max=1024, metavar="N", help="Cores to use.", show_default="all"),
]


class Failure(NamedTuple):
    message: str
    code: int


EXPECTED_ERRORS = (InputError, DeviceError, VerificationError, MemoryError, OSError)


def failure_of(error: Exception, path: Path | None = None) -> Failure:
    """How one of `EXPECTED_ERRORS` reads. `path` is its place, if it has none of its own."""
    message = str(error)
    if isinstance(error, VerificationError):
        message = f"error: {error}"
    elif isinstance(error, MemoryError):
        message = "error: out of memory"
    elif isinstance(error, OSError):
        path, message = error.filename or path, f"error: {str(error.strerror or error).lower()}"
    if path and message.startswith("error: "):
        message = f"{printable(str(path))}: {message}"
    return Failure(message, FINDING if isinstance(error, VerificationError) else BAD_INPUT)


def read_input(path: Path) -> tuple[str, Path]:
    """The text, and the path that messages should name."""
    from qasmap.base.files import read_stream, read_text

    if path == STANDARD_STREAM:
        return read_stream(sys.stdin.buffer, "<stdin>"), Path("<stdin>")
    return read_text(path), path


def refuse_overwriting(inputs: Iterable[Path | None], outputs: Iterable[Path | None]) -> None:
    from qasmap.base.files import FileError, is_stream

    def on_disk(paths: Iterable[Path | None]) -> dict[str, Path]:
        files = (path for path in paths if path and path != STANDARD_STREAM)
        return {os.path.realpath(path): path for path in files if not is_stream(path)}

    precious = on_disk(inputs)
    for name, output in on_disk(outputs).items():
        if name in precious:
            raise FileError(output, "this would overwrite a file that is being read")


def write_outputs(*outputs: tuple[Path, str]) -> None:
    """Write all the files or none."""
    from qasmap.base.files import FileError, write_atomically

    files: dict[Path, str] = {}
    for path, text in outputs:
        if path != STANDARD_STREAM:
            if os.path.realpath(path) in map(os.path.realpath, files):
                raise FileError(path, "two outputs cannot go to one file")
            files[path] = text
    write_atomically(files)
    for path, text in outputs:
        if path == STANDARD_STREAM:
            show(text)


def show(text: str) -> None:
    """Print a result as it is, whatever the terminal's encoding and line endings."""
    rest = memoryview(text.encode(errors="replace"))
    try:
        # An unbuffered stream may take only a part.
        while rest:
            rest = rest[sys.stdout.buffer.write(rest) :]
        sys.stdout.buffer.flush()
    except OSError as error:
        silence(sys.stdout)
        if isinstance(error, BrokenPipeError):
            raise typer.Exit(CLOSED_PIPE) from None
        raise InputError(f"standard output: {failure_of(error).message}") from None


def say(message: str) -> None:
    """Print a message on standard error. The work goes on even if nobody is listening."""
    try:
        sys.stderr.write(f"{message}\n")
        sys.stderr.flush()
    except OSError:
        silence(sys.stderr)


def silence(stream: TextIO) -> None:
    """Send a broken stream to the null device, so that Python's last flush cannot fail."""
    with Path(os.devnull).open("wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
