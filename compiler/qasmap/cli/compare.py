import json
from dataclasses import asdict
from typing import Annotated

import typer

import qasmap
from qasmap.base.errors import printable
from qasmap.base.options import Effort, Objective
from qasmap.cli.common import FINDING, FileArgument, JsonOption, device_names, read_input, show

_HEADER = ("swaps", "bridges", "2q gates", "depth", "success")


def run(
    file: FileArgument,
    devices: Annotated[
        list[str] | None,
        typer.Option(
            "--device",
            "-d",
            help="Give it once for each device.",
            show_default="the file's device, and the catalogue's chips that are large enough",
            autocompletion=device_names,
        ),
    ] = None,
    effort: Annotated[
        Effort | None, typer.Option(help="How long to search.", show_default="normal")
    ] = None,
    objective: Annotated[
        Objective | None,
        typer.Option(
            help="What to aim for.", show_default="fidelity, where there is a calibration"
        ),
    ] = None,
    as_json: JsonOption = False,
) -> None:
    """Show which device runs a circuit best."""
    text, path = read_input(file)
    rows = qasmap.compare_devices(text, devices, path=path, effort=effort, objective=objective)
    show(json.dumps(list(map(asdict, rows)), indent=2) + "\n" if as_json else _table(rows))
    raise typer.Exit(FINDING if all(row.error for row in rows) else 0)


def _table(rows: "list[qasmap.Comparison]") -> str:
    from qasmap.target.infidelity import percentage

    width = max(map(len, ["device", *(row.device for row in rows)]))

    def line(device: str, cells: "tuple[str, ...]") -> str:
        return printable(device.ljust(width) + "".join(f"  {cell:>8}" for cell in cells)) + "\n"

    def cells(row: qasmap.Comparison) -> tuple[str, ...]:
        if row.error:
            return (row.error,)
        counts = (f"{n:,}" for n in (row.swaps, row.bridges, row.two_qubit_gates, row.depth))
        return *counts, "-" if row.estimated_success is None else percentage(row.estimated_success)

    return line("device", _HEADER) + "".join(line(row.device, cells(row)) for row in rows)
