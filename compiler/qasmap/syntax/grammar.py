"""Tokens → nodes, by the lark grammars, which are the definition of what qasmap reads."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib.resources import files
from typing import Any

import lark

from qasmap.syntax.build import build
from qasmap.syntax.dialect import Dialect
from qasmap.syntax.nodes import Statement
from qasmap.syntax.tokens import Token, TokenKind

_END = "$END"


class UnexpectedTokenError(Exception):
    def __init__(self, index: int, expected: set[str]) -> None:
        super().__init__(index, expected)
        self.index = index
        """One past the last token, if the text ended too soon."""
        self.expected = expected
        """The texts of keywords and symbols, and the kinds of other tokens."""


def parse_tokens(tokens: Sequence[Token], dialect: Dialect) -> tuple[Statement, ...]:
    parser = _parser(dialect).parse_interactive()
    index = 0
    try:
        for token in _for_lark(tokens, _terminals(dialect)):
            parser.feed_token(token)
            index += 1
        statements: tuple[Statement, ...] = build(parser.feed_token(lark.Token(_END, "")))
    except lark.UnexpectedToken:
        # The failed parser has reduced too far to say what fits; a fresh one has not.
        parser = _parser(dialect).parse_interactive()
        for token in _for_lark(tokens[:index], _terminals(dialect)):
            parser.feed_token(token)
        texts = {name: text for text, name in _terminals(dialect).items()}
        accepted: set[str] = parser.accepts()  # type: ignore[no-untyped-call]
        expected = {texts.get(name, name) for name in accepted - {_END}}
        raise UnexpectedTokenError(index, expected) from None
    return statements


def _for_lark(tokens: Iterable[Token], terminals: dict[str, str]) -> Iterator[lark.Token]:
    for kind, text, start in tokens:
        is_literal = kind is TokenKind.KEYWORD or kind is TokenKind.SYMBOL
        name = terminals.get(text, kind.value) if is_literal else kind.value
        yield lark.Token(name, text, start_pos=start, end_pos=start + len(text))


class _NoLexer(lark.lexer.Lexer):
    """Tokens are fed one by one, so lark need not spend time on building a lexer."""

    def __init__(self, _configuration: object) -> None: ...

    def lex(self, *_arguments: Any, **_options: Any) -> Iterator[lark.Token]:
        return iter(())


@cache
def _parser(dialect: Dialect) -> lark.Lark:
    grammar = files(__package__).joinpath(f"qasm{dialect}.lark").read_text(encoding="utf-8")
    return lark.Lark(grammar, parser="lalr", lexer=_NoLexer, propagate_positions=True)


@cache
def _terminals(dialect: Dialect) -> dict[str, str]:
    """Lark's name for each keyword and symbol."""
    return {terminal.pattern.value: terminal.name for terminal in _parser(dialect).terminals}
