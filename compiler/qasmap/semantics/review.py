"""What only the whole file can tell: that a name is used before its definition."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import TYPE_CHECKING

from qasmap.base.limits import MAX_ERRORS
from qasmap.base.problems import Code, Problem, Span
from qasmap.base.source import Source
from qasmap.circuit.gates import EXTENSIONS
from qasmap.circuit.well_known import QIBO_CU3
from qasmap.semantics.notices import Notice
from qasmap.semantics.symbols import Symbol, SymbolKind
from qasmap.syntax import Parsed, Tree, nodes
from qasmap.syntax.node import descendants

if TYPE_CHECKING:
    from qasmap.semantics.analysis import Analysis

AFTER_THIS_USE = "after this use"


def review(analysis: "Analysis") -> list[Problem]:
    """The file's problems, with the warnings of its notices."""
    source = Source("", analysis.text)
    problems = [_explain(analysis, source, each) for each in analysis.problems]
    for first, *_ in islice(notices_by_subject(analysis), MAX_ERRORS):
        own = analysis.symbols.get(first.name)
        is_undeclared = first.gate is not QIBO_CU3 and first.gate and first.subject
        is_here = first.span.of(source.text) == first.name
        if own and own.gate and is_undeclared and is_here and not isinstance(own.home, str):
            # The author means their own gate, which need not be the well-known one.
            undefined = Problem(first.span, Code.UNDEFINED, f"'{own.name}' is not defined")
            problems.append(_explain(analysis, source, undefined))
        else:
            problems.append(first.problem)
    return problems


def notices_by_subject(analysis: "Analysis") -> list[list[Notice]]:
    """For each warning, its notice and the others that are fixed with it."""
    found = {(each.span, each.subject): each for each in reversed(analysis.notices)}
    groups: dict[object, list[Notice]] = {}
    for notice in sorted(
        [*found.values(), *_late_definitions(analysis)], key=lambda each: each.span
    ):
        groups.setdefault(notice.subject or (notice.span, notice.code), []).append(notice)
    return list(groups.values())


def gate_calls(tree: Tree, name: str, end: int) -> Iterator[tuple[Span, int]]:
    """Where each call before `end` has this name, and how many arguments it has."""
    if tree.text.find(name, 0, end) < 0:
        return
    for span, piece in tree.pieces_in(Span(0, end)):
        if span.start >= end:
            return
        if not isinstance(piece, Parsed):
            if piece[0] == name:
                yield (
                    Span(span.start, span.start + len(name)),
                    piece[1].count(",") + 1 if piece[1] else 0,
                )
            continue
        for node in (node for statement in piece.statements for node in descendants(statement)):
            if isinstance(node, nodes.GateCall) and node.name.text == name:
                yield node.name.span.shifted(span.start), len(node.arguments)


def _late_definitions(analysis: "Analysis") -> Iterator[Notice]:
    """Warnings for calls of a gate such as Qiskit's `swap` before the file defines its own."""
    hadamard = analysis.symbols.get("h")
    for gate in (
        EXTENSIONS.get(hadamard.home, ()) if hadamard and type(hadamard.home) is str else ()
    ):
        own = analysis.symbols.get(gate.name)
        if not own or not own.gate or isinstance(own.home, str):
            continue
        definition = analysis.declared_by(own)
        if first := min(gate_calls(analysis.tree, gate.name, definition.start), default=None):
            line = Source("", analysis.text).position(definition.start)[0]
            message = (
                f"'{gate.name}' is defined on line {line}, {AFTER_THIS_USE}; "
                "until then it is read as the well-known gate, but Qiskit refuses the file"
            )
            title = f"Define '{gate.name}' before this use"
            yield Notice(first[0], message, title, name=gate.name, gate=gate)


def _explain(analysis: "Analysis", source: Source, problem: Problem) -> Problem:
    """The problem, with the line of the definition if it is of a name that is defined later."""
    if problem.code is not Code.UNDEFINED:
        return problem
    name = problem.span.of(source.text)
    symbol = analysis.symbols.get(name)
    if not symbol or not problem.message.startswith(f"'{name}' is not defined"):
        return problem
    if symbol.kind is SymbolKind.BROKEN or isinstance(symbol.home, str):
        return problem
    declaration = _declaration(analysis, symbol)
    if symbol.gate and declaration.holds(problem.span):
        return replace(problem, message=f"'{name}' cannot call itself")
    if declaration.start < problem.span.end:
        return problem
    line = source.position(declaration.start)[0]
    return replace(problem, message=f"'{name}' is defined on line {line}, {AFTER_THIS_USE}")


def _declaration(analysis: "Analysis", symbol: Symbol) -> Span:
    offset = analysis.offset_of(symbol)
    return analysis.declared_by(symbol) if offset is None else symbol.span.shifted(offset)
