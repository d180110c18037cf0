"""The last step of `optimize`: merging `u2`, `u3` and `U`, with what its proof needs."""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from qasmap.base.cancellation import Cancellation
from qasmap.base.problems import Span
from qasmap.circuit import Circuit
from qasmap.driver.verification import verify_in_place
from qasmap.emit.edits import Edit, after_line, edited
from qasmap.emit.header import header_span
from qasmap.emit.patches import Patcher
from qasmap.emit.rewrite import version_end
from qasmap.emit.statement_runs import StatementRun, runs_in
from qasmap.emit.statements import Style
from qasmap.emit.witness_comment import witness_comment, witness_span
from qasmap.passes.optimization import Recipe
from qasmap.passes.optimization.merging import EULER_GATES, merge_euler_gates
from qasmap.semantics import Analysis, IncludeReader, analyze
from qasmap.verify import Outcome, meaning_of
from qasmap.verify.merging import is_merged_from
from qasmap.verify.witness import Merges, pack_witness


def merging_level(source: Analysis, level: int) -> int:
    """The level at which this file's gates may merge, or 0."""
    # A mapped file must stay provable from its first source, by its header.
    if header_span(source.text) or not source.circuit.where(lambda c: c.gate in EULER_GATES).any():
        return 0
    # Level 2 may reverse a CX, which a chip's own qubits may not allow.
    return min(level, 1) if source.circuit.is_physical else level


def may_merge(run: StatementRun) -> bool:
    """Whether the proof can follow: the run's statements are operations of the circuit."""
    return not (run.definition or run.is_copied)


def with_merged_gates(
    source: Analysis,
    optimized: Analysis,
    recipe: Recipe,
    within: Span,
    read: IncludeReader,
    cancellation: Cancellation,
) -> Analysis:
    """`optimized` with its gates merged, and proved equal to `source`; or else as it is."""
    edits = sorted(_merging_edits(optimized, recipe, within, cancellation))
    outdated = witness_span(optimized.text) if edits or optimized is not source else None
    removal = [Edit(outdated, "")] if outdated else []
    if not (edits or removal):
        return optimized
    merged = analyze(edited(optimized.text, edits + removal), read)
    if merged.errors:
        return optimized
    before, after = meaning_of(source).circuit, meaning_of(merged).circuit
    if edits and not is_merged_from(before, after, cancellation):
        merged = analyze(_with_witness(source, optimized, merged, sorted(edits + removal)), read)
    is_proved = verify_in_place(source, merged, cancellation).outcome is Outcome.SAME
    return merged if is_proved else optimized


def _merging_edits(
    source: Analysis, recipe: Recipe, within: Span, cancellation: Cancellation
) -> Iterator[Edit]:
    if not (level := merging_level(source, recipe.level)):
        return
    patcher = Patcher(source)
    for run in runs_in(source, within):
        cancellation.check()
        if may_merge(run):
            operations = merge_euler_gates(run.operations, level, recipe.keep)
            yield from () if operations is run.operations else patcher.edits(run, operations)


def _with_witness(
    source: Analysis, optimized: Analysis, merged: Analysis, edits: Sequence[Edit]
) -> str:
    """The text of `merged`, with a comment that has the gates that the edits replaced."""
    old = np.array([each.span for each in edits])
    lengths = np.array([len(each.text) for each in edits])
    ends = old[:, 1] + np.cumsum(lengths - (old[:, 1] - old[:, 0]))
    new = np.column_stack([ends - lengths, ends])
    merges = Merges(_is_within(optimized.circuit, old), _is_within(merged.circuit, new))
    comment = witness_comment(pack_witness(optimized.circuit, source.circuit, merges=merges))
    line_break = Style.of(merged.text, merged.dialect).line_break
    return edited(
        merged.text, [after_line(merged.text, version_end(merged), [comment], line_break)]
    )


def _is_within(circuit: Circuit, spans: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Which operations have a statement that starts in one of these spans, which are in order."""
    return (np.searchsorted(spans.ravel(), circuit.spans[:, 0], "right") % 2).astype(np.bool_)
