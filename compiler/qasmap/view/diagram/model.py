"""A diagram as JSON-ready data. `assets/diagram.js` describes every field."""

from typing import Any

from qasmap.base.collector import collector_paused
from qasmap.view.diagram.layout import Block, Diagram, Glyph, Item
from qasmap.view.diagram.shapes import (
    METRICS,
    badge_offset,
    color_of,
    shapes_of,
    title_width,
    width_of,
)
from qasmap.view.diagram.svg import gutter_width
from qasmap.view.model import FORMAT


@collector_paused()
def diagram_model(diagram: Diagram) -> dict[str, Any]:
    glyphs: dict[tuple[Glyph, bool], int] = {}
    numbers: dict[Block, int] = {}
    blocks: list[list[list[list[int]]]] = []
    boxes: list[tuple[int, str, bool]] = []

    def row(item: Item) -> list[int]:
        box = -1
        if item.box:
            boxes.append((number_of(item.box.body), item.box.key, item.box.starts_open))
            box = len(boxes) - 1
        glyph = glyphs.setdefault((item.glyph, item.box is not None), len(glyphs))
        return [glyph, item.line, item.last_line - item.line, item.cost, box, *item.wires]

    def number_of(block: Block) -> int:
        if block not in numbers:
            blocks.append([[*map(row, column)] for column in block.columns])
            numbers[block] = len(blocks) - 1
        return numbers[block]

    number_of(diagram.block)
    model = {
        "format": FORMAT,
        "caption": diagram.caption,
        "wires": diagram.wires,
        "gutter": gutter_width(diagram),
        "metrics": {name: getattr(METRICS, name) for name in ("gap", "pitch", "head", "foot")},
        "glyphs": [_glyph_model(*each) for each in glyphs],
        "blocks": blocks,
        "boxes": boxes,
    }
    if timeline := diagram.timeline:
        model["timeline"] = {
            "ticks": timeline.ticks,
            "waits": [METRICS.wait(timeline.waits.get(n, 0)) for n in range(len(blocks[-1]))],
            "tracks": [
                {"colors": [(column, color_of(holder)) for column, holder in holders], "idle": idle}
                for holders, idle in timeline.tracks
            ],
        }
    return model


def _glyph_model(glyph: Glyph, opens: bool) -> dict[str, Any]:
    links, shapes = shapes_of(glyph, opens)
    controls = sum(part.name.endswith("CONTROL") for part in glyph.parts)
    spoken = "controlled " * bool(controls) + (glyph.title or "barrier")
    spoken = {
        "swap": "inserted SWAP",
        "routing": f"{spoken} of an inserted SWAP",
        "relabel": f"{spoken}, by a free exchange of names",
    }.get(glyph.family, spoken)
    return {
        "family": glyph.family,
        "title": glyph.title,
        "description": spoken + f" = {glyph.values}" * bool(glyph.values),
        "width": width_of(glyph),
        "titleWidth": title_width(glyph),
        "badgeOffset": badge_offset(glyph),
        "boxed": glyph.boxed,
        "links": links,
        "shapes": shapes,
    }
