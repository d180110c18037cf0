"""A file or a long block as a row of sections, each of which is parsed on its own."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

from qasmap.base.problems import Problem, Span
from qasmap.syntax import nodes
from qasmap.syntax.dialect import Dialect
from qasmap.syntax.leniency import Correction
from qasmap.syntax.placement import GLOBAL, Nesting
from qasmap.syntax.plain import PlainCall
from qasmap.syntax.recovery import Parsed, parse_piece

Piece = PlainCall | Parsed


@dataclass(frozen=True, eq=False)
class Section:
    """Some top-level statements, each with the comments before it. Offsets count from its start.

    Those of a long block's sections count as top-level here.
    """

    text: str
    pieces: list[Piece]
    starts: list[int]
    ends: list[int]
    is_guess: bool = False
    """Where it ends depends on all the text after it."""
    is_alone: bool = False
    """It is a declaration or has long blocks, so that editing near it should leave it as it is."""
    blocks: Sequence["LongBlock"] = ()
    """The long blocks of its one statement."""

    @cached_property
    def problems(self) -> list[Problem]:
        return [
            problem.shifted(start)
            for piece, start in zip(self.pieces, self.starts, strict=True)
            if isinstance(piece, Parsed)
            for problem in piece.problems
        ]

    @cached_property
    def corrections(self) -> list[Correction]:
        return [
            correction._replace(span=correction.span.shifted(start))
            for piece, start in zip(self.pieces, self.starts, strict=True)
            if isinstance(piece, Parsed)
            for correction in piece.corrections
        ]

    @cached_property
    def kinds(self) -> set[type[nodes.Statement]]:
        """The classes of its statements, but for plain calls."""
        parsed = (piece for piece in self.pieces if isinstance(piece, Parsed))
        return {type(statement) for piece in parsed for statement in piece.statements}


class Level(NamedTuple):
    """Where a row of statements stands: the arguments of `parse_piece`."""

    dialect: Dialect
    nesting: Nesting = GLOBAL
    depth: int = 0


class LongBlock(nodes.Block):
    """A block that is parsed in sections. Its nodes in one piece are made only when asked for."""

    def __init__(self, span: Span, sections: list[Section], level: Level) -> None:
        vars(self).update(span=span)
        self.sections, self.level = sections, level
        self.offsets = offsets_of(sections, span.start + 1)

    @cached_property  # type: ignore[misc]
    def statements(self) -> tuple[nodes.Statement, ...]:
        text = "".join([" " * (self.span.start + 1), *(each.text for each in self.sections)])
        return parse_piece(text, *self.level).statements

    def statements_in(self, section: Section, number: int) -> tuple[nodes.Statement, ...]:
        """Those of a section's piece, with spans that count from the start of the piece."""
        piece = section.pieces[number]
        if not isinstance(piece, Parsed):
            text = section.text[section.starts[number] : section.ends[number]]
            piece = parse_piece(text, *self.level)
        return piece.statements


def offsets_of(sections: list[Section], start: int) -> list[int]:
    return list(accumulate([len(section.text) for section in sections], initial=start))[:-1]
