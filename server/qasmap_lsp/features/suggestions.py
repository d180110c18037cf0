"""Regions that resynthesis makes at least a third cheaper.

    cx a, b;  cx b, c;  rz(s) c;  cx b, c;  cx a, b;  …      resynthesis would cut … from 12 to 6 CX

A region is a row of quantum statements or, if that gains too little as a whole, a paragraph of it.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby, islice
from typing import NamedTuple

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions
from qasmap.base.problems import Code, Problem, ProblemError, Severity, Span
from qasmap.circuit import Circuit, Kind, Register
from qasmap.circuit.operation_lists import Operations, cx_count, is_plain, unrolled_size
from qasmap.driver.optimization import Patch, find_patches
from qasmap.driver.presets import Compilation, preset, run_passes
from qasmap.emit.statement_runs import runs_in
from qasmap.passes.optimization import Recipe, optimize
from qasmap.semantics import Analysis
from qasmap.target import target_for
from qasmap_devices import Device

MOST_OPERATIONS_TO_RESYNTHESIZE = 5_000
RECIPE = Recipe(2)
_MOST_SUGGESTIONS = 50
_LEAST_SHARE = 1 / 3
_LEAST_SAVING = 3
_BETWEEN_PARAGRAPHS = re.compile(r"(?:\r\n?+|\n)[ \t]*(?:[\r\n]|//|/\*)")
"""A blank line, or one that begins with a comment."""


class Suggestion(NamedTuple):
    region: Span
    """What the fix optimizes, with `RECIPE`. It is verified then."""
    changed: Span
    saving: int
    problem: Problem


def suggestions(
    analysis: Analysis, device: Device | None, cancellation: Cancellation
) -> list[Suggestion]:
    def suggestion_for(operations: Operations) -> Suggestion | None:
        if _count_cx(operations) < _LEAST_SAVING:
            return None
        # A statement that only touches the region is not in it.
        region = Span(operations[0].span.start + 1, operations[-1].span.end - 1)
        patch = next(find_patches(analysis, RECIPE, region, cancellation), None)
        return patch and _suggestion(region, patch, device, cancellation)

    def found() -> Iterator[Suggestion]:
        for run in runs_in(analysis, Span(0, len(analysis.text))):
            if whole := suggestion_for(run.operations):
                yield whole
            elif len(parts := _paragraphs(analysis.text, run.operations)) > 1:
                yield from filter(None, map(suggestion_for, parts))

    return list(islice(found(), _MOST_SUGGESTIONS))


def _paragraphs(text: str, operations: Operations) -> list[Operations]:
    """Cut at blank lines, lines of comment and barriers."""
    parts: list[Operations] = []
    end = None
    for span, group in groupby(operations, lambda each: each.span):
        statement = list(group)
        is_barrier = statement[0].gate.kind is Kind.BARRIER
        if end is None or is_barrier or _BETWEEN_PARAGRAPHS.search(text, end, span.start):
            parts.append([])
        parts[-1] += statement
        end = span.end
    return parts


def _suggestion(
    region: Span, patch: Patch, device: Device | None, cancellation: Cancellation
) -> Suggestion | None:
    old, new = patch.run.operations, patch.operations
    changed = Span(patch.edits[0].span.start, patch.edits[-1].span.end)
    inside = [each for each in old if changed.holds(each.span)]
    before, saving = _count_cx(inside), _count_cx(old) - _count_cx(new)
    if saving < max(_LEAST_SAVING, _LEAST_SHARE * before):
        return None
    # Gates that merely cancel are faded already.
    if _count_cx(optimize(old, Recipe(1), cancellation)) <= _count_cx(new):
        return None
    if device and not is_cheaper_on(device, new, old, cancellation):
        return None
    statements = len({each.span for each in inside})
    message = (
        f"resynthesis would cut the {statements:,} statements from here on "
        f"from {before:,} to {before - saving:,} CX"
    )
    problem = Problem(inside[0].span, Code.RESYNTHESIS, message, Severity.HINT)
    return Suggestion(region, changed, saving, problem)


def is_cheaper_on(
    device: Device, new: Operations, old: Operations, cancellation: Cancellation
) -> bool:
    """Fewer CX can cost more swaps, since the new gates join other pairs of qubits."""
    target = target_for(device)
    passes = preset(MapOptions(effort=Effort.FAST, threads=1), target)
    numbers = {q: n for n, q in enumerate(sorted({q for each in old for q in each.qubits}))}

    def routed_cx(operations: Operations) -> int:
        gates = [
            each._replace(qubits=tuple(map(numbers.__getitem__, each.qubits)))
            for each in operations
            if is_plain(each.instruction)
        ]
        circuit = Circuit.of(gates)
        circuit = replace(circuit, qubit_registers=(Register("q", 0, len(numbers)),))
        done = run_passes(passes, Compilation(circuit), target, cancellation)
        assert done.routed is not None
        return unrolled_size(done.routed)[1]

    try:
        return routed_cx(new) < routed_cx(old)
    except ProblemError:
        return True


def _count_cx(operations: Operations) -> int:
    return sum(cx_count(call.gate) for call, _, _ in operations if is_plain(call))
