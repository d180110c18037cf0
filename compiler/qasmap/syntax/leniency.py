"""Tokens that real tools write and the grammars lack.

gate g a { h a; };      →  gate g a { h a; }
c = measure_2 q;        →  c = measure q;
"""

import re
from typing import NamedTuple

from qasmap.base.problems import Span
from qasmap.syntax.dialect import Dialect
from qasmap.syntax.tokens import Token, TokenKind

_MAYBE_EMPTY = re.compile(r"[;{}]\s*+[;/]")
_MEASUREMENT = re.compile(r"measure_\w+")
_BEFORE_VALUES = ("=", "in", "[", "(", ",")


class Correction(NamedTuple):
    """A token that was read as `text`, and why."""

    span: Span
    text: str
    message: str


def standard_tokens(
    text: str, tokens: list[Token], dialect: Dialect
) -> tuple[list[Token], list[Correction]]:
    """The tokens of `text` as the grammar wants them, and what was changed."""
    starts_empty = tokens and tokens[0].text == ";"
    if not (starts_empty or "measure_" in text or _MAYBE_EMPTY.search(text)):
        return tokens, []
    kept: list[Token] = []
    corrections = []
    holds_values: list[bool] = []
    is_between_statements = True
    for number, token in enumerate(tokens):
        if token.text == ";" and is_between_statements:
            corrections.append(Correction(token.span, "", "this ';' ends no statement"))
            continue
        if dialect is Dialect.QASM3 and _is_named_measurement(tokens, number):
            message = "OpenQASM 3.1 has only one kind of measurement; this is read as 'measure'"
            corrections.append(Correction(token.span, "measure", message))
            token = Token(TokenKind.KEYWORD, "measure", token.start)
        is_between_statements = token.text == ";"
        if token.text == "{":
            follows_values = bool(kept) and kept[-1].text in _BEFORE_VALUES
            holds_values.append(follows_values or any(holds_values[-1:]))
        elif token.text == "}" and holds_values:
            is_between_statements = not holds_values.pop()
        kept.append(token)
    return kept, corrections


def _is_named_measurement(tokens: list[Token], number: int) -> bool:
    return (
        0 < number < len(tokens) - 1
        and tokens[number - 1].text == "="
        and tokens[number + 1].kind in (TokenKind.NAME, TokenKind.PHYSICAL)
        and _MEASUREMENT.fullmatch(tokens[number].text) is not None
    )
