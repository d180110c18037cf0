"""What optimising adds to a mapping: passes before routing, and passes that keep to the chip."""

from dataclasses import replace
from functools import partial

from qasmap.cancellation import Cancellation
from qasmap.circuit import Circuit, Gate, gates
from qasmap.optimize.cancel import cancel
from qasmap.optimize.fences import fenced
from qasmap.optimize.fold import fold
from qasmap.optimize.inline import opened
from qasmap.optimize.passes import Recipe, Rewrite, in_rounds, optimize, rewrite_stretches
from qasmap.optimize.steiner import Chip, fit_regions, shorten_regions, with_only_cx_apart
from qasmap.optimize.steps import Operations, cost
from qasmap.optimize.toffolis import open_toffolis
from qasmap.options import MapOptions, Method


def before_routing(circuit: Circuit, level: int, cancellation: Cancellation) -> Circuit:
    """Wide gates would be opened anyway, so they are opened here, where their parts can cancel."""
    if not level:
        return circuit

    def is_wide(gate: Gate) -> bool:
        return len(gate.qubits) > 2 and gate not in (gates.CCX, gates.CSWAP)

    def rewrite(operations: Operations) -> Operations:
        light = opened(optimize(operations, Recipe(1), cancellation), is_wide)
        if level == 1:
            return optimize(fenced(light, open_toffolis), Recipe(1), cancellation)
        inlined = opened(light, lambda gate: is_wide(gate) or not gate.matrix)
        choices = [light] if len(inlined) == len(light) else [light, inlined]
        return min((optimize(each, Recipe(2), cancellation) for each in choices), key=cost)

    return rewrite_stretches(circuit, rewrite)


def resynthesises(options: MapOptions) -> bool:
    return options.optimize > 0 or options.method is Method.STEINER


def after_routing(
    routed: Circuit, chip: Chip, options: MapOptions, cancellation: Cancellation
) -> Circuit:
    """`routed` is on the chip's qubits. Every gate of the result is on a coupler."""
    rewrites: list[Rewrite] = [cancel, fold] if options.optimize else []
    if options.optimize > 1:
        rewrites.append(partial(shorten_regions, chip=chip))

    def rewrite(operations: Operations) -> Operations:
        cancellation.check()
        if options.method is Method.STEINER:
            operations = with_only_cx_apart(operations, chip)
            operations = fenced(operations, lambda each: fit_regions(each, chip, cancellation))
        return fenced(operations, lambda each: in_rounds(each, rewrites, cancellation))

    # A bridge may lose some of its four CX, and then is one no longer.
    plain = [
        each._replace(note="") if each.note == "bridge" else each for each in routed.instructions
    ]
    return rewrite_stretches(replace(routed, instructions=plain), rewrite)
