"""The author's file, with its operations replaced by the mapped ones."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import IntTable
from qasmap.base.problems import Span
from qasmap.circuit import Circuit, flow
from qasmap.circuit.operation import OPERAND
from qasmap.circuit.unitary import is_swap
from qasmap.emit.edits import Edit, after_line, removal
from qasmap.emit.header import Header, header_span
from qasmap.emit.marks import MARK_PATTERNS, MARKS
from qasmap.emit.statements import Style, around_operands, definition
from qasmap.emit.template import Template
from qasmap.emit.vocabulary import Vocabulary
from qasmap.semantics import Analysis
from qasmap.semantics.library import INCLUDABLE
from qasmap.syntax import Dialect, Parsed
from qasmap.syntax.braket import BRAKET_MARK
from qasmap.syntax.nodes import Version
from qasmap.syntax.splitter import TRIVIA


def rewrite(source: Analysis, mapped: Circuit, header: Header) -> str:
    """`mapped` is on physical qubits, and its spans point into `source`."""
    return _MappedRewriter(source, mapped, header).text()


def version_end(source: Analysis) -> int:
    """Where the version statement ends; 0 if there is none."""
    span, piece = next(source.tree.pieces_in(Span(0, len(source.text))))
    is_version = isinstance(piece, Parsed) and Version in map(type, piece.statements[:1])
    return span.end if is_version else 0


def _spread(operands: list[str], after: str) -> str:
    """The rest of a statement that has a place for each of its qubits."""
    return "".join(map(str.__add__, operands, after.split(OPERAND)))


class Rewriter(ABC):
    """Writes a circuit on other qubits into the text that its spans point to."""

    def __init__(self, source: Analysis, circuit: Circuit) -> None:
        self.source, self.circuit = source, circuit
        self.style = Style.of(source.text, source.dialect)
        self.vocabulary = Vocabulary(source)
        spans = (source.circuit if len(source.circuit) else circuit).spans
        self.holes: IntTable = spans[np.diff(spans[:, 0], prepend=-1) != 0]

    @abstractmethod
    def qubit_names(self) -> list[str]: ...

    @abstractmethod
    def opening_edits(self) -> Iterator[Edit]:
        """Those of the header, and of whatever else comes before the statements."""

    @abstractmethod
    def register_declarations(self) -> str:
        """What takes the place of the source's first quantum register."""

    def text(self) -> str:
        return "".join(self._pieces()).removeprefix("\ufeff")

    def _pieces(self) -> Iterator[str]:
        # Naming the gates comes first, since it finds the definitions that must be added.
        forms = self._forms()
        template = Template(
            self.source.text, self.holes.tolist(), self._edits(), self.style.line_break
        )
        statements = np.searchsorted(self.holes[:, 0], self.circuit.spans[:, 0])
        # Swaps that restore the layout belong to the last statement.
        statements[self.circuit.spans[:, 1] == 0] = len(self.holes) - 1
        if header_span(self.source.text):
            self._remove_old_marks(template, statements)
        remaining = np.bincount(statements, minlength=len(self.holes)).tolist()
        ending = self._close_empty_holes(template, remaining)
        leads, remarks = template.leads, template.remarks
        declarations = deque(
            k for k, lead in enumerate(leads) if lead and not TRIVIA.fullmatch(lead)
        )
        line_break = self.style.line_break

        # An operation may run early, but never before a declaration that it might need.
        preamble = int(np.searchsorted(self.holes[:, 0], self._preamble_end()))
        preamble = next((k for k in range(preamble, len(leads)) if remaining[k]), len(leads))
        for statement, code, operands, indent in zip(
            statements.tolist(),
            self.circuit.codes.tolist(),
            self._operands(),
            self._indents(template, statements),
            strict=True,
        ):
            while declarations and declarations[0] <= max(statement, preamble):
                yield leads[declarations[0]]
                leads[declarations.popleft()] = ""
            if preamble == len(leads) and ending:
                yield ending + line_break
                ending = ""
            if leads[statement]:
                yield leads[statement]
                leads[statement] = ""
            remaining[statement] -= 1
            annotations, before, after = forms[code]
            for annotation in annotations:
                yield indent + annotation + line_break
            remark = "" if remaining[statement] else remarks[statement]
            if OPERAND in after:
                operands, after = _spread(operands.split(self.style.comma), after), ""
            yield f"{indent}{before}{operands}{after}{remark}{line_break}"
        yield ending

    def _forms(self) -> dict[int, tuple[tuple[str, ...], str, str]]:
        """For each code in use, its annotations and the text around its operands."""
        forms = {}
        for code in np.unique(self.circuit.codes).tolist():
            instruction = self.circuit.instructions[code]
            name = self.vocabulary.name_of(instruction.gate)
            before, after = around_operands(
                instruction, name, self.source.circuit.bit_name, self.style
            )
            forms[code] = instruction.annotations, before, after + MARKS[instruction.role]
        return forms

    def _operands(self) -> Iterator[str]:
        names = self.qubit_names()
        named = [names[qubit] for qubit in self.circuit.qubits.tolist()]
        join = self.style.comma.join
        return (join(named[start:end]) for start, end in pairwise(self.circuit.starts.tolist()))

    def _indents(self, template: Template, statements: NDArray[np.intp]) -> Iterator[str]:
        """The author's own, unless there are blocks, which unrolling and inlining rearrange."""
        depths = flow.depths(self.circuit)
        if not depths.any():
            return map(template.indents.__getitem__, statements.tolist())
        return (template.indents[0] + self.style.indent * depth for depth in depths.tolist())

    def _remove_old_marks(self, template: Template, statements: NDArray[np.intp]) -> None:
        """Of an earlier mapping's marks, only that of a swap which is still a swap stays true."""
        is_old_swap = self.circuit.where(lambda each: not each.role and is_swap(each.gate))
        swaps = set(statements[is_old_swap].tolist())
        for statement, remark in enumerate(template.remarks):
            for mark in MARK_PATTERNS.values() if remark and statement not in swaps else ():
                if found := mark.match(remark):
                    template.remarks[statement] = remark[found.end() :]

    def _close_empty_holes(self, template: Template, operation_counts: list[int]) -> str:
        """Hand the comments of statements that need no gate to the next, and return the ending."""
        carried = ""
        for statement, count in enumerate(operation_counts):
            if count and carried:
                template.leads[statement] = carried + template.leads[statement]
                carried = ""
            elif not count:
                carried += template.leads[statement]
                template.leads[statement] = ""
                if template.remarks[statement] not in MARKS.values():
                    remark = template.indents[statement] + template.remarks[statement].lstrip()
                    carried += remark + self.style.line_break
        return carried + template.ending

    def _edits(self) -> Iterator[Edit]:
        source, text, line_break = self.source, self.source.text, self.style.line_break
        yield from self.opening_edits()
        if source.tree.is_braket and BRAKET_MARK not in text:
            # Mapping may remove all that told the dialect.
            yield after_line(text, version_end(self.source), [BRAKET_MARK], line_break)
        missing, late = self.vocabulary.missing, self.vocabulary.late
        for is_late, place in (False, self._library_end()), (True, self._preamble_end()):
            if wanted := [gate for gate in missing if (gate in late) == is_late]:
                lines = [definition(gate, self.vocabulary.name_of, self.style) for gate in wanted]
                yield after_line(text, place, lines, line_break)

        replacements = dict.fromkeys((each.span for each in source.circuit.qubit_registers), "")
        replacements |= source.remnants
        if source.circuit.qubit_registers:
            replacements[source.circuit.qubit_registers[0].span] += self.register_declarations()
        is_hole = np.isin([span.start for span in replacements], self.holes[:, 0])
        for (span, replacement), has_operations in zip(replacements.items(), is_hole, strict=True):
            if has_operations:
                yield Edit(Span(span.start, span.start), replacement)
            else:
                yield Edit(span, replacement) if replacement else removal(text, span)

    def _library_end(self) -> int:
        """Where the standard library has been included, so that more gates can be defined."""
        symbols = self.source.symbols.values()
        first = next((each for each in symbols if each.home in INCLUDABLE), None)
        return self.source.declared_by(first).end if first else version_end(self.source)

    def _preamble_end(self) -> int:
        """Where the definitions that inserted gates rely on have all been made."""
        ends = (self.source.declared_by(symbol).end for symbol in self.vocabulary.borrowed)
        return max((self._library_end(), *ends))


