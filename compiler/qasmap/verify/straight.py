"""Comparing two circuits that have no control flow."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit
from qasmap.verify.conditions import cases, contract_cx_forms, has_cases, has_conditioned_pairs
from qasmap.verify.pair import Wires, match, wires
from qasmap.verify.program import Program, programs
from qasmap.verify.remainder import Remainder
from qasmap.verify.rounding import over_all_trips
from qasmap.verify.verdict import SAME, TOLERANCE, Outcome, Verdict, difference, doubt
from qasmap.verify.walk import walk

_TIGHT = 4e-15
SNAPS = (2.6e-14, 1e-12, _TIGHT, 1e-10, 0.0)
"""How near to whole quarter turns an angle counts as Clifford, in the order tried.

A tiny angle may fall below one figure in one circuit, and add up beyond it in the other. The first
allows for double precision, and 1e-10 for a pi that was cut short and then taken as exact.
"""
_MOST_CASES = 1024
_MOST_OPERATIONS_IN_CASES = 5_000_000


def compare_straight(
    original: Circuit,
    mapped: Circuit,
    initial_layout: Sequence[int],
    final_layout: Sequence[int],
    cancellation: Cancellation,
    trips: float = 1,
) -> Verdict:
    """Compare two basic blocks, within the tolerance over that many `trips` through them."""
    common = wires(original, mapped, initial_layout, final_layout)
    branches = has_conditioned_pairs(original) or has_conditioned_pairs(mapped)
    circuits = [contract_cx_forms(each) if branches else each for each in (original, mapped)]
    pair = programs(circuits, cancellation)

    def rounding(pair: Sequence[Program]) -> float:
        errors = (_rounding(pair, common, snap, cancellation) for snap in SNAPS)
        totals = (over_all_trips(error, trips, pair) for error in errors if error < math.inf)
        return next((total for total in totals if total <= TOLERANCE), math.inf)

    def attempts() -> Iterator[float]:
        """The rounding under each form of conditioned gates, and then case by case."""
        yield rounding(pair)
        if not (has_cases(original) or has_cases(mapped)):
            return
        as_written = original, mapped
        for form, whole in (as_written, True), (circuits, False), (as_written, False):
            yield rounding(programs(form, cancellation, whole))
        most = min(_MOST_CASES, _MOST_OPERATIONS_IN_CASES // (len(original) + len(mapped) + 1))
        if every_case := cases(as_written, most):
            worst = 0.0
            for case in every_case:
                if (worst := max(worst, rounding(programs(case, cancellation)))) > TOLERANCE:
                    break
            yield worst

    for used in attempts():
        if used <= TOLERANCE:
            return replace(SAME, rounding=used)
    finding = Remainder(pair, common, _TIGHT, cancellation).examine()
    if finding.outcome is Outcome.DIFFERENT:
        return difference(finding.difference, original, mapped, *finding.operations)
    used = over_all_trips(finding.error, trips, pair)
    if finding.outcome is Outcome.SAME and used <= TOLERANCE:
        return replace(SAME, rounding=used)
    return doubt(original, mapped, *finding.operations)


def _rounding(
    pair: Sequence[Program], wires: Wires, snap: float, cancellation: Cancellation
) -> float:
    """How far their angles differ. Infinite unless they have the same events and tableau."""
    original = walk(pair[0], wires.of_original, wires.width, snap, cancellation, merges=True)
    mapped = walk(pair[1], wires.at_start, wires.width, snap, cancellation, merges=True)
    tableau, used = mapped.tableau[wires.end_rows()], 2 * len(wires.logical)
    if len(original.keys) != len(mapped.keys) or (tableau[:used] != original.tableau[:used]).any():
        return math.inf
    # The original leaves the spare wires alone, and the mapped circuit may only permute them.
    spares = [
        {rows[row : row + 2].tobytes() for row in range(used, len(rows), 2)}
        for rows in (tableau, original.tableau)
    ]
    gaps = match(pair[0], original, mapped).gaps
    if spares[0] != spares[1] or len(gaps) != len(original.keys):
        return math.inf
    return original.drift + mapped.drift + float(np.sum(gaps))
