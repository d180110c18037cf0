from pathlib import Path
from typing import Annotated

import typer

from qasmap.base.errors import printable
from qasmap.base.words import counted
from qasmap.cli.common import (
    STANDARD_STREAM,
    JsonOption,
    OutputOption,
    device_names,
    refuse_overwriting,
    say,
    show,
    write_outputs,
)
from qasmap_devices import Device, catalogue_names, import_device, load_device
from qasmap_devices.loading import device_file

app = typer.Typer(help="List the built-in devices, show one, or import a vendor's files.")


@app.callback(invoke_without_command=True)
def _list_by_default(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        list_devices()


@app.command("list")
def list_devices() -> None:
    """List the catalogue and the families."""
    show(f"{'name':<18}{'qubits':>6}{'couplers':>10}\n")
    for device in map(load_device, catalogue_names()):
        row = f"{device.name:<18}{device.qubits:>6}{len(device.edges):>10}  {_properties(device)}"
        show(row.rstrip() + "\n")
    show("\nFamilies: line:N, ring:N, grid:RxC, heavy-hex:D, all-to-all:N. A file works too.\n")


@app.command("show")
def show_device(
    name: Annotated[
        str,
        typer.Argument(
            metavar="DEVICE", help="A name, a family or a file.", autocompletion=device_names
        ),
    ],
    as_json: JsonOption = False,
    svg: Annotated[Path | None, typer.Option(help="Draw the chip in this file.")] = None,
) -> None:
    """Describe a device, or draw it."""
    device = load_device(name)
    if svg:
        from qasmap.view import chip_svg

        refuse_overwriting([device_file(name)], [svg])
        write_outputs((svg, chip_svg(device)))
    if as_json:
        show(device.to_json())
    elif not svg:
        arrow = ">" if device.directed else "-"
        facts = {
            "name": device.name,
            "qubits": device.qubits,
            "traits": _properties(device),
            "basis": " ".join(device.basis or ()),
            "source": device.source,
            "couplers": " ".join(f"{a}{arrow}{b}" for a, b in device.live_edges),
        }
        show("".join(printable(f"{key:<10}{fact}") + "\n" for key, fact in facts.items() if fact))


@app.command("import")
def import_files(
    files: Annotated[
        list[str],
        typer.Argument(
            metavar="FILE...",
            help="IBM's configuration, properties or calibration CSV, Braket's or staq's JSON, "
            "or a list of couplers. Several files about one chip are combined.",
        ),
    ],
    output: OutputOption = STANDARD_STREAM,
) -> None:
    """Write a device in qasmap's format."""
    refuse_overwriting(map(device_file, files), [output])
    device = import_device(*files)
    write_outputs((output, device.to_json()))
    facts = (
        counted(device.qubits, "qubit"),
        counted(len(device.edges), "coupler"),
        _properties(device),
    )
    say(printable(f"{device.name}: {', '.join(filter(None, facts))}"))


def _properties(device: Device) -> str:
    qubits, couplers = len(device.dead_qubits), len(device.edges) - len(device.live_edges)
    traits = {
        "directed": device.directed,
        "calibrated": device.is_calibrated,
        counted(qubits, "dead qubit"): qubits,
        counted(couplers, "dead coupler"): couplers,
    }
    return ", ".join(trait for trait, holds in traits.items() if holds)
