"""Compilation as a list of passes. Options choose the list, and no pass asks what another did."""

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial

from qasmap.base.cancellation import Cancellation
from qasmap.base.collector import collector_paused
from qasmap.base.options import MapOptions, Placement, Scheduling
from qasmap.circuit import Circuit
from qasmap.circuit.decomposition import decompose_wide_gates
from qasmap.circuit.origins import unmark_bridges
from qasmap.circuit.proof_steps import ProofSteps
from qasmap.mapping import Mapping, apply_mapping, map_program
from qasmap.mapping.layout.methods import LAYOUT_METHODS
from qasmap.mapping.layout.regions import relocate_mapping
from qasmap.mapping.mapping import ANY_MOVES
from qasmap.mapping.routing.objectives import OBJECTIVES
from qasmap.mapping.routing.routers import ROUTERS
from qasmap.passes.optimization.routing import after_routing, before_routing
from qasmap.passes.resynthesis import Strategy
from qasmap.passes.resynthesis.clifford_windows import shorten_clifford_windows
from qasmap.passes.resynthesis.peephole.annealing import anneal_windows
from qasmap.passes.scheduling.padding import pad
from qasmap.passes.translation import (
    defer_measurements,
    follow_directions,
    simplify_for_basis,
    translate_to_basis,
)
from qasmap.target import Target


@dataclass(frozen=True, eq=False)
class Compilation:
    """A circuit on its way to a chip."""

    logical: Circuit
    """On the source's qubits, and any that it borrows. Once there is a `mapping`, it stays."""
    layout: tuple[int, ...] | None = None
    """Where the qubits must start; None leaves that to the router."""
    mapping: Mapping | None = None
    routed: Circuit | None = None
    """On the chip's couplers. Its sources are operations of `logical`."""
    native: Circuit | None = None
    """`routed` in the target's basis."""
    witness: Circuit | None = None
    """The proof's step between the source and `native`."""
    padded: Circuit | None = None
    """`native` with its delays and decoupling pulses."""
    steps: ProofSteps | None = None
    """The proof's steps between the source and `logical`, if it was resynthesized."""
    strategy: Strategy = Strategy.CAUTIOUS
    search_seconds: float = 0.0


Pass = Callable[[Compilation, Target, Cancellation], Compilation]


def preset(options: MapOptions, target: Target, search: Pass | None = None) -> list[Pass]:
    """Synthesis, layout, routing, optimisation and translation. For `search`, see below."""
    passes = [*synthesis_stage(options, target), *routing_stage(options, target, search)]
    if options.optimize:
        passes.append(partial(optimize_routed, level=options.optimize))
    return [*passes, *translation_stage(target, keeps_order(options))]


def keeps_order(options: MapOptions) -> bool:
    return options.keep_order or ROUTERS[options.method].keeps_order


def preset_for_routed(options: MapOptions, target: Target) -> list[Pass]:
    """For a circuit whose gates are all on couplers as it is written."""
    if target.basis:
        return [
            *synthesis_stage(options, target),
            keep_layout,
            *translation_stage(target, options.keep_order),
        ]
    return [keep_layout]


def synthesis_stage(options: MapOptions, target: Target) -> list[Pass]:
    """Leaves no gate on more than two qubits."""
    passes: list[Pass] = [partial(optimize, level=options.optimize)] if options.optimize else []
    passes += measurement_stage(target)
    return [*passes, simplify if target.basis and not options.keep_order else decompose]


def measurement_stage(target: Target) -> list[Pass]:
    """Leaves the measurements last, where the chip needs that."""
    is_dynamic = any(map(target.device.supports, ("mid_circuit_measurement", "if")))
    return [measure_last] if target.basis and not is_dynamic else []


def routing_stage(options: MapOptions, target: Target, search: Pass | None = None) -> list[Pass]:
    """Layout and routing. Leaves every two-qubit gate on a coupler, either way round.

    `search` finds the mapping in place of the passes that the options would choose.
    """
    passes = [*map(_with_timer, [search] if search else _search(options, target)), insert_moves]
    if rewrite := ROUTERS[options.method].resynthesize:
        passes.append(partial(resynthesize_routed, rewrite=rewrite))
    return passes


def _search(options: MapOptions, target: Target) -> list[Pass]:
    route = partial(find_mapping, options=options)
    if options.placement:
        return [partial(choose_layout, method=options.placement, options=options), route]
    if options.layout is None and weighs_errors(options, target):
        return [route, partial(move_to_best_region, options=options)]
    return [route]


def translation_stage(target: Target, keep_order: bool = False) -> list[Pass]:
    """Leaves native gates, in their couplers' directions."""
    return [partial(translate, keep_order=keep_order) if target.basis else reverse_gates]


def scheduling_stage(options: MapOptions) -> list[Pass]:
    """Follows a preset. Leaves no qubit with an unwritten gap."""
    return [partial(pad_gaps, options=options)] if options.schedule else []


def weighs_errors(options: MapOptions, target: Target) -> bool:
    return OBJECTIVES[options.objective].weighs_errors and target.device.is_calibrated


def run_passes(
    passes: Iterable[Pass], state: Compilation, target: Target, cancellation: Cancellation
) -> Compilation:
    for each in passes:
        cancellation.check()
        state = each(state, target, cancellation)
    return state


