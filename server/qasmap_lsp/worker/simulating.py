"""The job that gets a process to itself. It is apart from the others, which are slow to import."""

from collections.abc import Callable

from qasmap.base.cancellation import Cancellation
from qasmap.base.problems import Code, Problem, Span
from qasmap.base.source import Source
from qasmap.semantics import analyze
from qasmap_lsp.features.histogram import SHOTS, Histogram, histogram_of
from qasmap_lsp.worker.file import File


def simulate_file(
    file: File, cancellation: Cancellation, progress: Callable[[float], None]
) -> tuple[Histogram, list[Problem]]:
    """The histogram, and the assertions that fail."""
    # The server imports this module too, and need not load the simulator.
    from qasmap.driver.simulation import Request, simulate_analysis, text_histogram

    analysis, request = analyze(file.text, file.reader()), Request(SHOTS, may_use_disk=False)
    result = simulate_analysis(analysis, request, cancellation, progress)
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
    return histogram_of(result.counts, result.legend, bars, len(failures)), failures
