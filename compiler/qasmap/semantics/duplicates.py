"""A statement that has been checked is not checked again while the same names are in scope.

    c[0] = measure q[0];  if (c[0]) { x q[1]; }  ...  c[0] = measure q[0];  if (c[0]) { x q[1]; }

This holds for statements and headers of branches that name only gates, registers and constants,
and cause no warning. It does not hold in copies, whose operations each have an origin.
"""

import re
from typing import Any, NamedTuple

import cython

from qasmap.base.problems import Span
from qasmap.circuit import Operation
from qasmap.semantics.context import Checked, Context
from qasmap.semantics.symbols import SymbolKind

_UNCHANGING = (SymbolKind.GATE, SymbolKind.QUBITS, SymbolKind.BITS, SymbolKind.CONSTANT)
_LONGEST = 200
_MISLEADING = re.compile(r"/[/*]|durationof")
"""Without these, each `$` is a qubit that the statement acts on."""
# This skips the constructors that are written in Python.
_new_tuple = tuple.__new__


class Progress(NamedTuple):
    """How much had been written and found before some text was checked."""

    operations: int
    references: int
    warnings: int
    spent_operations: int
    spent_members: int


def repeat(context: Context, span: Span) -> bool:
    """If the text of `span` is a duplicate, write what the original did."""
    start: cython.Py_ssize_t = span[0]
    end: cython.Py_ssize_t = span[1]
    if end - start > _LONGEST:
        return False
    whole: str = context.text
    text: str = whole[start:end]
    writer, original = context.writer, context.cache.checked.get(text)
    if original is None or writer.is_expanding:
        return False
    writer.budget.spend(original.spent_operations, 0, original.spent_members)
    base: cython.Py_ssize_t = context.base
    writer.hole = hole = _new_tuple(Span, (base + start, base + end))
    operations: list[Any] = writer.operations
    for each in original.operations:
        operations.append(_new_tuple(Operation, (each[0], each[1], hole)))
    if writer.physical is None and "$" in text:
        writer.physical = hole
    distance = base + start - original.start
    context.findings.borrowed_references.append((distance, original.references))
    return True


def progress_of(context: Context) -> Progress:
    findings, budget = context.findings, context.writer.budget
    return Progress(
        len(context.writer.operations),
        len(findings.references),
        len(findings.problems) + len(findings.notices),
        budget.operations,
        budget.members,
    )


def remember(context: Context, span: Span, before: Progress) -> None:
    """Keep what the text of `span` has done since `before`, if a duplicate would do the same."""
    writer, now = context.writer, progress_of(context)
    if writer.is_expanding or now.warnings > before.warnings or span.end - span.start > _LONGEST:
        return
    operations = writer.operations[before.operations :]
    references = context.findings.references[before.references :]
    whole = span.shifted(context.base)
    if (
        operations
        and not _MISLEADING.search(span.of(context.text))
        and all(each.span == whole for each in operations)
        and all(each.kind in _UNCHANGING and not each.substitute for _, each in references)
    ):
        context.cache.checked[span.of(context.text)] = Checked(
            operations,
            references.__iter__,
            whole.start,
            now.spent_operations - before.spent_operations,
            now.spent_members - before.spent_members,
        )
