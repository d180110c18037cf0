"""Text → tokens. Every character but white space lands in a token, so nothing is lost."""

import re
from collections.abc import Callable, Iterator
from enum import StrEnum
from functools import cache
from typing import Any

import cython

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


class Token:
    """`tokens.pxd` gives the compiler its types."""

    def __init__(self, kind: TokenKind, text: str, start: int) -> None:
        self.kind, self.text, self.start = kind, text, start

    def __iter__(self) -> Iterator[Any]:
        return iter((self.kind, self.text, self.start))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Token) and tuple(self) == tuple(other)

    def __hash__(self) -> int:
        return self.start

    def __repr__(self) -> str:
        return f"Token{tuple(self)}"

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


def _pattern(**kinds: str) -> str:
    kinds = {"COMMENT": COMMENT, "STRING": STRING, **kinds, "STRAY": f"{UNCLOSED_COMMENT}|."}
    return "|".join(f"(?P<{kind}>{form})" for kind, form in kinds.items())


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
    "oracle": rf"{_GAP}{NAME}(?:{_GAP}|{NAME}|,)*+\{{",
    "dirty": rf"{_GAP}ancilla{_GAP}{NAME}",
    "ancilla": rf"{_GAP}{NAME}(?:{_GAP})?\[",
}
"""What must follow each of staq's words, at the start of a statement, to make it a keyword."""
_KINDS = dict(TokenKind.__members__)
_BRACE = re.compile(r"[{}]")
_COMMENT, _INTEGER, _KEYWORD = TokenKind.COMMENT, TokenKind.INTEGER, TokenKind.KEYWORD
_NAME, _SYMBOL = TokenKind.NAME, TokenKind.SYMBOL


@cache
def token_pattern(dialect: Dialect) -> re.Pattern[str]:
    """It matches a token, in a group that is named for its kind."""
    return re.compile(_TOKEN[dialect])


def tokenize(text: str, dialect: Dialect) -> Iterator[Token]:
    """The tokens of whole statements, comments included."""
    lexer: _Lexer = _Lexer(text, dialect)
    while (token := lexer.next_token()) is not None:
        yield token


def code_tokens(text: str, dialect: Dialect, most: cython.Py_ssize_t) -> list[Token]:
    """The first `most` tokens that are not comments."""
    lexer: _Lexer = _Lexer(text, dialect)
    tokens: list[Token] = []
    while len(tokens) < most and (token := lexer.next_token()) is not None:
        if lexer.kind is not _COMMENT:
            tokens.append(token)
    return tokens


def has_more_tokens(text: str, dialect: Dialect, most: cython.Py_ssize_t) -> bool:
    """Whether the text has more than `most` tokens besides comments. It keeps none of them."""
    if len(text) <= most:
        return False
    lexer: _Lexer = _Lexer(text, dialect)
    while most >= 0 and lexer.next_token() is not None:
        most -= lexer.kind is not _COMMENT
    return most < 0


@cython.final
@cython.cclass
class _Lexer:
    text: str
    match: Callable[[str, int], re.Match[str] | None]
    keywords: frozenset[str]
    is_qasm2: cython.bint
    kind: Any
    """The kind of the latest token."""
    start: cython.Py_ssize_t
    end: cython.Py_ssize_t
    in_calibration: cython.bint
    in_body: cython.bint
    at_start: cython.bint
    """A statement of OpenQASM 2 starts here."""

    def __init__(self, text: str, dialect: Dialect) -> None:
        self.text, self.match, self.keywords = text, token_pattern(dialect).match, KEYWORDS[dialect]
        self.is_qasm2 = self.at_start = dialect == 2
        self.end, self.in_calibration, self.in_body = 0, False, False

    @cython.cfunc
    def next_token(self) -> Any:
        if not self.scan():
            return None
        word: str = self.text[self.start : self.end]
        if self.kind is _NAME and word in self.keywords:
            self.kind = _KEYWORD
            self.in_calibration |= word in ("cal", "defcal")
        elif self.at_start and word in _EXTENSIONS and self.in_body == (word != "oracle"):
            is_keyword = re.compile(_EXTENSIONS[word]).match(self.text, self.end)
            self.kind = _KEYWORD if is_keyword else self.kind
        elif self.in_calibration and word in ("{", ";"):
            self.in_calibration = False
            if word == "{":
                self.kind, self.end = _calibration_body(self.text, self.start)
                word = self.text[self.start : self.end]
        if self.is_qasm2 and self.kind is not _COMMENT:
            self.in_body = word == "{" or (self.in_body and word != "}")
            self.at_start = word in (";", "{", "}") or (word == "dirty" and self.kind is _KEYWORD)
        token: Token = Token.__new__(Token)
        token.kind, token.text, token.start = self.kind, word, self.start
        return token

    @cython.cfunc
    def scan(self) -> cython.bint:
        """Find the next token. Brackets, names and indexes are told without `token_pattern`."""
        text: str = self.text
        start: cython.Py_ssize_t = self.end
        while start < len(text) and (text[start].isspace() or text[start] == "\ufeff"):
            start += 1
        if start == len(text):
            return False
        first: cython.Py_UCS4 = text[start]
        end: cython.Py_ssize_t = start + 1
        self.kind = None
        if first in "()[]{},;":
            self.kind = _SYMBOL
        elif "a" <= first <= "z" or "A" <= first <= "Z":
            while end < len(text) and (text[end].isalnum() or text[end] == "_"):
                end += 1
            self.kind = None if first == "p" and text[start:end] == "pragma" else _NAME
        elif "0" <= first <= "9":
            while end < len(text) and "0" <= text[end] <= "9":
                end += 1
            self.kind = _INTEGER if end < len(text) and text[end] in "]),;" else None
        if self.kind is None:
            found: Any = self.match(text, start)
            self.kind, end = _KINDS[found.lastgroup], found.end()
        self.start, self.end = start, end
        return True


def _calibration_body(text: str, start: int) -> tuple[TokenKind, int]:
    depth = 0
    for brace in _BRACE.finditer(text, start):
        depth += 1 if brace[0] == "{" else -1
        if not depth:
            return TokenKind.CALIBRATION, brace.end()
    return TokenKind.STRAY, len(text)
