"""Verifying a mapped file from its text alone: its header says where the qubits are."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import chain, count
from typing import NamedTuple

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Preserve
from qasmap.base.problems import Code, ProblemError
from qasmap.circuit import Circuit
from qasmap.circuit.counts import busy_qubits
from qasmap.circuit.flow import FOR
from qasmap.driver.mapped_file.composition import second_mapping
from qasmap.driver.mapped_file.reading import as_mapped_file
from qasmap.driver.scheduling import without_padding
from qasmap.emit.header import Header, header_span, read_header
from qasmap.emit.optimization_header import optimization_header_span, read_optimization_header
from qasmap.emit.witness_comment import witness_in
from qasmap.semantics import Analysis
from qasmap.target.native_gates import non_native_operations
from qasmap.verify import (
    Meaning,
    Outcome,
    Verdict,
    compare,
    compare_pairwise,
    connectivity_violations,
    meaning_of,
)
from qasmap.verify.merging import compare_in_place
from qasmap.verify.proof_steps import take_steps
from qasmap.verify.steps_word import Spare, unpack_steps
from qasmap.verify.verdict import TOLERANCE, UNDECIDED, as_doubt, describe
from qasmap.verify.witness import unpack_witness

NO_HEADER = " There is no qasmap header, so qubits were compared in order."


class Promise(NamedTuple):
    preserve: Preserve = Preserve.UNITARY
    tolerance: float = 0.0

    def both(self, other: "Promise") -> "Promise":
        """The weakest promise that keeps this one and the other."""
        preserve = min(self.preserve, other.preserve, key=list(Preserve).index)
        return Promise(preserve, min(self.tolerance, other.tolerance))


_ANY_PROMISE = Promise(Preserve.COUNTS, math.inf)


def verify_mapped_text(
    original: Analysis,
    mapped: Analysis,
    cancellation: Cancellation,
    *,
    may_simulate: bool = False,
    weakest: Promise = _ANY_PROMISE,
) -> Verdict:
    """The verdict on the header's promise, or on `weakest` as far as that is stronger.

    Raises `ProblemError` for an error in the mapped text or a damaged header.
    """
    for problem in mapped.errors:
        raise ProblemError(problem.span, problem.code, problem.message)
    header = read_header(mapped.text)
    if header is None and optimization_header_span(mapped.text):
        return verify_optimized_text(
            original, mapped, cancellation, may_simulate=may_simulate, weakest=weakest
        )
    if header is None:
        verdict = verify_in_place(original, mapped, cancellation, may_simulate=may_simulate)
        is_same = verdict.outcome is Outcome.SAME
        return verdict if is_same else replace(verdict, reason=verdict.reason + NO_HEADER)
    if violation := misfit(mapped, header):
        return violation
    header = replace(header, **weakest.both(Promise(header.preserve, header.tolerance))._asdict())
    if header.basis and not mapped.circuit.where(lambda each: each.gate is FOR).any():
        original = original if original.unrolled.errors else original.unrolled
    if header.is_scheduled:
        original, mapped = without_padding(original), without_padding(mapped)

    # A mapped file that is mapped again, and already fits, keeps the header that it had.
    old = header_span(original.text)
    unmoved = None
    if old and old.of(original.text) == header.span.of(mapped.text):
        unmoved = verify_in_place(original, mapped, cancellation, may_simulate=may_simulate)
        if unmoved.outcome is Outcome.SAME:
            return unmoved
    before, after = meaning_of(original), meaning_of(mapped)
    verdicts = []
    for reading in _readings(original, header):
        verdict = _under_header(
            original.circuit, before, after, reading, cancellation, may_simulate
        )
        verdicts.append(_as_promised(verdict, header.preserve, header.tolerance))
        if verdicts[-1].outcome is Outcome.SAME:
            return with_declarations(verdicts[-1], before, after)
    return unmoved or with_declarations(verdicts[0], before, after)


def misfit(mapped: Analysis, header: Header) -> Verdict | None:
    """The verdict "different", if the file does not fit its header's device or basis."""
    for problem in connectivity_violations(mapped.circuit, header.device):
        return Verdict(Outcome.DIFFERENT, problem.message, problem.span, None)
    if header.basis:
        for row in np.flatnonzero(non_native_operations(mapped.circuit, header.basis))[:1]:
            reason = f"{describe(mapped.circuit, row)} is not in the header's basis"
            return Verdict(Outcome.DIFFERENT, reason, mapped.circuit[row].span, None)
    return None


