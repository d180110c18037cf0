from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from qasmap.cli.common import (
    STANDARD_STREAM,
    DeviceOption,
    FileArgument,
    LevelOption,
    OutputOption,
    counted,
    read_input,
    say,
    write_outputs,
)
from qasmap.errors import InputError, printable
from qasmap.options import Effort, Method, Objective

if TYPE_CHECKING:
    from qasmap.report import Report


def run(
    file: FileArgument,
    device: DeviceOption = None,
    output: OutputOption = STANDARD_STREAM,
    report: Annotated[Path | None, typer.Option(help="Write the figures as JSON.")] = None,
    html: Annotated[Path | None, typer.Option(help="Write a page that shows the chip.")] = None,
    costs: Annotated[bool, typer.Option("--costs", help="List what each line costs.")] = False,
    method: Annotated[Method | None, typer.Option(show_default="auto")] = None,
    effort: Annotated[Effort | None, typer.Option(show_default="normal")] = None,
    objective: Annotated[Objective | None, typer.Option(show_default="swaps")] = None,
    layout: Annotated[
        str,
        typer.Option(
            help="Where the qubits start: auto, qubo, linear, eager, best-fit, or such as 3,1,4."
        ),
    ] = "auto",
    restore_layout: Annotated[
        bool, typer.Option("--restore-layout", help="End with the qubits where they started.")
    ] = False,
    keep_order: Annotated[
        bool, typer.Option("--keep-order", help="Only insert swaps; commute and bridge nothing.")
    ] = False,
    basis: Annotated[
        str | None, typer.Option(help="Write only these gates: native, or such as cz,rz,sx,x.")
    ] = None,
    level: LevelOption = None,
    seed: Annotated[int | None, typer.Option(show_default="0")] = None,
    threads: Annotated[int | None, typer.Option(show_default="every core")] = None,
) -> None:
    """Rewrite a circuit so that the device can run it."""
    from qasmap.api import CircuitFile
    from qasmap.view import html_page, view_model

    for side_output in filter(None, (report, html)):
        if side_output != STANDARD_STREAM and side_output.resolve() == file.resolve():
            raise InputError(f"{side_output}: error: this would overwrite the circuit")
    circuit = CircuitFile(*read_input(file))
    source = circuit.source
    compiled, chip = circuit.compile(
        device,
        method=method,
        effort=effort,
        objective=objective,
        layout=layout,
        restore_layout=restore_layout,
        keep_order=keep_order,
        basis=basis,
        optimize=level,
        seed=seed,
        threads=threads,
    )
    outputs = [(output, compiled.text)]
    if report:
        outputs.append((report, compiled.report.to_json()))
    if html:
        model = view_model(source.text, compiled.circuit, compiled.mapping, chip)
        outputs.append((html, html_page(file.name, source.text, model)))
    write_outputs(*outputs)

    for cost in compiled.costs if costs else ():
        statement = " ".join(cost.span.of(source.text).split())
        say(printable(f"{source.place(cost.span.start)}: {statement}  {cost.label}"))
    outcome = "already fits" if compiled.text == source.text else "mapped and verified"
    say(printable(f"{source.name}: {outcome} on {chip.name}: {_summary(compiled.report, level)}"))


def _summary(report: "Report", level: int | None) -> str:
    from qasmap.success import percentage

    parts = [counted(report.swaps, "swap")]
    if report.bridges:
        parts.append(counted(report.bridges, "bridge"))
    if report.optimal and (report.swaps or report.bridges):
        parts[-1] += f" (optimal under {report.optimal_under})"
    parts += [f"depth {report.depth:,}", counted(report.gates, "gate")]
    if level or report.method == Method.STEINER:
        parts[-1] += f" ({report.two_qubit_gates:,} on two qubits)"
    if report.estimated_success is not None:
        parts.append(f"estimated success {percentage(report.estimated_success)}")
    return ", ".join(parts)
