"""A diagram in characters, for terminals.

q[0] ─┤ H ├─●─┤ M ├─
            │   ║
q[1] ───────⊕───╫───
"""

from bisect import bisect_left, bisect_right
from collections.abc import Container
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple
from unicodedata import combining, east_asian_width

from qasmap.base.collector import collector_paused
from qasmap.base.limits import MAX_DRAWN_CHARACTERS
from qasmap.base.problems import NOWHERE, Code, ProblemError
from qasmap.view.diagram.geometry import Geometry, Metrics, Placement
from qasmap.view.diagram.layout import Diagram, Glyph, Part

_MARKS = {
    Part.CONTROL: "●",
    Part.OPEN_CONTROL: "○",
    Part.TARGET: "⊕",
    Part.CROSS: "╳",
    Part.BARRIER: "░",
    Part.WRITE: "╩",
    Part.READ: "■",
    Part.CROSSING: "╳",
}
_CROSSINGS = {"│─": "┼", "│┄": "┼", "│═": "╪", "║─": "╫", "║┄": "╫", "║═": "╬"}
_CROSSINGS |= {"░─": "─", "░┄": "┄"}
_LEAST_PAGE = 20


def cell_count(text: str) -> int:
    return len(text) if text.isascii() else len(_cells(text))


@lru_cache(maxsize=4096)
def _cells(text: str) -> list[str]:
    """What stands in each of a terminal's cells. A wide character leaves the next one empty."""
    cells: list[str] = []
    for character in text:
        if combining(character) and cells:
            cells[-1] += character
        else:
            cells += [character, ""] if east_asian_width(character) in "WF" else [character]
    return cells


@lru_cache(maxsize=4096)
def _label(glyph: Glyph) -> str:
    if Part.METER in glyph.parts:
        return f"M → {glyph.angles}" if glyph.angles else "M"
    return f"{glyph.name}({glyph.angles} = {glyph.values})" if glyph.values else glyph.title


def _port_width(glyph: Glyph) -> int:
    longest = max((cell_count(glyph.notes[slot]) for slot in glyph.boxed), default=0)
    return longest and longest + 1


@lru_cache(maxsize=4096)
def _body_width(glyph: Glyph) -> int:
    if glyph.boxed or Part.METER in glyph.parts:
        return cell_count(_label(glyph)) + 4 + _port_width(glyph)
    return max(1, cell_count(glyph.name)) if glyph.family == "flow" else 1


def _width(glyph: Glyph) -> int:
    beside = zip(glyph.parts, glyph.notes, strict=True)
    notes = (1 + 2 * cell_count(note) for part, note in beside if part is not Part.BOX)
    return max([_body_width(glyph), *notes])


METRICS = Metrics(
    _width,
    title_width=lambda glyph: cell_count(glyph.title) + 6,
    gap=2,
    wait=lambda units: min(24, units),
    pitch=2,
    head=1,
    foot=1,
    closed_foot=1,
)


class Spot(NamedTuple):
    """The cells of an item, or of an open box's title."""

    top: int
    bottom: int
    left: int
    right: int
    placement: Placement


class TextWindow(NamedTuple):
    names: list[str]
    rows: list[str]
    spots: list[Spot]
    start: int
    stop: int
    total: int


@collector_paused()
def diagram_text(diagram: Diagram, width: int, opens_all: bool = False) -> str:
    """The whole diagram, folded into pages of this width."""
    geometry = Geometry(diagram, METRICS, None if opens_all else ())
    if geometry.width * geometry.height > MAX_DRAWN_CHARACTERS:
        message = f"a diagram in text can have at most {MAX_DRAWN_CHARACTERS:,} characters"
        raise ProblemError(NOWHERE, Code.UNSUPPORTED, f"{message}; draw it as SVG")
    room = max(_LEAST_PAGE, width - _gutter(diagram) - 1)
    pages, start = [diagram.caption] if diagram.caption else [], 0
    while diagram.wires:
        stop = _page_end(geometry, start, start + room)
        canvas = _Canvas(diagram, geometry, start, stop)
        rows = ("".join(each).rstrip() for each in zip(canvas.names(), canvas.rows(), strict=True))
        pages.append("\n".join(rows).strip("\n"))
        if (start := stop) >= geometry.width:
            break
    return "\n\n".join(pages) + "\n"