def verify_optimized_text(
    original: Analysis,
    optimized: Analysis,
    cancellation: Cancellation,
    *,
    may_simulate: bool = False,
    weakest: Promise = _ANY_PROMISE,
) -> Verdict:
    """Compare qubit i with qubit i, under the promise of the optimized file's header."""
    exactly = partial(verify_in_place, original, optimized, cancellation, may_simulate=may_simulate)
    if (header := read_optimization_header(optimized.text)) is None:
        return exactly()
    # A file that is optimized again, and exactly, keeps the header that it had.
    old = optimization_header_span(original.text)
    unchanged = (
        exactly() if old and old.of(original.text) == header.span.of(optimized.text) else None
    )
    if unchanged and unchanged.outcome is Outcome.SAME:
        return unchanged
    before, after = meaning_of(original), meaning_of(optimized)
    circuit, width = before.circuit, original.circuit.qubit_count
    preserve, tolerance = weakest.both(Promise(header.preserve, header.tolerance))
    if found := unpack_steps(header.steps):
        rewritten = take_steps(circuit, found[0], preserve, width, cancellation, tolerance)
        circuit = circuit if rewritten is None else rewritten
    verdict = compare_in_place(
        circuit, after.circuit, witness_in(optimized.text), cancellation, may_simulate
    )
    verdict = _as_promised(verdict, preserve, tolerance)
    if unchanged and verdict.outcome is not Outcome.SAME:
        return unchanged
    return with_declarations(verdict, before, after)


def _readings(original: Analysis, header: Header) -> Iterator[Header]:
    """What the header may say of the original's qubits.

    If the original is a mapped file too, the header speaks of its source. The first release's
    headers spoke of the original itself.
    """
    first = as_mapped_file(original)
    if second := first and second_mapping(first, header):
        yield second
    yield header


def judge_unmapped(
    unmapped: Analysis, mapped: Analysis, header: Header, cancellation: Cancellation
) -> Verdict:
    """Compare under the header's layouts alone: an edit may have broken its other promises."""
    before, after, circuit = meaning_of(unmapped), meaning_of(mapped), unmapped.circuit
    # A program on `$n` has no more qubits than it uses.
    names = {*map(circuit.qubit_name, range(circuit.qubit_count))}
    initial, final = (
        {name: place for name, place in layout.items() if name in names}
        for layout in (header.initial_layout, header.final_layout)
    )
    layouts = replace(header, initial_layout=initial, final_layout=final, basis=(), steps="")
    verdict = _under_header(circuit, before, after, layouts, cancellation, may_simulate=False)
    return with_declarations(verdict, before, after)


def verify_in_place(
    original: Analysis, other: Analysis, cancellation: Cancellation, *, may_simulate: bool = False
) -> Verdict:
    """Compare two programs, qubit i with qubit i."""
    before, after = meaning_of(original), meaning_of(other)
    verdict = compare_in_place(
        before.circuit, after.circuit, witness_in(other.text), cancellation, may_simulate
    )
    return with_declarations(verdict, before, after)


def with_declarations(verdict: Verdict, before: Meaning, after: Meaning) -> Verdict:
    """The circuits' verdict, unless declarations outside them put it in doubt."""
    cause = None
    if verdict.outcome is Outcome.SAME and before.calibrations != after.calibrations:
        cause = "their calibrations differ"
    for name in sorted(before.signatures.keys() & after.signatures.keys()):
        if before.signatures[name] != after.signatures[name]:
            cause = f"'{name}' has another type"
    if cause is None:
        return verdict
    return replace(verdict, outcome=Outcome.UNDECIDED, reason=f"{UNDECIDED[:-1]}: {cause}.")


