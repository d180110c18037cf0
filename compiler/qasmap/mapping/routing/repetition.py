"""Routing a repeated step once, as in Trotterized evolution and QAOA.

If the step's blocks commute, its moves run forwards and backwards in turn. If not, each repeat ends
with the swaps that restore the layout.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Ints, IntTable, Longs
from qasmap.mapping.problem import BRIDGE, BlockKind, Route, RoutingProblem
from qasmap.mapping.replay import block_epochs, final_layout
from qasmap.mapping.routing.segments import (
    SegmentRouter,
    route_backwards,
    route_blocks,
    without_idle_moves,
)
from qasmap.mapping.routing.token_swapping import swaps_between
from qasmap.target.coupling_graph import UNREACHABLE

_MOST_PERIODS_TRIED = 8
_LEAST_SHARE = 0.6


class Repetition(NamedTuple):
    before: Ints
    steps: IntTable
    """A row of blocks for each repeat. The blocks of a column are on the same pair."""
    after: Ints


def find_repetition(problem: RoutingProblem) -> Repetition | None:
    """The shortest step that repeats over most of the problem."""
    low, high = np.sort(problem.pairs, axis=1).astype(np.int64).T
    keys = (low * problem.qubits + high) * len(BlockKind) + problem.kinds
    _, names, uses = np.unique(keys, return_inverse=True, return_counts=True)
    if uses.max() == 1:
        return None
    return _steps_in_a_row(names, uses) or _interleaved_steps(names, uses)


def _steps_in_a_row(names: Longs, uses: Longs) -> Repetition | None:
    # The period is a distance between two uses of any block in the step, so take a rare one.
    middle = np.arange(len(names) // 3, 2 * len(names) // 3 + 1)
    counts = uses[names[middle]]
    rarest = middle[np.where(counts > 1, counts, len(names)).argmin()]
    distances = np.unique(abs(np.flatnonzero(names == names[rarest]) - rarest))
    for period in distances[1 : 1 + _MOST_PERIODS_TRIED].tolist():
        breaks = np.flatnonzero(np.concatenate([[True], names[period:] != names[:-period], [True]]))
        longest = np.diff(breaks).argmax()
        start = breaks[longest]
        count = (breaks[longest + 1] - 1 - start) // period + 1
        if count > 1 and count * period >= _LEAST_SHARE * len(names):
            blocks = np.arange(len(names), dtype=np.int32)
            before, steps, after = np.split(blocks, [start, start + count * period])
            return Repetition(before, steps.reshape(count, period), after)
    return None


def _interleaved_steps(names: Longs, uses: Longs) -> Repetition | None:
    """Steps that overlap in the text, as they do once another compiler has sorted the gates."""
    count = np.gcd.reduce(uses)
    if count == 1:
        return None
    by_name = np.split(names.argsort(kind="stable").astype(np.int32), uses.cumsum()[:-1])
    steps = np.hstack([each.reshape(count, -1) for each in by_name])
    return Repetition(steps[0, :0], steps[:, steps[0].argsort()], steps[0, :0])


def first_step(problem: RoutingProblem, repetition: Repetition) -> RoutingProblem:
    """The step as a problem on only its own qubits, with no layout given."""
    step = problem.only(repetition.steps[0])
    used = np.unique(step.pairs)
    homes = None if problem.homes is None else problem.homes[used]
    pairs = used.searchsorted(step.pairs).astype(np.int32)
    return replace(step, qubits=len(used), pairs=pairs, homes=homes)


def is_reversible(step: RoutingProblem) -> bool:
    """Whether all of the step's blocks are gates that commute."""
    if len(step.gate_pairs) < len(step.pairs):
        return False
    return len(np.unique(step.pairs + np.int64(step.qubits) * step.groups)) == step.qubits


def repeat_route(
    problem: RoutingProblem, repetition: Repetition, route: Route, router: SegmentRouter
) -> Route | None:
    """Extend the `first_step`'s route to the problem. None if it does not serve every repeat."""
    (before, steps, after), graph = repetition, problem.graph
    route = route._replace(layout=_with_other_qubits(problem, repetition, route.layout))
    homes = route.layout if problem.homes is None else problem.homes
    if (graph.distances[homes, route.layout] == UNREACHABLE).any():
        return None
    if problem.layout is None:
        opening = route_backwards(problem, before, router, route.layout)
        parts = [opening.moves]
    else:
        opening = route_blocks(problem, before, router, problem.layout)
        reached = final_layout(graph.size, opening.layout, opening.moves)
        parts = [opening.moves, swaps_between(graph, reached, route.layout)]
    end = final_layout(graph.size, route.layout, route.moves)
    mirrors = is_reversible(first_step(problem, repetition))
    back = route.moves[:0] if mirrors else swaps_between(graph, end, route.layout)
    for number, blocks in enumerate(steps):
        moves = route.moves[:: -1 if mirrors and number % 2 else 1].copy()
        is_bridge = moves[:, 1] == BRIDGE
        moves[is_bridge, 0] = blocks[moves[is_bridge, 0]]
        parts += [back, moves] if number else [moves]
    if mirrors and len(steps) % 2 == 0:
        end = route.layout
    parts.append(route_blocks(problem, after, router, end).moves)
    whole = Route(opening.layout, np.concatenate(parts))
    return without_idle_moves(problem, whole) if block_epochs(problem, whole).min() >= 0 else None


def _with_other_qubits(problem: RoutingProblem, repetition: Repetition, places: Ints) -> Ints:
    """Put each qubit that the step does not use near its home, or else near the step."""
    layout = np.full(problem.qubits, -1, np.int32)
    layout[np.unique(problem.pairs[repetition.steps[0]])] = places
    for qubit in np.flatnonzero(layout < 0).tolist():
        free = np.setdiff1d(np.arange(problem.graph.size), layout)
        near = places[0] if problem.homes is None else problem.homes[qubit]
        layout[qubit] = free[problem.graph.distances[near, free].argmin()]
    return layout
