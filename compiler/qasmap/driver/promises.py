"""`qasmap verify` under a promise: a header's proof, and what can be shown from state 0 without."""

from dataclasses import replace

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Preserve
from qasmap.circuit import Circuit, Kind
from qasmap.driver.verification import (
    NO_HEADER,
    Promise,
    layout_by_number,
    misfit,
    verify_mapped_text,
    with_declarations,
)
from qasmap.emit.header import Header, read_header
from qasmap.emit.optimization_header import read_optimization_header
from qasmap.semantics import Analysis
from qasmap.verify import Outcome, Verdict, meaning_of
from qasmap.verify.verdict import UNDECIDED, as_doubt

_NO_BITS = " The original measures nothing, so no layout could be inferred."


def verify_promise(
    original: Analysis,
    other: Analysis,
    preserve: Preserve | None,
    tolerance: float | None,
    cancellation: Cancellation,
) -> Verdict:
    """Both are valid. What is None is as the other file's header says. Raises `ProblemError`."""
    mapping = read_header(other.text)
    header = mapping or read_optimization_header(other.text)
    stated = Promise(header.preserve, header.tolerance) if header else Promise()
    asked = Promise(
        preserve or stated.preserve, stated.tolerance if tolerance is None else tolerance
    )
    if mapping and (verdict := misfit(other, mapping)):
        return verdict
    is_from_zero = asked.preserve is not Preserve.UNITARY
    # Another compiler's layouts are not in order, so a proof in place would only take time.
    is_foreign = not header and asked.preserve is Preserve.COUNTS
    found = _from_zero(original, other, None, asked, cancellation) if is_foreign else None
    if found and found.outcome is not Outcome.UNDECIDED:
        return found
    proof = verify_mapped_text(
        original, other, cancellation, may_simulate=not is_from_zero, weakest=asked
    )
    if proof.outcome is Outcome.SAME or asked == Promise():
        return proof
    if is_from_zero and not is_foreign:
        found = _from_zero(original, other, mapping, asked, cancellation)
    if found and found.outcome is Outcome.DIFFERENT and not is_foreign:
        return replace(proof, outcome=found.outcome, reason=found.reason)
    if found:
        return found
    if is_foreign:
        return Verdict(Outcome.UNDECIDED, UNDECIDED + _NO_BITS * (not _measures(original)))
    return as_doubt(proof) if proof.outcome is Outcome.DIFFERENT else proof


def _measures(file: Analysis) -> bool:
    return bool(file.circuit.where(lambda each: each.gate.kind is Kind.MEASURE).any())


def _from_zero(
    original: Analysis,
    other: Analysis,
    header: Header | None,
    asked: Promise,
    cancellation: Cancellation,
) -> Verdict | None:
    # Every mapping is verified, and none should wait for the simulator to load.
    from qasmap.verify.from_zero import compare_counts, compare_states

    before, after = meaning_of(original), meaning_of(other)
    ours, theirs, verdict = before.circuit, after.circuit, None
    is_counts, measures = asked.preserve is Preserve.COUNTS, _measures(original)
    if not (is_counts and measures) and (layout := _final_layout(original, ours, header)):
        verdict = compare_states(ours, theirs, layout, asked.tolerance, cancellation)
    if verdict and verdict.outcome is not Outcome.SAME:
        if is_counts or (measures and verdict.outcome is Outcome.DIFFERENT):
            # Measurement may erase the difference.
            verdict = None
        elif not (header or read_optimization_header(other.text)):
            verdict = replace(verdict, reason=verdict.reason + NO_HEADER)
    if verdict is None and measures:
        found = compare_counts(ours, theirs, asked.tolerance, cancellation)
        verdict = found if is_counts or (found and found.outcome is Outcome.DIFFERENT) else None
    return verdict and with_declarations(verdict, before, after)


def _final_layout(original: Analysis, circuit: Circuit, header: Header | None) -> list[int] | None:
    if header is None:
        return list(range(circuit.qubit_count))
    # The header of a file that was mapped again speaks of another original.
    is_first = read_header(original.text) is None
    return layout_by_number(header.final_layout, circuit, header) if is_first else None