# Synthesis


@collector_paused()
def optimize(state: Compilation, _: Target, cancellation: Cancellation, level: int) -> Compilation:
    return replace(state, logical=before_routing(state.logical, level, cancellation))


def decompose(state: Compilation, _target: Target, _: Cancellation) -> Compilation:
    return replace(state, logical=decompose_wide_gates(state.logical))


def measure_last(state: Compilation, _target: Target, _: Cancellation) -> Compilation:
    return replace(state, logical=defer_measurements(state.logical))


def simplify(state: Compilation, target: Target, _: Cancellation) -> Compilation:
    """Decompose, and remove the CX that translation would, so that no swap is spent on them."""
    return replace(state, logical=simplify_for_basis(state.logical, target))


# Layout and routing


def choose_layout(
    state: Compilation,
    target: Target,
    cancellation: Cancellation,
    method: Placement,
    options: MapOptions,
) -> Compilation:
    layout = LAYOUT_METHODS[method](state.logical, target, options, cancellation)
    return replace(state, layout=layout)


def keep_layout(state: Compilation, _target: Target, _: Cancellation) -> Compilation:
    """Put qubit i on the device's qubit i, and move none."""
    circuit = state.logical
    mapping = Mapping.without_moves(range(circuit.qubit_count), len(circuit), ANY_MOVES)
    return replace(state, mapping=mapping, routed=replace(circuit, sources=None))


def find_mapping(
    state: Compilation, target: Target, cancellation: Cancellation, options: MapOptions
) -> Compilation:
    options = replace(options, layout=state.layout)
    return replace(state, mapping=map_program(state.logical, target, options, cancellation))


def move_to_best_region(
    state: Compilation, target: Target, cancellation: Cancellation, options: MapOptions
) -> Compilation:
    """Move the whole mapping to where the finished circuit has the least error."""
    assert state.mapping
    finished = routed = apply_mapping(state.logical, state.mapping)
    if target.basis:
        finished = translate_to_basis(routed, target, target.basis, cancellation).circuit
    mapping = relocate_mapping(state.mapping, routed, finished, target, options.effort)
    return replace(state, mapping=mapping)


def insert_moves(state: Compilation, _target: Target, _: Cancellation) -> Compilation:
    """Carry out the mapping's swaps and bridges."""
    assert state.mapping
    return replace(state, routed=apply_mapping(state.logical, state.mapping))


def _with_timer(search: Pass) -> Pass:
    def run(state: Compilation, target: Target, cancellation: Cancellation) -> Compilation:
        started = time.perf_counter()
        state = search(state, target, cancellation)
        return replace(state, search_seconds=state.search_seconds + time.perf_counter() - started)

    return run


# After routing


def resynthesize_routed(
    state: Compilation,
    target: Target,
    cancellation: Cancellation,
    rewrite: Callable[[Circuit, Target, Cancellation], Circuit],
) -> Compilation:
    return _rewrite_routed(state, lambda routed: rewrite(routed, target, cancellation)) or state


def _rewrite_routed(
    state: Compilation, rewrite: Callable[[Circuit], Circuit | None]
) -> Compilation | None:
    """None if `rewrite` gives None. New gates void bridges, and a proof of the fewest moves."""
    assert state.mapping and state.routed is not None
    if (routed := rewrite(unmark_bridges(state.routed))) is None:
        return None
    return replace(state, mapping=replace(state.mapping, optimal_under=None), routed=routed)


@collector_paused()
def optimize_routed(
    state: Compilation, target: Target, cancellation: Cancellation, level: int
) -> Compilation:
    return resynthesize_routed(state, target, cancellation, partial(after_routing, level=level))


def shorten_cliffords(
    state: Compilation, target: Target, cancellation: Cancellation, options: MapOptions
) -> Compilation | None:
    """A routed compilation with its long runs of Clifford gates synthesized anew; or else None."""
    return _rewrite_routed(
        state, lambda routed: shorten_clifford_windows(routed, target, options, cancellation)
    )


def anneal_routed(
    done: Compilation, target: Target, cancellation: Cancellation, options: MapOptions
) -> Compilation | None:
    """A finished compilation, back at the end of routing with fewer gates; or else None."""
    start = done.routed if done.witness is None else done.witness
    state = replace(done, routed=start, native=None, witness=None, padded=None)
    return _rewrite_routed(
        state, lambda routed: anneal_windows(routed, target, options, cancellation)
    )


def reverse_gates(state: Compilation, target: Target, _: Cancellation) -> Compilation:
    """Make each gate follow its coupler's direction."""
    assert state.routed is not None
    return replace(state, routed=follow_directions(state.routed, target))


def translate(
    state: Compilation, target: Target, cancellation: Cancellation, keep_order: bool
) -> Compilation:
    """Write the circuit in the target's basis, and in its couplers' directions."""
    assert state.routed is not None and target.basis
    witness, native = translate_to_basis(
        state.routed, target, target.basis, cancellation, keep_order
    )
    return replace(state, native=native, witness=witness)


def pad_gaps(
    state: Compilation, target: Target, cancellation: Cancellation, options: MapOptions
) -> Compilation:
    assert state.native is not None
    is_late = options.schedule is Scheduling.ALAP
    return replace(state, padded=pad(state.native, target, is_late, options.decouple, cancellation))
