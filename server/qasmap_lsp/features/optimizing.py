"""Fading the gates that cancel or merge, and what there is to optimise at the cursor.

h a;  t b;  h a;  t b;      →  s b;
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from enum import StrEnum
from itertools import islice
from typing import NamedTuple

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import PassName
from qasmap.base.problems import Code, Problem, Severity, Span
from qasmap.driver.optimization import Patch, find_patches
from qasmap.passes.optimization import Recipe
from qasmap.semantics import Analysis, Symbol
from qasmap_lsp.features.suggestions import RECIPE, Suggestion
from qasmap_lsp.protocol import ActionKind
from qasmap_lsp.snapshot import Snapshot

MOST_OPERATIONS_TO_FADE = 50_000
_MOST_FADED = 500


class Goal(StrEnum):
    TIDY = "tidy"
    OPTIMIZE = "optimize"
    INLINE = "inline"


class Redundancy(NamedTuple):
    """The gates of one row of statements, which can go only together."""

    span: Span
    problems: list[Problem]


class Offer(NamedTuple):
    title: str
    kind: ActionKind
    goal: Goal
    span: Span


def redundancies(analysis: Analysis, cancellation: Cancellation) -> list[Redundancy]:
    found, room = [], _MOST_FADED
    for patch in find_patches(analysis, Recipe(1), None, cancellation):
        if problems := list(islice(_redundant_gates(analysis.text, patch), room)):
            operations = patch.run.operations
            span = Span(operations[0].span.start, operations[-1].span.end)
            found.append(Redundancy(span, problems))
            room -= len(problems)
    return found


def _redundant_gates(text: str, patch: Patch) -> Iterator[Problem]:
    edits = sorted(patch.edits)
    for span, gates in Counter(operation.span for operation in patch.run.operations).items():
        edit = edits[bisect_right(edits, span.start, key=lambda each: each.span.start) - 1]
        # Not at fault: a statement that only gains a neighbour, or a broadcast that partly stays.
        partly_stays = gates > 1 and ";" in edit.text
        if edit.span.holds(span) and span.of(text) not in edit.text and not partly_stays:
            fate = "merges with another" if ";" in edit.text else "cancels, or merges into another"
            yield Problem(span, Code.REDUNDANT, f"this gate {fate}", Severity.HINT)


def offers(
    snapshot: Snapshot, redundant: Sequence[Redundancy], suggested: Sequence[Suggestion], span: Span
) -> Iterator[Offer]:
    analysis, whole = snapshot.analysis, Span(0, len(snapshot.text))
    if analysis.errors or snapshot.needs_includer:
        return
    for row in redundant:
        if any(each.span.touches(span) for each in row.problems):
            yield Offer(
                "Remove the redundant gates here", ActionKind.QUICK_FIX, Goal.TIDY, row.span
            )
    for each in suggested:
        if each.changed.touches(span):
            title = f"Resynthesise, to save {each.saving:,} CX"
            yield Offer(title, ActionKind.QUICK_FIX, Goal.OPTIMIZE, each.region)
    if call := _call_at(analysis, span.start):
        yield Offer(f"Inline '{call[1].name}'", ActionKind.INLINE, Goal.INLINE, call[0])
    if snapshot.text.count(";", *span) > 1:
        # A statement that only touches the selection is not in it.
        inside = Span(span.start + 1, span.end - 1)
        yield Offer("Optimise the selection", ActionKind.OPTIMIZE, Goal.OPTIMIZE, inside)
    if redundant:
        yield Offer("Optimise the file", ActionKind.OPTIMIZE, Goal.OPTIMIZE, whole)
    yield Offer("Optimise the file", ActionKind.OPTIMIZE_FILE, Goal.OPTIMIZE, whole)


def recipe_for(goal: Goal, analysis: Analysis, span: Span) -> Recipe:
    if goal is not Goal.INLINE:
        return Recipe(1) if goal is Goal.TIDY else RECIPE
    call = _call_at(analysis, span.start)
    others = {
        name for name, symbol in analysis.symbols.items() if not call or symbol is not call[1]
    }
    return Recipe(passes=[PassName.INLINE], keep=others)


def _call_at(analysis: Analysis, offset: int) -> tuple[Span, Symbol] | None:
    """The name at `offset`, if it calls a gate that the file defines."""
    for span, symbol in analysis.references_in(Span(offset, offset)):
        gate, home = symbol.gate, analysis.offset_of(symbol)
        is_definition = home is not None and symbol.name_span.shifted(home) == span
        if gate and gate.body is not None and not gate.matrix and not is_definition:
            return span, symbol
    return None
