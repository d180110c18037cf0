"""Text → sections. Those of an earlier text are used again where it is unchanged."""

from collections.abc import Sequence

from qasmap.base.limits import MAX_ERRORS, MAX_OPERATIONS
from qasmap.base.problems import Code, Problem, Span
from qasmap.syntax import nodes
from qasmap.syntax.long_blocks import parse_with_long_blocks
from qasmap.syntax.plain import PlainCall, plain_call_pattern
from qasmap.syntax.recovery import Parsed, parse_piece
from qasmap.syntax.sections import Level, LongBlock, Piece, Section
from qasmap.syntax.splitter import after_trivia, statement_end

TOO_MANY_ERRORS = f"more than {MAX_ERRORS} errors: the file is not checked from here on"

TOO_MANY_STATEMENTS = f"the file has more than {MAX_OPERATIONS:,} statements"
_PIECES_PER_SECTION = 128
_PIECES_PER_INNER_SECTION = 32
_DECLARATIONS = {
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
}


def read_sections(text: str, old: list[Section], level: Level) -> list[Section]:
    kept, position = _unchanged_start(old, text)
    resume_at = _unchanged_end(old, kept, text, position)
    replaced = {each.text: each for each in old[kept : len(old) - len(resume_at)]}

    sections = old[:kept]
    reader = _Reader(text, level, [block for each in replaced.values() for block in each.blocks])
    stops = sorted(resume_at, reverse=True)
    while position < len(text) and position not in resume_at:
        while stops and stops[-1] < position:
            stops.pop()
        section = reader.section(position, stops[-1] if stops else len(text))
        twin = replaced.pop(section.text, None)
        sections.append(twin if twin and _shape(twin) == _shape(section) else section)
        position += len(section.text)
    return sections + old[resume_at.get(position, len(old)) :]


def _shape(section: Section) -> object:
    return section.ends, section.is_guess, [block.sections for block in section.blocks]


def refusal_of(code: Code, message: str) -> Parsed:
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
        each.message in (TOO_MANY_ERRORS, TOO_MANY_STATEMENTS) for each in old[-1].problems
    ):
        # Whether the end is read at all depends on what stands before it.
        return numbers
    for number in reversed(range(kept, len(old))):
        position -= len(old[number].text)
        if position < limit or not text.startswith(old[number].text, position):
            break
        numbers[position] = number
    return numbers


_Read = tuple[Parsed, int, bool, Sequence[LongBlock]]
"""A piece, its end, whether that is a guess, and its long blocks."""


class _Reader:
    def __init__(self, text: str, level: Level, old_blocks: list[LongBlock]) -> None:
        self.text = text
        self.level = level
        self.old_blocks = old_blocks
        """Those whose sections may be used again, each in one place."""
        self.errors = 0
        self.calls: dict[PlainCall, PlainCall] = {}
        """Equal calls share one tuple."""
        self.read_ahead: dict[int, _Read] = {}
        """A piece that was parsed only to find that it must start a section."""

    def section(self, offset: int, stop: int) -> Section:
        text, share = self.text, self.calls.setdefault
        match_plain = plain_call_pattern(self.level.dialect).match
        most = _PIECES_PER_INNER_SECTION if self.level.depth else _PIECES_PER_SECTION
        pieces: list[Piece] = []
        starts, ends = [], []
        position = offset
        while position < stop and len(pieces) < most:
            if found := match_plain(text, position):
                call: PlainCall = found.groups()  # type: ignore[assignment]
                pieces.append(share(call, call))
                start, position = found.start(1), found.end()
            elif (start := after_trivia(text, position)) == len(text):
                position = start
                break
            else:
                piece, end, is_guess, blocks = read = self._read(start)
                if is_guess or blocks or not _DECLARATIONS.isdisjoint(map(type, piece.statements)):
                    if not pieces:
                        spans = [start - offset], [end - offset]
                        return Section(text[offset:end], [piece], *spans, is_guess, True, blocks)
                    self.read_ahead[start] = read
                    break
                pieces.append(piece)
                position = end
            starts.append(start - offset)
            ends.append(position - offset)
        return Section(text[offset:position], pieces, starts, ends)

    def _read(self, start: int) -> _Read:
        if start in self.read_ahead:
            return self.read_ahead.pop(start)
        if self.errors > MAX_ERRORS:
            return refusal_of(Code.SYNTAX, TOO_MANY_ERRORS), len(self.text), True, ()
        end, is_guess = statement_end(self.text, start, self.level.dialect)
        text = self.text[start:end]
        split = parse_with_long_blocks(text, self.level, self._block)
        piece, blocks = split or (parse_piece(text, *self.level), ())
        self.errors += len(piece.problems)
        return piece, end, is_guess, blocks

    def _block(self, piece: str, span: Span, level: Level) -> LongBlock:
        text, old = piece[span.start + 1 : span.end - 1], list[Section]()
        for block in self.old_blocks:
            first, last = block.sections[0].text, block.sections[-1].text
            if block.level == level and (text.startswith(first) or text.endswith(last)):
                self.old_blocks.remove(block)
                old = block.sections
                break
        return LongBlock(span, read_sections(text, old, level), level)
