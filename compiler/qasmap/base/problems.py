"""What is wrong with a text, and where."""

from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple


class Span(NamedTuple):
    """A half-open range of character offsets."""

    start: int
    end: int

    def shifted(self, distance: int) -> "Span":
        # The constructor would take twice as long.
        return tuple.__new__(Span, (self[0] + distance, self[1] + distance))

    def holds(self, other: "Span") -> bool:
        return self.start <= other.start and other.end <= self.end

    def touches(self, other: "Span") -> bool:
        return self.start <= other.end and other.start <= self.end

    def of(self, text: str) -> str:
        return text[self.start : self.end]


NOWHERE = Span(0, 0)


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    INFORMATION = "information"
    HINT = "hint"


class Code(StrEnum):
    SYNTAX = "syntax"
    UNDEFINED = "undefined"
    TYPE = "type"
    INDEX = "index"
    TOO_WIDE = "too-wide"
    UNSUPPORTED = "unsupported"
    NON_ADJACENT = "non-adjacent"
    WRONG_DIRECTION = "wrong-direction"
    DEAD_COUPLER = "dead-coupler"
    NOISY_COUPLER = "noisy-coupler"
    NOT_NATIVE = "not-native"
    REDUNDANT = "redundant"
    RESYNTHESIS = "resynthesis"
    NONSTANDARD = "nonstandard"
    INTEGER_DIVISION = "integer-division"
    UNUSED_QUBIT = "unused-qubit"
    ASSERTION = "assertion"


ADVISORY = frozenset({Code.NONSTANDARD, Code.INTEGER_DIVISION, Code.UNUSED_QUBIT})
"""Warnings about a file that can be read and run all the same."""


@dataclass(frozen=True, slots=True)
class Problem:
    span: Span
    code: Code
    message: str
    severity: Severity = Severity.ERROR

    def shifted(self, distance: int) -> "Problem":
        return replace(self, span=self.span.shifted(distance))


class ProblemError(Exception):
    """Raised by a pass that cannot go on. Whoever holds the text adds file and line."""

    def __init__(self, span: Span, code: Code, message: str) -> None:
        super().__init__(span, code, message)
        self.problem = Problem(span, code, message)
