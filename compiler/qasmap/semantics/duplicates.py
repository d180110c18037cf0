"""A statement that has been checked is not checked again while the same names are in scope.

    c[0] = measure q[0];  if (c[0]) { x q[1]; }  ...  c[0] = measure q[0];  if (c[0]) { x q[1]; }

This holds for statements and headers of branches that name only gates, registers and constants,
and cause no warning. It does not hold in copies, whose operations each have an origin.
"""

import re
from typing import NamedTuple

from qasmap.base.problems import Span
from qasmap.semantics.columns import shifted
from qasmap.semantics.context import Checked, Context
from qasmap.semantics.symbols import SymbolKind

_UNCHANGING = (SymbolKind.GATE, SymbolKind.QUBITS, SymbolKind.BITS, SymbolKind.CONSTANT)
_LONGEST = 200
_MISLEADING = re.compile(r"/[/*]|durationof")
"""Without these, each `$` is a qubit that the statement acts on."""


class Progress(NamedTuple):
    """How much had been written and found before some text was checked."""

    operations: int
    references: int
    warnings: int
    spent_operations: int
    spent_members: int


def repeat(context: Context, span: Span) -> bool:
    """If the text of `span` is a duplicate, write what the original did."""
    start, end = span
    if end - start > _LONGEST:
        return False
    writer, text = context.writer, context.text[start:end]
    original = context.cache.checked.get(text)
    if original is None or writer.is_expanding:
        return False
    operations, references, first, spent_operations, spent_members = original
    writer.budget.spend(spent_operations, 0, spent_members)
    distance = context.base + start - first
    writer.operations += (moved := shifted(operations, distance))
    writer.hole = moved[0][2]
    if writer.physical is None and "$" in text:
        writer.physical = writer.hole
    context.findings.borrowed_references.append((distance, references.__iter__))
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
            references,
            whole.start,
            now.spent_operations - before.spent_operations,
            now.spent_members - before.spent_members,
        )
