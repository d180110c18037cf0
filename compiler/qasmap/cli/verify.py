from pathlib import Path
from typing import Annotated

import typer

import qasmap
from qasmap.base.errors import InputError, printable
from qasmap.base.options import Preserve
from qasmap.cli.common import FINDING, STANDARD_STREAM, UNDECIDED, read_input, show


def run(
    original: Annotated[
        Path, typer.Argument(metavar="ORIGINAL", help="The circuit as it was written.")
    ],
    mapped: Annotated[
        Path, typer.Argument(metavar="MAPPED", help="What 'qasmap map' or 'optimize' made of it.")
    ],
    preserve: Annotated[
        Preserve | None,
        typer.Option(
            help="What must be the same. With counts, MAPPED may come from another compiler.",
            show_default="as its header says, or unitary",
        ),
    ] = None,
    tolerance: Annotated[
        float | None,
        typer.Option(
            metavar="RADIANS",
            help="Allow for dropped rotations whose angles add up to this.",
            show_default="as its header says, or 0",
        ),
    ] = None,
) -> None:
    """Prove that a mapped circuit fits and computes the same."""
    if original == mapped == STANDARD_STREAM:
        raise InputError("error: only one of the circuits can come from standard input")
    original_text, original = read_input(original)
    mapped_text, mapped = read_input(mapped)
    result = qasmap.verify_circuit(
        original_text,
        mapped_text,
        original_path=original,
        mapped_path=mapped,
        preserve=preserve,
        tolerance=tolerance,
    )
    place = f"{mapped}:{result.line}" if result.line else mapped
    origin = f" (see {original}:{result.original_line})" if result.original_line else ""
    show(printable(f"{place}: {result.outcome}: {result.reason}{origin}") + "\n")
    raise typer.Exit({"same": 0, "different": FINDING, "undecided": UNDECIDED}[result.outcome])
