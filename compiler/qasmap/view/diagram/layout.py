"""The layout that every picture of a circuit shares: items on wires, in columns.

An item keeps its column to itself from its top wire to its bottom one, and a box's contents lie
within those wires. So opening a box only widens its column, and needs no new layout.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum, auto
from functools import cached_property
from typing import NamedTuple

from qasmap.base.limits import MAX_DRAWN_OPERATIONS, MAX_DRAWN_WIRES
from qasmap.base.problems import NOWHERE, Code, ProblemError
from qasmap.circuit import Circuit

NO_LINE = -1
"""An item with no line of its own has that of the box around it."""


class Part(IntEnum):
    """What an item has on one of its wires."""

    BOX = auto()
    CONTROL = auto()
    OPEN_CONTROL = auto()
    TARGET = auto()
    CROSS = auto()
    METER = auto()
    BARRIER = auto()
    WRITE = auto()
    READ = auto()
    CROSSING = auto()
    """Two source qubits change wires."""


class Glyph(NamedTuple):
    """How an item looks. Many items share one."""

    parts: tuple[Part, ...]
    """From its top wire down."""
    notes: tuple[str, ...]
    """Beside each part: an operand's name, a bit's number or a condition."""
    family: str
    """Chooses its color."""
    name: str = ""
    angles: str = ""
    """As they are typed."""
    values: str = ""
    """What the angles come to, if that is not plain to see."""
    holders: tuple[int, ...] = ()
    """For a crossing or a renaming, the source qubit that leaves on each wire, or -1."""
    gaps: tuple[int, ...] = ()
    """For a barrier, the parts after which it skips a wire."""

    @property
    def boxed(self) -> list[int]:
        return [slot for slot, part in enumerate(self.parts) if part is Part.BOX]

    @property
    def title(self) -> str:
        return f"{self.name}({self.angles})" if self.angles else self.name


@dataclass(frozen=True, eq=False)
class Block:
    columns: list[list["Item"]]

    @cached_property
    def lines(self) -> frozenset[int]:
        """Those of its items, at any depth."""
        items = [item for column in self.columns for item in column]
        own = (range(item.line, item.last_line + 1) for item in items)
        bodies = {item.box.body for item in items if item.box}
        return frozenset[int]().union(*own, *(body.lines for body in bodies)) - {NO_LINE}


class Box(NamedTuple):
    """What makes an item one that opens."""

    body: Block
    """Its wires are numbered from 0, along the item's boxed parts. Calls of a gate share one."""
    key: str
    """Names it for the user's choice of open boxes, and mostly outlasts an edit."""
    starts_open: bool


class Item(NamedTuple):
    glyph: Glyph
    wires: tuple[int, ...]
    """Ascending."""
    line: int = NO_LINE
    last_line: int = NO_LINE
    cost: int = 0
    """The swaps and bridges that mapping inserts for it, or for its contents."""
    box: Box | None = None
    is_sequenced: bool = False
    """It follows every earlier item like it, since they depend on each other through no wire."""

    def holds(self, line: int) -> bool:
        """Whether it, or anything inside it, is written on that line."""
        return self.line <= line <= self.last_line or bool(self.box and line in self.box.body.lines)


class Wire(NamedTuple):
    name: str
    bits: int = 0
    """0 for a qubit."""


class Track(NamedTuple):
    """What happens on one physical qubit."""

    holders: list[tuple[int, int]]
    """From each of these columns on, the source qubit that it holds, or -1."""
    idle: list[tuple[int, int]]
    """It waits from the start of one column to the start of the other."""


class Timeline(NamedTuple):
    ticks: list[tuple[int, str]]
    """Columns, with the time at which they start."""
    waits: dict[int, int]
    """How many units of time pass after a column, before the next one starts."""
    tracks: list[Track]


@dataclass(frozen=True, eq=False)
class Diagram:
    wires: list[Wire]
    block: Block
    caption: str = ""
    timeline: Timeline | None = field(default=None, repr=False)


def pack(items: Iterable[Item], wire_count: int) -> Block:
    """Put each item in the first column where all the wires that it spans are free."""
    columns: list[list[Item]] = []
    free_from, sequence_end = [0] * wire_count, 0
    for item in items:
        top, stop = item.wires[0], item.wires[-1] + 1
        column = max(free_from[top:stop])
        if item.is_sequenced:
            column = max(column, sequence_end)
            sequence_end = column + 1
        free_from[top:stop] = [column + 1] * (stop - top)
        if column == len(columns):
            columns.append([])
        columns[column].append(item)
    return Block(columns)


def refuse_too_large(circuit: Circuit, wires: Sequence[object] = ()) -> None:
    if len(circuit) > MAX_DRAWN_OPERATIONS:
        message = f"a diagram can have at most {MAX_DRAWN_OPERATIONS:,} operations"
        raise ProblemError(circuit[MAX_DRAWN_OPERATIONS].span, Code.UNSUPPORTED, message)
    if len(wires) > MAX_DRAWN_WIRES:
        message = f"a diagram can have at most {MAX_DRAWN_WIRES:,} wires, not {len(wires):,}"
        raise ProblemError(NOWHERE, Code.UNSUPPORTED, message)
