"""The library: a function for each command.

Each takes a circuit's text. `path` says where that text lives: messages name it, includes are
looked up beside it, and the nearest `qasmap.toml` applies. Bad input raises `InputError`.
"""

import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any

from qasmap.base.cancellation import Cancellation
from qasmap.base.errors import rejection
from qasmap.base.options import NATIVE, MapOptions, OptionError, PassName, checked_option
from qasmap.base.problems import ProblemError
from qasmap.base.words import counted
from qasmap.circuit.decomposition import decompose_wide_gates
from qasmap.circuit.operation_lists import unrolled_size
from qasmap.driver.check import check_circuit as check_circuit
from qasmap.driver.circuit_file import CircuitFile, DeviceLike, PathLike, source_of
from qasmap.driver.comparison import Comparison, comparison_of, options_for_comparison, rank
from qasmap.driver.compilation import make_plan
from qasmap.driver.drawing import Drawing, diagram_as_mapped, diagram_as_written, picture_of
from qasmap.driver.exporting import export_analysis
from qasmap.driver.mapped_file.unmapping import UnmapResult, unmap_analysis
from qasmap.driver.promises import verify_promise
from qasmap.driver.qubo import QuboModel
from qasmap.driver.report import Report
from qasmap.driver.stats import Stats, stats_of
from qasmap.driver.weaker_optimization import optimize_within
from qasmap.emit.formatter import format_tree
from qasmap.mapping.layout.qubo import allocation_of
from qasmap.passes.optimization import Recipe
from qasmap.syntax import parse
from qasmap.target import target_for
from qasmap.target.basis import basis_for, guess_for
from qasmap.target.width import drop_excess_idle_qubits, width_problem
from qasmap.view.diagram.layout import refuse_too_large
from qasmap_devices import Device, catalogue_names, load_device

if TYPE_CHECKING:
    from qasmap.driver.simulation import Simulation
    from qasmap.simulate.planning import SimulationPlan


@dataclass(frozen=True)
class MapResult(Report):
    """The mapped file's text, and the report's fields."""

    qasm: str = field(repr=False)

    def _repr_html_(self) -> str | None:
        moves = f"{counted(self.swaps, 'SWAP')}, {counted(self.bridges, 'bridge')}"
        return picture_of(self.qasm, f"{self.device}: {moves}, depth {self.depth:,}")


@dataclass(frozen=True)
class OptimizeResult:
    """The counts are with every gate opened, down to CX and one-qubit gates."""

    qasm: str = field(repr=False)
    gates: int
    two_qubit_gates: int
    gates_before: int
    two_qubit_gates_before: int

    def _repr_html_(self) -> str | None:
        return picture_of(self.qasm, f"{counted(self.gates, 'gate')}, from {self.gates_before:,}")


@dataclass(frozen=True)
class Verification:
    """True only if the circuits are shown to be the same."""

    outcome: str
    """`same`, `different` or `undecided`."""
    reason: str
    line: int | None
    """In the mapped text."""
    original_line: int | None

    def __bool__(self) -> bool:
        return self.outcome == "same"


def map_circuit(
    text: str,
    device: DeviceLike | None = None,
    *,
    path: PathLike | None = None,
    method: str | None = None,
    effort: str | None = None,
    objective: str | None = None,
    layout: str | Sequence[int] | None = None,
    restore_layout: bool = False,
    keep_order: bool = False,
    basis: str | Sequence[str] | None = None,
    optimize: int | None = None,
    preserve: str | None = None,
    seed: int | None = None,
    threads: int | None = None,
    schedule: str | None = None,
    decouple: bool | None = None,
    tolerance: float | None = None,
) -> MapResult:
    """Map a circuit to a device. The result has been verified."""
    compiled, chip = CircuitFile(text, path).compile(
        device,
        method=method,
        effort=effort,
        objective=objective,
        layout=layout,
        restore_layout=restore_layout,
        keep_order=keep_order,
        basis=basis,
        optimize=optimize,
        preserve=preserve,
        seed=seed,
        threads=threads,
        schedule=schedule,
        decouple=decouple,
        tolerance=tolerance,
    )
    if compiled.options.basis == NATIVE and not chip.basis:
        warnings.warn(f"{guess_for(chip)}; choose others with basis=", stacklevel=2)
    return MapResult(**vars(compiled.report), qasm=compiled.text)


