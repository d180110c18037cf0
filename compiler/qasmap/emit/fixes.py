"""The edits that settle a notice, and so make a nonstandard file standard.

iswap a, b;         →  gate iswap a, b { ... }  iswap a, b;
def rx(qubit a) {}  →  def rx_1(qubit a) {}
"""

import re
from collections.abc import Container, Iterator
from dataclasses import replace
from functools import reduce
from itertools import chain

from qasmap.base.problems import Code, Span
from qasmap.circuit import Gate, Instruction, Operation, Parameter
from qasmap.circuit.decomposition import body_of, decompose, phase_of
from qasmap.circuit.parameter import ZERO
from qasmap.circuit.unitary import is_same_gate
from qasmap.emit.edits import Edit, after_line, edited, removal, unused_name
from qasmap.emit.statements import Style, definition
from qasmap.semantics import Analysis, IncludeReader, analyze
from qasmap.semantics.library import library_symbols
from qasmap.semantics.notices import Notice
from qasmap.semantics.review import gate_calls, notices_by_subject
from qasmap.syntax import Dialect, Parsed, nodes
from qasmap.syntax.node import descendants

_MOST_ROUNDS = 8


def standardize(source: Analysis, read: IncludeReader) -> Analysis:
    """The file with every `nonstandard` warning fixed that has a fix. It is not verified."""
    # Edits can lie inside each other, as in `abs(asin(x))`, and the inner then waits a round.
    for _ in range(_MOST_ROUNDS):
        groups = [each for each in notices_by_subject(source) if each[0].code is Code.NONSTANDARD]
        edits = _outermost([edit for group in groups for edit in fixing_edits(source, group)])
        if not edits or source.errors:
            break
        source = analyze(edited(source.text, edits), read)
    return source


def fixing_edits(source: Analysis, notices: list[Notice]) -> list[Edit]:
    """The edits that settle notices with one subject. Empty if one of them has no fix."""
    first = notices[0]
    if not all(each.title for each in notices):
        return []
    if first.gate:
        return _outermost(list(_definition_edits(source, first, first.gate)))
    if first.name:
        return _outermost(list(_renaming_edits(source, first.name, first.span.start)))
    replacements = filter(None, (each.replacement for each in notices))
    return _outermost([_replacement(source.text, *each) for each in replacements])


def _replacement(text: str, span: Span, new: str) -> Edit:
    if new:
        return Edit(span, new)
    edit = removal(text, span)
    # The space after it may be all that parts its neighbours.
    return (
        edit if edit.span.start < span.start or text[span.start - 1].isspace() else Edit(span, "")
    )


def _outermost(edits: list[Edit]) -> list[Edit]:
    kept: list[Edit] = []
    for edit in sorted(
        edits, key=lambda each: (each.span.start, each.span.end > each.span.start, -each.span.end)
    ):
        if not kept or edit.span.start >= kept[-1].span.end:
            kept.append(edit)
    return kept


def _definition_edits(source: Analysis, notice: Notice, gate: Gate) -> Iterator[Edit]:
    """A definition just after the library, under a name that the calls then have."""
    text, style = source.text, Style.of(source.text, source.dialect)
    name, hadamard = notice.name, source.symbols.get("h")
    if hadamard is None or not isinstance(hadamard.home, str):
        return
    place = source.declared_by(hadamard).end
    library = {each.gate for each in library_symbols(hadamard.home) if not each.is_extension}
    symbol = source.symbols.get(name)
    own = symbol if symbol and not isinstance(symbol.home, str) else None
    end = source.declared_by(own).start if own else len(text)
    # Calls in an included file can be neither renamed nor parted from a library that it includes.
    if notice.span.of(text) != name and (own or place > notice.span.start):
        return

    if own and own.gate and (offset := source.offset_of(own)) is not None:
        # Only in OpenQASM 2 can the phase of the file's own definition never show.
        is_same = source.dialect is Dialect.QASM2 and is_same_gate(gate, own.gate)
        if is_same and all(each.gate in library for each in own.gate.body or ()):
            span = own.span.shifted(offset)
            yield after_line(text, place, [span.of(text)], style.line_break)
            yield removal(text, span)
            return
    is_free = gate.name == name and not own
    new_name = name if is_free else _unused_name(source, gate.name)
    defined = replace(_self_contained(gate, library), name=new_name)
    line = definition(defined, lambda each: each.name, style)
    yield after_line(text, place, [line], style.line_break)
    for span, arguments in () if is_free else gate_calls(source.tree, name, end):
        if arguments == len(gate.parameters):
            yield Edit(span, new_name)


def _self_contained(gate: Gate, library: Container[Gate | None]) -> Gate:
    """The gate with a body that calls only the library's gates."""
    phases: list[Parameter] = []

    def noting_phase(call: Instruction) -> Iterator[Operation]:
        phases.append(phase_of(call))
        return body_of(call)

    call = gate(*map(Parameter.named, gate.parameters)).on_operands()
    body = tuple(decompose(call, lambda each: not phases or each.gate not in library, noting_phase))
    return replace(gate, body=body, phase=reduce(Parameter.plus, phases, ZERO))


def _renaming_edits(source: Analysis, name: str, start: int) -> Iterator[Edit]:
    new_name = _unused_name(source, name)
    for span, piece in source.tree.pieces_in(Span(start, len(source.text))):
        statements = piece.statements if isinstance(piece, Parsed) else ()
        for node in chain.from_iterable(map(descendants, statements)):
            if isinstance(node, nodes.Call | nodes.Subroutine) and node.name.text == name:
                yield Edit(node.name.span.shifted(span.start), new_name)


def _unused_name(source: Analysis, wish: str) -> str:
    return unused_name(wish, {*source.symbols, *re.findall(rf"\b{wish}\w*", source.text)})
