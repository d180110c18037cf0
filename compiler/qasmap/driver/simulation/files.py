"""Simulating a file as it is, or also under the calibration of its device."""

from collections.abc import Callable

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions, OptionError
from qasmap.driver.circuit_file import CircuitFile, DeviceLike
from qasmap.driver.compilation import compile_analysis
from qasmap.driver.simulation.request import Request
from qasmap.driver.simulation.running import Simulation, add_noisy_counts, simulate_analysis
from qasmap.semantics import Analysis, analyze
from qasmap.simulate.engine import Progress, ignore
from qasmap_devices import Device

_IDEAL_SHARE = 0.1
"""Of the work, for the progress that is shown."""


def simulate_file(
    file: CircuitFile,
    request: Request,
    has_noise: bool,
    device: DeviceLike | None,
    progress: Progress,
    note: Callable[[str], None] = lambda _: None,
) -> Simulation:
    if device is not None and not has_noise:
        raise OptionError("a device matters only to a simulation with noise")
    source, rest = file.valid(), (request, Cancellation(), progress, note, file.source.name)
    with file.locating_errors():
        if has_noise:
            return simulate_with_noise(source, file.needed_device(device), file.options(), *rest)
        return simulate_analysis(source, *rest)


def simulate_with_noise(
    source: Analysis,
    device: Device,
    options: MapOptions,
    request: Request,
    cancellation: Cancellation,
    progress: Progress = ignore,
    note: Callable[[str], None] = lambda _: None,
    name: str = "",
) -> Simulation:
    """Maps the file if it needs that. Raises `ProblemError` or `OptionError`."""
    if not device.is_calibrated:
        raise OptionError(f"{device.name} has no calibration, so its noise is not known")
    if not request.wanted_shots:
        raise OptionError("noise shows only in counts, so ask for shots too")
    compiled = compile_analysis(source, device, options, source.read_again, cancellation)
    mapped = source if compiled.text == source.text else analyze(compiled.text, source.read_again)
    if not (device.t1 or device.t2) or compiled.report.duration is None:
        note(f"{device.name} has no durations or no coherence times, so idling is left out")
    ideal = simulate_analysis(
        source, request, cancellation, lambda done: progress(done * _IDEAL_SHARE), note, name
    )
    return add_noisy_counts(
        *(ideal, source, mapped, device, request, cancellation),
        lambda done: progress(_IDEAL_SHARE + done * (1 - _IDEAL_SHARE)),
    )
