"""The passes by name, the levels, and running them on a circuit."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import PassName
from qasmap.circuit.operation_lists import Operations, cost
from qasmap.circuit.placeholders import rewrite_plain_gates
from qasmap.passes.optimization.cancel import cancel
from qasmap.passes.optimization.flips import push_flips
from qasmap.passes.optimization.floating import float_phases
from qasmap.passes.optimization.fold import fold
from qasmap.passes.optimization.hadamards import reduce_hadamards
from qasmap.passes.optimization.inline import inline
from qasmap.passes.optimization.resynthesis import resynthesise
from qasmap.passes.optimization.toffolis import open_toffolis

Rewrite = Callable[[Operations], Operations]


@dataclass(frozen=True)
class Recipe:
    """A level, or else passes to run once each, in order."""

    level: int = 0
    passes: Sequence[PassName] = ()
    keep: Collection[str] = ()
    """The names of gates that are not opened."""


_REWRITES: dict[PassName, Rewrite] = {
    PassName.CANCEL: cancel,
    PassName.FOLD: fold,
    PassName.FLOAT: float_phases,
    PassName.FLIPS: push_flips,
    PassName.HADAMARD: reduce_hadamards,
    PassName.RESYNTHESIZE: resynthesise,
}
_LIGHT = (cancel, fold, float_phases)
_FULL = (float_phases, cancel, push_flips, reduce_hadamards, fold, resynthesise)
_MOST_ROUNDS = 6
# Another round is not worth its time after one that saves less than this share.
_LEAST_GAIN = 0.005


def optimize(operations: Operations, recipe: Recipe, cancellation: Cancellation) -> Operations:
    """For operations with no boundary among them. Each result has the span of one of them."""
    for name in recipe.passes:
        cancellation.check()
        if name is PassName.INLINE:
            operations = inline(operations, recipe.keep)
        elif name is PassName.TOFFOLI:
            operations = rewrite_plain_gates(
                operations, lambda each: open_toffolis(each, recipe.keep)
            )
        elif name is not PassName.DESUGAR:
            operations = rewrite_plain_gates(operations, _REWRITES[name])
    if recipe.level:
        return rewrite_plain_gates(operations, lambda each: _at_level(each, recipe, cancellation))
    return operations


def _at_level(operations: Operations, recipe: Recipe, cancellation: Cancellation) -> Operations:
    light = in_rounds(operations, _LIGHT, cancellation)
    if recipe.level == 1:
        return light
    opened = open_toffolis(light, recipe.keep)
    opened = light if opened is light else float_phases(opened)
    return min(light, in_rounds(opened, _FULL, cancellation), key=cost)


def in_rounds(
    operations: Operations, rewrites: Sequence[Rewrite], cancellation: Cancellation
) -> Operations:
    price = cost(operations)
    for _ in range(_MOST_ROUNDS):
        result = operations
        for rewrite in rewrites:
            cancellation.check()
            result = rewrite(result)
        gain = price - cost(result)
        if gain > 0:
            operations, price = result, price - gain
        if gain <= _LEAST_GAIN * price:
            break
    return operations
