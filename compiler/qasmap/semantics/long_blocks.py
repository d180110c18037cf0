"""Checking a long block section by section, so that an edit checks only the section that it is in.

A section's outcome depends on its text, on what its words mean, and on what is around the block.
If checking it changed none of those, the outcome is kept, and stands for as long as they are equal.
"""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from qasmap.base.problems import Severity, Span
from qasmap.circuit import Operation
from qasmap.circuit.classical import Load, walk
from qasmap.semantics.budget import Budget
from qasmap.semantics.columns import shifted
from qasmap.semantics.context import Context, Findings, Reference
from qasmap.semantics.digest import digest
from qasmap.semantics.memory import has_records
from qasmap.semantics.quantum import plain_call
from qasmap.semantics.splices import splice_of
from qasmap.semantics.substitutions import Substitutions
from qasmap.semantics.symbols import Symbol, SymbolKind
from qasmap.semantics.writer import Writer
from qasmap.syntax import LongBlock, Section, nodes
from qasmap.syntax.tokens import NAME

_NAME = re.compile(rf"(?<![\w.]){NAME}")
_IMPLIED = ("h", "rec", "return")
"""Names that the checker looks up by itself: for the library, for Stim, and for a result."""
_DECLARING = (nodes.For, nodes.Declaration, nodes.Alias)


class _Outcome(NamedTuple):
    """What checking a section gave. Spans count from its start, but those of copies do not."""

    writer: Writer
    findings: Findings
    references: list[tuple[Span, Symbol | str]]
    """A symbol from outside the section is there by name, since an edit may declare it anew."""
    cost: Budget


class _Record(NamedTuple):
    surroundings: object
    words: Sequence[str]
    meanings: list[object]
    taken_names: int | None
    """Their fingerprint, if it made a difference."""
    outcome: _Outcome
    splice: Operation | None


