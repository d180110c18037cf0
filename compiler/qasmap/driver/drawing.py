"""A file's diagram, as it is written or as it is mapped."""

from base64 import b64encode
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from qasmap.base.errors import printable, rejection
from qasmap.base.problems import ProblemError
from qasmap.base.source import Source
from qasmap.circuit.circuit import NO_SOURCE
from qasmap.circuit.origins import written_spans
from qasmap.driver.compilation import Compiled, MappingPlan
from qasmap.driver.profile import costly_operations, profiled_view
from qasmap.driver.violations import Indexes
from qasmap.mapping import Mapping
from qasmap.mapping.routing.routers import ROUTERS
from qasmap.semantics import Analysis, analyze
from qasmap.view.diagram import (
    Diagram,
    diagram_model,
    diagram_svg,
    diagram_text,
    timeline_diagram,
    written_diagram,
)
from qasmap.view.diagram.layout import refuse_too_large

_LONGEST_SHOWN_TEXT = 500_000
_MOST_SHOWN_OPERATIONS = 2000
"""A notebook shows a result unasked, so its picture must be quick."""


@dataclass(frozen=True, eq=False, repr=False)
class Drawing:
    """A circuit's diagram. A notebook shows it as a picture, and `print` as text."""

    _diagram: Diagram
    _source: Source
    _opens_all: bool = False

    def to_text(self, width: int = 100) -> str:
        """Folded into pages of `width` characters."""
        with self._locating_errors():
            return diagram_text(self._diagram, width, self._opens_all)

    def to_svg(self) -> str:
        with self._locating_errors():
            return diagram_svg(self._diagram, Path(self._source.name).name, self._opens_all)

    def __str__(self) -> str:
        return self.to_text()

    def _repr_html_(self) -> str:
        """An image, which keeps its style to itself, in a frame that scrolls if it is wide."""
        data = b64encode(self.to_svg().encode()).decode()
        return (
            '<div style="overflow: auto"><img style="max-width: none" alt="A circuit diagram" '
            f'src="data:image/svg+xml;base64,{data}"></div>'
        )

    @contextmanager
    def _locating_errors(self) -> Iterator[None]:
        try:
            yield
        except ProblemError as error:
            raise rejection(self._source, error.problem) from None


def picture_of(text: str, caption: str) -> str | None:
    """HTML for a result in a notebook. None if its circuit is long, or needs other files."""
    if len(text) <= _LONGEST_SHOWN_TEXT:
        source = analyze(text, is_for_drawing=True)
        if not source.errors and len(source.circuit) <= _MOST_SHOWN_OPERATIONS:
            with suppress(ProblemError):
                diagram = replace(written_diagram(source), caption=printable(caption))
                return Drawing(diagram, Source("circuit", text))._repr_html_()
    return None


def page_model(source: Analysis, compiled: Compiled) -> dict[str, Any]:
    """All that the offline page shows. A diagram past the limits gives way to the reason."""
    model = profiled_view(compiled)
    try:
        refuse_too_large(source.circuit)
        model["diagrams"] = [
            diagram_model(diagram_as_written(source, source.for_drawing(), compiled))
        ]
        model["diagrams"].append(diagram_model(diagram_as_mapped(compiled)))
    except ProblemError as error:
        reason = f"Not drawn: {error.problem.message}."
        model["diagrams"] = [*model.get("diagrams", ()), reason, reason][:2]
    return model


def diagram_as_written(source: Analysis, drawn: Analysis, plan: MappingPlan | None) -> Diagram:
    """`drawn` is `source.for_drawing()`. With a plan, the gates that cost something are marked."""
    if plan is None or not plan.costs:
        return written_diagram(drawn)
    operations = costly_operations(plan)
    operations = operations[operations != NO_SOURCE]
    if len(plan.source.circuit) != len(source.circuit):
        operations = _as_written(operations, plan.source, source)
    has_qubits = source.circuit.widths > 0
    numbers = (np.cumsum(has_qubits) - 1)[operations[has_qubits[operations]]]
    return written_diagram(drawn, Counter(numbers.tolist()))


def _as_written(operations: Indexes, planned: Analysis, source: Analysis) -> Indexes:
    """For operations in loops that only mapping unrolled, those of the source that they copy."""

    def keys(analysis: Analysis) -> list[tuple[int, tuple[int, ...]]]:
        starts = written_spans(analysis.circuit, analysis.start_of)[:, 0].tolist()
        return [*zip(starts, (each.qubits for each in analysis.circuit), strict=True)]

    originals = {key: number for number, key in enumerate(keys(source))}
    copies = map(keys(planned).__getitem__, operations.tolist())
    return np.array([originals[key] for key in copies if key in originals], np.intp)


def diagram_as_mapped(compiled: Compiled) -> Diagram:
    """The circuit that the mapped file holds."""
    logical, mapping, finished = compiled.circuit, compiled.mapping, compiled.mapped
    if finished is None:
        finished = replace(logical, sources=None)
    if ROUTERS[compiled.options.method].resynthesize:
        # Such a router writes new gates in place of the mapping's moves.
        mapping = Mapping.without_moves(mapping.initial_layout, len(logical))
    return timeline_diagram(compiled.source, logical, mapping, finished, compiled.device)
