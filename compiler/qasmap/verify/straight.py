"""Comparing two circuits that have no control flow."""

from collections.abc import Sequence

import numpy as np

from qasmap.cancellation import Cancellation
from qasmap.circuit import Circuit
from qasmap.verify.conditions import cases, contracted, has_conditioned_pairs
from qasmap.verify.pair import Wires, match, wires
from qasmap.verify.program import Program, programs
from qasmap.verify.remainder import Finding, Remainder
from qasmap.verify.verdict import SAME, TOLERANCE, Outcome, Verdict, difference, doubt
from qasmap.verify.walk import walk

# How near to whole quarter turns an angle counts as Clifford. The usual figure allows for sums of
# angles, and the tight one rounds off next to nothing. The loose one is for a gate, its pi cut
# short, that was moved as if it were exact.
SNAP, _TIGHT, _LOOSE = 1e-12, 4e-15, 1e-10
_MOST_CASES = 1024
_MOST_OPERATIONS_IN_CASES = 5_000_000


def compare_straight(
    original: Circuit,
    mapped: Circuit,
    initial_layout: Sequence[int],
    final_layout: Sequence[int],
    cancellation: Cancellation,
) -> Verdict:
    common = wires(original, mapped, initial_layout, final_layout)
    branches = has_conditioned_pairs(original) or has_conditioned_pairs(mapped)
    circuits = [contracted(each) if branches else each for each in (original, mapped)]
    pair = programs(circuits, cancellation)
    if _agree_roughly(pair, common, cancellation):
        return SAME
    if branches and _agree_as_branches(original, mapped, common, cancellation):
        return SAME
    finding = Remainder(pair, common, _TIGHT, cancellation).examine()
    return _verdict(finding, original, mapped)


def _agree_roughly(pair: Sequence[Program], wires: Wires, cancellation: Cancellation) -> bool:
    """Tiny angles may fall below one figure in one circuit, and add up beyond it in the other."""
    return any(_agree(pair, wires, snap, cancellation) for snap in (SNAP, _TIGHT, _LOOSE))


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
        if _agree_roughly(programs(circuits, cancellation, whole), wires, cancellation):
            return True
    most = min(_MOST_CASES, _MOST_OPERATIONS_IN_CASES // (len(original) + len(mapped) + 1))
    every_case = cases((original, mapped), most)
    return every_case is not None and all(
        _agree_roughly(programs(case, cancellation), wires, cancellation) for case in every_case
    )


def _verdict(finding: Finding, original: Circuit, mapped: Circuit) -> Verdict:
    if finding.outcome is Outcome.SAME:
        return SAME
    if finding.outcome is Outcome.DIFFERENT:
        return difference(finding.difference, original, mapped, *finding.operations)
    return doubt(original, mapped, *finding.operations)
