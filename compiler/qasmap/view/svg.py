"""A chip as a picture that stands alone."""

import cmath
import math
from bisect import bisect_left
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from qasmap.base.words import counted
from qasmap.view.geometry import positions
from qasmap_devices import Device

_UNIT = 56
_RADIUS = 15
_MARGIN = 36
_HEADING = 60
_LEGEND = 36
_LEAST_WIDTH = 580
_SHADES = 4
_STYLE = """
text { font: 12px system-ui, sans-serif; fill: #59636e }
.paper { fill: #fff }
.name { font-size: 18px; font-weight: 600; fill: #1f2328 }
.qubit circle { fill: #fff; stroke: #59636e; stroke-width: 1.5 }
.qubit text { text-anchor: middle; font-size: 11px; fill: #1f2328 }
path { fill: none; stroke: #0969da; stroke-width: 3; stroke-linecap: round; stroke-linejoin: round }
.dense path { stroke-width: 1; stroke-opacity: .4 }
.shade0 { stroke-width: 6 }
.shade1 { stroke-width: 4.5; stroke-opacity: .75 }
.shade2 { stroke-width: 3; stroke-opacity: .55 }
.shade3 { stroke-width: 2; stroke-opacity: .4 }
path.dead, .dead circle { stroke: #cf222e; stroke-width: 1.5; stroke-dasharray: 2 4 }
@media (prefers-color-scheme: dark) {
  text { fill: #9198a1 }
  .paper, .qubit circle { fill: #16181d }
  .name, .qubit text { fill: #e6edf3 }
  .qubit circle { stroke: #9198a1 }
  path { stroke: #4493f8 }
  path.dead, .dead circle { stroke: #f85149 }
}
"""


def chip_svg(device: Device) -> str:
    """Numbered qubits and their couplers: the lower a coupler's error, the bolder its line."""
    places = [_UNIT * complex(x, y) for x, y in positions(device)]
    chip_width = max(place.real for place in places)
    width = round(max(chip_width + 2 * _MARGIN, _LEAST_WIDTH))
    points = [place + complex((width - chip_width) / 2, _HEADING + _MARGIN) for place in places]
    bottom = max(point.imag for point in points) + _MARGIN
    shades, legend = _shading(device)
    height = round(bottom + _LEGEND * bool(legend))

    svg = canvas(device.name, width, height, _STYLE)
    size = f"{counted(device.qubits, 'qubit')} · {counted(len(shades), 'coupler')}"
    add(svg, "text", text=size, x=20, y=50)
    couplers = add(svg, "g", "dense" if len(shades) > 4 * device.qubits else "")
    for (a, b), shade in zip(device.edges, shades, strict=True):
        add(couplers, "path", shade, d=_coupler(points[a], points[b], device.directed))
    for qubit, point in enumerate(points):
        group = add(svg, "g", "qubit dead" if qubit in device.dead_qubits else "qubit")
        add(group, "circle", cx=point.real, cy=point.imag, r=_RADIUS)
        add(group, "text", text=str(qubit), x=point.real, y=point.imag + 4)
    if legend:
        add(svg, "text", text="Coupler error", x=20, y=bottom + 16)
    for index, (shade, meaning) in enumerate(legend.items()):
        start = complex(120 + 92 * index, bottom + 12)
        add(svg, "path", shade, d=polyline([start, start + 16]))
        add(svg, "text", text=meaning, x=start.real + 24, y=start.imag + 4)
    return written(svg)


def canvas(name: str, width: int, height: int, style: str) -> Element:
    """An empty picture under a heading."""
    svg = Element("svg", xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {width} {height}")
    svg.attrib.update(width=str(width), height=str(height), role="img")
    add(svg, "title", text=name)
    add(svg, "style", text=style)
    add(svg, "rect", "paper", width=width, height=height, rx=8)
    add(svg, "text", "name", name, x=20, y=32)
    return svg


def written(svg: Element) -> str:
    indent(svg)
    return tostring(svg, encoding="unicode") + "\n"


def _shading(device: Device) -> tuple[list[str], dict[str, str]]:
    """Each coupler's class, by its quartile of error, and what each class means."""
    live = set(device.live_edges)
    errors = dict(zip(device.edges, device.edge_errors or (), strict=False))
    ranked = sorted(error for edge, error in errors.items() if edge in live)
    quartiles = (math.ceil(len(ranked) * (n + 1) / _SHADES) - 1 for n in range(_SHADES))
    bounds = (
        sorted({ranked[place] for place in quartiles}) if device.is_calibrated and ranked else []
    )
    legend = {f"shade{n}": f"≤ {100 * bound:.3g}%" for n, bound in enumerate(bounds)}
    if len(live) < len(device.edges):
        legend["dead"] = "dead"

    def shade(edge: tuple[int, int]) -> str:
        if edge not in live:
            return "dead"
        return f"shade{bisect_left(bounds, errors[edge])}" if bounds else ""

    return [shade(edge) for edge in device.edges], legend


def _coupler(start: complex, end: complex, is_directed: bool) -> str:
    line = polyline([start, end])
    if not is_directed:
        return line
    heading = cmath.rect(1, cmath.phase(end - start))
    tip = (start + end) / 2 + 3 * heading
    return line + polyline([tip - heading * (6 + 6j), tip, tip - heading * (6 - 6j)])


def polyline(points: Sequence[complex]) -> str:
    return "M" + "L".join(f"{point.real:.1f} {point.imag:.1f}" for point in points)


def add(
    parent: Element, tag: str, classes: str = "", text: str | None = None, **attributes: float | str
) -> Element:
    element = SubElement(parent, tag, {"class": classes} if classes else {})
    for name, value in attributes.items():
        element.set(name, value if isinstance(value, str) else str(round(value, 1)))
    element.text = text
    return element
