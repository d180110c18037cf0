"""Where each token of a statement goes: on which line, how far in, and after what space."""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from itertools import pairwise
from typing import NamedTuple

from qasmap.base.source import LINE_BREAK
from qasmap.syntax import nodes
from qasmap.syntax.tokens import Token, TokenKind

_OPENING, _CLOSING = ("(", "[", "{"), (")", "]", "}")
_SIGNS = ("-", "+", "~", "!")
_PRODUCTS = ("*", "/", "**")
_SPACED_KEYWORDS = ("if", "while", "switch", "case", "return", "in")
_REST_OF_LINE = (TokenKind.PRAGMA, TokenKind.ANNOTATION)


class Line(Enum):
    NEW = auto()
    SAME = auto()
    AS_TYPED = auto()


class Place(NamedTuple):
    line: Line
    depth: int
    """The indentation, if the token starts a line."""
    space: str = " "
    """What comes before the token, if it does not."""
    is_first: bool = False
    """It opens the inside of a block, so no blank line comes before it."""
    is_closing: bool = False
    """It closes a bracket, and the comments before it belong inside."""


def places(
    text: str, tokens: Sequence[Token], statements: Sequence[nodes.Statement], power: str
) -> Iterator[Place]:
    """A place for each token after the first. `power` is the version's power operator."""
    structure = _Structure(text, tokens)
    for statement in statements:
        structure.statement(statement, Place(Line.NEW, 0))
    line_depth = statement_depth = 0
    brackets: list[tuple[str, int] | None] = []
    """Each open bracket with the depth of its line; None for a block's."""
    binds_next = tokens[0].text in _SIGNS
    for previous, token in pairwise(tokens):
        if previous.text in _OPENING:
            is_block = previous.start in structure.block_starts
            brackets.append(None if is_block else (previous.text, line_depth))
        is_tight = token.text in (*_PRODUCTS, power) and (
            token.start in structure.in_arguments
            or any(bracket and bracket[0] == "[" for bracket in brackets)
        )
        outer_depth = brackets[-1][1] if brackets and brackets[-1] else statement_depth
        if token.text in _CLOSING:
            brackets.pop()
        if place := structure.places.get(token.start):
            statement_depth = place.depth
            if previous.text == "(":
                place = place._replace(space="")
        else:
            is_closing = token.text in _CLOSING
            line = Line.SAME if token.text in (";", ",") else Line.AS_TYPED
            space = "" if binds_next or is_tight or _touches(previous, token) else " "
            place = Place(line, outer_depth + (not is_closing), space, is_closing=is_closing)
        if previous.kind in _REST_OF_LINE:
            place = place._replace(line=Line.NEW)
        if place.line is Line.NEW or (
            place.line is Line.AS_TYPED and structure.opens_line(token.start)
        ):
            line_depth = place.depth
        is_operand_next = token.start in structure.places or not _ends_value(previous)
        binds_next = is_tight or (token.text in _SIGNS and is_operand_next)
        yield place


def _ends_value(token: Token) -> bool:
    is_literal = token.kind not in (TokenKind.SYMBOL, TokenKind.KEYWORD)
    return is_literal or token.text in (*_CLOSING, "true", "false")


def _touches(previous: Token, token: Token) -> bool:
    if previous.text in _OPENING or token.text in (*_CLOSING, ";", ","):
        return True
    if ":" in (previous.text, token.text):
        return previous.text != ","
    if token.text in ("(", "["):
        is_callable = previous.kind is TokenKind.KEYWORD and previous.text not in _SPACED_KEYWORDS
        return is_callable or _ends_value(previous)
    return False


class _Structure:
    """The places that the tree decides, by offset: of statements, blocks' braces and `else`."""

    def __init__(self, text: str, tokens: Sequence[Token]) -> None:
        self._text = text
        self._before = {token.start: previous for previous, token in pairwise(tokens)}
        self.places: dict[int, Place] = {}
        self.block_starts: set[int] = set()
        self.in_arguments: set[int] = set()
        """The operators in gates' arguments, where `pi/2` is the custom."""

    def opens_line(self, offset: int) -> bool:
        return LINE_BREAK.search(self._text, self._before[offset].end, offset) is not None

    def statement(self, node: nodes.Node, place: Place) -> None:
        self.places[node.span.start] = place
        self._inside(node, place.depth)

    def _inside(self, node: nodes.Node, depth: int) -> None:
        match node:
            case nodes.Block():
                self._block(node.span.start, node.statements, node.span.end - 1, depth)
            case nodes.Switch():
                self._inside(node.subject, depth)
                first = node.cases[0].span.start if node.cases else node.span.end - 1
                self._block(self._before[first].start, node.cases, node.span.end - 1, depth)
            case nodes.Annotated():
                for part in node.children():
                    self.places.setdefault(part.span.start, Place(Line.NEW, depth))
                self._inside(node.statement, depth)
            case _:
                for child in node.children():
                    self._child(node, child, depth)
                if isinstance(node, nodes.GateCall):
                    for argument in (*node.modifiers, *node.arguments):
                        self._note_operators(argument)

    def _child(self, parent: nodes.Node, child: nodes.Node, depth: int) -> None:
        is_else = isinstance(parent, nodes.If) and child is parent.otherwise
        if is_else:
            keyword = self._before[child.span.start].start
            last = self.places.get(self._before[keyword].start)
            follows_brace = last and last.is_closing and last.line is Line.NEW
            self.places[keyword] = Place(Line.SAME if follows_brace else Line.AS_TYPED, depth)
        if is_else and isinstance(child, nodes.If):
            self.statement(child, Place(Line.SAME, depth))
        elif isinstance(parent, nodes.If | nodes.For | nodes.While) and _is_bare_body(child):
            self.statement(child, Place(Line.AS_TYPED, depth + self.opens_line(child.span.start)))
        else:
            self._inside(child, depth)

    def _block(self, opening: int, members: Sequence[nodes.Node], closing: int, depth: int) -> None:
        is_short = len(members) <= 1 and not any(map(_has_block, members))
        stays = is_short and not LINE_BREAK.search(self._text, opening, closing)
        line = Line.SAME if stays else Line.NEW
        self.block_starts.add(opening)
        self.places.setdefault(opening, Place(Line.SAME, depth))
        for member in members:
            self.statement(member, Place(line, depth + 1, is_first=member is members[0]))
        space = " " if members else ""
        self.places[closing] = Place(line, depth, space, is_first=not members, is_closing=True)

    def _note_operators(self, node: nodes.Node) -> None:
        if isinstance(node, nodes.Binary):
            self.in_arguments.add(self._before[node.right.span.start].start)
        for child in node.children():
            self._note_operators(child)


def _is_bare_body(node: nodes.Node) -> bool:
    return isinstance(node, nodes.Statement) and not isinstance(node, nodes.Block)


def _has_block(node: nodes.Node) -> bool:
    return isinstance(node, nodes.Block | nodes.Switch) or any(map(_has_block, node.children()))
