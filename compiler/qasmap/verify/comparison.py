"""Whether a mapped circuit computes what the original does."""

from collections.abc import Sequence
from dataclasses import replace

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit
from qasmap.circuit.flow import boundaries
from qasmap.circuit.parameter import UndefinedValueError
from qasmap.verify.braces import without_needless_braces
from qasmap.verify.counterexample import counterexample
from qasmap.verify.flow import compare_flow
from qasmap.verify.modifiers import unproved_body
from qasmap.verify.pair import wires
from qasmap.verify.program import is_too_large_to_unroll
from qasmap.verify.statements import as_gates, changed_statement
from qasmap.verify.straight import compare_straight
from qasmap.verify.verdict import Outcome, Verdict, as_difference, unproved_gate


def compare(
    original: Circuit,
    mapped: Circuit,
    initial_layout: Sequence[int],
    final_layout: Sequence[int],
    cancellation: Cancellation,
    may_simulate: bool = False,
) -> Verdict:
    """Compare up to a global phase. A layout lists the device qubit of each original qubit.

    Names in the circuits are resolved, as `meaning_of` leaves them. A simulation can settle what no
    proof does, but it is only evidence, and may take minutes.
    """
    count = max(original.qubit_count, int(original.qubits.max(initial=-1)) + 1, len(initial_layout))
    for name, layout in ("initial", initial_layout), ("final", final_layout):
        if not len(layout) == len(set(layout)) == count or min(layout, default=0) < 0:
            reason = f"The {name} layout does not give each qubit a device qubit of its own."
            return Verdict(Outcome.DIFFERENT, reason)
    if is_too_large_to_unroll(original) or is_too_large_to_unroll(mapped):
        return Verdict(Outcome.UNDECIDED, "The gates' definitions unroll into too many operations.")
    if (row := unproved_body(original, cancellation)) is not None:
        return unproved_gate(original, row, is_mapped=False)
    if (row := unproved_body(mapped, cancellation)) is not None:
        return unproved_gate(mapped, row, is_mapped=True)

    layouts = initial_layout, final_layout
    verdict = _prove(original, mapped, *layouts, cancellation)
    if verdict.outcome is Outcome.UNDECIDED and (boundaries(original) or boundaries(mapped)):
        bare = without_needless_braces(original), without_needless_braces(mapped)
        if (len(bare[0]), len(bare[1])) != (len(original), len(mapped)):
            original, mapped = bare
            verdict = _prove(original, mapped, *layouts, cancellation)
    if verdict.outcome is not Outcome.UNDECIDED:
        return verdict
    if how := counterexample(original, mapped, wires(original, mapped, *layouts), cancellation):
        return as_difference(verdict, how)
    if not may_simulate:
        return verdict
    # Every mapping is verified, and none should wait for the simulator to load.
    from qasmap.verify.simulation import compare_by_simulation

    found = compare_by_simulation(original, mapped, *layouts, cancellation)
    if found and found.outcome is Outcome.DIFFERENT:
        return replace(verdict, outcome=found.outcome, reason=found.reason)
    return found or verdict


def _prove(
    original: Circuit,
    mapped: Circuit,
    initial_layout: Sequence[int],
    final_layout: Sequence[int],
    cancellation: Cancellation,
) -> Verdict:
    """Compare without running either circuit."""
    if verdict := changed_statement(original, mapped):
        return verdict
    method = compare_flow if boundaries(original) else compare_straight
    try:
        return method(
            as_gates(original), as_gates(mapped), initial_layout, final_layout, cancellation
        )
    except (UndefinedValueError, FloatingPointError):
        return Verdict(Outcome.UNDECIDED, "A parameter in a gate's definition has no finite value.")
