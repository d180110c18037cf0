"""Verifying a mapped file from its text alone: its header says where the qubits are."""

from collections.abc import Mapping

from qasmap.cancellation import Cancellation
from qasmap.circuit import Circuit
from qasmap.emit.header import Header, header_span, read_header
from qasmap.problems import Code, ProblemError
from qasmap.semantics import Analysis
from qasmap.verify import Outcome, Verdict, compare, misfits


def judge_mapped_text(original: Analysis, mapped: Analysis, cancellation: Cancellation) -> Verdict:
    """Raises `ProblemError` for an error in the mapped text or a damaged header."""
    for problem in mapped.errors:
        raise ProblemError(problem.span, problem.code, problem.message)
    in_place = range(original.circuit.qubit_count)
    header = read_header(mapped.text)
    if header is None:
        return compare(original.circuit, mapped.circuit, in_place, in_place, cancellation)
    for problem in misfits(mapped.circuit, header.device):
        return Verdict(Outcome.DIFFERENT, problem.message, problem.span, None)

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
    return compare(original.circuit, mapped.circuit, initial, final, cancellation)


def _by_number(layout: Mapping[str, int], circuit: Circuit, header: Header) -> list[int] | None:
    if max(layout.values(), default=0) >= header.device.qubits:
        message = f"the header is damaged: it places a qubit outside {header.device.name}"
        raise ProblemError(header.span, Code.SYNTAX, message)
    names = [circuit.qubit_name(qubit) for qubit in range(circuit.qubit_count)]
    return [layout[name] for name in names] if layout.keys() == set(names) else None
