"""A diagram as a picture that stands alone, and follows the reader's light or dark theme."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import islice, pairwise
from xml.etree.ElementTree import Element, SubElement, tostring

from qasmap.base.collector import collector_paused
from qasmap.base.limits import MAX_DRAWN_OPERATIONS
from qasmap.base.problems import NOWHERE, Code, ProblemError
from qasmap.view.diagram.geometry import Geometry, Placement
from qasmap.view.diagram.layout import Diagram, Timeline
from qasmap.view.diagram.shapes import BOX_HEIGHT, METRICS, Shape, badge_offset, color_of, shapes_of
from qasmap.view.diagram.text import cell_count
from qasmap.view.page import asset
from qasmap.view.svg import add

_MARGIN = 16
_HALF = BOX_HEIGHT // 2
_TICK_ROOM = 70


@collector_paused()
def diagram_svg(diagram: Diagram, name: str, opens_all: bool = False) -> str:
    geometry = Geometry(diagram, METRICS, None if opens_all else ())
    placements = [*islice(geometry.placements(0, geometry.width), MAX_DRAWN_OPERATIONS + 1)]
    if len(placements) > MAX_DRAWN_OPERATIONS:
        message = f"an SVG picture can show at most {MAX_DRAWN_OPERATIONS:,} operations"
        raise ProblemError(NOWHERE, Code.UNSUPPORTED, message)
    left = 2 * _MARGIN + gutter_width(diagram)
    top = _MARGIN + 20 + 22 * bool(diagram.caption) + 16 * bool(diagram.timeline)
    right = max(geometry.width + 8, 8 * cell_count(diagram.caption) - left)
    width, height = left + right + _MARGIN, top + geometry.height - 8

    svg = Element("svg", {"class": "qasmap-circuit"}, xmlns="http://www.w3.org/2000/svg")
    svg.attrib.update(viewBox=f"0 0 {width} {height}", width=str(width), height=str(height))
    add(svg, "title", text=name)
    add(svg, "style", text=_style())
    add(svg, "rect", "backing", width=width, height=height, rx=8)
    add(svg, "text", "name start muted", diagram.caption, x=_MARGIN, y=_MARGIN + 4)
    stage = add(svg, "g", transform=f"translate({left} {top})")
    for wire, y in zip(diagram.wires, geometry.ys, strict=True):
        add(stage, "text", "name end", wire.name, x=-_MARGIN - 6, y=y)
        for offset in (-1.5, 1.5) if wire.bits else (0,):
            add(stage, "path", "double" if wire.bits else "wire", d=f"M-16 {y + offset}H{right}")
        if wire.bits > 1:
            add(stage, "path", "double", d=f"M-13 {y + 6}l6-12")
            add(stage, "text", "small", str(wire.bits), x=-12, y=y - 12)
    if diagram.timeline:
        _draw_timeline(stage, diagram.timeline, geometry, right)
    for placement in placements:
        _draw_item(add(stage, "g", placement.item.glyph.family), placement, geometry.ys)
    return tostring(svg, encoding="unicode").replace("<g ", "\n<g ") + "\n"


def gutter_width(diagram: Diagram) -> int:
    return 8 * max((cell_count(wire.name) for wire in diagram.wires), default=0)


def _draw_timeline(stage: Element, timeline: Timeline, geometry: Geometry, right: int) -> None:
    lefts, free_from = [left - METRICS.gap / 2 for left in geometry.lefts], -_TICK_ROOM * 1.0
    for column, time in timeline.ticks:
        if lefts[column] >= free_from:
            free_from = lefts[column] + _TICK_ROOM
            add(stage, "path", "tick", d=f"M{lefts[column]} -24V{geometry.height - 28}")
            add(stage, "text", "small muted", time, x=lefts[column], y=-31)
    for (holders, idle), y in zip(timeline.tracks, geometry.ys, strict=False):
        starts = [-16, *(lefts[column] + 16 for column, _ in holders[1:]), right]
        for (_, holder), (start, end) in zip(holders, pairwise(starts), strict=True):
            add(stage, "path", "track", d=f"M{start} {y}H{end}", stroke=color_of(holder))
        for start, end in idle:
            add(stage, "path", "idle", d=f"M{lefts[start]} {y}H{lefts[end]}")


def _draw_item(group: Element, placement: Placement, all_ys: list[int]) -> None:
    item, wires, left, width, _, rise, drop = placement
    glyph, ys = item.glyph, [all_ys[wire] for wire in wires]
    links, rest = shapes_of(glyph, opens=False)
    group.set("transform", f"translate({left if rise else left + width / 2})")
    if rise:
        top = ys[glyph.boxed[0]] - _HALF - rise * METRICS.head
        bottom = ys[glyph.boxed[-1]] = ys[glyph.boxed[-1]] + _HALF + drop * METRICS.foot
        add(group, "rect", "frame", y=top, width=width, height=bottom - top, rx=4)
        add(group, "text", "title start", glyph.title, x=10, y=top + 10)
    for tag, attributes, text in _elements(links if rise else links + rest, ys):
        element = SubElement(group, tag, {name: str(value) for name, value in attributes.items()})
        element.text = text
    if item.cost and not rise:
        x, y, text = badge_offset(glyph), ys[0] - _HALF, f"+{item.cost}"
        size = 6 * len(text) + 6
        add(group, "rect", "badge", x=x - size / 2, y=y - 6, width=size, height=13, rx=6)
        add(group, "text", "small cost", text, x=x, y=y + 0.5)


def _elements(
    shapes: list[Shape], ys: list[int]
) -> Iterator[tuple[str, dict[str, str | float], str]]:
    for tag, first, last, attributes, text in shapes:
        a, b = ys[first], ys[last]
        if tag == "rect":
            yield tag, attributes | {"y": a - _HALF, "height": b - a + BOX_HEIGHT}, text
        elif tag == "line":
            yield tag, attributes | {"y1": a, "y2": b}, text
        elif tag == "curve":
            half = float(attributes["width"]) / 2
            yield "path", attributes | {"d": f"M{-half} {a}C0 {a} 0 {b} {half} {b}"}, text
        elif tag != "text" or text:
            shift = f"translate(0 {(a + b) / 2:g}) {attributes.get('transform', '')}".rstrip()
            yield tag, attributes | {"transform": shift}, text


@cache
def _style() -> str:
    """`circuit.css` with its colors written out, since only browsers know CSS variables."""
    sheet = asset("view.css").partition("button {")[0]
    rules = re.sub(r"(?s)/\*.*?\*/", "", asset("circuit.css").partition("/* Only the view")[0])
    light, dark = (
        dict(re.findall(r"--([\w-]+): var\(--vscode-[\w-]+, ([^()]+)\);", theme))
        for theme in sheet.split("@media")
    )

    def written_out(text: str, colors: dict[str, str]) -> str:
        return " ".join(re.sub(r"var\(--([\w-]+)\)", lambda name: colors[name[1]], text).split())

    dark_rules = written_out(rules, light | dark)
    return f"{written_out(rules, light)}\n@media (prefers-color-scheme: dark) {{ {dark_rules} }}"
