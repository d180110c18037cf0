"""A file as a row of sections, so that an edit parses only the ones that it touches."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

from qasmap.base.limits import MAX_ERRORS, MAX_OPERATIONS
from qasmap.base.problems import Code, Problem, Span
from qasmap.syntax import nodes
from qasmap.syntax.braket import is_braket
from qasmap.syntax.dialect import Dialect, dialect_of
from qasmap.syntax.plain import PLAIN_CALL, PlainCall
from qasmap.syntax.recovery import Parsed, parse_piece
from qasmap.syntax.splitter import after_trivia, statement_end

Piece = PlainCall | Parsed

TOO_MANY_ERRORS = f"more than {MAX_ERRORS} errors: the file is not checked from here on"

_TOO_MANY_STATEMENTS = f"the file has more than {MAX_OPERATIONS:,} statements"
_PIECES_PER_SECTION = 128
_DECLARATIONS = (
    nodes.Version,
    nodes.Include,
    nodes.QubitDeclaration,
    nodes.Declaration,
    nodes.Alias,
    nodes.GateDefinition,
    nodes.Subroutine,
    nodes.Extern,
    nodes.Defcal,
    nodes.Annotated,
    nodes.Unfinished,
)


@dataclass(frozen=True, eq=False)
class Section:
    """Some top-level statements, each with the comments before it. Offsets count from its start.

    A declaration has a section to itself, so that editing near it leaves its meaning known.
    """

    text: str
    pieces: list[Piece]
    starts: list[int]
    ends: list[int]
    is_guess: bool = False
    """Where it ends depends on all the text after it."""

    @cached_property
    def problems(self) -> list[Problem]:
        return [
            problem.shifted(start)
            for piece, start in zip(self.pieces, self.starts, strict=True)
            if isinstance(piece, Parsed)
            for problem in piece.problems
        ]


@dataclass(frozen=True, eq=False)
class Tree:
    text: str
    dialect: Dialect
    sections: list[Section]

    @cached_property
    def is_braket(self) -> bool:
        return self.dialect is Dialect.QASM3 and is_braket(self.text)

    @cached_property
    def offsets(self) -> list[int]:
        """Where each section starts."""
        return list(accumulate((len(section.text) for section in self.sections), initial=0))[:-1]

    @property
    def problems(self) -> list[Problem]:
        return [
            problem.shifted(offset)
            for section, offset in zip(self.sections, self.offsets, strict=True)
            for problem in section.problems
        ]

    def sections_in(self, span: Span) -> range:
        """The numbers of the sections that `span` touches."""
        first = max(0, bisect_right(self.offsets, span.start - 1) - 1)
        return range(first, bisect_right(self.offsets, span.end))

    def pieces_in(self, span: Span) -> Iterator[tuple[Span, Piece]]:
        """The top-level statements that `span` touches. See `parse_piece` for their nodes."""
        for number in self.sections_in(span):
            section, offset = self.sections[number], self.offsets[number]
            for piece, start, end in zip(section.pieces, section.starts, section.ends, strict=True):
                if start + offset <= span.end and span.start <= end + offset:
                    yield Span(start + offset, end + offset), piece


def parse(text: str, previous: Tree | None = None, dialect: Dialect | None = None) -> Tree:
    """The tree of any text, however broken. It shares the unchanged sections of `previous`."""
    dialect = dialect or dialect_of(text)
    if len(text) > MAX_OPERATIONS and text.count(";") > MAX_OPERATIONS:
        refusal = _refusal(Code.UNSUPPORTED, _TOO_MANY_STATEMENTS)
        return Tree(text, dialect, [Section(text, [refusal], [0], [len(text)], is_guess=True)])
    old = previous.sections if previous and previous.dialect is dialect else []
    kept, position = _unchanged_start(old, text)
    resume_at = _unchanged_end(old, kept, text, position)
    replaced = {each.text: each for each in old[kept : len(old) - len(resume_at)]}

    sections = old[:kept]
    reader = _Reader(text, dialect)
    stops = sorted(resume_at, reverse=True)
    while position < len(text) and position not in resume_at:
        while stops and stops[-1] < position:
            stops.pop()
        section = reader.section(position, stops[-1] if stops else len(text))
        twin = replaced.pop(section.text, None)
        is_twin = twin and (twin.ends, twin.is_guess) == (section.ends, section.is_guess)
        sections.append(twin if twin and is_twin else section)
        position += len(section.text)
    return Tree(text, dialect, sections + old[resume_at.get(position, len(old)) :])


def _refusal(code: Code, message: str) -> Parsed:
    return Parsed((), (Problem(Span(0, 1), code, message),))


def _unchanged_start(old: list[Section], text: str) -> tuple[int, int]:
    """How many sections still stand at the start of `text`, and their length."""
    count = position = 0
    for section in old:
        if section.is_guess or not text.startswith(section.text, position):
            break
        count += 1
        position += len(section.text)
    # The end of the last statement depends on the word after it, which may have become `else`.
    while count:
        count -= 1
        position -= len(old[count].text)
        if old[count].pieces:
            break
    return count, position


def _unchanged_end(old: list[Section], kept: int, text: str, limit: int) -> dict[int, int]:
    """The sections that still stand at the end of `text`: their numbers, by their new offsets."""
    numbers: dict[int, int] = {}
    position = len(text)
    if old and any(
        each.message in (TOO_MANY_ERRORS, _TOO_MANY_STATEMENTS) for each in old[-1].problems
    ):
        # Whether the end is read at all depends on what stands before it.
        return numbers
    for number in reversed(range(kept, len(old))):
        position -= len(old[number].text)
        if position < limit or not text.startswith(old[number].text, position):
            break
        numbers[position] = number
    return numbers


class _Reader:
    def __init__(self, text: str, dialect: Dialect) -> None:
        self.text = text
        self.dialect = dialect
        self.errors = 0
        self.calls: dict[PlainCall, PlainCall] = {}
        """Equal calls share one tuple."""
        self.read_ahead: dict[int, tuple[Parsed, int, bool]] = {}
        """A declaration that was parsed only to find that it must start a section."""

    def section(self, offset: int, stop: int) -> Section:
        text, match_plain, share = self.text, PLAIN_CALL[self.dialect].match, self.calls.setdefault
        pieces: list[Piece] = []
        starts, ends = [], []
        position, is_guess, is_alone = offset, False, False
        while position < stop and len(pieces) < _PIECES_PER_SECTION and not is_alone:
            if found := match_plain(text, position):
                call: PlainCall = found.groups()  # type: ignore[assignment]
                pieces.append(share(call, call))
                start, position = found.start(1), found.end()
            elif (start := after_trivia(text, position)) == len(text):
                position = start
                break
            else:
                piece, end, is_guess = self._piece(start)
                is_alone = is_guess or any(isinstance(s, _DECLARATIONS) for s in piece.statements)
                if is_alone and pieces:
                    self.read_ahead[start] = piece, end, is_guess
                    is_guess = False
                    break
                pieces.append(piece)
                position = end
            starts.append(start - offset)
            ends.append(position - offset)
        return Section(text[offset:position], pieces, starts, ends, is_guess)

    def _piece(self, start: int) -> tuple[Parsed, int, bool]:
        if start in self.read_ahead:
            return self.read_ahead.pop(start)
        if self.errors > MAX_ERRORS:
            return _refusal(Code.SYNTAX, TOO_MANY_ERRORS), len(self.text), True
        end, is_guess = statement_end(self.text, start, self.dialect)
        piece = parse_piece(self.text[start:end], self.dialect)
        self.errors += len(piece.problems)
        return piece, end, is_guess
