"""The way from a circuit and a device to a Mapping."""

from dataclasses import replace

import numpy as np

from qasmap.base.arrays import Ints
from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions, Objective
from qasmap.circuit import Circuit
from qasmap.mapping.blocks import Blocks, find_blocks
from qasmap.mapping.components import pack_groups
from qasmap.mapping.linearization import linearize
from qasmap.mapping.mapping import ANY_MOVES, Mapping
from qasmap.mapping.problem import BRIDGE, NO_MOVES, Route
from qasmap.mapping.refusals import (
    checked_layout,
    disconnected_error,
    first_on_dead_qubit,
    qubits_that_must_work,
)
from qasmap.mapping.replay import final_layout
from qasmap.mapping.routing.fidelity.method import first_effort, improve_route
from qasmap.mapping.routing.objectives import OBJECTIVES
from qasmap.mapping.routing.parallelize import shallower_route
from qasmap.mapping.routing.routers import ROUTERS, Search
from qasmap.mapping.routing.token_swapping import swaps_between
from qasmap.mapping.wires import trace_wires
from qasmap.target import Target
from qasmap.target.coupling_graph import UNREACHABLE
from qasmap.target.width import check_width
from qasmap_devices import Device

_MOVES_PER_SWAP_IF_ROUTING = 4


def find_mapping(
    circuit: Circuit,
    target: Target,
    options: MapOptions,
    cancellation: Cancellation,
    busy: list[int] | None = None,
) -> Mapping:
    """Map a circuit whose gates have at most two qubits. Couplers count in both directions.

    For a part of a program, `busy` is what `qubits_that_must_work` gives for the whole.
    """
    cancellation.check()
    device, graph, router = target.device, target.graph, ROUTERS[options.method]
    check_width(circuit, device)
    busy = qubits_that_must_work(circuit, device) if busy is None else busy
    given = None
    if options.layout is not None:
        given = checked_layout(circuit, device, options.layout, busy)
    if router.keeps_order:
        options = replace(options, keep_order=True)

    blocks = find_blocks(trace_wires(circuit, relabel=False), graph, options.keep_order)
    as_written = np.arange(circuit.qubit_count, dtype=np.int32) if given is None else given
    seeks_fidelity = OBJECTIVES[options.objective].weighs_errors and len(blocks.active) > 0
    if blocks.problem.fitting_share(as_written[blocks.active]) == 1 and (
        given is not None or not seeks_fidelity
    ):
        route = Route(as_written[blocks.active], NO_MOVES)
        if first_on_dead_qubit(busy, device, as_written) is not None:
            as_written = _with_idle_qubits(blocks, route, busy, device)
        return linearize(blocks, _in_layers(blocks, route, options), as_written, ANY_MOVES)

    placed = _with_layout(blocks, given)
    if placed is None:
        raise disconnected_error(circuit, device, blocks, given)
    if router.search is None:
        return Mapping.without_moves(as_written.tolist(), len(circuit))
    relabeled = None
    if not (options.keep_order or options.restore_layout):
        wiring = trace_wires(circuit, relabel=True)
        if wiring.relabelings:
            relabeled = _with_layout(find_blocks(wiring, graph, keep_order=False), given)
    weighs_errors, first = seeks_fidelity and router.can_weigh_errors, options
    if weighs_errors and device.is_calibrated:
        first = replace(options, effort=first_effort(placed.problem, options.effort))
    blocks, route = _better_route(router.search, placed, relabeled, first, cancellation)
    if weighs_errors:
        route = improve_route(circuit, blocks, route, router.search, target, options, cancellation)

    layout = _with_idle_qubits(blocks, route, busy, device) if given is None else given
    if options.restore_layout:
        ends = final_layout(graph.size, layout, route.moves)
        back = swaps_between(graph, ends, layout, seed=options.seed, cancellation=cancellation)
        route = route._replace(moves=np.concatenate([route.moves, back]), optimal=False)
    proof = _optimality_scope(blocks, route, options)
    route = _in_layers(blocks, route, options)
    return linearize(blocks, route, layout, proof, keeps_end=options.restore_layout)


def _in_layers(blocks: Blocks, route: Route, options: MapOptions) -> Route:
    """Where depth is the objective, commuting blocks may leave the source's order."""
    if options.objective is not Objective.DEPTH or route.epochs is not None:
        return route
    return shallower_route(blocks.problem, route) or route


def _better_route(
    search: Search,
    literal: Blocks,
    relabeled: Blocks | None,
    options: MapOptions,
    cancellation: Cancellation,
) -> tuple[Blocks, Route]:
    """The better of the routes that take the source's swaps as gates and as relabellings."""

    def route_of(blocks: Blocks) -> Route:
        return search(blocks.problem, blocks.active, options, cancellation)

    if relabeled is None:
        return literal, route_of(literal)
    route, saved = route_of(relabeled), relabeled.wiring.relabelings
    if len(route.moves) > _MOVES_PER_SWAP_IF_ROUTING * saved:
        find_free = ROUTERS[options.method].find_free_route
        other = find_free(literal.problem, options, cancellation) if find_free else None
    else:
        other = route_of(literal) if len(route.moves) else None
    if other is not None and len(other.moves) <= max(0, len(route.moves) - saved):
        return literal, other
    return relabeled, route


def _optimality_scope(blocks: Blocks, route: Route, options: MapOptions) -> str | None:
    """The moves under which the route is proved optimal, in words; None without a proof."""
    if not len(route.moves):
        return ANY_MOVES
    if not route.optimal or not OBJECTIVES[options.objective].counts_moves:
        return None
    moves = "swaps" if options.keep_order else "swaps, bridges and commutation"
    if blocks.wiring.relabelings:
        moves += ", with the source's swaps as relabellings"
    if not blocks.problem.lengths.all():
        moves += ", with no gate passing a barrier, a measurement or a relabelling"
    return moves


def _with_layout(blocks: Blocks, given: Ints | None) -> Blocks | None:
    """The problem with its given layout and components. None if the chip's parts forbid it."""
    problem = blocks.problem
    layout = None if given is None else given[blocks.active]
    if problem.graph.is_connected:
        return (
            blocks if layout is None else replace(blocks, problem=replace(problem, layout=layout))
        )
    homes = pack_groups(problem) if layout is None else layout
    if homes is None or (problem.gate_distances(homes) == UNREACHABLE).any():
        return None
    return replace(blocks, problem=replace(problem, layout=layout, homes=homes))


def _with_idle_qubits(blocks: Blocks, route: Route, busy: list[int], device: Device) -> Ints:
    """Extend the route's layout to the qubits that need no coupler, away from swaps if possible."""
    if blocks.problem.qubits == blocks.wiring.qubits:
        return route.layout
    use = np.zeros(blocks.problem.graph.size, np.int32)
    use[route.moves[route.moves[:, 1] != BRIDGE]] = 1
    use[list(device.dead_qubits)] = 2
    use[route.layout] = 3
    layout = np.full(blocks.wiring.qubits, -1, np.int32)
    layout[blocks.active] = route.layout
    idle = np.flatnonzero(layout < 0)
    if device.dead_qubits:
        idle = idle[np.isin(idle, busy, invert=True).argsort(kind="stable")]
    layout[idle] = use.argsort(kind="stable")[: len(idle)]
    return layout
