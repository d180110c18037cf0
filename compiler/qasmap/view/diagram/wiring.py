"""Which wire each qubit and bit of a circuit is on, and so the glyph of each operation."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Sequence
from itertools import pairwise

from qasmap.circuit import Circuit, Instruction
from qasmap.circuit.operation import OPERAND
from qasmap.view.diagram.glyphs import Placed, label, operation_glyph
from qasmap.view.diagram.layout import Glyph, Part, Wire, refuse_too_large


class Wiring:
    """The qubits come first, and then a wire for each register of bits."""

    def __init__(self, circuit: Circuit, qubit_names: Sequence[str]) -> None:
        self.qubit_count = len(qubit_names)
        self._registers = [each for each in circuit.bit_registers if each.size]
        self.wires = [Wire(label(name)) for name in qubit_names]
        self.wires += (Wire(label(each.name), each.size) for each in self._registers)
        refuse_too_large(circuit, self.wires)
        self._glyphs: dict[object, Glyph] = {}

    def glyph(
        self, instruction: Instruction, wires: Sequence[int]
    ) -> tuple[Glyph, tuple[int, ...]]:
        """The glyph of an operation whose qubits are on `wires`, and all its wires from the top."""
        statement, ordered = instruction.statement, sorted(wires)
        ranks = tuple([bisect_left(ordered, wire) for wire in wires])
        shape: tuple[Placed, ...] = ()
        if instruction.bits or instruction.condition:
            below = self._classical_parts(instruction)
            shape = tuple((len(wires) + n, part, note) for n, (_, part, note) in enumerate(below))
            ordered += (wire for wire, _, _ in below)
        key = instruction.gate, instruction.parameters, statement and statement.text, ranks, shape
        if (glyph := self._glyphs.get(key)) is None:
            glyph, _ = operation_glyph(instruction, ranks, shape)
            if statement and Part.METER in glyph.parts:
                target = statement.text.partition(f" = measure {OPERAND}")[0]
                glyph = glyph._replace(angles=label(target))
            self._glyphs[key] = glyph
        if glyph.parts[0] is Part.BARRIER:
            gaps = (slot for slot, (a, b) in enumerate(pairwise(ordered)) if b - a > 1)
            glyph = glyph._replace(gaps=tuple(gaps))
        return glyph, tuple(ordered)

    def reads(self, bits: Iterable[int], note: str = "") -> list[Placed]:
        """A part on each register of these bits. The last has the note."""
        wires = sorted({wire for wire, _ in self._places(bits)})
        return [(wire, Part.READ, label(note) if wire == wires[-1] else "") for wire in wires]

    def _classical_parts(self, instruction: Instruction) -> list[Placed]:
        parts = {wire: (wire, Part.WRITE, note) for wire, note in self._places(instruction.bits)}
        condition = instruction.condition
        for wire, part, note in self.reads(condition.bits, condition.text) if condition else ():
            if written := parts.get(wire):
                part, note = Part.WRITE, f"{written[2]} if {note}" if note else written[2]
            parts[wire] = wire, part, note
        return sorted(parts.values())

    def _places(self, bits: Iterable[int]) -> Iterable[tuple[int, str]]:
        for bit in bits:
            number = bisect_right(self._registers, bit, key=lambda each: each.start) - 1
            register = self._registers[number]
            yield self.qubit_count + number, str(bit - register.start) * (register.size > 1)
