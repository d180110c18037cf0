"""Tokens → nodes, by the tables of the lark grammars, which define what qasmap reads."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import cython
import numpy as np

from qasmap.base.limits import MAX_NESTING
from qasmap.base.problems import Code, ProblemError, Span
from qasmap.syntax.build import builder_named
from qasmap.syntax.dialect import Dialect
from qasmap.syntax.nodes import Index, Literal, Name, Statement
from qasmap.syntax.tables import ABSENT, END, Rule, load_tables
from qasmap.syntax.tokens import TokenKind

if not cython.compiled:
    from qasmap.base.arrays import IntTable
    from qasmap.syntax.tokens import Token
else:
    from cython.cimports.qasmap.base.arrays import IntTable
    from cython.cimports.qasmap.syntax.tokens import Token

_EMPTY = cython.declare(cython.int, -1)
"""The start and the end of a part that has no tokens."""
_ABSENT = cython.declare(cython.int, ABSENT)
_HIGHEST = cython.declare(cython.int, MAX_NESTING + 1)
_MOST_SHARED = cython.declare(cython.int, 8192)
_SHORT = cython.declare(cython.int, 160)
_short_spans: list[Any] = [None] * (_SHORT * _SHORT)
_KEYWORD, _SYMBOL = TokenKind.KEYWORD, TokenKind.SYMBOL
# These skip constructors that are written in Python.
_new_object, _new_tuple = object.__new__, tuple.__new__


class UnexpectedTokenError(Exception):
    def __init__(self, index: int, expected: set[str]) -> None:
        super().__init__(index, expected)
        self.index = index
        """One past the last token, if the text ended too soon."""
        self.expected = expected
        """The texts of keywords and symbols, and the kinds of other tokens."""


def parse_tokens(tokens: list[Token], dialect: Dialect, depth: int = 0) -> tuple[Statement, ...]:
    """Raises `UnexpectedTokenError`, or else `ProblemError` for what fits but makes no node.

    `depth` is the number of levels of the syntax tree that are around the tokens.
    """
    parser: _Parser = _parser(dialect)
    statements: tuple[Statement, ...] = parser.parse(tokens, depth)
    return statements


@cython.final
@cython.freelist(64)
@cython.trashcan(True)
@cython.cclass
class _Part:
    """An entry of the parser's stack: a token, or what a rule has built."""

    below: _Part
    state: cython.int
    value: object
    start: cython.int
    end: cython.int
    height: cython.int


@cython.final
@cython.cclass
class _Reduction:
    """A rule, ready to run."""

    symbol: cython.int
    length: cython.int
    children: list[int]
    is_transparent: cython.bint
    is_renaming: cython.bint
    """It only gives its one part another symbol."""
    build: Callable[..., object] | None
    fields: tuple[str, ...]
    """Those of `build`, if that is a class of nodes."""
    is_leaf: cython.bint
    shared: dict[object, object] | None
    """The latest names, literals or operands that it built. Statements share equal ones."""

    def __init__(self, rule: Rule) -> None:
        self.symbol, self.length, self.children, name, self.is_transparent = rule
        self.is_renaming = self.is_transparent and self.length == 1 and self.children == [0]
        self.build = builder_named(name)
        self.fields = getattr(self.build, "fields", ())
        self.is_leaf = self.build is Name or self.build is Literal
        self.shared = {} if self.is_leaf or self.build is Index else None


@cython.final
@cython.cclass
class _Parser:
    actions: IntTable
    """By state and symbol: the next state, `~rule`, or 0 for an error."""
    reductions: list[_Reduction]
    terminals: dict[Any, int]
    unknown: cython.int
    """The symbol of tokens that the grammar lacks."""
    final_state: cython.int

    def __init__(self, dialect: Dialect) -> None:
        tables = load_tables(dialect)
        self.terminals = {text: number for number, text in enumerate(tables.terminals)}
        self.reductions = [_Reduction(rule) for rule in tables.rules]
        self.unknown, self.final_state = tables.symbol_count, tables.final_state
        self.actions = np.zeros((len(tables.states), self.unknown + 1), np.int32)
        state: cython.int
        symbol: cython.int
        for state, actions in enumerate(tables.states):
            for action in actions:
                for symbol in action[1:]:
                    self.actions[state, symbol] = action[0]

    @cython.cfunc
    def parse(self, tokens: list[Any], depth: cython.int) -> Any:
        top: _Part = _push(None, 0, None, _EMPTY, _EMPTY, 0)
        faults: list[ProblemError] = []
        index: cython.Py_ssize_t
        for index in range(len(tokens)):
            token: Token = tokens[index]
            is_literal: cython.bint = token.kind is _KEYWORD or token.kind is _SYMBOL
            name: Any = token.text if is_literal else token.kind
            terminal: cython.int = self.terminals.get(name, self.unknown)
            top = self.reduce_before(terminal, top, faults, index)
            end: cython.int = token.start + len(token.text)
            top = _push(top, self.actions[top.state, terminal], token, token.start, end, depth)
        top = self.reduce_before(self.terminals[END], top, faults, len(tokens))
        if faults:
            raise faults[0]
        return top.value

    @cython.cfunc
    def reduce_before(
        self, terminal: cython.int, top: _Part, faults: list[ProblemError], index: cython.Py_ssize_t
    ) -> _Part:
        """The stack on which token number `index`, a `terminal`, can be shifted."""
        reduced: _Part | None = self.reduce(terminal, top, faults)
        if reduced is None:
            raise UnexpectedTokenError(index, self.expected_after(top))
        return reduced

    @cython.cfunc
    def reduce(self, terminal: cython.int, top: _Part, faults: list[ProblemError]) -> _Part | None:
        """The stack after the rules that `terminal` ends. None if it cannot follow `top`."""
        # Renaming is most of the work, so it changes only `state`, and a failure leaves no trace.
        state: cython.int = top.state
        action: cython.int = self.actions[state, terminal]
        while action < 0:
            rule: _Reduction = self.reductions[~action]
            if rule.length == 0:
                top = _push(top.below, state, top.value, top.start, top.end, top.height)
            if not rule.is_renaming:
                top = _apply(rule, top, faults)
            state = self.actions[top.below.state, rule.symbol]
            action = self.actions[state, terminal]
        if action == 0 and not (state == self.final_state and terminal == self.terminals[END]):
            return None
        if state == top.state:
            return top
        return _push(top.below, state, top.value, top.start, top.end, top.height)

    @cython.cfunc
    def expected_after(self, top: _Part) -> set[str]:
        found = set()
        # Once there is a fault, nothing is built.
        faults = [ProblemError(Span(0, 0), Code.SYNTAX, "")]
        for text, terminal in self.terminals.items():
            if text != END and self.reduce(terminal, top, faults) is not None:
                found.add(text)
        return found


