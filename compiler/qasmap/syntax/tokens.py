"""Text → tokens. Every character but white space lands in a token, so nothing is lost."""

import re
from collections.abc import Iterator
from enum import StrEnum
from itertools import islice
from typing import NamedTuple

from qasmap.base.problems import Span
from qasmap.syntax.dialect import KEYWORDS, Dialect


class TokenKind(StrEnum):
    COMMENT = "COMMENT"
    KEYWORD = "KEYWORD"
    SYMBOL = "SYMBOL"
    NAME = "NAME"
    PHYSICAL = "PHYSICAL"
    INTEGER = "INTEGER"
    REAL = "REAL"
    IMAGINARY = "IMAGINARY"
    TIME = "TIME"
    STRING = "STRING"
    PRAGMA = "PRAGMA"
    ANNOTATION = "ANNOTATION"
    CALIBRATION = "CALIBRATION"
    """The body of a `cal` or `defcal`, with its braces."""
    STRAY = "STRAY"


class Token(NamedTuple):
    kind: TokenKind
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def span(self) -> Span:
        return Span(self.start, self.end)


SPACE = r"[\s\ufeff]"
COMMENT = r"//[^\r\n]*+|/\*(?s:.*?)\*/"
UNCLOSED_COMMENT = r"/\*(?s:.*)"
"""A search for comments that lacked this would read to the end of the text from each `/*`."""
NAME = r"[^\W\d]\w*+"
STRING = r""""[^"\r\n]*"|'[^'\r\n]*'"""
PRAGMA = r"\#?pragma\b[^\r\n]*"
ANNOTATION = rf"@{NAME}[^\r\n]*"


def _real(digits: str) -> str:
    exponent = rf"[eE][-+]?{digits}"
    return rf"(?:{digits}\.(?:{digits})?|\.{digits})(?:{exponent})?|{digits}{exponent}"


def _pattern(**kinds: str) -> re.Pattern[str]:
    kinds = {"COMMENT": COMMENT, "STRING": STRING, **kinds, "STRAY": f"{UNCLOSED_COMMENT}|."}
    forms = "|".join(f"(?P<{kind}>{form})" for kind, form in kinds.items())
    return re.compile(f"{SPACE}*+(?:{forms})")


_DIGITS = r"[0-9]+(?:_[0-9]+)*"
_NUMBER = f"(?:{_real(_DIGITS)}|{_DIGITS})"
_TOKEN = {
    Dialect.QASM2: _pattern(
        NAME=NAME,
        REAL=_real("[0-9]+"),
        INTEGER="[0-9]+",
        SYMBOL=r"->|[=!<>]=|\*\*|<<|>>|/(?!\*)|[-+*^&|~<>=,;(){}\[\]]",
    ),
    Dialect.QASM3: _pattern(
        PRAGMA=PRAGMA,
        ANNOTATION=ANNOTATION,
        NAME=NAME,
        PHYSICAL=r"\$[0-9]+",
        IMAGINARY=rf"{_NUMBER}[ \t]*im\b",
        TIME=rf"{_NUMBER}[ \t]*(?:dt|ns|us|[µμ]s|ms|s)\b",
        REAL=_real(_DIGITS),
        INTEGER=rf"0[bB][01](?:_?[01])*|0o[0-7](?:_?[0-7])*|0[xX][0-9a-fA-F](?:_?[0-9a-fA-F])*|{_DIGITS}",
        SYMBOL=r"\#dim|->|\+\+|&&|\|\||(?:\*\*|<<|>>|/(?!\*)|[-+*%&|^<>=!])=?|[~@:,;(){}\[\]]",
    ),
}
_GAP = rf"(?:{SPACE}++|{COMMENT})++"
_EXTENSIONS = {
    "oracle": re.compile(rf"{_GAP}{NAME}(?:{_GAP}|{NAME}|,)*+\{{"),
    "dirty": re.compile(rf"{_GAP}ancilla{_GAP}{NAME}"),
    "ancilla": re.compile(rf"{_GAP}{NAME}(?:{_GAP})?\["),
}
"""What must follow each of staq's words, at the start of a statement, to make it a keyword."""
_KINDS = dict(TokenKind.__members__)
_BRACE = re.compile(r"[{}]")
_CALIBRATION = re.compile(r"\b(?:def)?cal\b")


def tokenize(text: str, dialect: Dialect) -> Iterator[Token]:
    """The tokens of whole statements, comments included."""
    position = 0
    in_calibration, in_body, at_start = False, False, dialect is Dialect.QASM2
    match, keywords = _TOKEN[dialect].match, KEYWORDS[dialect]
    while found := match(text, position):
        group = found.lastgroup or ""
        kind, word, (start, position) = _KINDS[group], found[group], found.span(group)
        if kind is TokenKind.NAME and word in keywords:
            kind = TokenKind.KEYWORD
            in_calibration |= word in ("cal", "defcal")
        elif at_start and word in _EXTENSIONS and in_body == (word != "oracle"):
            kind = TokenKind.KEYWORD if _EXTENSIONS[word].match(text, position) else kind
        elif in_calibration and word in ("{", ";"):
            in_calibration = False
            if word == "{":
                kind, position = _calibration_body(text, start)
                word = text[start:position]
        if dialect is Dialect.QASM2 and kind is not TokenKind.COMMENT:
            in_body = word == "{" or (in_body and word != "}")
            at_start = word in ";{}" or (word == "dirty" and kind is TokenKind.KEYWORD)
        yield Token(kind, word, start)


def is_sure_to_exceed(text: str, dialect: Dialect, most: int) -> bool:
    """Whether the text has more than `most` tokens besides comments, without making them."""
    if len(text) <= most:
        return False
    # The body of a calibration is one token, so the count stops at the first.
    end = found.start() if "cal" in text and (found := _CALIBRATION.search(text)) else len(text)
    tokens = re.compile(f"{_TOKEN[dialect].pattern}|{SPACE}++").finditer(text, 0, end)
    return any(
        islice((kind for each in tokens if (kind := each.lastgroup) != "COMMENT"), most, None)
    )


def _calibration_body(text: str, start: int) -> tuple[TokenKind, int]:
    depth = 0
    for brace in _BRACE.finditer(text, start):
        depth += 1 if brace[0] == "{" else -1
        if not depth:
            return TokenKind.CALIBRATION, brace.end()
    return TokenKind.STRAY, len(text)
