import shutil
from pathlib import Path
from typing import Annotated

import typer

import qasmap
from qasmap.base.options import OptionError
from qasmap.cli.common import (
    STANDARD_STREAM,
    DeviceOption,
    FileArgument,
    read_input,
    refuse_overwriting,
    write_outputs,
)


def run(
    file: FileArgument,
    mapped: Annotated[
        bool, typer.Option("--mapped", help="Draw the mapped circuit against time.")
    ] = False,
    device: DeviceOption = None,
    basis: Annotated[
        str | None,
        typer.Option(
            metavar="GATES", help="Map to these gates: 'native', or a list such as cz,rz,sx,x."
        ),
    ] = None,
    expand: Annotated[
        bool, typer.Option("--expand", help="Open every gate definition, subroutine and loop.")
    ] = False,
    output: Annotated[
        Path,
        typer.Option(
            "--output",
            "-o",
            help="Where to write it; a name that ends in .svg gets a picture.",
            show_default="text, on standard output",
        ),
    ] = STANDARD_STREAM,
) -> None:
    """Draw a circuit. With a device, the gates that cost SWAPs are marked."""
    refuse_overwriting([file], [output])
    if output.suffix.lower() in (".png", ".pdf", ".jpg", ".jpeg", ".html"):
        raise OptionError(
            f"qasmap draws SVG or text, not {output.suffix}; use a name such as a.svg"
        )
    text, path = read_input(file)
    drawing = qasmap.draw_circuit(
        text, device, path=path, mapped=mapped, expand=expand, basis=basis
    )
    is_picture, width = output.suffix.lower() == ".svg", shutil.get_terminal_size((100, 0)).columns
    write_outputs((output, drawing.to_svg() if is_picture else drawing.to_text(width)))