def _under_header(
    as_written: Circuit,
    before: Meaning,
    after: Meaning,
    header: Header,
    cancellation: Cancellation,
    may_simulate: bool,
) -> Verdict:
    original, mapped = before.circuit, after.circuit
    initial = layout_by_number(header.initial_layout, original, header)
    final = layout_by_number(header.final_layout, original, header)
    if initial is None or final is None:
        reason = f"{UNDECIDED[:-1]}: the header places other qubits than the original declares."
        return Verdict(Outcome.UNDECIDED, reason, header.span, None)
    rewritten = original
    if header.steps and (found := _after_steps(original, header, cancellation)):
        rewritten, spare = found
        initial += (start for start, _ in spare)
        final += (end for _, end in spare)
    direct = partial(
        compare, rewritten, initial_layout=initial, final_layout=final, cancellation=cancellation
    )
    if not header.basis:
        return direct(mapped, may_simulate=may_simulate)
    unpacked = unpack_witness(header.witness, as_written, mapped, header.device.qubits, original)
    halfway, mapped = unpacked or (None, mapped)
    span, original_span = header.span, None
    if halfway is not None:
        half = compare_pairwise(halfway, mapped, cancellation)
        if half.outcome is not Outcome.SAME:
            span = half.span or span
        elif (half := direct(halfway)).outcome is Outcome.SAME:
            return half
        else:
            original_span = half.original_span
    verdict = direct(mapped, may_simulate=may_simulate)
    if verdict.outcome is not Outcome.UNDECIDED:
        return verdict
    if halfway is not None and half.rounding > TOLERANCE:
        return replace(half, span=span)
    reason = f"{UNDECIDED[:-1]}: the header's witness does not lead from one to the other, "
    return Verdict(
        Outcome.UNDECIDED, reason + "so one of them has been edited.", span, original_span
    )


def _after_steps(
    original: Circuit, header: Header, cancellation: Cancellation
) -> tuple[Circuit, Spare] | None:
    """What the header's steps make of the original, and its spare qubits. None if one fails."""
    if (found := unpack_steps(header.steps)) is None:
        return None
    steps, spare = found
    if len(spare) > header.device.qubits or max(chain([0], *spare)) >= header.device.qubits:
        return None
    width = original.qubit_count + len(spare)
    rewritten = take_steps(original, steps, header.preserve, width, cancellation, header.tolerance)
    return None if rewritten is None else (rewritten, spare)


def _as_promised(verdict: Verdict, preserve: Preserve, tolerance: float) -> Verdict:
    """The verdict on the promise that the header makes. A difference may lie outside it."""
    if verdict.outcome is Outcome.UNDECIDED or (preserve is Preserve.UNITARY and not tolerance):
        return verdict
    if verdict.outcome is Outcome.DIFFERENT:
        return as_doubt(verdict)
    reason = verdict.reason
    if preserve is not Preserve.UNITARY:
        reason = f"From state 0, the mapped circuit gives the same {preserve} as the original."
    if tolerance:
        reason = f"{reason[:-1]}, but for rotations of at most {tolerance:g} radians in all."
    return replace(verdict, reason=reason)


def layout_by_number(
    layout: Mapping[str, int], circuit: Circuit, header: Header
) -> list[int] | None:
    """The layout as a list. An idle qubit that it leaves out is put past the device's last."""
    if max(layout.values(), default=0) >= header.device.qubits:
        message = f"the header is damaged: it places a qubit outside {header.device.name}"
        raise ProblemError(header.span, Code.SYNTAX, message)
    names = [circuit.qubit_name(qubit) for qubit in range(circuit.qubit_count)]
    left_out = [qubit for qubit, name in enumerate(names) if name not in layout]
    if layout.keys() - names or (left_out and np.isin(left_out, busy_qubits(circuit)).any()):
        return None
    beyond = count(header.device.qubits)
    return [layout[name] if name in layout else next(beyond) for name in names]