def transpile(circuit: Any, backend: DeviceLike, **options: Any) -> Any:
    """Compile a Qiskit circuit for a backend or a `Target`, with the options of `map_circuit`.

    The result is native, has the backend's width and a `layout`, and has been verified.
    """
    from qasmap.qiskit_plugin.transpiling import transpile_circuit

    known = {each.name for each in fields(MapOptions)} - {"placement"}
    for name in options.keys() - known:
        raise TypeError(f"transpile() got an unexpected keyword argument '{name}'")
    return transpile_circuit(circuit, backend, **options)


def unmap_circuit(text: str, *, path: PathLike | None = None) -> UnmapResult:
    """Put a mapped file back on its source's qubits. The result has been verified."""
    file = CircuitFile(text, path)
    mapped = file.valid()
    try:
        return unmap_analysis(mapped, file.read, Cancellation())
    except ProblemError as error:
        message = f"this cannot be unmapped: {error.problem.message}"
        raise rejection(file.source, replace(error.problem, message=message)) from None


def optimize_circuit(
    text: str,
    *,
    path: PathLike | None = None,
    level: int | None = None,
    passes: str | Sequence[str] | None = None,
    keep: str | Sequence[str] = (),
    preserve: str | None = None,
    tolerance: float | None = None,
) -> OptimizeResult:
    """Optimise at `level` 1 (the default) to 3, or run `passes`. The result has been verified."""
    if passes is not None and level is not None:
        raise OptionError("give either a level or a list of passes, not both")
    chosen: list[PassName] = [checked_option("pass", name) for name in _names(passes or ())]
    level = 0 if passes is not None else checked_option("level", 1 if level is None else level)
    file = CircuitFile(text, path)
    source, recipe = file.valid(), Recipe(level, chosen, _names(keep))
    for name in recipe.keep:
        if name not in source.symbols or not source.symbols[name].gate:
            raise OptionError(f"there is no gate {name!r} to keep")
    options = file.options(preserve=preserve, tolerance=tolerance)
    with file.locating_errors():
        result = optimize_within(
            source, recipe, options.preserve, options.tolerance, file.read, Cancellation()
        )
    return OptimizeResult(
        result.text, *unrolled_size(result.circuit), *unrolled_size(source.circuit)
    )


def _names(given: str | Sequence[str]) -> list[str]:
    return [str(name).strip() for name in (given.split(",") if isinstance(given, str) else given)]


def compare_devices(
    text: str,
    devices: Iterable[DeviceLike] | None = None,
    *,
    path: PathLike | None = None,
    effort: str | None = None,
    objective: str | None = None,
) -> list[Comparison]:
    """Best first. By default, on the file's own device and each large enough chip."""
    if isinstance(devices, str):
        raise TypeError("expected a list of devices, not one name")
    file = CircuitFile(text, path)
    analysis, options = file.valid(), file.options(effort=effort, objective=objective)
    chips = [file.given_device(each) for each in devices or ()]
    if devices is None:
        catalogue = list(map(load_device, catalogue_names()))
        chips = [each for each in catalogue if not width_problem(analysis.circuit, each)]
        if (own := file.device(None)) and own not in chips:
            chips.append(own)
        chips = chips or [max(catalogue, key=lambda each: each.qubits)]

    def row(chip: Device) -> Comparison:
        chosen = options if objective else options_for_comparison(options, chip)
        try:
            return comparison_of(
                chip.name, make_plan(analysis, chip, chosen, Cancellation()).report
            )
        except ProblemError as error:
            return Comparison(chip.name, error=error.problem.message)

    return sorted(map(row, chips), key=rank)


def draw_circuit(
    text: str,
    device: DeviceLike | None = None,
    *,
    path: PathLike | None = None,
    mapped: bool = False,
    expand: bool = False,
    basis: str | Sequence[str] | None = None,
) -> Drawing:
    """The circuit's diagram. If a device is chosen, the gates that cost SWAPs are marked.

    With `mapped`, it is of the mapped circuit against time, in `basis` if one is given.
    `expand` opens every box.
    """
    file = CircuitFile(text, path)
    with file.locating_errors():
        source = file.valid()
        refuse_too_large(source.circuit)
        if mapped:
            diagram = diagram_as_mapped(file.compile(device, basis=basis)[0])
        else:
            plan = None
            if chip := file.device(device):
                if (options := file.options(basis=basis)).basis:
                    basis_for(chip, options.basis)
                # A circuit that the chip cannot run can still be drawn.
                with suppress(ProblemError):
                    plan = make_plan(source, chip, options, Cancellation())
            diagram = diagram_as_written(source, source.for_drawing(), plan)
    return Drawing(diagram, file.source, expand)


