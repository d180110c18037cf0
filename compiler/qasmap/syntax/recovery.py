"""Parsing one piece of text, however broken: mend or drop what fails, and parse again.

No message quotes the text, since it may come from a file that was included by mistake.
"""

import re
from dataclasses import dataclass
from functools import lru_cache

from qasmap.base.limits import MAX_STATEMENT_TOKENS
from qasmap.base.problems import Code, Problem, ProblemError, Span
from qasmap.syntax import nodes
from qasmap.syntax.confusions import confusion_at
from qasmap.syntax.dialect import Dialect
from qasmap.syntax.grammar import UnexpectedTokenError, parse_tokens
from qasmap.syntax.leniency import Correction, standard_tokens
from qasmap.syntax.placement import GLOBAL, Nesting, drop_misplaced, may_be_misplaced
from qasmap.syntax.tokens import Token, TokenKind, code_tokens, has_more_tokens

MISSING_SEMICOLON = "expected ';' at the end of this statement"

# Each repair parses the piece again, so a hopeless one is given up.
_MOST_REPAIRS = 100
_MOST_TOKENS_REPARSED = 500_000
_LONGEST_CACHED = 4096
_HEAD = 100
"""Tokens enough to hold the name that a statement declares."""

_LINE_BREAK = re.compile(r"[\r\n]")
_BOUNDARIES = (";", "{", "}")
_DECLARING = re.compile(
    "[qc]reg|gate|opaque|oracle|(qu)?bit|def|extern|let|const|input|output"
    "|u?int|float|angle|complex|bool|array|duration|stretch"
)
_KIND_NAMES = {
    "NAME": "a name",
    "INTEGER": "an integer",
    "REAL": "a number",
    "STRING": "a string in quotes",
    "CALIBRATION": "'{'",
}


@dataclass(eq=False, slots=True)
class Parsed:
    """What the grammar made of a piece: one statement, unless the text is broken."""

    statements: tuple[nodes.Statement, ...]
    problems: tuple[Problem, ...]
    corrections: tuple[Correction, ...] = ()


def parse_piece(text: str, dialect: Dialect, nesting: Nesting = GLOBAL, depth: int = 0) -> Parsed:
    """`depth` is the number of levels of the syntax tree that are around the text."""
    parse = _parse_cached if len(text) <= _LONGEST_CACHED else _parse
    return parse(text, dialect, nesting, depth)