class _MappedRewriter(Rewriter):
    def __init__(self, source: Analysis, mapped: Circuit, header: Header) -> None:
        super().__init__(source, mapped)
        self.header, self.register = header, self._register_name()

    def qubit_names(self) -> list[str]:
        size = self.header.device.qubits
        return [f"{self.register}[{q}]" if self.register else f"${q}" for q in range(size)]

    def opening_edits(self) -> Iterator[Edit]:
        text, line_break = self.source.text, self.style.line_break
        if old_header := header_span(text):
            yield Edit(old_header, "".join(line + line_break for line in self.header.lines()))
        else:
            yield after_line(text, version_end(self.source), self.header.lines(), line_break)
        declared = self.source.symbols.get("delay")
        if self.style.is_version_2 and self.header.is_scheduled and not declared:
            yield after_line(text, self._library_end(), ["opaque delay(ticks) a;"], line_break)

    def register_declarations(self) -> str:
        return f"qreg {self.register}[{self.header.device.qubits}];" if self.register else ""

    def _register_name(self) -> str:
        """Empty in OpenQASM 3, which has names for physical qubits."""
        if self.source.dialect is Dialect.QASM3:
            return ""
        names = [register.name for register in self.source.circuit.qubit_registers]
        if len(names) == 1:
            return names[0]
        return "q" if "q" in names else self.vocabulary.new_name("q")
