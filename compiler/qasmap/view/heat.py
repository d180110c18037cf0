"""Heat maps: the chip several times over, each qubit as dark as its share of some placements."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from qasmap.view.geometry import positions
from qasmap.view.svg import add, canvas, polyline, written
from qasmap_devices import Device

_UNIT = 44
_MARGIN = 32
_HEADING = 56
_CAPTION = 28
_LEAST_PANEL = 300
_WIDEST_ROW = 1400
_STYLE = """
text { font: 12px system-ui, sans-serif; fill: #59636e }
.name { font-size: 18px; font-weight: 600; fill: #1f2328 }
.caption { font-weight: 600; fill: #1f2328 }
.number { text-anchor: middle; font-size: 10px; fill: #1f2328 }
.number.hot { fill: #fff }
rect { fill: #fff }
circle { stroke: #59636e }
path { stroke: #afb8c1; stroke-linecap: round }
"""


def heat_maps_svg(device: Device, panels: Sequence[tuple[str, Sequence[float]]]) -> str:
    """A panel is a caption and a share from 0 to 1 for each qubit."""
    places = [_UNIT * complex(x, y) for x, y in positions(device)]
    width = max(_LEAST_PANEL, max(place.real for place in places) + 2 * _MARGIN)
    height = max(place.imag for place in places) + 2 * _MARGIN + _CAPTION
    step = width if width * len(panels) <= _WIDEST_ROW else 1j * height
    corner = complex(width, height + _HEADING) + (len(panels) - 1) * step
    svg = canvas(device.name, max(round(corner.real), 520), round(corner.imag), _STYLE)
    note = "Darker qubits are used more often."
    if device.is_calibrated:
        note += " Larger qubits and wider couplers have lower errors."
    add(svg, "text", text=note, x=20, y=50)
    for index, (caption, shares) in enumerate(panels):
        origin = 1j * _HEADING + index * step
        add(svg, "text", "caption", caption, x=origin.real + 20, y=origin.imag + _CAPTION)
        start = origin + complex(_MARGIN, _MARGIN + _CAPTION)
        _draw(svg, device, [start + place for place in places], shares)
    return written(svg)


def _draw(svg: Element, device: Device, points: list[complex], shares: Sequence[float]) -> None:
    widths = _merits([device.coupler_error(*edge) or 0 for edge in device.live_edges])
    for (a, b), merit in zip(device.live_edges, widths, strict=True):
        line = add(svg, "path", d=polyline([points[a], points[b]]))
        line.set("stroke-width", f"{1 + 6 * merit:.1f}")
    sizes = _merits(device.qubit_errors or [0] * device.qubits)
    for qubit, (point, share, merit) in enumerate(zip(points, shares, sizes, strict=True)):
        fill = f"hsl(212, 90%, {100 - 68 * share:.0f}%)"
        circle = add(svg, "circle", cx=point.real, cy=point.imag, r=10 + 7 * merit, fill=fill)
        add(circle, "title", text=f"Qubit {qubit}: {share:.0%}")
        kind = "number hot" if share > 0.6 else "number"
        add(svg, "text", kind, str(qubit), x=point.real, y=point.imag + 3.5)


def _merits(errors: Sequence[float]) -> list[float]:
    """By rank, from 0 for the worst to 1 for the best."""
    ranks = {error: rank for rank, error in enumerate(sorted(set(errors), reverse=True))}
    return [ranks[error] / (len(ranks) - 1) if len(ranks) > 1 else 0.5 for error in errors]