_parser = cache(_Parser)


@cython.cfunc
def _push(
    below: _Part | None,
    state: cython.int,
    value: object,
    start: cython.int,
    end: cython.int,
    height: cython.int,
) -> _Part:
    part: _Part = _Part.__new__(_Part)
    part.below, part.state, part.value = below, state, value  # type: ignore[assignment]
    part.start, part.end, part.height = start, end, height
    return part


@cython.cfunc
def _apply(rule: _Reduction, top: _Part, faults: list[ProblemError]) -> _Part:
    """The stack with the rule's parts made one. Its state is yet to be set.

    A fault is only noted, since an unexpected token further on comes first.
    """
    made: _Part = _push(top, 0, None, _EMPTY, _EMPTY, 0)
    _: cython.int
    for _ in range(rule.length):
        part: _Part = made.below
        if part.start != _EMPTY:
            made.start = part.start
            made.end = part.end if made.end == _EMPTY else made.end
        made.height = max(made.height, part.height)
        made.below = part.below
    if faults:
        return made
    if rule.is_leaf:
        made.value, made.height = _leaf(rule, top.value), made.height + 1
        return made
    children: list[Any] = _children(rule, top)
    if rule.build is None:
        made.value = children
    elif rule.is_transparent and len(children) == 1:
        made.value = children[0]
    else:
        made.height += 1
        try:
            made.value = _build(rule, children, made)
        except ProblemError as fault:
            faults.append(fault)
    return made


@cython.cfunc
def _leaf(rule: _Reduction, part: Any) -> object:
    token: Token = part
    key = token.text, token.start
    if (leaf := _find_shared(rule, key)) is not None:
        return leaf
    span = _span(token.start, token.start + len(token.text))
    leaf = Name(span, token.text) if rule.build is Name else Literal(span, token.kind, token.text)
    return _share(rule, key, leaf)


@cython.cfunc
def _find_shared(rule: _Reduction, key: object) -> object:
    return None if rule.shared is None else rule.shared.get(key)


@cython.cfunc
def _share(rule: _Reduction, key: object, node: object) -> object:
    if rule.shared is not None:
        if len(rule.shared) > _MOST_SHARED:
            rule.shared.clear()
        rule.shared[key] = node
    return node


@cython.cfunc
def _span(start: cython.Py_ssize_t, end: cython.Py_ssize_t) -> Any:
    """Spans count from the start of a statement, so the same few come again and again."""
    if end >= _SHORT:
        return _new_tuple(Span, (start, end))
    if _short_spans[start * _SHORT + end] is None:
        _short_spans[start * _SHORT + end] = Span(start, end)
    return _short_spans[start * _SHORT + end]


@cython.cfunc
def _children(rule: _Reduction, top: _Part) -> list[Any]:
    children: list[Any] = []
    number: cython.int
    _: cython.int
    for number in rule.children:
        if number == _ABSENT:
            children.append(None)
            continue
        part: _Part = top
        for _ in range(rule.length - 1 - number):
            part = part.below
        value: Any = part.value
        if type(value) is not list:
            children.append(cython.cast(Token, value).text if type(value) is Token else value)
        elif children:
            children.extend(value)
        else:
            # A long list grows in place.
            children = value
    return children


@cython.cfunc
def _build(rule: _Reduction, children: list[Any], made: _Part) -> object:
    build: Any = rule.build
    if build is tuple and made.height <= _HIGHEST:
        return tuple(children)
    span = _span(max(made.start, 0), max(made.end, 0))
    if made.height > _HIGHEST:
        raise ProblemError(span, Code.UNSUPPORTED, f"this nests more than {MAX_NESTING} deep")
    if not rule.fields:
        return build(span, *children)
    key = None if rule.shared is None or made.end >= _SHORT else (made.end, *children)
    if key and (equal := _find_shared(rule, key)) is not None:
        return equal
    node = _new_object(build)
    node.span = span
    number: cython.Py_ssize_t
    for number in range(len(children)):
        setattr(node, rule.fields[number + 1], children[number])
    return _share(rule, key, node) if key else node
