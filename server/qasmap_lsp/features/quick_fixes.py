"""Mending the slips that have an obvious remedy.

cz|x a, b;      →  cx a, b;
h| q;           →  include "stdgates.inc";
h q|            →  h q;
rz(1|/2) q;     →  rz(1.0/2) q;
isw|ap a, b;    →  gate iswap a, b { ... }
"""

from collections.abc import Iterator
from typing import NamedTuple

from lsprotocol.types import CompletionItemKind as Kind

from qasmap.base.problems import ADVISORY, Code, Problem, Span
from qasmap.emit.fixes import fixing_edits
from qasmap.semantics.context import near_names
from qasmap.semantics.library import STANDARD_LIBRARY
from qasmap.semantics.review import AFTER_THIS_USE, notices_by_subject
from qasmap.syntax.recovery import MISSING_SEMICOLON
from qasmap_lsp.features.completion import completions
from qasmap_lsp.features.edits import Edit
from qasmap_lsp.snapshot import Snapshot

_MOST_PROBLEMS = 20


class Fix(NamedTuple):
    title: str
    problem: Problem
    edit: Edit
    is_preferred: bool
    other_edits: tuple[Edit, ...] = ()


def quick_fixes(snapshot: Snapshot, span: Span) -> list[Fix]:
    """The fixes for the problems on the lines that `span` touches."""
    lines = snapshot.lines
    start = lines.line_span(lines.line_at(span.start)).start
    end = lines.line_span(lines.line_at(span.end)).end
    problems = [each for each in snapshot.analysis.problems if start <= each.span.start <= end]
    fixes: dict[Edit, Fix] = {}
    for problem in problems[:_MOST_PROBLEMS]:
        for fix in _fixes(snapshot, problem):
            fixes.setdefault(fix.edit, fix)
    return [*fixes.values(), *_notice_fixes(snapshot, problems[:_MOST_PROBLEMS])]


def _notice_fixes(snapshot: Snapshot, problems: list[Problem]) -> Iterator[Fix]:
    warnings = {each for each in problems if each.code in ADVISORY}
    for notices in notices_by_subject(snapshot.analysis) if warnings else ():
        first = notices[0]
        if first.problem in warnings and (edits := fixing_edits(snapshot.analysis, notices)):
            edit, *others = (Edit(*each) for each in edits)
            yield Fix(first.title, first.problem, edit, True, tuple(others))


def _fixes(snapshot: Snapshot, problem: Problem) -> Iterator[Fix]:
    start, end = problem.span
    name = problem.span.of(snapshot.text)
    if problem.message == MISSING_SEMICOLON:
        yield Fix("Add the missing ';'", problem, Edit(Span(end, end), ";"), True)
    if problem.code is not Code.UNDEFINED or problem.message.endswith(AFTER_THIS_USE):
        return
    # Whatever completion would offer in a name's place is what the name may have been meant for.
    is_path = name.startswith(('"', "'"))
    replaced, items, _ = completions(snapshot, end - 1 if is_path else start)
    if replaced != (Span(start + 1, end - 1) if is_path else problem.span):
        return
    name = replaced.of(snapshot.text)
    if needed := next((item.also for item in items if item.label == name), None):
        library = STANDARD_LIBRARY[snapshot.analysis.dialect]
        yield Fix(f'Add include "{library}";', problem, needed, True)
        return
    fitting = (item for item in items if not item.also and item.kind is not Kind.Folder)
    nearest = near_names(name, (item.label for item in fitting if item.label != name))
    for each in nearest:
        yield Fix(f"Change to '{each}'", problem, Edit(replaced, each), len(nearest) == 1)
