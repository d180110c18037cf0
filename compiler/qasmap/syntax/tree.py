"""A file's syntax, in sections, so that an edit parses only the ones that it touches."""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from qasmap.base.limits import MAX_OPERATIONS
from qasmap.base.problems import Code, Problem, Span
from qasmap.syntax.braket import is_braket
from qasmap.syntax.dialect import Dialect, dialect_of
from qasmap.syntax.reader import TOO_MANY_STATEMENTS, read_sections, refusal_of
from qasmap.syntax.sections import Level, Piece, Section, offsets_of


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
        return offsets_of(self.sections, 0)

    @cached_property
    def inner_offsets(self) -> dict[Section, int]:
        """Where each section of a long block starts."""
        found: list[tuple[Section, int]] = list(zip(self.sections, self.offsets, strict=True))
        for section, offset in found:
            for block in section.blocks:
                starts = (offset + section.starts[0] + each for each in block.offsets)
                found += zip(block.sections, starts, strict=True)
        return dict(found[len(self.sections) :])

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
        refusal = refusal_of(Code.UNSUPPORTED, TOO_MANY_STATEMENTS)
        return Tree(text, dialect, [Section(text, [refusal], [0], [len(text)], is_guess=True)])
    old = previous.sections if previous and previous.dialect is dialect else []
    return Tree(text, dialect, read_sections(text, old, Level(dialect)))
