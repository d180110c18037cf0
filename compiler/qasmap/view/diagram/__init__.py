"""Circuit diagrams.

`written.py` and `timeline.py` lay a circuit out on a grid of wires and columns, as a `Diagram`.
The rest only give that grid a size: in characters, in SVG, or as a model for `assets/circuit.js`.
"""

from qasmap.view.diagram.layout import Diagram
from qasmap.view.diagram.model import diagram_model
from qasmap.view.diagram.svg import diagram_svg
from qasmap.view.diagram.text import diagram_text, text_window
from qasmap.view.diagram.timeline import timeline_diagram
from qasmap.view.diagram.written import written_diagram

__all__ = [
    "Diagram",
    "diagram_model",
    "diagram_svg",
    "diagram_text",
    "text_window",
    "timeline_diagram",
    "written_diagram",
]
