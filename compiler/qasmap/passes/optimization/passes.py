"""The passes by name, the levels, and running them on a circuit."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import PassName
from qasmap.circuit.operation_lists import Operations, cost
from qasmap.circuit.placeholders import rewrite_plain_gates
from qasmap.passes.optimization.cancel import cancel
from qasmap.passes.optimization.flips import propagate_x
from qasmap.passes.optimization.floating import float_phases
from qasmap.passes.optimization.fold import fold
from qasmap.passes.optimization.hadamards import reduce_hadamards
from qasmap.passes.optimization.inline import inline
from qasmap.passes.optimization.pauli import shorten_pauli_windows
from qasmap.passes.optimization.toffolis import decompose_toffolis
from qasmap.synthesis.phase_polynomials import resynthesize

Rewrite = Callable[[Operations], Operations]


@dataclass(frozen=True)
class Recipe:
    """A level, or else passes to run once each, in order."""

    level: int = 0
    passes: Sequence[PassName] = ()
    keep: Collection[str] = ()
    """The names of gates that are not decomposed."""
    has_pauli_networks: bool = True
    """Whether a level above 1 may use them. They join qubits with no regard for couplers."""


_REWRITES: dict[PassName, Rewrite] = {
    PassName.CANCEL: cancel,
    PassName.FOLD: fold,
    PassName.FLOAT: float_phases,
    PassName.FLIPS: propagate_x,
    PassName.HADAMARD: reduce_hadamards,
    PassName.RESYNTHESIZE: resynthesize,
}
_LIGHT = (cancel, fold, float_phases)
_FULL = (float_phases, cancel, propagate_x, reduce_hadamards, fold, resynthesize)
_PAULI_EFFORTS = {2: 1, 3: 16}
_MOST_ROUNDS = 6
# Another round is not worth its time after one that saves less than this share.
_LEAST_GAIN = 0.005


def optimize(operations: Operations, recipe: Recipe, cancellation: Cancellation) -> Operations:
    """Run the recipe on a basic block. Each new operation has the span of an old one."""
    for name in recipe.passes:
        cancellation.check()
        if name is PassName.INLINE:
            operations = inline(operations, recipe.keep)
        elif name is PassName.TOFFOLI:
            operations = rewrite_plain_gates(
                operations, lambda each: decompose_toffolis(each, recipe.keep)
            )
        elif name is PassName.PAULI:
            operations = shorten_pauli_windows(operations, recipe.keep, 1, cancellation)
        elif name is not PassName.DESUGAR:
            operations = rewrite_plain_gates(operations, _REWRITES[name])
    if not recipe.level:
        return operations
    return min(results_up_to_level(operations, recipe, cancellation), key=cost)


def results_up_to_level(
    operations: Operations, recipe: Recipe, cancellation: Cancellation
) -> Iterator[Operations]:
    """What each level makes of a basic block. Those of a lower level come first."""
    lightly = partial(run_in_rounds, rewrites=_LIGHT, cancellation=cancellation)
    fully = partial(_fully, keep=recipe.keep, cancellation=cancellation)
    yield (light := rewrite_plain_gates(operations, lightly))
    if recipe.level > 1:
        yield rewrite_plain_gates(light, fully)
    tried = [operations]
    for level in range(2, recipe.level + 1) if recipe.has_pauli_networks else ():
        # Ladders are plainest before the other passes have been at them.
        networks = shorten_pauli_windows(
            operations, recipe.keep, _PAULI_EFFORTS[level], cancellation
        )
        if networks not in tried:
            tried.append(networks)
            yield (light := rewrite_plain_gates(networks, lightly))
            yield rewrite_plain_gates(light, fully)


def _fully(light: Operations, keep: Collection[str], cancellation: Cancellation) -> Operations:
    decomposed = decompose_toffolis(light, keep)
    decomposed = light if decomposed is light else float_phases(decomposed)
    return run_in_rounds(decomposed, _FULL, cancellation)


def run_in_rounds(
    operations: Operations, rewrites: Sequence[Rewrite], cancellation: Cancellation
) -> Operations:
    size = cost(operations)
    for _ in range(_MOST_ROUNDS):
        result = operations
        for rewrite in rewrites:
            cancellation.check()
            result = rewrite(result)
        gain = size - cost(result)
        if gain > 0:
            operations, size = result, size - gain
        if gain <= _LEAST_GAIN * size:
            break
    return operations
