"""Warnings about code that is read all the same, each with what its fix needs."""

from collections.abc import Hashable
from typing import NamedTuple

from qasmap.base.problems import Code, Problem, Severity, Span
from qasmap.circuit import Gate


class Notice(NamedTuple):
    """A warning and its fix. Unlike a problem, it never stops a statement from being checked."""

    span: Span
    message: str
    title: str = ""
    """The title of its fix. Empty if it has none."""
    replacement: tuple[Span, str] | None = None
    name: str = ""
    """The gate that the fix defines or, with no `gate`, the subroutine that it renames."""
    gate: Gate | None = None
    subject: Hashable = None
    """Notices with one subject have one warning, and are fixed together."""
    code: Code = Code.NONSTANDARD

    @property
    def problem(self) -> Problem:
        return Problem(self.span, self.code, self.message, Severity.WARNING)

    def shifted(self, distance: int) -> "Notice":
        old = self.replacement
        return self._replace(
            span=self.span.shifted(distance), replacement=old and (old[0].shifted(distance), old[1])
        )


def missing_definition(span: Span, name: str, gate: Gate, message: str) -> Notice:
    return Notice(span, message, f"Add a definition of '{name}'", None, name, gate, subject=gate)
