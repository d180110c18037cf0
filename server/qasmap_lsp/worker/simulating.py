"""The job that gets a process to itself. It is apart from the others, which are slow to import."""

from collections.abc import Callable
from dataclasses import dataclass

from qasmap.base.cancellation import Cancellation
from qasmap.base.problems import Code, Problem, Span
from qasmap.base.source import Source
from qasmap.semantics import analyze
from qasmap_devices import Device
from qasmap_lsp.features.histogram import SHOTS, Histogram, histogram_of, with_noise
from qasmap_lsp.worker.file import File


@dataclass(frozen=True)
class NoisyFile(File):
    device: Device
    mapped: str
    """The verified mapping that the editor shows."""


def simulate_file(
    file: File, cancellation: Cancellation, progress: Callable[[float], None]
) -> tuple[Histogram, list[Problem]]:
    """The histogram, and the assertions that fail."""
    # The server imports this module too, and need not load the simulator.
    from qasmap.driver.simulation import Request, simulate_analysis, text_histogram
    from qasmap.driver.simulation.histogram import paired_counts, paired_histogram
    from qasmap.driver.simulation.running import add_noisy_counts

    analysis, request = analyze(file.text, file.reader()), Request(SHOTS, may_use_disk=False)
    is_noisy = isinstance(file, NoisyFile)
    result = simulate_analysis(
        analysis, request, cancellation, (lambda _: None) if is_noisy else progress
    )
    starts = Source("", file.text).line_starts
    failures = [
        Problem(
            Span(
                starts[each.line - 1] + each.column - 1,
                starts[each.end_line - 1] + each.end_column - 1,
            ),
            Code.ASSERTION,
            each.message,
        )
        for each in result.failed_assertions
    ]
    bars = text_histogram(result.counts)
    histogram = histogram_of(result.counts, result.legend, bars, len(failures))
    if isinstance(file, NoisyFile):
        mapped = analyze(file.mapped, file.reader())
        result = add_noisy_counts(
            result, analysis, mapped, file.device, request, cancellation, progress
        )
        both = result.counts, result.noisy_counts
        histogram = with_noise(
            histogram, file.device.name, paired_counts(*both), paired_histogram(*both)
        )
    return histogram, failures
