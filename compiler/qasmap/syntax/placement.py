"""OpenQASM 3's rules on what may stand where, which its grammar leaves unsaid."""

import re
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import Any, NamedTuple

from qasmap.base.problems import Code, Problem, Span
from qasmap.syntax import nodes
from qasmap.syntax.nodes import Node, Statement
from qasmap.syntax.tokens import TokenKind

_BIT_STRING = re.compile('"[01](?:_?[01])*"')
_ONLY_GLOBAL = {
    nodes.CalibrationGrammar: "'defcalgrammar' can stand",
    nodes.Extern: "an extern can be declared",
    nodes.GateDefinition: "a gate can be defined",
    nodes.Include: "a file can be included",
    nodes.Pragma: "a pragma can stand",
    nodes.QubitDeclaration: "qubits can be declared",
    nodes.Subroutine: "a subroutine can be defined",
}


class _Nesting(NamedTuple):
    is_global: bool = True
    in_loop: bool = False
    in_gate: bool = False
    in_subroutine: bool = False


def drop_misplaced(
    statements: tuple[Statement, ...],
) -> tuple[tuple[Statement, ...], list[Problem]]:
    """The statements without those, at any depth, that break a rule; and a problem for each."""
    faults = dict(fault for each in statements for fault in _faults(each, each, _Nesting()))
    return (_prune(statements, faults) if faults else statements), list(faults.values())


def _faults(
    node: Node, statement: Statement, nesting: _Nesting
) -> Iterator[tuple[Statement, Problem]]:
    if message := _broken_rule(node, nesting):
        span = node.span
        if isinstance(node, nodes.GateDefinition | nodes.Subroutine):
            span = Span(span.start, node.name.span.end)
        yield statement, Problem(span, Code.SYNTAX, message)
        return
    if isinstance(node, nodes.Include | nodes.CalibrationGrammar):
        return
    parameters = getattr(node, "parameters", ()) or getattr(node, "arguments", ())
    for child in node.children():
        if not isinstance(child, Statement):
            yield from _faults(child, statement, nesting)
        elif child in parameters:
            for part in child.children():
                yield from _faults(part, statement, nesting)
        else:
            yield from _faults(child, child, _inside(node, nesting))


def _inside(node: Node, nesting: _Nesting) -> _Nesting:
    match node:
        case nodes.Annotated():
            return nesting
        case nodes.GateDefinition():
            return _Nesting(is_global=False, in_gate=True)
        case nodes.Subroutine():
            return _Nesting(is_global=False, in_subroutine=True)
        case nodes.For() | nodes.While():
            return nesting._replace(is_global=False, in_loop=True)
    return nesting._replace(is_global=False)


def _broken_rule(node: Node, nesting: _Nesting) -> str | None:
    if not nesting.is_global and (what := _only_global(node)):
        return f"{what} only at the top level"
    match node:
        case nodes.Literal(kind=TokenKind.STRING) if not _BIT_STRING.fullmatch(node.text):
            return 'a string here must be of bits, such as "0101"'
        case nodes.ArrayType(element=nodes.ScalarType(keyword="stretch")):
            return "an array cannot hold stretches"
        case nodes.Pragma() if node.text.strip() in ("pragma", "#pragma"):
            return "this pragma says nothing"
        case nodes.Jump(keyword="break" | "continue") if not nesting.in_loop:
            return f"'{node.keyword}' can stand only in a loop"
        case nodes.Return() if not nesting.in_subroutine:
            return "'return' can stand only in a subroutine"
        case nodes.Switch() if not all(case.values for case in node.cases[:-1]):
            return "'default' must be the last case"
        case nodes.Measure() | nodes.Reset() if nesting.in_gate:
            return "a gate cannot measure or reset; a subroutine can"
        case nodes.Assignment() | nodes.Declaration(qualifier="") if nesting.in_gate:
            return "a gate cannot have variables; a subroutine can"
    return None


def _only_global(node: Node) -> str | None:
    match node:
        case nodes.Declaration(qualifier="input" | "output"):
            return f"an {node.qualifier} can be declared"
        case nodes.Declaration(type=nodes.ArrayType()):
            return "an array can be declared"
    return _ONLY_GLOBAL.get(type(node))


def _prune(part: Any, faults: dict[Statement, Problem]) -> Any:
    if type(part) is tuple:
        return tuple(_prune(each, faults) for each in part)
    if not isinstance(part, Node):
        return part
    if part in faults:
        name = getattr(part, "name", None)
        if isinstance(name, nodes.Name) and not isinstance(part, nodes.GateCall | nodes.For):
            return nodes.Unfinished(part.span, name)
        return nodes.Block(part.span, ())
    inner = {field.name: _prune(getattr(part, field.name), faults) for field in fields(part)}
    return replace(part, **inner)
