import json
from pathlib import Path
from typing import Annotated

import typer

import qasmap
from qasmap.base.words import counted
from qasmap.cli.common import (
    STANDARD_STREAM,
    DeviceOption,
    FileArgument,
    read_input,
    refuse_overwriting,
    say,
    write_outputs,
)
from qasmap_devices.loading import device_file


def run(
    file: FileArgument,
    device: DeviceOption = None,
    reads: Annotated[int, typer.Option(help="How many placements to sample.")] = 1000,
    seed: Annotated[int, typer.Option(help="The same seed gives the same samples.")] = 0,
    heat_maps: Annotated[Path | None, typer.Option(help="Draw the samples as SVG.")] = None,
    bqm: Annotated[Path | None, typer.Option(help="Write the model as dimod's JSON.")] = None,
) -> None:
    """Sample the QUBO placement model, and print the best layout."""
    refuse_overwriting([file, device_file(device) if device else None], [heat_maps, bqm])
    text, path = read_input(file)
    model = qasmap.qubo_model(text, device, path=path)
    outputs = [(bqm, json.dumps(model.to_bqm().to_serializable()) + "\n")] if bqm else []
    samples = model.anneal(reads, seed=seed)
    if heat_maps:
        outputs.append((heat_maps, samples.heat_maps()))
    write_outputs(*outputs, (STANDARD_STREAM, ",".join(map(str, samples.best)) + "\n"))
    energies = f"energies {samples.energies[0]:.4g} to {samples.energies[-1]:.4g}"
    swaps = counted(min(samples.naive_swaps), "naive swap")
    say(f"{counted(reads, 'read')}: {energies}, at best {swaps}")
