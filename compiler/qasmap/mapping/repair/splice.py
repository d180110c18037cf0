"""Cutting the steps around an edit out of a mapping, and putting new ones in their place.

A cut is *clean* if no operation after it precedes one before it on a qubit. The steps between two
clean cuts are then a mapping of their own operations, between two layouts, and any other such
mapping can replace them.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Ints, IntTable
from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions
from qasmap.base.problems import ProblemError
from qasmap.circuit import Circuit, flow
from qasmap.mapping.blocks import find_blocks
from qasmap.mapping.control_flow import map_program
from qasmap.mapping.linearization import linearize
from qasmap.mapping.mapping import ANY_MOVES, Mapping, StepKind, swap_steps
from qasmap.mapping.problem import BRIDGE, BlockKind, Route
from qasmap.mapping.refusals import first_on_dead_qubit, qubits_that_must_work
from qasmap.mapping.repair.difference import Difference, find_difference, with_whole_blocks
from qasmap.mapping.repair.outline import Mark, Outline
from qasmap.mapping.repair.scans import (
    clean_cuts,
    count_moves,
    last_operations,
    layout_after,
    renumber,
    steps_of_operations,
    widen_by_moves,
)
from qasmap.mapping.repair.window import WIDEST_MARGIN, repair_moves
from qasmap.mapping.routing.token_swapping import swaps_between
from qasmap.mapping.wires import trace_wires
from qasmap.target import Target
from qasmap.target.coupling_graph import UNREACHABLE

_SMALL_EDIT = 100


class OutlinedMapping(NamedTuple):
    """A mapping, with all that a repair has to know of its circuit."""

    outline: Outline
    mapping: Mapping


class _Part(NamedTuple):
    """What is to be mapped between two cuts."""

    circuit: Circuit
    start: Ints
    goal: Ints
    is_goal_free: bool
    """Nothing follows that depends on where the qubits end."""


def repair_mapping(
    earlier: OutlinedMapping,
    circuit: Circuit,
    target: Target,
    options: MapOptions,
    cancellation: Cancellation,
    most_operations: float = math.inf,
) -> OutlinedMapping | None:
    """A mapping of `circuit` that differs from `earlier` only near what was edited.

    None if the edit reaches too far: it changes the qubits, most of the circuit, an `end` or a
    verbatim box, needs a qubit that the layout left on a dead or separate part of the chip, or
    leaves more than `most_operations` to be mapped again.
    """
    (old, mapping), new = earlier, Outline.of(circuit)
    if old.qubit_count != len(mapping.initial_layout) or old.qubit_count != new.qubit_count:
        return None
    busy = qubits_that_must_work(circuit, target.device)
    if first_on_dead_qubit(busy, target.device, mapping.initial_layout) is not None:
        return None
    difference = find_difference(old, new)
    if not difference.size:
        return earlier
    if len(difference.new) > max(_SMALL_EDIT, len(new) // 2):
        return None
    has_boundaries = _touches(old, new, difference, Mark.BOUNDARY)
    if has_boundaries:
        difference = with_whole_blocks(old, new, difference)

    steps, removed, added = mapping.steps, difference.old, difference.new
    start, stop = _cuts(old, steps, new, difference, 0 if has_boundaries else WIDEST_MARGIN)
    between = steps[start:stop].copy()
    edit, _ = count_moves(between[between[:, 1] < removed.start])
    renumber(between, removed.start, removed.stop, difference.growth)
    ran = between[(between[:, 0] != StepKind.SWAP) & (between[:, 1] >= 0), 1]
    rows = np.union1d(ran, np.arange(added.start, added.stop)).astype(np.int32)
    is_fixed = new.has(Mark.FIXED)
    if is_fixed[rows].any() or _touches(old, new, difference, Mark.FIXED):
        return None
    if len(rows) > most_operations:
        return None

    has_exit = any(each.gate is flow.END for each in circuit.instructions)
    is_last = stop == len(steps) and not options.restore_layout and not has_exit
    size, initial = target.graph.size, np.array(mapping.initial_layout, np.int32)
    first = layout_after(old, steps[:start], initial, size)
    part = _Part(
        circuit.take(rows), first, layout_after(old, steps[start:stop], first, size), is_last
    )
    if has_boundaries:
        patch = _map_anew(part, target, options, cancellation)
    else:
        between[:, 1] = np.where(between[:, 1] < 0, -1, np.searchsorted(rows, between[:, 1]))
        patch = _map_like(part, between, edit, target, options, cancellation)
    if patch is None:
        return None

    steps = np.concatenate([steps[:start], patch.steps, steps[stop:]])
    before, between, after = np.split(steps, [start, start + len(patch.steps)])
    for kept in (before, after):
        renumber(kept, removed.start, removed.stop, difference.growth)
    # Swaps that only lead to the goal enable whatever comes next.
    between[:, 1] = np.append(rows, after[0, 1] if len(after) else -1)[between[:, 1]]
    final = patch.final_layout if is_last else mapping.final_layout
    moves, joints = count_moves(steps)
    proof = None if moves else ANY_MOVES
    return OutlinedMapping(new, Mapping(mapping.initial_layout, steps, final, joints + 1, proof))


def _touches(old: Outline, new: Outline, difference: Difference, mark: Mark) -> bool:
    return any(
        outline.has(mark)[changed.start : changed.stop].any()
        for outline, changed in zip((old, new), difference, strict=True)
    )


def _cuts(
    old: Outline, steps: IntTable, new: Outline, difference: Difference, margin: int
) -> tuple[int, int]:
    """Clean cuts before and after the edit, `margin` moves away unless a boundary comes first."""
    step_of = steps_of_operations(steps, len(old))
    first, last = difference.old.start, difference.old.stop
    boundaries = np.flatnonzero(old.has(Mark.BOUNDARY))
    floor = int(step_of[boundaries[boundaries < first]].max(initial=-1)) + 1
    ceiling = int(step_of[boundaries[boundaries >= last]].min(initial=len(steps)))
    low = int(step_of[first:].min(initial=len(steps)))
    high = int(step_of[:last].max(initial=-1)) + 1
    low, high = widen_by_moves(steps, min(low, high), high, margin)
    # No swap may pass through a qubit after its last measurement, which some chips forbid.
    measured = _last_measurements(new)
    earlier = measured[measured < first]
    low = min(low, int(step_of[earlier].min(initial=low)))
    later = measured[measured >= difference.new.stop] - difference.growth
    if len(measured) > len(later) or (step_of[later] < high).any():
        high = len(steps)

    is_clean = clean_cuts(old, steps, step_of)
    is_clean[[floor, ceiling]] = True
    cuts = is_clean.tobytes()
    return cuts.rindex(True, 0, max(low, floor) + 1), cuts.index(True, min(high, ceiling))


def _last_measurements(outline: Outline) -> Ints:
    """The measurements that only barriers follow on their qubits, with no boundary after them."""
    last = last_operations(outline, outline.has(Mark.BARRIER).view(np.uint8))
    last = last[last > np.flatnonzero(outline.has(Mark.BOUNDARY)).max(initial=-1)]
    return last[outline.has(Mark.MEASUREMENT)[last]]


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

    steps = steps[(steps[:, 0] == StepKind.SWAP) | (steps[:, 0] == StepKind.BRIDGE)]
    moves, is_bridge = steps[:, 2:].copy(), steps[:, 0] == StepKind.BRIDGE
    bridged = np.append(blocks.block_of, -1)[steps[:, 1]]
    moves[is_bridge, 0], moves[is_bridge, 1] = bridged[is_bridge], BRIDGE
    can_bridge = np.append(problem.kinds == BlockKind.BRIDGEABLE, False)[bridged]
    moves = moves[~is_bridge | can_bridge]
    moves = repair_moves(blocks, moves, (part.start, goal), part.is_goal_free, edit, cancellation)
    route = Route(part.start[blocks.active], moves)
    return linearize(blocks, route, part.start, None, keeps_end=not part.is_goal_free)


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
    return replace(mapping, steps=np.concatenate([mapping.steps, swap_steps(swaps, -1)]))