def text_window(
    diagram: Diagram, toggled: Container[str], start: int, width: int, line: int | None = None
) -> TextWindow:
    """A part of the diagram from the cell `start`; or, if `line` is not in that part, around it."""
    geometry = Geometry(diagram, METRICS, toggled)
    start = max(0, min(start, geometry.width - width))
    if line is not None:
        lefts = (
            each.left
            for span in ((start, start + width), (0, geometry.width))
            for each in geometry.placements(*span)
            if (each.line == line if each.rise else each.item.holds(line))
        )
        if not start <= (left := next(lefts, start)) < start + width:
            start = max(0, left - width // 2)
    stop = min(geometry.width, start + width)
    canvas = _Canvas(diagram, geometry, start, stop)
    return TextWindow(canvas.names(), canvas.rows(), canvas.spots, start, stop, geometry.width)


def _gutter(diagram: Diagram) -> int:
    return max((cell_count(wire.name) for wire in diagram.wires), default=0) + 2


def _page_end(geometry: Geometry, start: int, limit: int) -> int:
    """The last place up to `limit` that cuts no gate, if there is one."""
    if geometry.width <= limit:
        return geometry.width
    stop = limit
    while stop > start:
        near = (each for each in geometry.placements(stop - 1, stop) if not each.rise)
        if not (cut := [each.left for each in near if each.left < stop < each.left + each.width]):
            return stop
        stop = min(cut)
    return limit


class _Canvas:
    """The cells from `start` to `stop`."""

    def __init__(self, diagram: Diagram, geometry: Geometry, start: int, stop: int) -> None:
        self._diagram, self._start, self._stop = diagram, start, stop
        self._ys = [y + (2 if diagram.timeline else 1) for y in geometry.ys]
        self._is_cut = start > 0, stop < geometry.width
        height = geometry.height + bool(diagram.timeline)
        self._cells = [[" "] * (stop - start) for _ in range(max(1, height))]
        self.spots: list[Spot] = []
        for wire, y in zip(diagram.wires, self._ys, strict=True):
            self._fill(y, start, stop, "═" if wire.bits else "─")
        self._draw_time(geometry.lefts)
        for placement in geometry.placements(start, stop):
            (self._draw_frame if placement.rise else self._draw_gate)(placement)

    def names(self) -> list[str]:
        """What stands before each row: for a wire, its name and its lead."""
        width = _gutter(self._diagram)
        names = [" " * width] * len(self._cells)
        for wire, y in zip(self._diagram.wires, self._ys, strict=True):
            lead = "«" if self._is_cut[0] else "═" if wire.bits else "─"
            names[y] = f"{' ' * (width - 2 - cell_count(wire.name))}{wire.name} {lead}"
        return names

    def rows(self) -> list[str]:
        rows = ["".join(cells).rstrip() for cells in self._cells]
        for y in self._ys if self._is_cut[1] else ():
            rows[y] += "»"
        return rows

    def _put(self, y: int, x: int, text: str) -> None:
        row, cells, place = self._cells[y], _cells(text), x - self._start
        shown = cells[max(0, -place) : max(0, len(row) - place)]
        row[max(0, place) : max(0, place) + len(shown)] = shown

    def _fill(self, y: int, left: int, right: int, character: str) -> None:
        left, right = max(left, self._start) - self._start, min(right, self._stop) - self._start
        if left < right:
            self._cells[y][left:right] = character * (right - left)

    def _vertical(self, x: int, top: int, bottom: int, stroke: str) -> None:
        """A line between two rows, and not on them."""
        for y in range(top + 1, bottom) if self._start <= x < self._stop else ():
            row = self._cells[y]
            row[x - self._start] = _CROSSINGS.get(stroke + row[x - self._start], stroke)

    def _draw_time(self, lefts: list[int]) -> None:
        if (timeline := self._diagram.timeline) is None:
            return
        first, last = bisect_left(lefts, self._start), bisect_right(lefts, self._stop)
        free_from = self._start
        for column, time in timeline.ticks[
            slice(*(bisect_left(timeline.ticks, (c,)) for c in (first, last)))
        ]:
            if free_from <= lefts[column] <= self._stop - len(time) - 1:
                self._put(0, lefts[column], f"▏{time}")
                free_from = lefts[column] + len(time) + 4
        for track, y in zip(timeline.tracks, self._ys, strict=False):
            earliest = max(0, bisect_left(track.idle, (first,)) - 1)
            for start, end in track.idle[earliest : bisect_left(track.idle, (last,))]:
                self._fill(y, lefts[start], lefts[end], "┄")

    def _draw_frame(self, placement: Placement) -> None:
        item, wires, left, width, _, rise, drop = placement
        ys, right = [self._ys[wire] for wire in wires], left + width - 1
        top, bottom = ys[item.glyph.boxed[0]] - 1 - rise, ys[item.glyph.boxed[-1]] + drop
        for x in (left, right):
            self._vertical(x, top, bottom, "│")
        for y, corners in ((top, "╭╮"), (bottom, "╰╯")):
            self._fill(y, left, right, "─")
            self._put(y, left, corners[0])
            self._put(y, right, corners[1])
        self._put(
            top,
            max(left + 1, min(self._start, right - 1 - cell_count(item.glyph.title) - 2)),
            f" {item.glyph.title} ",
        )
        self._vertical(left, ys[0], top, "│")
        self._vertical(left, bottom, ys[-1], "║" if Part.READ in item.glyph.parts else "│")
        for y, part in zip(ys, item.glyph.parts, strict=True):
            self._put(y, left, _MARKS.get(part, ""))
        self._add_spot(top, top, placement)

    def _draw_gate(self, placement: Placement) -> None:
        glyph, ys = placement.item.glyph, [self._ys[wire] for wire in placement.wires]
        middle, width = placement.left + placement.width // 2, _body_width(glyph)
        left = middle - width // 2
        for (above, below), part in zip(pairwise(ys), glyph.parts[1:], strict=True):
            if part is not Part.BARRIER:
                self._vertical(
                    middle, above, below, "║" if part in (Part.READ, Part.WRITE) else "│"
                )
            else:
                self._vertical(middle, above, below, "░")
        boxed = [ys[slot] for slot in glyph.boxed]
        if len(boxed) > 1:
            self._draw_tall_box(glyph, ys, left, width)
        for y, part, note in zip(ys, glyph.parts, glyph.notes, strict=True):
            if part is Part.METER or (part is Part.BOX and len(boxed) == 1):
                self._put(y, left, f"┤ {_label(glyph)} ├")
            elif part is not Part.BOX:
                is_inside = bool(boxed) and boxed[0] < y < boxed[-1]
                self._put(y, left if is_inside else middle, _MARKS[part] + note)
        if glyph.parts[0] is Part.BARRIER and glyph.family == "flow":
            self._put(ys[0] - 1, left, glyph.name)
        if placement.item.cost:
            corner = left + width - 1 if glyph.parts[0] is Part.BOX else middle
            self._put(ys[0] - 1, corner, f"+{placement.item.cost}")
        is_tall = len(boxed) > 1
        self._add_spot(ys[0] - is_tall, ys[-1] + is_tall, placement)

    def _draw_tall_box(self, glyph: Glyph, ys: list[int], left: int, width: int) -> None:
        ports = {ys[slot]: glyph.notes[slot] for slot in glyph.boxed}
        top, bottom, middle = min(ports) - 1, max(ports) + 1, left + width // 2
        for y in range(top + 1, bottom):
            self._put(y, left, ("┤{}├" if y in ports else "│{}│").format(" " * (width - 2)))
            self._put(y, left + 1, ports.get(y, ""))
        self._put(top, left, f"┌{'─' * (width - 2)}┐")
        self._put(bottom, left, f"└{'─' * (width - 2)}┘")
        self._put((top + bottom) // 2, left + 2 + _port_width(glyph), _label(glyph))
        self._put(top, middle, "┴" if ys[0] < top else "")
        self._put(
            bottom, middle, ("╥" if glyph.parts[-1] is Part.READ else "┬") * (ys[-1] > bottom)
        )

    def _add_spot(self, top: int, bottom: int, placement: Placement) -> None:
        left, right = (
            max(placement.left, self._start),
            min(placement.left + placement.width, self._stop),
        )
        if left < right:
            self.spots.append(Spot(top, bottom, left - self._start, right - self._start, placement))