def qubo_model(
    text: str,
    device: DeviceLike | None = None,
    *,
    path: PathLike | None = None,
    exponent: float = 3,
) -> QuboModel:
    """The cost of placing a circuit, which grows with distance to the power `exponent`."""
    if not 0 <= exponent <= 10:
        raise OptionError("the exponent must be from 0 to 10")
    file = CircuitFile(text, path)
    circuit, chip = file.valid().circuit, file.needed_device(device)
    with file.locating_errors():
        return QuboModel(
            allocation_of(
                decompose_wide_gates(drop_excess_idle_qubits(circuit, chip)),
                target_for(chip),
                exponent,
            ),
            chip,
        )


def verify_circuit(
    original: str,
    mapped: str,
    *,
    original_path: PathLike | None = None,
    mapped_path: PathLike | None = None,
    preserve: str | None = None,
    tolerance: float | None = None,
) -> Verification:
    """Does `mapped` fit the device in its header, and compute what `original` does?

    By default, `preserve` and `tolerance` are the header's. With "counts", `mapped` may come from
    another compiler.
    """
    preserved = None if preserve is None else checked_option("preserve", preserve)
    radians = None if tolerance is None else checked_option("tolerance", tolerance)
    before = CircuitFile(original, original_path)
    after = CircuitFile(mapped, mapped_path, also_in=before.folder)
    with after.locating_errors():
        verdict = verify_promise(before.valid(), after.valid(), preserved, radians, Cancellation())
    lines = (
        span and file.source.position(span.start)[0]
        for file, span in ((after, verdict.span), (before, verdict.original_span))
    )
    return Verification(verdict.outcome.value, verdict.reason, *lines)


def simulate_circuit(
    text: str,
    *,
    path: PathLike | None = None,
    shots: int | None = None,
    amplitudes: str | Sequence[str] = (),
    top: int | None = None,
    state: bool | PathLike = False,
    parameters: Mapping[str, object] | None = None,
    logical: bool = False,
    precision: str | None = None,
    memory: int | str | None = None,
    scratch: PathLike | None = None,
    cluster: str | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[float], None] | None = None,
    noise: bool = False,
    device: DeviceLike | None = None,
) -> "Simulation":
    """Run a circuit, and with `noise` also under the calibration of its device.

    `state` is True for an array, or a file to write.
    """
    from qasmap.driver.simulation import Request
    from qasmap.driver.simulation.files import simulate_file

    request = Request(
        shots=shots,
        amplitudes=amplitudes,
        top=top,
        state=state,
        parameters=parameters or {},
        logical=logical,
        precision=precision,
        memory=memory,
        scratch=scratch,
        cluster=cluster,
        seed=seed,
        threads=threads,
    )
    return simulate_file(
        CircuitFile(text, path), request, noise, device, progress or (lambda _: None)
    )


def plan_simulation(
    text: str,
    machine: PathLike | None = None,
    *,
    path: PathLike | None = None,
    parameters: Mapping[str, object] | None = None,
    precision: str | None = None,
    memory: int | str | None = None,
    scratch: PathLike | None = None,
    threads: int | None = None,
) -> "SimulationPlan":
    """What a simulation would take here, on `summit`, or on a machine that a file describes."""
    from qasmap.driver.simulation import Request, plan_analysis

    request = Request(
        parameters=parameters or {},
        precision=precision,
        memory=memory,
        scratch=scratch,
        threads=threads,
    )
    file = CircuitFile(text, path)
    with file.locating_errors():
        return plan_analysis(file.valid(), request, machine)


def circuit_stats(text: str, *, path: PathLike | None = None) -> Stats:
    """What the circuit comes to, in total and for each gate definition."""
    return stats_of(CircuitFile(text, path).valid())


def export_circuit(
    text: str, to: str, *, path: PathLike | None = None, device: DeviceLike | None = None
) -> str:
    """The circuit as a program in `to`: qasm2, qasm3, quil, projectq, qsharp, cirq or braket.

    `device` is a chip that the circuit fits; by default, that of a mapped file's header.
    """
    language, file = checked_option("language", to), CircuitFile(text, path)
    chip = None if device is None else file.given_device(device)
    with file.locating_errors():
        return export_analysis(file.valid(), language, chip)


def format_circuit(text: str, *, path: PathLike | None = None) -> str:
    """The text with its white space tidied. It must be free of syntax errors."""
    source = source_of(text, path)
    tree = parse(source.text)
    if tree.problems:
        raise rejection(source, *tree.problems)
    return format_tree(tree)
