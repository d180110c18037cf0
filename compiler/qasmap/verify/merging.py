"""Comparing a circuit with one on the same qubits, in which runs of gates may have been merged."""

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Instruction
from qasmap.verify.comparison import compare
from qasmap.verify.modifiers import unproved_body
from qasmap.verify.pairwise import compare_pairwise
from qasmap.verify.statements import changed_statement
from qasmap.verify.verdict import SAME, Outcome, Verdict
from qasmap.verify.witness import unpack_witness


def is_merged_from(original: Circuit, other: Circuit, cancellation: Cancellation) -> bool:
    """Whether they are proved to differ only within runs of gates on one or two qubits."""
    if compare_pairwise(original, other, cancellation).outcome is not Outcome.SAME:
        return False
    has_unproved = any(unproved_body(each, cancellation) is not None for each in (original, other))
    return not has_unproved and changed_statement(original, other) is None


def compare_in_place(
    original: Circuit, other: Circuit, witness: str, cancellation: Cancellation, may_simulate: bool
) -> Verdict:
    """Compare qubit i with qubit i: through the word `witness` if that leads there, or directly."""
    # This comes first, since the direct comparison would search long where it applies.
    has_euler_angles = any(map(_has_euler_angles, original.instructions))
    if has_euler_angles and is_merged_from(original, other, cancellation):
        return SAME
    in_place = range(original.qubit_count)
    unpacked = unpack_witness(witness, original, other, len(in_place)) if witness else None
    if unpacked and is_merged_from(*unpacked, cancellation):
        verdict = compare(original, unpacked[0], in_place, in_place, cancellation)
        if verdict.outcome is Outcome.SAME:
            return verdict
    return compare(original, other, in_place, in_place, cancellation, may_simulate)


def _has_euler_angles(call: Instruction) -> bool:
    return len(call.gate.qubits) == 1 and len(call.parameters) > 1
