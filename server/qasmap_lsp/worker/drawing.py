"""Diagrams for editors: a model for the interactive view, or a window of text."""

from dataclasses import dataclass
from typing import Any

from qasmap.driver.compilation import Compiled
from qasmap.driver.drawing import diagram_as_mapped, diagram_as_written
from qasmap.semantics import Analysis
from qasmap.view.diagram import Diagram, diagram_model, text_window
from qasmap.view.diagram.layout import refuse_too_large
from qasmap.view.diagram.text import Spot
from qasmap_lsp.worker.file import File


@dataclass(frozen=True)
class Window:
    """The part of a diagram to give as text. See `text_window`."""

    toggled: frozenset[str]
    start: int
    width: int
    line: int | None


@dataclass(frozen=True)
class _Drawn:
    file: File
    compiled: Compiled | None
    is_mapped: bool
    analysis: Analysis | None
    """For drawing, which the next edit's starts from."""
    diagram: Diagram


_latest: dict[str, _Drawn] = {}


def draw(
    file: File, source: Analysis, compiled: Compiled | None, is_mapped: bool, window: Window | None
) -> dict[str, Any]:
    last = _latest.get(file.uri)
    if not last or (last.file, last.compiled, last.is_mapped) != (file, compiled, is_mapped):
        refuse_too_large(source.circuit)
        analysis = last.analysis if last else None
        if is_mapped and compiled:
            diagram = diagram_as_mapped(compiled)
        else:
            analysis = source.for_drawing(analysis)
            diagram = diagram_as_written(source, analysis, compiled)
        last = _latest[file.uri] = _Drawn(file, compiled, is_mapped, analysis, diagram)
    if window is None:
        return {"model": diagram_model(last.diagram)}
    text = text_window(last.diagram, window.toggled, window.start, window.width, window.line)
    return text._asdict() | {"spots": [*map(_spot, text.spots)], "caption": last.diagram.caption}


def forget(uri: str) -> None:
    _latest.pop(uri, None)


def _spot(spot: Spot) -> dict[str, Any]:
    item, line = spot.placement.item, spot.placement.line
    cells = {name: getattr(spot, name) for name in ("top", "bottom", "left", "right")}
    lines = [*range(line, line + item.last_line - item.line + 1)]
    if item.box and not spot.placement.rise:
        lines += sorted(item.box.body.lines)
    return cells | {"lines": lines, "family": item.glyph.family, "box": item.box and item.box.key}
