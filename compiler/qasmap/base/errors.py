"""The errors that qasmap raises to its callers, and how a problem reads outside an editor."""

from dataclasses import dataclass

from qasmap.base.problems import Problem
from qasmap.base.source import Source

PLEASE_REPORT = "This is a fault in qasmap; please report it."
_WIDEST_EXCERPT = 120
_LONGEST_LINE = 10_000
"""Of a longer line a diagnostic keeps the start, since a thousand of them may be on that line."""


@dataclass(frozen=True)
class Diagnostic:
    """A problem in a file. Lines and columns count from 1, and the end is exclusive."""

    file: str
    line: int
    column: int
    end_line: int
    end_column: int
    severity: str
    code: str
    message: str
    source_line: str

    def __str__(self) -> str:
        start = self.column - 1
        skipped = start - _WIDEST_EXCERPT // 2 if start >= _WIDEST_EXCERPT else 0
        excerpt = printable(self.source_line[skipped : skipped + _WIDEST_EXCERPT])
        end = self.end_column - 1 - skipped if self.end_line == self.line else len(excerpt)
        marks = "^".ljust(min(end, len(excerpt)) - (start - skipped), "~")
        head = printable(f"{self.file}:{self.line}:{self.column}: {self.severity}: {self.message}")
        if start > len(self.source_line):
            return head
        return f"{head}\n    {excerpt}\n    {' ' * (start - skipped)}{marks}"


def diagnose(source: Source, problem: Problem) -> Diagnostic:
    line, column = source.position(problem.span.start)
    return Diagnostic(
        source.name,
        line,
        column,
        *source.position(problem.span.end),
        problem.severity.value,
        problem.code.value,
        problem.message,
        source.line_at(problem.span.start, _LONGEST_LINE),
    )


def printable(text: str) -> str:
    """One line, in which nothing can steer a terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


class InputError(ValueError):
    """A circuit, device, option or file cannot be used. The message says where and why."""

    def __init__(self, message: str, diagnostics: tuple[Diagnostic, ...] = ()) -> None:
        super().__init__(message)
        self.diagnostics = diagnostics


def rejection(source: Source, *problems: Problem) -> InputError:
    diagnostics = tuple(diagnose(source, problem) for problem in problems)
    return InputError("\n".join(map(str, diagnostics)), diagnostics)


class VerificationError(RuntimeError):
    """qasmap could not prove its own result right, and so withholds it."""
