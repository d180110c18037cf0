import json
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from qasmap.base.errors import InputError, printable
from qasmap.base.options import Precision
from qasmap.base.words import counted
from qasmap.cli.common import (
    FINDING,
    STANDARD_STREAM,
    DeviceOption,
    FileArgument,
    JsonOption,
    ThreadsOption,
    read_input,
    refuse_overwriting,
    say,
    show,
)
from qasmap.cli.progress import share_done

if TYPE_CHECKING:
    from qasmap.driver.simulation import Simulation


def run(
    file: FileArgument,
    shots: Annotated[
        int | None,
        typer.Option(metavar="N", help="Count the outcomes of N runs.", show_default="1024"),
    ] = None,
    amplitudes: Annotated[
        str | None,
        typer.Option(metavar="0101,1100", help="Amplitudes to print; qubit 0 is rightmost."),
    ] = None,
    top: Annotated[
        int | None, typer.Option(metavar="N", help="List the N likeliest outcomes, exactly.")
    ] = None,
    state: Annotated[
        Path | None, typer.Option(metavar="OUT.npy", help="Write the whole state, for numpy.")
    ] = None,
    parameter: Annotated[
        list[str] | None,
        typer.Option("--parameter", "-p", metavar="NAME=VALUE", help="Give an input its value."),
    ] = None,
    logical: Annotated[
        bool, typer.Option("--logical", help="Show a mapped file's qubits as its source has them.")
    ] = False,
    noise: Annotated[
        bool, typer.Option("--noise", help="Also count shots under the device's calibration.")
    ] = False,
    device: DeviceOption = None,
    as_json: JsonOption = False,
    precision: Annotated[
        Precision | None,
        typer.Option(help="Of the amplitudes.", show_default="double, if that fits in memory"),
    ] = None,
    memory: Annotated[
        str | None,
        typer.Option(
            metavar="SIZE",
            help="Such as 2GiB. A larger state goes to disk.",
            show_default="3/4 of what is available",
        ),
    ] = None,
    scratch: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where it goes.", show_default="your cache folder"),
    ] = None,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    plan: Annotated[
        bool, typer.Option("--plan", help="Print the stages and the predicted time; do not run.")
    ] = False,
    machine: Annotated[
        str | None, typer.Option(metavar="summit|FILE", help="Plan for another machine.")
    ] = None,
    seed: Annotated[int, typer.Option(help="The same seed gives the same shots.")] = 0,
    threads: ThreadsOption = None,
) -> None:
    """Run a circuit: in memory, on disk or on a cluster."""
    from qasmap.cli.plan import plan_text
    from qasmap.driver.circuit_file import CircuitFile
    from qasmap.driver.simulation import Request, plan_analysis
    from qasmap.driver.simulation.files import simulate_file

    if machine and not plan:
        raise InputError("error: another machine can only be planned for; add --plan")
    if plan and noise:
        raise InputError("error: a simulation with noise cannot be planned")
    if state == STANDARD_STREAM:
        raise InputError("error: --state needs a file")
    refuse_overwriting([file], [state])
    request = Request(
        shots=shots,
        amplitudes=() if amplitudes is None else amplitudes,
        top=top,
        state=state or False,
        parameters=dict(map(_assignment, parameter or ())),
        logical=logical,
        precision=precision,
        memory=memory,
        scratch=scratch,
        cluster=cluster,
        seed=seed,
        threads=threads,
    )
    circuit = CircuitFile(*read_input(file))
    if plan:
        with circuit.locating_errors():
            planned = plan_analysis(circuit.valid(), request, machine)
        show(json.dumps(asdict(planned), indent=2) + "\n" if as_json else plan_text(planned))
        return
    with share_done("simulating") as tell:
        result = simulate_file(circuit, request, noise, device, tell, _note)
    show(_json(result) if as_json else _text(result))
    entangled = f"{counted(result.qubits, 'entangled qubit')} " if result.qubits else ""
    summary = f"{entangled}in {result.precision} precision"
    if result.precision not in tuple(Precision):
        summary = "with stabilisers"
    if result.counts or result.probabilities:
        summary += f"; outcomes read {result.legend}"
    say(printable(f"{circuit.source.name}: simulated {summary}"))
    for failure in result.failed_assertions:
        say(str(failure))
    raise typer.Exit(FINDING if result.failed_assertions else 0)


def _assignment(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(printable(f"error: expected a parameter as NAME=VALUE, not {text!r}"))
    return name.strip(), value


def _note(message: str) -> None:
    say(printable(f"note: {message}"))


def _json(result: "Simulation") -> str:
    amplitudes = {name: [each.real, each.imag] for name, each in result.amplitudes.items()}
    parts = {
        "counts": result.counts,
        "noisy_counts": result.noisy_counts,
        "probabilities": result.probabilities,
        "amplitudes": amplitudes,
    }
    return json.dumps({name: part for name, part in parts.items() if part}) + "\n"


def _text(result: "Simulation") -> str:
    from qasmap.driver.simulation.histogram import paired_histogram, text_histogram

    digits = 15 if result.precision == Precision.DOUBLE else 7
    parts = (
        paired_histogram(result.counts, result.noisy_counts)
        if result.noisy_counts
        else text_histogram(result.counts),
        text_histogram(result.probabilities, most=len(result.probabilities)),
        "".join(
            f"{name}  {each.real: .{digits}g} {each.imag:+.{digits}g}i\n"
            for name, each in result.amplitudes.items()
        ),
    )
    return "\n".join(filter(None, parts))
