"""Where the items of a diagram are, in pixels or in characters, once some boxes are open.

`assets/geometry.js` does the same for the interactive view.
"""

from bisect import bisect_right
from collections.abc import Callable, Container, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from qasmap.view.diagram.layout import NO_LINE, Block, Diagram, Glyph, Item


class Metrics(NamedTuple):
    width: Callable[[Glyph], int]
    title_width: Callable[[Glyph], int]
    """Of an open box."""
    gap: int
    """Between columns, and inside an open box's edges."""
    wait: Callable[[int], int]
    """The room for so many units of time."""
    pitch: int
    """Between wires."""
    head: int
    """What an open box adds above its top wire."""
    foot: int
    closed_foot: int = 0
    """How many `foot` a closed box on several wires needs."""


class Placement(NamedTuple):
    item: Item
    wires: list[int]
    left: int
    width: int
    line: int
    """Its own, or that of the box around it."""
    rise: int = 0
    """If it is open, how many open boxes start at its top wire: itself and those inside it."""
    drop: int = 0


class _Size(NamedTuple):
    lefts: list[int]
    """Where each column starts, and the last one ends. A column has a `gap` on its right."""
    above: dict[int, int]
    """By wire, the most open boxes that start there, one inside another."""
    below: dict[int, int]


class Geometry:
    """`toggled` has the keys of the boxes that are not as they start. None opens them all."""

    def __init__(self, diagram: Diagram, metrics: Metrics, toggled: Container[str] | None) -> None:
        self._diagram, self._metrics, self._toggled = diagram, metrics, toggled
        self._sizes: dict[Block, _Size] = {}
        self._widths: dict[Glyph, int] = {}
        self.lefts, above, below = self._size(diagram.block)
        self.width = self.lefts[-1]
        steps = (
            metrics.pitch * (wire > 0)
            + metrics.foot * below.get(wire - 1, 0)
            + metrics.head * above.get(wire, 0)
            for wire in range(len(diagram.wires) + 1)
        )
        *self.ys, self.height = accumulate(steps)
        """`height` is where a wire after the last would be."""

    def placements(self, start: int, stop: int) -> Iterator[Placement]:
        """The items in the columns that reach between two places, each box before its contents."""
        wires = range(len(self._diagram.wires))
        return self._place(self._diagram.block, wires, 0, NO_LINE, start, stop)

    def _place(
        self, block: Block, outer: Sequence[int], origin: int, line: int, start: int, stop: int
    ) -> Iterator[Placement]:
        lefts = self._size(block).lefts
        for column in range(max(0, bisect_right(lefts, start - origin) - 1), len(block.columns)):
            if (left := origin + lefts[column]) >= stop:
                return
            items = block.columns[column]
            room = max((self._width(item) for item in items if not self._body(item)), default=0)
            for item in items:
                wires, width = [outer[wire] for wire in item.wires], self._width(item)
                own_line = line if item.line == NO_LINE else item.line
                if (body := self._body(item)) is None:
                    yield Placement(item, wires, left + room // 2 - width // 2, width, own_line)
                    continue
                yield Placement(item, wires, left, width, own_line, *self._levels(item, body))
                inner = [wires[slot] for slot in item.glyph.boxed]
                margin = (width - self._size(body).lefts[-1] + self._metrics.gap) // 2
                yield from self._place(body, inner, left + margin, own_line, start, stop)

    def _body(self, item: Item) -> Block | None:
        """Its contents, if it is open."""
        box, toggled = item.box, self._toggled
        is_open = box and (toggled is None or box.starts_open != (box.key in toggled))
        return box.body if box and is_open else None

    def _width(self, item: Item) -> int:
        if body := self._body(item):
            contents = self._size(body).lefts[-1] + self._metrics.gap
            return max(contents, self._metrics.title_width(item.glyph))
        if (width := self._widths.get(item.glyph)) is None:
            width = self._widths[item.glyph] = self._metrics.width(item.glyph)
        return width

    def _levels(self, item: Item, body: Block) -> tuple[int, int]:
        _, above, below = self._size(body)
        return 1 + above.get(0, 0), 1 + below.get(len(item.glyph.boxed) - 1, 0)

    def _size(self, block: Block) -> _Size:
        if block in self._sizes:
            return self._sizes[block]
        metrics, timeline, size = self._metrics, self._diagram.timeline, _Size([0], {}, {})
        for column, items in enumerate(block.columns):
            width = max((self._width(item) + metrics.gap for item in items), default=0)
            wait = metrics.wait(timeline.waits.get(column, 0)) if timeline else 0
            size.lefts.append(size.lefts[-1] + max(width, wait))
            for item in items:
                if len(item.wires) > 1 or item.box:
                    self._make_room(size, item)
        self._sizes[block] = size
        return size

    def _make_room(self, size: _Size, item: Item) -> None:
        wires = [item.wires[slot] for slot in item.glyph.boxed]
        above: dict[int, int] = {}
        below = {len(wires) - 1: self._metrics.closed_foot} if wires[1:] else {}
        if body := self._body(item):
            _, above, below = self._size(body)
            rise, drop = self._levels(item, body)
            above, below = above | {0: rise}, below | {len(wires) - 1: drop}
        for needs, room in ((above, size.above), (below, size.below)):
            for slot, levels in needs.items():
                room[wires[slot]] = max(room.get(wires[slot], 0), levels)
