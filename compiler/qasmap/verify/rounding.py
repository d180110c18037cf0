"""How much of the tolerance the differences between angles use, over all trips of their loops."""

from collections.abc import Sequence

import numpy as np

from qasmap.base.arrays import Floats
from qasmap.circuit import Circuit, flow
from qasmap.verify.program import Program

_NOISE = 4e-15
"""What double precision may lose in a step, for each radian of the largest angle."""
_ENDLESS = 1e30


def trips_of_blocks(circuit: Circuit) -> Floats:
    """How often each basic block may run. A loop of run-time length has no bound."""
    repeats = np.append(flow.repeats(circuit)[flow.boundaries(circuit)], 1)
    return np.asarray(np.nan_to_num(repeats, nan=_ENDLESS).clip(1, _ENDLESS))


def over_all_trips(error: float, trips: float, pair: Sequence[Program]) -> float:
    """The total error of that many trips. The noise of double precision counts only once."""
    if trips == 1:
        return error
    steps = sum(int(each.lengths[each.circuit.codes].sum()) for each in pair)
    largest = max(float(np.abs(each.angles).max(initial=0)) for each in pair)
    return error + (trips - 1) * max(0, error - _NOISE * steps * min(largest, 100))
