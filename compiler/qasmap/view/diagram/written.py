"""The diagram of a circuit as it is written, with a box for each definition, loop and branch."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from qasmap.base.collector import collector_paused
from qasmap.base.limits import MAX_DRAWN_OPERATIONS
from qasmap.base.source import Source
from qasmap.base.words import counted
from qasmap.circuit import Circuit, Gate, Instruction, Kind, Statement, flow
from qasmap.circuit.classical import bits_read
from qasmap.circuit.origins import written_spans
from qasmap.circuit.parameter import Parameter
from qasmap.semantics import Analysis
from qasmap.synthesis.modifiers import TooLargeError, inverted
from qasmap.view.diagram.glyphs import Placed, glyph_of, label, split_call
from qasmap.view.diagram.layout import (
    NO_LINE,
    Block,
    Box,
    Diagram,
    Item,
    Part,
    pack,
    refuse_too_large,
)
from qasmap.view.diagram.wiring import Wiring
from qasmap.view.model import lines_of

_MOST_IDLE = 8
"""If more qubits than this have no operation, they are left out."""
_LONGEST_OPEN = 64
"""A loop with more operations than this starts closed."""
_JUMPS = (flow.BREAK, flow.CONTINUE, flow.END)
_RUNS_ONCE = re.compile(r"for int once\w* in \[0:0\]")
"""The loop that the checker adds so that `break` can leave an inlined body."""


@collector_paused()
def written_diagram(source: Analysis, costs: Mapping[int, int] | None = None) -> Diagram:
    """`source` is analyzed for drawing. `costs` are by number among the operations with qubits."""
    circuit = source.circuit
    refuse_too_large(circuit)
    is_acting = circuit.where(lambda each: each.gate.kind is not Kind.BARRIER)
    used = np.unique(circuit.qubits[is_acting.repeat(circuit.widths)]).tolist()
    idle = circuit.qubit_count - len(used)
    shown = used if idle > _MOST_IDLE else range(circuit.qubit_count)
    builder = _Builder(source, circuit, shown)
    block = pack(builder.items(costs or {}), len(builder.wiring.wires))
    caption = f"{counted(idle, 'idle qubit')} not shown" if idle > _MOST_IDLE else ""
    return Diagram(builder.wiring.wires, block, caption)


@dataclass
class _Frame:
    """A loop, a branch or a call whose end is still to come."""

    marker: Gate
    title: str
    line: int
    reads: list[Placed] = field(default_factory=list)
    items: list[Item] = field(default_factory=list)
    size: int = 0
    """How many operations it holds, at any depth."""
    then: "_Frame | None" = None
    """For an `else`, the branch before it."""


class _Builder:
    def __init__(self, source: Analysis, circuit: Circuit, shown: Sequence[int]) -> None:
        self._source, self._circuit = source, circuit
        self._text = Source("", source.text)
        self._wire_of = {qubit: wire for wire, qubit in enumerate(shown)}
        self.wiring = Wiring(circuit, [circuit.qubit_name(qubit) for qubit in shown])
        self._titles = Counter[str]()
        self._definitions: dict[object, Block] = {}
        self._room = MAX_DRAWN_OPERATIONS
        """For the bodies of gates. Once it is used up, further gates do not open."""

    def items(self, costs: Mapping[int, int]) -> list[Item]:
        circuit, frames = self._circuit, [_Frame(flow.SCOPE, "", NO_LINE)]
        lines = lines_of(self._text.line_starts, written_spans(circuit, self._source.start_of))
        numbers = (np.cumsum(circuit.widths > 0) - 1).tolist()
        for (call, qubits, _), (line, last_line), number in zip(
            circuit, lines.tolist(), numbers, strict=True
        ):
            if not qubits:
                self._follow_marker(frames, call, line)
            elif wires := [self._wire_of[qubit] for qubit in qubits if qubit in self._wire_of]:
                item = self._item(call, wires, line, last_line, costs.get(number, 0))
                if call.condition and call.condition.text and not call.condition.bits:
                    test = _Frame(flow.IF, f"if ({call.condition.text})", line, items=[item])
                    (item,) = self._close(test)
                frames[-1].items.append(item)
                frames[-1].size += 1
        return frames[0].items

    def _follow_marker(self, frames: list[_Frame], call: Instruction, line: int) -> None:
        statement, frame = call.statement or Statement(""), frames[-1]
        title = statement.text.lstrip("} ").rstrip("{; ")
        if call.gate in (*flow.OPENERS, flow.GROUP):
            reads = self.wiring.reads(bits_read(statement.value) if statement.value else ())
            frames.append(_Frame(call.gate, title, line, reads))
        elif call.gate is flow.ELSE:
            frames[-1] = _Frame(flow.ELSE, title, line, size=frame.size, then=frame)
        elif call.gate is flow.CLOSE:
            frames.pop()
            frames[-1].items += self._close(frame)
            frames[-1].size += frame.size
        elif call.gate in _JUMPS and self._wire_of:
            across = ((wire, Part.BOX, "") for wire in self._wire_of.values())
            frame.items.append(Item(*glyph_of(across, "flow", title), line, line, 0, None, True))
        elif statement.target and (written := self.wiring.reads(bits_read(statement.target))):
            boxes = ((wire, Part.BOX, "") for wire, _, _ in written)
            glyph, wires = glyph_of(boxes, "measure", label(title))
            frame.items.append(Item(glyph, wires, line, line, is_sequenced=True))

    def _close(self, last: _Frame) -> Iterator[Item]:
        """A box for the frame, or one for each branch. A frame that says nothing gets none."""
        is_kept_loop = len(last.items) == 1 and last.items[0].glyph.family == "loop"
        is_kept_loop = is_kept_loop and last.items[0].line == last.line
        is_kept_loop = (
            is_kept_loop and last.items[0].glyph.name.split()[:3] == last.title.split()[:3]
        )
        if not last.title or _RUNS_ONCE.match(last.title) or is_kept_loop:
            yield from last.items
            return
        frames = [last.then, last] if last.then else [last]
        wires = sorted({wire for frame in frames for item in frame.items for wire in item.wires})
        local = {wire: number for number, wire in enumerate(wires)}
        for frame in frames if wires else ():
            is_loop = frame.marker in flow.LOOPS or frame.title.startswith("for ")
            family = "loop" if is_loop else "own" if frame.marker is flow.GROUP else "flow"
            placed = [(wire, Part.BOX, "") for wire in wires]
            placed += (each for each in frame.reads if each[0] not in local)
            glyph, all_wires = glyph_of(placed, family, label(frame.title))
            inner = (
                item._replace(wires=tuple(map(local.__getitem__, item.wires)))
                for item in frame.items
            )
            is_open = family == "flow" or (is_loop and frame.size <= _LONGEST_OPEN)
            box = Box(pack(inner, len(wires)), self._key(glyph.name), is_open)
            cost = sum(item.cost for item in frame.items)
            is_sequenced = frame.marker not in (flow.GROUP, flow.FOR, flow.BOX)
            is_sequenced |= any(item.is_sequenced for item in frame.items)
            yield Item(glyph, all_wires, frame.line, frame.line, cost, box, is_sequenced)

    def _item(self, call: Instruction, wires: list[int], line: int, last: int, cost: int) -> Item:
        glyph, all_wires = self.wiring.glyph(call, wires)
        body = self._definition(call, wires) if glyph.family == "own" else None
        box = Box(body, self._key(glyph.name), starts_open=False) if body else None
        writes_variable = Part.METER in glyph.parts and call.statement is not None
        return Item(glyph, all_wires, line, last, cost, box, writes_variable)

    def _definition(self, instruction: Instruction, wires: list[int]) -> Block | None:
        """The body of a gate, with its own parameters' names, for this order of its wires."""
        call = split_call(instruction)
        operands = wires[len(call.controls) :]
        ranks = tuple(np.argsort(operands).argsort().tolist())
        key = call.gate, len(call.modifiers) % 2, ranks
        if not call.gate.body or set(call.modifiers) - {"†"}:
            return None
        if key not in self._definitions:
            gate = call.gate
            if len(call.modifiers) % 2:
                try:
                    gate = inverted(gate(*map(Parameter.named, gate.parameters))).gate
                except TooLargeError:
                    return None
            if len(gate.body or ()) > self._room:
                return None
            self._room -= len(gate.body or ())
            items = [
                self._item(inner, [ranks[qubit] for qubit in qubits], *self._lines(inner), 0)
                for inner, qubits, _ in gate.body or ()
                if qubits
            ]
            self._definitions[key] = pack(items, len(ranks))
        return self._definitions[key]

    def _lines(self, call: Instruction) -> tuple[int, int]:
        if call.origin is None or call.origin.home is None:
            return NO_LINE, NO_LINE
        span = call.origin.span.shifted(self._source.start_of(call.origin.home))
        return self._text.position(span.start)[0] - 1, self._text.position(span.end - 1)[0] - 1

    def _key(self, title: str) -> str:
        self._titles[title] += 1
        return f"{title}#{self._titles[title]}"
