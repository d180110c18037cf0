"""OpenQASM 3's rules on what may stand where, which its grammar leaves unsaid."""

import re
from collections.abc import Callable
from functools import cache, partial
from typing import Any, NamedTuple

import cython

from qasmap.base.problems import Code, Problem, Span
from qasmap.syntax import nodes
from qasmap.syntax.nodes import Node, Statement
from qasmap.syntax.tokens import TokenKind

if not cython.compiled:
    from qasmap.syntax.tokens import Token
else:
    from cython.cimports.qasmap.syntax.tokens import Token

_BIT_STRING = re.compile('"[01](?:_?[01])*"')
_KEYWORD, _PRAGMA, _STRING = TokenKind.KEYWORD, TokenKind.PRAGMA, TokenKind.STRING
_FREE_WORDS = {"if", "else", "for", "while", "in", "int", "uint", "measure", "reset", "barrier"}
"""Common keywords that no rule is about."""
_STATEMENTS = frozenset(Statement.__subclasses__())
_WITH_NO_CODE = frozenset({nodes.CalibrationGrammar, nodes.Include, nodes.Literal, nodes.Name})
_WITH_PARAMETERS = frozenset({nodes.Defcal, nodes.Subroutine})


class Nesting(NamedTuple):
    """What is around a statement."""

    is_global: bool = True
    in_loop: bool = False
    in_gate: bool = False
    in_subroutine: bool = False


GLOBAL = Nesting()


def may_be_misplaced(tokens: list[Token], nesting: Nesting) -> bool:
    """Whether any rule could apply. Outside a gate, each needs a keyword, a string or a pragma."""
    token: Token
    for token in tokens:
        if token.kind is _STRING or token.kind is _PRAGMA:
            return True
        if token.kind is _KEYWORD and token.text not in _FREE_WORDS:
            return True
    return nesting.in_gate


def drop_misplaced(
    statements: tuple[Statement, ...], nesting: Nesting
) -> tuple[tuple[Statement, ...], list[Problem]]:
    """The statements without those, at any depth, that break a rule; and a problem for each."""
    faults: dict[Statement, Problem] = {}
    for each in statements:
        _find_faults(each, each, nesting, faults)
    return (_prune(statements, faults) if faults else statements), list(faults.values())


@cython.cfunc
def _find_faults(
    node: Any, statement: Statement, nesting: Nesting, faults: dict[Statement, Problem]
) -> cython.void:
    kind: Any = type(node)
    if (rule := _RULES.get(kind)) and (message := rule(node, nesting)):
        span = node.span
        if kind is nodes.GateDefinition or kind is nodes.Subroutine:
            span = Span(span.start, node.name.span.end)
        faults[statement] = Problem(span, Code.SYNTAX, message)
        return
    if kind in _WITH_NO_CODE:
        return
    for child in node.children():
        if type(child) not in _STATEMENTS:
            _find_faults(child, statement, nesting, faults)
        elif kind in _WITH_PARAMETERS and type(child) is not nodes.Block:
            for part in child.children():
                _find_faults(part, statement, nesting, faults)
        else:
            _find_faults(child, child, nesting_inside(kind, nesting), faults)


@cache
def nesting_inside(kind: object, nesting: Nesting) -> Nesting:
    """What is around the statements that a node of this class holds."""
    if kind is nodes.Annotated:
        return nesting
    if kind is nodes.GateDefinition:
        return Nesting(is_global=False, in_gate=True)
    if kind is nodes.Subroutine:
        return Nesting(is_global=False, in_subroutine=True)
    is_loop = kind is nodes.For or kind is nodes.While
    return nesting._replace(is_global=False, in_loop=nesting.in_loop or is_loop)


# Each rule gives its message if the node breaks it.


def _only_global(what: str, _node: Node, nesting: Nesting) -> str | None:
    return None if nesting.is_global else f"{what} only at the top level"


def _literal(node: nodes.Literal, _nesting: Nesting) -> str | None:
    is_wrong = node.kind is _STRING and not _BIT_STRING.fullmatch(node.text)
    return 'a string here must be of bits, such as "0101"' if is_wrong else None


def _array_type(node: nodes.ArrayType, _nesting: Nesting) -> str | None:
    is_wrong = isinstance(node.element, nodes.ScalarType) and node.element.keyword == "stretch"
    return "an array cannot hold stretches" if is_wrong else None


def _pragma(node: nodes.Pragma, nesting: Nesting) -> str | None:
    if nesting.is_global and node.text.strip() in ("pragma", "#pragma"):
        return "this pragma says nothing"
    return _only_global("a pragma can stand", node, nesting)


def _jump(node: nodes.Jump, nesting: Nesting) -> str | None:
    is_wrong = node.keyword != "end" and not nesting.in_loop
    return f"'{node.keyword}' can stand only in a loop" if is_wrong else None


def _return(_node: Node, nesting: Nesting) -> str | None:
    return None if nesting.in_subroutine else "'return' can stand only in a subroutine"


def _switch(node: nodes.Switch, _nesting: Nesting) -> str | None:
    is_wrong = not all(case.values for case in node.cases[: len(node.cases) - 1])
    return "'default' must be the last case" if is_wrong else None


def _not_unitary(_node: Node, nesting: Nesting) -> str | None:
    return "a gate cannot measure or reset; a subroutine can" if nesting.in_gate else None


def _variable(_node: Node, nesting: Nesting) -> str | None:
    return "a gate cannot have variables; a subroutine can" if nesting.in_gate else None


def _declaration(node: nodes.Declaration, nesting: Nesting) -> str | None:
    if node.qualifier in ("input", "output"):
        return _only_global(f"an {node.qualifier} can be declared", node, nesting)
    if isinstance(node.type, nodes.ArrayType):
        return _only_global("an array can be declared", node, nesting)
    return None if node.qualifier else _variable(node, nesting)


_RULES: dict[object, Callable[[Any, Nesting], str | None]] = {
    nodes.ArrayType: _array_type,
    nodes.Assignment: _variable,
    nodes.CalibrationGrammar: partial(_only_global, "'defcalgrammar' can stand"),
    nodes.Declaration: _declaration,
    nodes.Extern: partial(_only_global, "an extern can be declared"),
    nodes.GateDefinition: partial(_only_global, "a gate can be defined"),
    nodes.Include: partial(_only_global, "a file can be included"),
    nodes.Jump: _jump,
    nodes.Literal: _literal,
    nodes.Measure: _not_unitary,
    nodes.Pragma: _pragma,
    nodes.QubitDeclaration: partial(_only_global, "qubits can be declared"),
    nodes.Reset: _not_unitary,
    nodes.Return: _return,
    nodes.Subroutine: partial(_only_global, "a subroutine can be defined"),
    nodes.Switch: _switch,
}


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
    return part.replace(**{name: _prune(getattr(part, name), faults) for name in part.fields})
