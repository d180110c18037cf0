"""Each glyph as SVG shapes. The standalone picture and the interactive view both draw these."""

import colorsys
import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from qasmap.view.diagram.geometry import Metrics
from qasmap.view.diagram.layout import Glyph, Part
from qasmap.view.diagram.text import cell_count

BOX_HEIGHT = 32
_NAME, _SMALL = 7.9, 6.1
"""The width of a character, in the fonts that `circuit.css` sets."""
_BAND = 10
_CROSSING_WIDTH = 44
_LONGEST_WAIT = 240


class Shape(NamedTuple):
    """An element, with x counted from the middle of its item.

    A `rect` and a `line` reach from the wire `first` to the wire `last`, and a `curve` leads from
    one to the other. Any other has y counted from halfway between them.
    """

    tag: str
    first: int
    last: int
    attributes: dict[str, str | float]
    text: str = ""


def width_of(glyph: Glyph) -> int:
    notes = (
        2 * _note_offset(part) + (1 if part is Part.READ else 2) * _SMALL * cell_count(note)
        for part, note in zip(glyph.parts, glyph.notes, strict=True)
        if part in (Part.READ, Part.WRITE)
    )
    return math.ceil(max([_body_width(glyph), *notes]))


def title_width(glyph: Glyph) -> int:
    return math.ceil(_SMALL * 1.1 * cell_count(glyph.title)) + 30


METRICS = Metrics(
    width_of,
    title_width,
    gap=12,
    wait=lambda units: min(_LONGEST_WAIT, 10 * units),
    pitch=44,
    head=24,
    foot=7,
)


@lru_cache(maxsize=4096)
def shapes_of(glyph: Glyph, opens: bool) -> tuple[list[Shape], list[Shape]]:
    """Its links and controls, which an open box keeps on its left edge; and then the rest."""
    parts, last = glyph.parts, len(glyph.parts) - 1
    if parts[0] is Part.CROSSING:
        return [], [*_crossing(glyph)]
    if parts[0] is Part.BARRIER:
        return [*_barrier(glyph)], []
    quantum = max(
        n for n, part in enumerate(parts) if n == 0 or part not in (Part.READ, Part.WRITE)
    )
    links = [
        Shape("line", quantum, last, {"class": "double", "x1": x, "x2": x}) for x in (-1.5, 1.5)
    ]
    links = links if quantum < last else []
    if set(parts[: quantum + 1]) - {Part.BOX} and quantum:
        links.append(Shape("line", 0, quantum, {"class": "link"}))
    boxed, marks = glyph.boxed, list[Shape]()
    for slot, (part, note) in enumerate(zip(parts, glyph.notes, strict=True)):
        is_inside = bool(boxed) and boxed[0] < slot < boxed[-1]
        shapes = _part(slot, part, note, glyph)
        if part is not Part.BOX and is_inside:
            edge = f"translate({-_body_width(glyph) / 2})"
            marks += (
                each._replace(attributes=each.attributes | {"transform": edge}) for each in shapes
            )
        else:
            links += shapes
    return links, [*_box(glyph, opens), *marks] if boxed else []


def badge_offset(glyph: Glyph) -> float:
    """From the middle of an item to that of its cost, which stands above its top wire."""
    return _body_width(glyph) / 2 - 2 if glyph.parts[0] in (Part.BOX, Part.METER) else 12