class _Meanings(dict[str, object]):
    """For each word, all that the checker can learn by looking it up now."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self.named: dict[str, Symbol] = {}

    def __missing__(self, word: str) -> object:
        found = self._context.lookup(word), self._context.scope.gate(word)
        self.named |= {_label(each): each for each in reversed(found) if each}
        self[word] = meaning = [each and self._of(each) for each in found]
        return meaning

    def stand_in_for(self, symbol: Symbol) -> Symbol | str:
        return _label(symbol) if self.named.get(_label(symbol)) is symbol else symbol

    def _of(self, symbol: Symbol) -> object:
        context = self._context
        if symbol.routine or isinstance(symbol.home, str):
            return symbol
        loads = [e for e in walk(symbol.value) if isinstance(e, Load)] if symbol.value else []
        iterables = [context.iterables.get(each.key) for each in loads]
        return (
            (symbol.kind, symbol.gate, symbol.qubits, symbol.value, symbol.type),
            (symbol.substitute, symbol.is_read_only, symbol.is_pinned),
            symbol is context.scope.symbols.get(symbol.name),
            [(each.key, context.scope.known.get(each.key)) for each in loads],
            [each and (each.type, context.known(each)) for each in iterables],
        )


def run_long_block(context: Context, block: LongBlock) -> None:
    if not context.call_depth:
        # Its statements are checked one by one, so each must be told of the others' locals.
        visible = (name for names in context.local_scopes for name in names)
        declared = (each.name.text for each in digest(block) if isinstance(each, _DECLARING))
        context.taken_names.take(sorted({*visible, *declared}))
    writer, first = context.writer, len(context.writer.operations)
    surroundings, meanings = _surroundings(context), _Meanings(context)
    for section, offset in zip(block.sections, block.offsets, strict=True):
        if _is_cut_short(context):
            return
        offset += context.base
        if record := _take_record(context, section, surroundings, meanings):
            context.memory.kept.append((section, record))
            # The first operation stays itself, since it may get an annotation.
            splice = record.splice if len(writer.operations) > first else None
            _merge(context, record.outcome, offset, meanings, splice)
            continue
        words = list(dict.fromkeys([*_IMPLIED, *_NAME.findall(_own_text(section))]))
        before = surroundings, [meanings[each] for each in words]
        taken, kept = context.taken_names, len(context.memory.kept)
        fingerprint, questions = taken.fingerprint, taken.questions
        outcome = _check(context, block, section, offset, meanings)
        surroundings, meanings = _surroundings(context), _Meanings(context)
        is_repeatable = (
            not section.is_alone
            and before == (surroundings, [meanings[each] for each in words])
            # A long subroutine that it calls has records of its own, which must outlive it.
            and not has_records(context.memory.kept[kept:])
            and taken.fingerprint == fingerprint
            and all(each.severity is not Severity.ERROR for each in outcome.findings.problems)
        )
        if is_repeatable:
            needed = fingerprint if taken.questions > questions else None
            operations = outcome.writer.operations
            splice = splice_of(operations) if operations and writer.can_splice else None
            record = _Record(before[0], words, before[1], needed, outcome, splice)
            # The keys of its own variables stay with it.
            context.memory.kept[kept:] = [(section, record)]


def _own_text(section: Section) -> str:
    """Nothing, if the section is never kept."""
    return "" if section.is_alone else section.text


def _is_cut_short(context: Context) -> bool:
    """Whether a jump has left the block, or it is a copy for a call and has had its one problem."""
    return bool(context.jumps.leaving or (context.call_depth and context.findings.problems))


def _surroundings(context: Context) -> object:
    """All but the meanings of words that checking a statement depends on, or may change."""
    scope, writer, inside, jumps = context.scope, context.writer, context.inside, context.jumps
    routine = inside.routine if isinstance(inside, Symbol) else None
    return (
        (scope.is_for_running, scope.is_for_drawing),
        (scope.has_effects, scope.qubit_count, scope.redeclared),
        hash(tuple(scope.symbols)),
        (context.is_dry, context.is_copy, context.call_depth, writer.can_splice),
        writer.hole.end - writer.hole.start if writer.is_expanding else None,
        len(inside.qubits) if isinstance(inside, nodes.GateDefinition) else None,
        routine and (routine.result, routine.is_inlined),
        context.pool and context.pool.state,
        (jumps.branches, jumps.leaving is None),
        [
            (each.answers, each.branches, each.is_loop, len(each.flags), len(each.passing))
            for each in jumps.enclosures
        ],
    )


def _take_record(
    context: Context, section: Section, surroundings: object, meanings: _Meanings
) -> _Record | None:
    """A record of the section that still holds. Its cost is spent."""
    offers: deque[_Record] = context.memory.offers(section)
    for number, record in enumerate(offers):
        if (
            record.surroundings == surroundings
            and record.meanings == [meanings[each] for each in record.words]
            and record.taken_names in (None, context.taken_names.fingerprint)
            and context.writer.budget.take(record.outcome.cost)
        ):
            del offers[number]
            return record
    return None


def _check(
    outer: Context, block: LongBlock, section: Section, offset: int, meanings: _Meanings
) -> _Outcome:
    """Check the section, and merge its outcome into that of the statement around it."""
    budget, before = outer.writer.budget, replace(outer.writer.budget)
    writer = Writer(budget, hole=outer.writer.hole, is_expanding=outer.writer.is_expanding)
    writer.can_splice = outer.writer.can_splice
    shared = outer.findings
    findings = Findings(declared=shared.declared, learned=shared.learned)
    context = replace(outer, home=section, writer=writer, findings=findings)
    try:
        for number, (piece, start) in enumerate(zip(section.pieces, section.starts, strict=True)):
            context.text, context.base = section.text[start : section.ends[number]], start
            if _is_cut_short(context):
                break
            whole = Span(0, len(context.text))
            if not (isinstance(piece, tuple) and plain_call(context, piece, whole)):
                _check_piece(context, block.statements_in(section, number), section.is_alone)
    finally:
        references: list[tuple[Span, Symbol | str]] = []
        if section.is_alone:
            shared.borrowed_references.append((offset, findings.all_references))
        else:
            references = [
                (span, meanings.stand_in_for(symbol)) for span, symbol in findings.all_references()
            ]
        outer.cache = context.cache
        kept = Findings(
            problems=findings.problems,
            remote_problems=findings.remote_problems,
            notices=findings.notices,
        )
        outcome = _Outcome(writer, kept, references, budget.since(before))
        _merge(outer, outcome, offset, meanings)
    return outcome


def _check_piece(context: Context, statements: Sequence[nodes.Statement], declares: bool) -> None:
    taken, enclosures = context.taken_names, context.jumps.enclosures
    context.substitutions, mark = Substitutions(), taken.mark()
    flags = [len(each.flags) for each in enclosures]
    for statement in statements:
        if not _is_cut_short(context):
            context.checker.statement(context, statement)
    # The names that it made up are local to it, so that they do not depend on those before.
    if not declares and flags == [len(each.flags) for each in enclosures]:
        taken.release(mark)


def _merge(
    context: Context,
    outcome: _Outcome,
    offset: int,
    meanings: _Meanings,
    splice: Operation | None = None,
) -> None:
    writer, findings = context.writer, context.findings
    written, found, references, _ = outcome
    distance = writer.hole.start - written.hole.start if writer.is_expanding else offset
    writer.operations += shifted([splice] if splice else written.operations, distance)
    writer.has_splices |= written.has_splices or splice is not None
    writer.has_locals |= written.has_locals
    if written.physical and not writer.physical:
        writer.physical = written.physical.shifted(distance)
    for span, text in written.remnants.items():
        writer.remnants[span.shifted(distance)] = text
    findings.borrowed_references.append((offset, partial(_resolve, references, meanings.named)))
    findings.remote_problems += found.remote_problems
    for key, notice in found.notices.items():
        findings.notices.setdefault(key, notice)
    if found.problems:
        context.report(*(each.shifted(offset) for each in found.problems))


def _resolve(
    references: list[tuple[Span, Symbol | str]], named: dict[str, Symbol]
) -> Iterator[Reference]:
    for span, each in references:
        yield Reference(span, named[each] if isinstance(each, str) else each)


def _label(symbol: Symbol) -> str:
    """A gate and a variable may share a name."""
    return f"gate {symbol.name}" if symbol.kind is SymbolKind.GATE else symbol.name
