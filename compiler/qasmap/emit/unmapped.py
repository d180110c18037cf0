"""A mapped file's text, with the source's registers in place of the device's qubits."""

import re
from collections.abc import Iterator

from qasmap.base.problems import Span
from qasmap.circuit import PHYSICAL, Circuit, Register
from qasmap.emit.edits import Edit, after_line, edited, indentation, removal
from qasmap.emit.header import header_span
from qasmap.emit.rewrite import Rewriter
from qasmap.semantics import Analysis
from qasmap.syntax import Dialect
from qasmap.syntax.tokens import COMMENT

_SIDECAR_LINE = re.compile(
    r"(?<![^\r\n])// (?:qasmap sidecar, format [0-9]+|OUT OF DATE): [^\r\n]*+(?:\r\n?|\n)?"
)
_ADDED_SWAP = re.compile(
    r"(?<![^\r\n])gate\s+(swap(?:_[0-9]+)?) a, ?b \{"
    r"\s*(cx\w*|CX|cnot) a, ?b;\s*\2 b, ?a;\s*\2 a, ?b;\s*\}"
)


def rewrite_unmapped(mapped: Analysis, unmapped: Circuit) -> str:
    """`unmapped` has the source's registers, and its spans point into `mapped`."""
    return _without_unused_swap(_UnmappedRewriter(mapped, unmapped).text())


def _without_unused_swap(text: str) -> str:
    """Removes the definition that mapping added for its swaps, unless something calls it."""
    if found := _ADDED_SWAP.search(text):
        words = re.findall(rf"{COMMENT}|\b{found[1]}\b", text)
        if words.count(found[1]) == 1:
            return edited(text, [removal(text, Span(*found.span()))])
    return text


class _UnmappedRewriter(Rewriter):
    def qubit_names(self) -> list[str]:
        return [self.circuit.qubit_name(qubit) for qubit in range(self.circuit.qubit_count)]

    def opening_edits(self) -> Iterator[Edit]:
        text = self.source.text
        if header := header_span(text):
            yield Edit(header, "")
        yield from (Edit(Span(*line.span()), "") for line in _SIDECAR_LINE.finditer(text))
        if self.source.dialect is Dialect.QASM3 and (lines := self._declarations()):
            yield self._insertion(lines)

    def register_declarations(self) -> str:
        """In OpenQASM 3, a mapped file has no register whose place they could take."""
        is_version_2 = self.source.dialect is Dialect.QASM2
        return self.style.line_break.join(self._declarations()) if is_version_2 else ""

    def _declarations(self) -> list[str]:
        registers = self.circuit.qubit_registers
        return [self._declaration(each) for each in registers if each.name != PHYSICAL]

    def _declaration(self, register: Register) -> str:
        if self.source.dialect is Dialect.QASM2:
            return f"qreg {register.name}[{register.size}];"
        return f"qubit{f'[{register.size}]' * register.is_array} {register.name};"

    def _insertion(self, lines: list[str]) -> Edit:
        """Puts the lines above the first bits, or else above the first operation."""
        text, circuit, line_break = self.source.text, self.source.circuit, self.style.line_break
        first_use = int(circuit.spans[circuit.widths > 0, 0].min(initial=len(text)))
        for bits in circuit.bit_registers[:1]:
            if bits.span.end <= first_use and indentation(text, bits.span.start) == ("", True):
                block = "".join(line + line_break for line in lines)
                return Edit(Span(bits.span.start, bits.span.start), block)
        first_use = int(circuit.spans[:, 0].min(initial=len(text)))
        ends = [span.end for span, _ in self.source.tree.pieces_in(Span(0, first_use))]
        return after_line(
            text, max((e for e in ends if e <= first_use), default=0), lines, line_break
        )
