"""What optimising adds to a mapping: passes before routing, and passes that keep to the chip."""

from functools import partial

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Gate, gates
from qasmap.circuit.decomposition import decompose_gates
from qasmap.circuit.operation_lists import Operations, cost, rewrite_basic_blocks
from qasmap.circuit.placeholders import rewrite_plain_gates
from qasmap.passes.optimization.cancel import cancel
from qasmap.passes.optimization.fold import fold
from qasmap.passes.optimization.passes import Recipe, Rewrite, optimize, run_in_rounds
from qasmap.passes.optimization.toffolis import decompose_toffolis
from qasmap.synthesis.steiner import Chip, shorten_regions
from qasmap.target import Target


def before_routing(circuit: Circuit, level: int, cancellation: Cancellation) -> Circuit:
    """Optimise a logical circuit. Wide gates are decomposed here, where their parts can cancel."""

    def is_wide(gate: Gate) -> bool:
        return len(gate.qubits) > 2 and gate not in (gates.CCX, gates.CSWAP)

    def rewrite(operations: Operations) -> Operations:
        light = decompose_gates(optimize(operations, Recipe(1), cancellation), is_wide)
        if level == 1:
            return optimize(rewrite_plain_gates(light, decompose_toffolis), Recipe(1), cancellation)
        inlined = decompose_gates(light, lambda gate: is_wide(gate) or not gate.matrix)
        choices = [light] if len(inlined) == len(light) else [light, inlined]
        recipe = Recipe(2, has_pauli_networks=False)
        return min((optimize(each, recipe, cancellation) for each in choices), key=cost)

    return rewrite_basic_blocks(circuit, rewrite)


def after_routing(
    routed: Circuit, target: Target, cancellation: Cancellation, level: int
) -> Circuit:
    """Optimise a circuit on the chip's qubits, keeping every gate on a coupler."""
    rewrites: list[Rewrite] = [cancel, fold]
    if level > 1:
        rewrites.append(partial(shorten_regions, chip=Chip(target.graph.distances)))

    def rewrite(operations: Operations) -> Operations:
        return rewrite_plain_gates(
            operations, lambda each: run_in_rounds(each, rewrites, cancellation)
        )

    return rewrite_basic_blocks(routed, rewrite)
