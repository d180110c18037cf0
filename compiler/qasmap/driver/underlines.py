"""Which violations an editor underlines, once a mapping has told what each costs.

The costliest are kept, and those that placement alone fixes are reported together.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from qasmap.base.arrays import IntTable
from qasmap.base.problems import Problem, Severity
from qasmap.base.words import counted
from qasmap.driver.costs import StatementCost
from qasmap.driver.violations import MOST_LISTED, Violations

MOST_FREE_LISTED = 3
"""More than this many violations that cost nothing share one diagnostic."""
FREE = -1
"""The weight of a statement that placement alone fixes."""
NO_WEIGHTS: IntTable = np.empty((0, 3), np.int32)
_HEAVIEST = 2**31 - 1


def weigh(violations: Violations, costs: Sequence[StatementCost]) -> IntTable:
    """A row `(start, end, weight)` for each violation. The weight counts swaps and bridges."""
    charges = [(0.0, 0.0, 0.0)]
    for cost in costs:
        moves = len(cost.operations) * max(1, (cost.runs or 1) / cost.copies)
        # A statement may owe its cost to a subroutine or a gate that it calls.
        callers = [span for span in cost.callers if not span.holds(cost.span)]
        charges += [(*cost.span, moves), *((*span, moves / len(callers)) for span in callers)]
    starts, ends, amounts = np.array(charges).T
    changes = np.zeros(len(violations) + 1, np.int64)
    amounts = np.ceil(amounts.clip(max=_HEAVIEST)).astype(np.int64)
    np.add.at(changes, violations.spans[:, 0].searchsorted(starts), amounts)
    np.subtract.at(changes, violations.spans[:, 0].searchsorted(ends), amounts)
    weights = changes.cumsum()[:-1].clip(max=_HEAVIEST)
    weights[violations.non_adjacent(np.flatnonzero(weights == 0))] = FREE
    return np.column_stack([violations.spans, weights]).astype(np.int32)


def underlines(violations: Violations, weights: IntTable) -> list[Problem]:
    """`weights` may be of an earlier text. A statement that they lack is new, and comes first."""
    if violations.width_problem:
        return [violations.width_problem]
    found = np.full(len(violations), _HEAVIEST, np.int32)
    if len(weights):
        rows = weights[
            weights[:, 0].searchsorted(violations.spans[:, 0]).clip(max=len(weights) - 1)
        ]
        is_known = (rows[:, :2] == violations.spans).all(axis=1)
        found[is_known] = rows[is_known, 2]
    free, costly = np.flatnonzero(found == FREE), np.flatnonzero(found != FREE)
    ranked = costly[np.argsort(-found[costly], kind="stable")]
    remark = "; the costliest are underlined" if len(weights) else ", from here on"
    listed = violations.listing(
        np.sort(ranked[:MOST_LISTED]), np.sort(ranked[MOST_LISTED:]), remark
    )

    is_many = len(free) > MOST_FREE_LISTED
    what = f"this and {counted(len(free) - 1, 'more statement')}" if is_many else "this"
    calm = [
        replace(
            problem,
            message=f"{problem.message}; placement fixes {what} at no cost",
            severity=Severity.INFORMATION,
        )
        for problem in map(violations.problem, free[: 1 if is_many else None].tolist())
    ]
    return sorted(calm + listed[:MOST_LISTED], key=lambda each: each.span) + listed[MOST_LISTED:]
