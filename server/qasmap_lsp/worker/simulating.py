"""The job that gets a process to itself. It is apart from the others, which are slow to import."""

from collections.abc import Callable

from qasmap.base.cancellation import Cancellation
from qasmap.semantics import analyze
from qasmap_lsp.features.histogram import SHOTS, Histogram, histogram_of
from qasmap_lsp.worker.file import File


def simulate_file(
    file: File, cancellation: Cancellation, progress: Callable[[float], None]
) -> Histogram:
    # The server imports this module too, and need not load the simulator.
    from qasmap.driver.simulation import Request, simulate_analysis, text_histogram

    analysis, request = analyze(file.text, file.reader()), Request(SHOTS, may_use_disk=False)
    result = simulate_analysis(analysis, request, cancellation, progress)
    return histogram_of(result.counts, result.legend, text_histogram(result.counts))
