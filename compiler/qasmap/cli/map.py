from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from qasmap.base.errors import InputError, printable
from qasmap.base.options import (
    NATIVE,
    Effort,
    Language,
    Method,
    Objective,
    Scheduling,
    checked_option,
)
from qasmap.base.words import counted
from qasmap.cli.common import (
    DeviceOption,
    Failure,
    FilesArgument,
    LevelOption,
    PreserveOption,
    ThreadsOption,
    ToleranceOption,
    failure_of,
    refuse_overwriting,
    say,
    write_outputs,
)
from qasmap.cli.destinations import Destination, destinations
from qasmap.cli.inputs import Input
from qasmap.cli.progress import progress
from qasmap_devices import load_device
from qasmap_devices.loading import device_file

if TYPE_CHECKING:
    from qasmap.base.source import Source
    from qasmap.driver.profile import Profile
    from qasmap.driver.report import Report

_WIDEST_COLUMN = 72


def run(
    files: FilesArgument,
    device: DeviceOption = None,
    output: Annotated[
        str,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="Where to write; - is standard output. For several circuits this is a folder, "
            "as --report and --html are.",
        ),
    ] = "-",
    report: Annotated[
        str | None, typer.Option(metavar="PATH", help="Write the figures as JSON.")
    ] = None,
    html: Annotated[
        str | None, typer.Option(metavar="PATH", help="Write a page that shows the chip.")
    ] = None,
    costs: Annotated[
        bool, typer.Option("--costs", help="Rank the lines, definitions and loops by their cost.")
    ] = False,
    method: Annotated[
        Method | None,
        typer.Option(help="How to route; auto tries several ways.", show_default="auto"),
    ] = None,
    effort: Annotated[
        Effort | None, typer.Option(help="How long to search.", show_default="normal")
    ] = None,
    objective: Annotated[
        Objective | None, typer.Option(help="What to aim for.", show_default="swaps")
    ] = None,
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
    schedule: Annotated[
        Scheduling | None,
        typer.Option(
            help="Write the idle times as delays, with gates as soon or as late as can be."
        ),
    ] = None,
    decouple: Annotated[
        bool, typer.Option("--decouple", help="Schedule, and fill long delays with X pulses.")
    ] = False,
    level: LevelOption = None,
    preserve: PreserveOption = None,
    tolerance: ToleranceOption = None,
    seed: Annotated[
        int | None, typer.Option(help="The same seed gives the same file.", show_default="0")
    ] = None,
    threads: ThreadsOption = None,
    to: Annotated[
        Language | None,
        typer.Option(case_sensitive=False, help="Export the mapped circuit to this language."),
    ] = None,
) -> None:
    """Rewrite circuits so that the device can run them."""
    from qasmap.base.cores import core_count
    from qasmap.cli.workers import outcomes

    options = {
        "method": method,
        "effort": effort,
        "objective": objective,
        "layout": layout,
        "restore_layout": restore_layout,
        "keep_order": keep_order,
        "basis": basis,
        "schedule": schedule,
        "decouple": decouple or None,
        "optimize": level,
        "preserve": preserve,
        "tolerance": tolerance,
        "seed": seed,
    }
    # What is wrong for every file is said once, before any work.
    for name, value in options.items():
        if value is not None:
            checked_option(name, value)
    given = {"output": output, "report": report, "html": html}
    targets = {option: target for option, target in given.items() if target is not None}
    plan = destinations(files, targets, to)
    if device is not None:
        load_device(device)
        written = (path for each in plan.values() for path in each.files.values())
        refuse_overwriting([device_file(device)], written)

    cores = threads or core_count()
    outputs = {file: each.files["output"] for file, each in plan.items()}
    job = _Job(
        device, options | {"threads": max(1, cores // len(plan))}, targets, outputs, costs, to
    )
    failures: list[Failure] = []
    with progress("Mapping", len(plan)) as advance:
        for file, outcome in outcomes(job, [*plan], cores):
            if not isinstance(outcome, Failure):
                outcome = _saved(outcome, plan[file])
            if isinstance(outcome, Failure):
                failures.append(outcome)
            say(outcome.message)
            advance()
    if len(plan) > 1:
        say(f"{len(plan) - len(failures):,} of {len(plan):,} files mapped")
    raise typer.Exit(max((failure.code for failure in failures), default=0))


@dataclass(frozen=True)
class _Mapped:
    texts: Mapping[str, str]
    """By the option that asks for each."""
    message: str


@dataclass(frozen=True)
class _Job:
    device: str | None
    options: Mapping[str, Any]
    wanted: Container[str]
    """The options that ask for an output."""
    outputs: Mapping[Input, Path]
    lists_costs: bool
    language: Language | None

    def __call__(self, file: Input) -> _Mapped:
        from qasmap.driver.circuit_file import CircuitFile
        from qasmap.driver.drawing import page_model
        from qasmap.driver.profile import profile_of
        from qasmap.target.basis import guess_for
        from qasmap.view import html_page

        circuit = CircuitFile(*file.read())
        source = circuit.source
        compiled, chip = circuit.compile(self.device, **self.options)
        texts = {"output": circuit.output_text(self.outputs[file], compiled, self.language)}
        if "report" in self.wanted:
            texts["report"] = compiled.report.to_json()
        if "html" in self.wanted:
            model = page_model(circuit.analysis, compiled)
            texts["html"] = html_page(file.path.name, source.text, model)

        lines: list[str] = []
        if self.lists_costs:
            lines += _profile_lines(source, profile_of(compiled))
        outcome = "already fits" if compiled.text == source.text else "mapped and verified"
        summary = _summary(compiled.report, compiled.options.optimize)
        lines.append(f"{source.name}: {outcome} on {chip.name}: {summary}")
        if compiled.options.basis == NATIVE and not chip.basis:
            lines.append(f"{source.name}: warning: {guess_for(chip)}; choose others with --basis")
        return _Mapped(texts, "\n".join(map(printable, lines)))


def _saved(mapped: _Mapped, destination: Destination) -> _Mapped | Failure:
    from qasmap.base.files import make_folder

    try:
        for folder in destination.folders:
            make_folder(folder)
        write_outputs(*((path, mapped.texts[option]) for option, path in destination.files.items()))
    except InputError as error:
        return failure_of(error)
    return mapped


def _profile_lines(source: "Source", profile: "Profile") -> Iterator[str]:
    """A table for each kind of entry. Only the lines have a `+`, since only they add up."""
    for kind, entries in profile._asdict().items():
        places = [f"{source.place(entry.span.start)}: {entry.text}" for entry in entries]
        width = min(max(map(len, places), default=0), _WIDEST_COLUMN)
        if entries:
            yield f"{kind.capitalize()}, costliest first:"
        for place, entry in zip(places, entries, strict=True):
            is_added = kind == "lines" and not entry.gates
            label = f"+{entry.label}".replace(" + ", " +") if is_added else entry.label
            yield f"{place:<{width}}  {entry.percentage:>4}  {label}"


def _summary(report: "Report", level: int | None) -> str:
    from qasmap.mapping.routing.routers import ROUTERS
    from qasmap.target.durations import time_text
    from qasmap.target.infidelity import percentage

    parts = ["resynthesised"] * report.resynthesized + [counted(report.swaps, "swap")]
    if report.bridges:
        parts.append(counted(report.bridges, "bridge"))
    if report.optimal and (report.swaps or report.bridges):
        parts[-1] += f" (optimal under {report.optimal_under})"
    parts += [f"depth {report.depth:,}", counted(report.gates, "gate")]
    if level or ROUTERS[Method(report.method)].resynthesize:
        parts[-1] += f" ({report.two_qubit_gates:,} on two qubits)"
    if report.duration is not None:
        parts.append(f"duration {time_text(report.duration)}")
    if report.estimated_success is not None:
        parts.append(f"estimated success {percentage(report.estimated_success)}")
    return ", ".join(parts)
