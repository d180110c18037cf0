"""What each strategy of resynthesis makes of a circuit, for them to compete on its final cost.

Borrowed ancillas make a narrow gate cheaper only if its qubits can stay beside them, and nothing
short of routing tells whether they can.
"""

from collections.abc import Iterator, Sequence

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions
from qasmap.circuit.operation_lists import unrolled_size
from qasmap.driver.presets import Compilation
from qasmap.passes.resynthesis import Strategy, resynthesize
from qasmap.target import Target
from qasmap.verify.replacements import is_right_replacement

_MOST_CX = {Effort.FAST: 1_000, Effort.NORMAL: 20_000, Effort.BEST: 200_000}
"""A longer circuit is routed only once."""


def resynthesized_starts(
    state: Compilation,
    target: Target,
    cancellation: Cancellation,
    options: MapOptions,
    strategies: Sequence[Strategy],
) -> list[Compilation]:
    """The different circuits that the strategies give, as far as the effort goes."""
    starts: list[Compilation] = []
    for strategy in strategies:
        circuit, layout, steps = resynthesize(
            state.logical,
            target,
            state.layout,
            options,
            strategy,
            is_right_replacement,
            cancellation,
        )
        if all(steps != each.steps for each in starts):
            starts.append(Compilation(circuit, layout, steps=steps, strategy=strategy))
        if unrolled_size(circuit)[1] > _MOST_CX[options.effort]:
            break
    return starts


def starts_for_effort(starts: Sequence[Compilation], effort: Effort) -> Iterator[Compilation]:
    """Those of `starts` that this effort would have made."""
    for start in starts:
        yield start
        if start is not starts[-1] and unrolled_size(start.logical)[1] > _MOST_CX[effort]:
            return
