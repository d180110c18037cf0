"""Whether a mapped circuit computes what the original does."""

from collections.abc import Sequence

import numpy as np

from qasmap.cancellation import Cancellation
from qasmap.circuit import Circuit
from qasmap.circuit.parameter import UndefinedValueError
from qasmap.limits import MAX_VERIFIED_DEFINITIONS, MAX_VERIFIED_OPERATIONS
from qasmap.verify.conditions import cases, contracted, has_conditioned_pairs
from qasmap.verify.pair import Wires, match, wires
from qasmap.verify.program import Program, programs
from qasmap.verify.remainder import Finding, Remainder
from qasmap.verify.verdict import TOLERANCE, Outcome, Verdict, describe
from qasmap.verify.walk import walk

# How near to whole quarter turns an angle counts as Clifford. The tight figure rounds off next to
# nothing. The loose one is for a gate, its pi cut short, that was moved as if it were exact.
_TIGHT, _LOOSE = 4e-15, 1e-10
_MOST_CASES = 1024
_MOST_OPERATIONS_IN_CASES = 5_000_000

_SAME = Verdict(Outcome.SAME, "The mapped circuit computes the same as the original.")


def compare(
    original: Circuit,
    mapped: Circuit,
    initial_layout: Sequence[int],
    final_layout: Sequence[int],
    cancellation: Cancellation,
) -> Verdict:
    """Compare up to a global phase. A layout lists the device qubit of each original qubit."""
    count = max(original.qubit_count, int(original.qubits.max(initial=-1)) + 1, len(initial_layout))
    for name, layout in ("initial", initial_layout), ("final", final_layout):
        if not len(layout) == len(set(layout)) == count or min(layout, default=0) < 0:
            reason = f"The {name} layout does not give each qubit a device qubit of its own."
            return Verdict(Outcome.DIFFERENT, reason)

    if _opens_too_far(original) or _opens_too_far(mapped):
        return Verdict(Outcome.UNDECIDED, "The gates' definitions open into too many operations.")

    common = wires(original, mapped, initial_layout, final_layout)
    branches = has_conditioned_pairs(original) or has_conditioned_pairs(mapped)
    try:
        circuits = [contracted(each) if branches else each for each in (original, mapped)]
        pair = programs(circuits, cancellation)
        if any(_agree(pair, common, snap, cancellation) for snap in (_TIGHT, _LOOSE)):
            return _SAME
        if branches and _agree_as_branches(original, mapped, common, cancellation):
            return _SAME
        finding = Remainder(pair, common, _TIGHT, cancellation).examine()
    except (UndefinedValueError, FloatingPointError):
        return Verdict(Outcome.UNDECIDED, "A parameter in a gate's definition has no finite value.")
    return _verdict(finding, original, mapped)


def _opens_too_far(circuit: Circuit) -> bool:
    gates = [instruction.gate for instruction in circuit.instructions]
    if sum(gate.size for gate in set(gates)) > MAX_VERIFIED_DEFINITIONS:
        return True
    sizes = np.array([gate.size for gate in gates], np.int64)
    return int(sizes[circuit.codes].sum()) > MAX_VERIFIED_OPERATIONS


def _agree(pair: Sequence[Program], wires: Wires, snap: float, cancellation: Cancellation) -> bool:
    """The two have the same events, in orders that come to the same, and the same frame."""
    original = walk(pair[0], wires.of_original, wires.width, snap, cancellation, merges=True)
    mapped = walk(pair[1], wires.at_start, wires.width, snap, cancellation, merges=True)
    frame, used = mapped.frame[wires.end_rows()], 2 * len(wires.logical)
    if len(original.keys) != len(mapped.keys) or (frame[:used] != original.frame[:used]).any():
        return False
    # The original leaves the spare wires alone, and the mapped circuit may only permute them.
    spares = [
        {rows[row : row + 2].tobytes() for row in range(used, len(rows), 2)}
        for rows in (frame, original.frame)
    ]
    gaps = match(pair[0], original, mapped).gaps
    error = original.drift + mapped.drift + float(np.sum(gaps))
    return spares[0] == spares[1] and len(gaps) == len(original.keys) and error <= TOLERANCE


def _agree_as_branches(
    original: Circuit, mapped: Circuit, wires: Wires, cancellation: Cancellation
) -> bool:
    """Try the other spellings of conditioned gates, and then each way that the conditions go."""
    as_written, short = (original, mapped), (contracted(original), contracted(mapped))
    for circuits, whole in (as_written, True), (short, False), (as_written, False):
        if _agree(programs(circuits, cancellation, whole), wires, _TIGHT, cancellation):
            return True
    most = min(_MOST_CASES, _MOST_OPERATIONS_IN_CASES // (len(original) + len(mapped) + 1))
    every_case = cases((original, mapped), most)
    return every_case is not None and all(
        _agree(programs(case, cancellation), wires, _TIGHT, cancellation) for case in every_case
    )


def _verdict(finding: Finding, original: Circuit, mapped: Circuit) -> Verdict:
    if finding.outcome is Outcome.SAME:
        return _SAME
    if finding.outcome is Outcome.DIFFERENT:
        reason = f"The circuits differ: {finding.difference}."
    else:
        reason = "The circuits could be shown neither the same nor different."
    in_original, in_mapped = finding.operations
    places = [
        f"{describe(circuit, operation)} in the {name}"
        for name, circuit, operation in (
            ("mapped circuit", mapped, in_mapped),
            ("original", original, in_original),
        )
        if operation is not None
    ]
    if places:
        reason += f" They part at or before {' and '.join(places)}."
    span = None if in_mapped is None else mapped[in_mapped].span
    original_span = None if in_original is None else original[in_original].span
    return Verdict(finding.outcome, reason, span, original_span)
