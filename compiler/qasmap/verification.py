"""Verifying a mapped file from its text alone: its header says where the qubits are."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from qasmap.cancellation import Cancellation
from qasmap.circuit import Circuit
from qasmap.circuit.flow import boundaries
from qasmap.emit.header import Header, header_span, read_header
from qasmap.native import foreign_operations
from qasmap.problems import Code, ProblemError
from qasmap.semantics import Analysis
from qasmap.verify import Outcome, Verdict, compare, compare_pairwise, misfits
from qasmap.verify.verdict import describe
from qasmap.witness import unpacked


def judge_mapped_text(
    original: Analysis, mapped: Analysis, cancellation: Cancellation, *, may_simulate: bool = False
) -> Verdict:
    """Raises `ProblemError` for an error in the mapped text or a damaged header."""
    for problem in mapped.errors:
        raise ProblemError(problem.span, problem.code, problem.message)
    in_place = range(original.circuit.qubit_count)
    header = read_header(mapped.text)
    if header is None:
        return compare(
            original.circuit, mapped.circuit, in_place, in_place, cancellation, may_simulate
        )
    for problem in misfits(mapped.circuit, header.device):
        return Verdict(Outcome.DIFFERENT, problem.message, problem.span, None)
    if header.basis:
        for row in np.flatnonzero(foreign_operations(mapped.circuit, header.basis))[:1]:
            reason = f"{describe(mapped.circuit, row)} is not in the header's basis"
            return Verdict(Outcome.DIFFERENT, reason, mapped.circuit[row].span, None)

    # A mapped file that is mapped again, and already fits, keeps the header that it had.
    old = header_span(original.text)
    if old and old.of(original.text) == header.span.of(mapped.text):
        verdict = compare(original.circuit, mapped.circuit, in_place, in_place, cancellation)
        if verdict.outcome is Outcome.SAME:
            return verdict
    initial = _by_number(header.initial_layout, original.circuit, header)
    final = _by_number(header.final_layout, original.circuit, header)
    if initial is None or final is None:
        reason = "the header places other qubits than the original declares"
        return Verdict(Outcome.DIFFERENT, reason, header.span, None)
    direct = partial(
        compare,
        original.circuit,
        initial_layout=initial,
        final_layout=final,
        cancellation=cancellation,
    )
    if not header.basis:
        return direct(mapped.circuit, may_simulate=may_simulate)
    halfway = unpacked(header.witness, original.circuit, mapped.circuit, header.device.qubits)
    span, original_span = header.span, None
    if halfway is not None:
        second_half = compare_pairwise(halfway, mapped.circuit, cancellation)
        if second_half.outcome is not Outcome.SAME:
            span = second_half.span or span
        elif (first_half := direct(halfway)).outcome is Outcome.SAME:
            return first_half
        else:
            original_span = first_half.original_span
    verdict = direct(mapped.circuit, may_simulate=may_simulate)
    # Between stretches whose swaps have been merged away, the layout is only a guess.
    is_guess = verdict.outcome is Outcome.DIFFERENT and boundaries(original.circuit)
    if verdict.outcome is Outcome.UNDECIDED or is_guess:
        reason = "The circuits could be shown neither the same nor different: the header's witness "
        reason += "does not lead from one to the other, so one of them has been edited."
        return Verdict(Outcome.UNDECIDED, reason, span, original_span)
    return verdict


def _by_number(layout: Mapping[str, int], circuit: Circuit, header: Header) -> list[int] | None:
    if max(layout.values(), default=0) >= header.device.qubits:
        message = f"the header is damaged: it places a qubit outside {header.device.name}"
        raise ProblemError(header.span, Code.SYNTAX, message)
    names = [circuit.qubit_name(qubit) for qubit in range(circuit.qubit_count)]
    return [layout[name] for name in names] if layout.keys() == set(names) else None