def _parse(text: str, dialect: Dialect, nesting: Nesting, depth: int) -> Parsed:
    if has_more_tokens(text, dialect, MAX_STATEMENT_TOKENS):
        repair = _Repair(text, code_tokens(text, dialect, _HEAD), dialect)
        message = f"this statement has more than {MAX_STATEMENT_TOKENS:,} words and symbols"
        repair.reject(Problem(repair.tokens[0].span, Code.UNSUPPORTED, message))
        return Parsed(tuple(repair.unfinished), tuple(repair.problems))
    tokens, corrections = standard_tokens(text, code_tokens(text, dialect, len(text)), dialect)
    repair = _Repair(text, tokens, dialect)
    statements: tuple[nodes.Statement, ...] = ()
    for _ in range(min(_MOST_REPAIRS, 1 + _MOST_TOKENS_REPARSED // (len(repair.tokens) + 1))):
        try:
            statements = parse_tokens(repair.tokens, dialect, depth)
        except UnexpectedTokenError as error:
            repair.mend(error.index, error.expected)
        except ProblemError as error:
            repair.reject(error.problem)
        else:
            break
    if dialect is Dialect.QASM3 and may_be_misplaced(repair.tokens, nesting):
        statements, misplaced = drop_misplaced(statements, nesting)
        repair.problems += misplaced
    if not repair.problems:
        return Parsed(statements, (), tuple(corrections))
    found = sorted((*statements, *repair.unfinished), key=lambda statement: statement.span)
    problems = sorted(repair.problems, key=lambda problem: problem.span)
    return Parsed(tuple(found), tuple(problems), tuple(corrections))


_parse_cached = lru_cache(maxsize=8192)(_parse)


class _Repair:
    def __init__(self, text: str, tokens: list[Token], dialect: Dialect) -> None:
        self.text = text
        self.dialect = dialect
        self.tokens = tokens
        self.problems: list[Problem] = []
        self.unfinished: list[nodes.Unfinished] = []

    def mend(self, index: int, expected: set[str]) -> None:
        """Get past the unexpected token at `index`."""
        tokens = self.tokens
        begin = self._statement_start(index)
        at_end = index == len(tokens)
        if not at_end and tokens[index].kind is TokenKind.STRAY:
            message = confusion_at(tokens, begin, index, self.dialect) or _stray(tokens[index])
            self._report(Span(tokens[index].start, tokens[index].start + 1), message)
            self._drop(begin, self._statement_end(index))
        elif ";" in expected and (at_end or tokens[index].text == "}" or self._starts_line(index)):
            self._report(tokens[index - 1].span, MISSING_SEMICOLON)
            self._insert(index, ";")
        elif at_end and "}" in expected and (brace := self._open_brace(index)) is not None:
            self._report(tokens[brace].span, "this '{' is never closed")
            self._insert(index, "}")
        elif at_end or (line := self._next_statement_line(begin, index)) is not None:
            end = index if at_end else line
            assert end is not None
            wanted = _describe(expected) if end == index else "more"
            self._report(tokens[end - 1].span, f"expected {wanted} after this")
            self._drop(begin if begin < end else 0, end)
        else:
            confusion = confusion_at(tokens, begin, index, self.dialect)
            self._report(tokens[index].span, confusion or f"expected {_describe(expected)}")
            self._drop(begin, self._statement_end(index))

    def reject(self, problem: Problem) -> None:
        """Drop the statement that has `problem`."""
        self.problems.append(problem)
        index = next(i for i, token in enumerate(self.tokens) if token.start >= problem.span.start)
        if problem.code is Code.SYNTAX:
            self._drop(self._statement_start(index), self._statement_end(index))
        else:
            self._drop(0, len(self.tokens))

    def _report(self, span: Span, message: str) -> None:
        if all(problem.span != span for problem in self.problems):
            self.problems.append(Problem(span, Code.SYNTAX, message))

    def _insert(self, index: int, symbol: str) -> None:
        # It lies on the last character before it, so that no span runs past the text.
        self.tokens.insert(index, Token(TokenKind.SYMBOL, symbol, self.tokens[index - 1].end - 1))

    def _drop(self, begin: int, end: int) -> None:
        dropped = self.tokens[begin:end]
        name = next((token for token in dropped if token.kind is TokenKind.NAME), None)
        if name and dropped[0].kind is TokenKind.KEYWORD and _DECLARING.fullmatch(dropped[0].text):
            span = Span(dropped[0].start, dropped[-1].end)
            self.unfinished.append(nodes.Unfinished(span, nodes.Name(name.span, name.text)))
        del self.tokens[begin:end]

    def _starts_line(self, index: int) -> bool:
        gap = self.tokens[index - 1].end, self.tokens[index].start
        return _LINE_BREAK.search(self.text, *gap) is not None

    def _next_statement_line(self, begin: int, index: int) -> int | None:
        """Where the line of `index` starts, if it looks like a statement of its own."""
        line = next((i for i in range(index, begin, -1) if self._starts_line(i)), None)
        is_word = line and self.tokens[line].kind in (TokenKind.NAME, TokenKind.KEYWORD)
        return line if is_word else None

    def _statement_start(self, index: int) -> int:
        while index and self.tokens[index - 1].text not in _BOUNDARIES:
            index -= 1
        return index

    def _statement_end(self, index: int) -> int:
        """Where the statement at `index` ends: past its `;` or block, or at the enclosing `}`."""
        depth = 0
        for position in range(index, len(self.tokens)):
            text = self.tokens[position].text
            depth += (text == "{") - (text == "}")
            if depth < 0:
                stays = position > self._statement_start(index) and self._open_brace(position)
                return position if stays else position + 1
            if depth == 0 and text in (";", "}"):
                return position + 1
        return len(self.tokens)

    def _open_brace(self, index: int) -> int | None:
        depth = 0
        for position in reversed(range(index)):
            depth += (self.tokens[position].text == "}") - (self.tokens[position].text == "{")
            if depth < 0:
                return position
        return None


def _stray(token: Token) -> str:
    if token.text.startswith("/*"):
        return "this comment is never closed"
    if token.text[0] in "{\"'":
        return f"this {'block' if token.text[0] == '{' else 'string'} is never closed"
    return "this character has no meaning here"


def _describe(expected: set[str]) -> str:
    if "barrier" in expected:
        return "a statement" if "measure" in expected else "a gate call"
    if {"REAL", "NAME"} <= expected:
        return "an expression"
    if {"+", "*"} <= expected:
        expected = {text for text in expected if text in ",;:)]}"} | {"an operator"}
    choices = sorted(
        _KIND_NAMES.get(text, text if " " in text else f"'{text}'")
        for text in expected
        if text in _KIND_NAMES or not text.isupper()
    )
    return " or ".join(filter(None, [", ".join(choices[:-1]), *choices[-1:]]))
