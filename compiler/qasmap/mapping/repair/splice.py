"""Cutting the steps around an edit out of a mapping, and putting new ones in their place.

A cut is *clean* if no operation after it precedes one before it on a qubit. The steps between two
clean cuts are then a mapping of their own operations, between two layouts, and any other such
mapping can replace them.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import Ints, IntTable
from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions
from qasmap.base.problems import ProblemError
from qasmap.circuit import Circuit, Kind, flow
from qasmap.circuit.results import RESULT
from qasmap.mapping.blocks import find_blocks
from qasmap.mapping.control_flow import map_program
from qasmap.mapping.linearization import schedule
from qasmap.mapping.mapping import ANY_MOVES, Mapping, StepKind
from qasmap.mapping.problem import BRIDGE, BlockKind, Route
from qasmap.mapping.refusals import first_on_dead_qubit, kept_off_dead_qubits
from qasmap.mapping.repair.difference import Difference, find_difference, with_whole_blocks
from qasmap.mapping.repair.window import WIDEST_MARGIN, repair_moves
from qasmap.mapping.replay import final_layout
from qasmap.mapping.routing.token_swapping import swaps_between
from qasmap.mapping.wires import trace_wires
from qasmap.target import Target
from qasmap.target.coupling_graph import UNREACHABLE


class _Part(NamedTuple):
    """What is to be mapped between two cuts."""

    circuit: Circuit
    start: Ints
    goal: Ints
    is_goal_free: bool
    """Nothing follows that depends on where the qubits end."""


def repair_mapping(
    old: Circuit,
    mapping: Mapping,
    new: Circuit,
    target: Target,
    options: MapOptions,
    cancellation: Cancellation,
) -> Mapping | None:
    """A mapping of `new` that differs from `mapping`, of `old`, only near what was edited.

    None if the edit reaches too far: it changes the qubits, an `end` or a verbatim box, or needs
    a qubit that the layout left on a dead or separate part of the chip.
    """
    if old.qubit_count != len(mapping.initial_layout) or old.qubit_count != new.qubit_count:
        return None
    busy = kept_off_dead_qubits(new, target.device)
    if first_on_dead_qubit(busy, target.device, mapping.initial_layout) is not None:
        return None
    difference = find_difference(old, new)
    if not (difference.old or difference.new):
        return mapping
    has_boundaries = _touches_boundary(old, new, difference)
    if has_boundaries:
        difference = with_whole_blocks(old, new, difference)

    steps = mapping.steps
    start, stop = _cuts(old, steps, new, difference, 0 if has_boundaries else WIDEST_MARGIN)
    renumbered = steps.copy()
    renumbered[steps[:, 1] >= difference.old.stop, 1] += difference.growth
    is_kept = (steps[:, 1] < difference.old.start) | (steps[:, 1] >= difference.old.stop)
    renumbered[~is_kept, 1] = -1
    before, between, after = np.split(renumbered, [start, stop])
    ran = between[(between[:, 0] != StepKind.SWAP) & (between[:, 1] >= 0), 1]
    rows = np.union1d(ran, np.arange(difference.new.start, difference.new.stop)).astype(np.int32)
    if _is_fixed(new, rows) or _is_fixed(old, np.arange(difference.old.start, difference.old.stop)):
        return None

    is_last = stop == len(steps) and not options.restore_layout and not _has_exit(new)
    ends = (_layout_after(old, mapping, cut, target) for cut in (start, stop))
    part = _Part(new.take(rows), next(ends), next(ends), is_last)
    if has_boundaries:
        patch = _map_anew(part, target, options, cancellation)
    else:
        between[:, 1] = np.where(between[:, 1] < 0, -1, np.searchsorted(rows, between[:, 1]))
        edit = _count_moves(steps[start:stop][steps[start:stop, 1] < difference.old.start])
        patch = _map_like(part, between, edit, target, options, cancellation)
    if patch is None:
        return None

    # Swaps that only lead to the goal enable whatever comes next.
    following = after[0, 1] if len(after) else -1
    between = patch.steps.copy()
    between[:, 1] = np.append(rows, following)[between[:, 1]]
    final = patch.final_layout if is_last else mapping.final_layout
    return _assembled(mapping.initial_layout, np.concatenate([before, between, after]), final)


def _touches_boundary(old: Circuit, new: Circuit, difference: Difference) -> bool:
    return any(
        circuit.where(lambda each: each.is_boundary)[changed.start : changed.stop].any()
        for circuit, changed in zip((old, new), difference, strict=True)
    )


def _has_exit(circuit: Circuit) -> bool:
    return any(each.gate is flow.END for each in circuit.instructions)


def _is_fixed(circuit: Circuit, rows: NDArray[np.integer]) -> bool:
    """Whether one of these operations needs a layout that was settled elsewhere."""
    is_exit = circuit.where(lambda each: each.gate is flow.END or each.gate is RESULT)
    return bool((flow.is_pinned(circuit) | is_exit)[rows].any())


def _is_move(steps: IntTable) -> NDArray[np.bool_]:
    return (steps[:, 0] == StepKind.SWAP) | (steps[:, 0] == StepKind.BRIDGE)


def _count_moves(steps: IntTable) -> int:
    return int(np.count_nonzero(_is_move(steps)))


def _cuts(
    old: Circuit, steps: IntTable, new: Circuit, difference: Difference, margin: int
) -> tuple[int, int]:
    """Clean cuts before and after the edit, `margin` moves away unless a boundary comes first."""
    ran = np.flatnonzero(steps[:, 0] != StepKind.SWAP)
    step_of = np.empty(len(old), np.int64)
    step_of[steps[ran, 1]] = ran
    first, last = difference.old.start, difference.old.stop
    boundaries = np.flatnonzero(old.where(lambda each: each.is_boundary))
    floor = int(step_of[boundaries[boundaries < first]].max(initial=-1)) + 1
    ceiling = int(step_of[boundaries[boundaries >= last]].min(initial=len(steps)))
    low = int(step_of[first:].min(initial=len(steps)))
    high = int(step_of[:last].max(initial=-1)) + 1

    moves = np.concatenate([[0], _is_move(steps).cumsum()])
    low = min(low, high, int(np.searchsorted(moves, moves[low] - margin)))
    high = max(low, high, int(np.searchsorted(moves, moves[high] + margin, "right")) - 1)
    # No swap may pass through a qubit after its last measurement, which some chips forbid.
    measured = _last_measurements(new)
    earlier = measured[measured < first]
    low = min(low, int(step_of[earlier].min(initial=low)))
    later = measured[measured >= difference.new.stop] - difference.growth
    if len(measured) > len(later) or (step_of[later] < high).any():
        high = len(steps)

    is_clean = _clean_cuts(old, steps, step_of)
    is_clean[[floor, ceiling]] = True
    cuts = np.flatnonzero(is_clean)
    return int(cuts[cuts <= max(low, floor)][-1]), int(cuts[cuts >= min(high, ceiling)][0])


def _last_measurements(circuit: Circuit) -> NDArray[np.int64]:
    """The measurements that only barriers follow on their qubits, with no boundary after them."""
    rows = np.repeat(np.arange(len(circuit)), circuit.widths)
    acts = circuit.where(lambda each: each.gate.kind is not Kind.BARRIER)[rows]
    last = np.full(circuit.qubit_count, -1)
    last[circuit.qubits[acts]] = rows[acts]
    last = last[last > max(flow.boundaries(circuit), default=-1)]
    return last[circuit.where(lambda each: each.gate.kind is Kind.MEASURE)[last]]


def _clean_cuts(circuit: Circuit, steps: IntTable, step_of: NDArray[np.int64]) -> NDArray[np.bool_]:
    """For each place between steps. A swap stays with the operation that it enables."""
    by_qubit = circuit.qubits.astype(np.uint16).argsort(kind="stable")
    places = np.repeat(step_of, circuit.widths)[by_qubit]
    is_same_qubit = np.diff(circuit.qubits[by_qubit]) == 0
    earlier, later = places[:-1][is_same_qubit], places[1:][is_same_qubit]
    # Three CX that make a swap are relabellings only together.
    is_relabelling = steps[:, 0] == StepKind.RELABEL
    is_tied = (later < earlier) | (is_relabelling[earlier] & is_relabelling[later])
    ends = np.sort([earlier[is_tied], later[is_tied]], axis=0) + 1
    opened, closed = (np.bincount(each, minlength=len(steps) + 1) for each in ends)
    is_clean = (opened - closed).cumsum() == 0
    is_clean[1:-1] &= steps[:-1, 0] != StepKind.SWAP
    return is_clean


def _layout_after(circuit: Circuit, mapping: Mapping, cut: int, target: Target) -> Ints:
    """Swaps permute physical qubits and relabellings logical ones, so their order is free."""
    steps = mapping.steps[:cut]
    layout = np.array(mapping.initial_layout, np.int32)
    swaps = steps[steps[:, 0] == StepKind.SWAP, 2:].copy()
    starts = circuit.starts[steps[steps[:, 0] == StepKind.RELABEL, 1]]
    pairs = np.column_stack([circuit.qubits[starts], circuit.qubits[starts + 1]])
    names = final_layout(len(layout), np.arange(len(layout), dtype=np.int32), pairs).argsort()
    return final_layout(target.graph.size, layout, swaps)[names]


def _map_like(
    part: _Part,
    steps: IntTable,
    edit: int,
    target: Target,
    options: MapOptions,
    cancellation: Cancellation,
) -> Mapping | None:
    """Map a basic block with as many of the moves among its old `steps` as still serve."""
    relabels = part.is_goal_free or bool((steps[:, 0] == StepKind.RELABEL).any())
    relabels &= not (options.keep_order or options.restore_layout)
    blocks = find_blocks(trace_wires(part.circuit, relabels), target.graph, options.keep_order)
    problem, goal = blocks.problem, np.empty_like(part.goal)
    goal[blocks.wiring.ends] = part.goal
    distances = target.graph.distances
    if (distances[part.start, goal] >= UNREACHABLE).any():
        return None
    if (problem.gate_distances(part.start[blocks.active]) >= UNREACHABLE).any():
        return None
    if not target.graph.is_connected:
        blocks = replace(blocks, problem=replace(problem, homes=part.start[blocks.active]))

    steps = steps[_is_move(steps)]
    moves, is_bridge = steps[:, 2:].copy(), steps[:, 0] == StepKind.BRIDGE
    bridged = np.append(blocks.block_of, -1)[steps[:, 1]]
    moves[is_bridge, 0], moves[is_bridge, 1] = bridged[is_bridge], BRIDGE
    can_bridge = np.append(problem.kinds == BlockKind.BRIDGEABLE, False)[bridged]
    moves = moves[~is_bridge | can_bridge]
    moves = repair_moves(blocks, moves, (part.start, goal), part.is_goal_free, edit, cancellation)
    route = Route(part.start[blocks.active], moves)
    return schedule(blocks, route, part.start, None, keeps_end=not part.is_goal_free)


def _map_anew(
    part: _Part, target: Target, options: MapOptions, cancellation: Cancellation
) -> Mapping | None:
    """Map whole blocks of control flow, and then swap the qubits to the goal."""
    layout = tuple(part.start.tolist())
    options = replace(options, layout=layout, effort=Effort.FAST, restore_layout=False)
    try:
        mapping = map_program(part.circuit, target, options, cancellation)
    except ProblemError:
        return None
    if part.is_goal_free:
        return mapping
    if (target.graph.distances[mapping.final_layout, part.goal] >= UNREACHABLE).any():
        return None
    swaps = swaps_between(target.graph, mapping.final_layout, part.goal, cancellation=cancellation)
    joint = np.empty((len(swaps), 4), np.int32)
    joint[:, :2], joint[:, 2:] = (StepKind.SWAP, -1), swaps
    return replace(mapping, steps=np.concatenate([mapping.steps, joint]))


def _assembled(initial: tuple[int, ...], steps: IntTable, final: tuple[int, ...]) -> Mapping:
    is_swap = steps[:, 0] == StepKind.SWAP
    partitions = 1 + int(np.count_nonzero(is_swap[:-1] & ~is_swap[1:]))
    return Mapping(initial, steps, final, partitions, None if _count_moves(steps) else ANY_MOVES)