@lru_cache(maxsize=1024)
def color_of(holder: int) -> str:
    """A source qubit's own color. Golden steps keep the hues apart.

    Each hue gets a luminance that shows on both a light and a dark page.
    """
    if holder < 0:
        return "#8b949e"
    hue, wanted = (0.58 + 0.381966 * holder) % 1, 0.2 + 0.14 * (holder // 8 % 2)
    shades = (colorsys.hls_to_rgb(hue, lightness / 50, 0.68) for lightness in range(50))
    channels = min(shades, key=lambda shade: abs(_luminance(*shade) - wanted))
    return "#" + "".join(f"{round(255 * channel):02x}" for channel in channels)


def _luminance(red: float, green: float, blue: float) -> float:
    return float(0.2126 * red**2.2 + 0.7152 * green**2.2 + 0.0722 * blue**2.2)


def _at(slot: int, tag: str, kind: str, text: str = "", **attributes: str | float) -> Shape:
    return Shape(tag, slot, slot, {"class": kind, **attributes}, text)


def _note_offset(part: Part) -> int:
    return 5 if part is Part.WRITE else 0


def _rows(glyph: Glyph) -> tuple[str, str]:
    """The two rows of a box: a name over its angles, or a name and a value over what was typed."""
    return f"{glyph.name}({glyph.values})" if glyph.values else glyph.name, glyph.angles


def _port_width(glyph: Glyph) -> float:
    longest = max(cell_count(glyph.notes[slot]) for slot in glyph.boxed)
    return longest and _SMALL * longest + 4


def _body_width(glyph: Glyph) -> float:
    if glyph.boxed:
        name, angles = map(cell_count, _rows(glyph))
        room = 24 if glyph.family in ("own", "loop", "flow") else 12
        return math.ceil(
            max(BOX_HEIGHT, max(_NAME * name, _SMALL * angles) + room + _port_width(glyph))
        )
    if Part.METER in glyph.parts:
        return max(BOX_HEIGHT, _SMALL * cell_count(glyph.angles) + 8)
    if Part.BARRIER in glyph.parts:
        return _BAND + (_SMALL * cell_count(glyph.name) + 4) * bool(glyph.name)
    return _CROSSING_WIDTH if Part.CROSSING in glyph.parts else 22


def _box(glyph: Glyph, opens: bool) -> Iterator[Shape]:
    boxed, width = glyph.boxed, _body_width(glyph)
    first, last, middle = boxed[0], boxed[-1], _port_width(glyph) / 2
    for kind in ("backing", "box"):
        yield Shape("rect", first, last, {"class": kind, "x": -width / 2, "width": width, "rx": 4})
    name, angles = _rows(glyph)
    yield Shape("text", first, last, {"class": "name", "x": middle, "y": -6 * bool(angles)}, name)
    if angles:
        yield Shape("text", first, last, {"class": "small", "x": middle, "y": 8}, angles)
    for slot in boxed if first < last else ():
        if note := glyph.notes[slot]:
            yield _at(slot, "text", "small start", note, x=4 - width / 2)
        else:
            yield _at(slot, "path", "link", d=f"M{-width / 2} 0h5M{width / 2} 0h-5")
    if opens:
        yield _at(first, "path", "sign", d=f"M{width / 2 - 10}-9h6m-3-3v6")


def _part(slot: int, part: Part, note: str, glyph: Glyph) -> Iterator[Shape]:
    match part:
        case Part.CONTROL:
            yield _at(slot, "circle", "dot", r=4.5)
        case Part.OPEN_CONTROL:
            yield _at(slot, "circle", "ring", r=4.5)
        case Part.TARGET:
            yield _at(slot, "circle", "ring", r=10)
            yield _at(slot, "path", "link", d="M-10 0H10M0-10V10")
        case Part.CROSS:
            yield _at(slot, "path", "link bold", d="M-6-6L6 6M-6 6L6-6")
        case Part.METER:
            width, shift = _body_width(glyph), -5 * bool(glyph.angles)
            for kind in ("backing", "box"):
                yield _at(slot, "rect", kind, x=-width / 2, width=width, rx=4)
            yield _at(slot, "path", "needle", d=f"M-9 {5 + shift}a9 9 0 0 1 18 0m-9 1l7-13")
            if glyph.angles:
                yield _at(slot, "text", "small", glyph.angles, y=9)
        case Part.WRITE:
            yield _at(slot, "path", "arrow", d="M-5-9H5L0-1Z")
            yield _at(slot, "text", "small start", note, x=_note_offset(part), y=11)
        case Part.READ:
            yield _at(slot, "circle", "arrow", r=4.5)
            yield _at(slot, "text", "small", note, y=13)


def _barrier(glyph: Glyph) -> Iterator[Shape]:
    """A band along each run of neighboring wires, with any text on its right."""
    x = (_BAND - _body_width(glyph)) / 2
    for before, last in pairwise([-1, *glyph.gaps, len(glyph.parts) - 1]):
        first = before + 1
        yield Shape("rect", first, last, {"class": "band", "x": x - _BAND / 2, "width": _BAND})
        yield Shape("line", first, last, {"class": "barrier", "x1": x, "x2": x})
        yield _at(first, "path", "barrier", d=f"M{x}-4v-12")
        yield _at(last, "path", "barrier", d=f"M{x} 4v12")
    yield _at(0, "text", "small start outlined", glyph.name, x=x + _BAND / 2 + 4, y=-11)


def _crossing(glyph: Glyph) -> Iterator[Shape]:
    half = _CROSSING_WIDTH / 2
    for slot in (0, 1):
        yield _at(slot, "path", "eraser", d=f"M{-half} 0H{half}")
    yield Shape("rect", 0, 1, {"class": "box", "x": -half, "width": 2 * half, "rx": 4})
    for slot, holder in enumerate(glyph.holders):
        attributes: dict[str, str | float] = {"class": "track", "stroke": color_of(holder)}
        yield Shape("curve", 1 - slot, slot, attributes | {"width": 2 * half})
        note = glyph.notes[slot] if cell_count(glyph.notes[slot]) < 7 else ""
        yield _at(slot, "text", "small end", note, x=half - 2, y=9 if slot else -9)
