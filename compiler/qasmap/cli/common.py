"""What the commands share: arguments, streams and exit codes."""

import sys
from pathlib import Path
from typing import Annotated

import typer

FINDING = 1
BAD_INPUT = 2
UNDECIDED = 3

STANDARD_STREAM = Path("-")

FileArgument = Annotated[
    Path, typer.Argument(metavar="FILE", help="An OpenQASM file, or - for standard input.")
]
DeviceOption = Annotated[
    str | None,
    typer.Option(
        "--device",
        "-d",
        help="A name from 'qasmap devices', a family such as grid:3x4, or a file. "
        "Add :exclude=3,16-23 to keep off qubit 3 and coupler 16-23. "
        "By default, the file's device comment or else qasmap.toml decides.",
    ),
]
OutputOption = Annotated[
    Path, typer.Option("--output", "-o", help="Where to write; - is standard output.")
]
LevelOption = Annotated[
    int | None,
    typer.Option(
        "-O",
        metavar="1|2",
        help="Optimise: -O1 cancels and merges gates; -O2 also opens Toffolis and resynthesises.",
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def read_input(path: Path) -> tuple[str, Path]:
    """The text, and the path that messages should name."""
    from qasmap.files import read_stream, read_text

    if path == STANDARD_STREAM:
        return read_stream(sys.stdin.buffer, "<stdin>"), Path("<stdin>")
    return read_text(path), path


def write_outputs(*outputs: tuple[Path, str]) -> None:
    """Write all the files or none."""
    from qasmap.files import FileError, write_atomically

    files: dict[Path, str] = {}
    for path, text in outputs:
        if path != STANDARD_STREAM:
            if any(path.resolve() == other.resolve() for other in files):
                raise FileError(path, "two outputs cannot go to one file")
            files[path] = text
    write_atomically(files)
    for path, text in outputs:
        if path == STANDARD_STREAM:
            show(text)


def show(text: str) -> None:
    """Print a result as it is, whatever the terminal's encoding and line endings."""
    sys.stdout.buffer.write(text.encode(errors="replace"))
    sys.stdout.buffer.flush()


def say(message: str) -> None:
    typer.echo(message, err=True)


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
