"""Running blocks that commute side by side.

A chain of `rzz` that is written in order takes a layer for each gate, and needs only two. Each
block goes into the earliest gap that both of its qubits have within their commuting groups, which
is a greedy edge coloring.
"""

from dataclasses import replace

import cython
import numpy as np

from qasmap.base.arrays import Ints as IntArray
from qasmap.mapping.problem import Route, RoutingProblem, inverse_layout
from qasmap.mapping.routing.fidelity.ordered_route import (
    OrderedRoute,
    ordered_route_of,
    route_of,
)

if not cython.compiled:
    from qasmap.base.arrays import Ints, IntTable
    from qasmap.mapping.layout_tables import apply_swap
else:
    from cython.cimports.qasmap.base.arrays import Ints, IntTable
    from cython.cimports.qasmap.mapping.layout_tables import apply_swap

NO_GROUP = cython.declare(cython.int, -(1 << 30))
_MOST_ROUNDS = 3


def parallelize(problem: RoutingProblem, ordered: OrderedRoute) -> OrderedRoute:
    """The same swaps and blocks, in the order of their starts."""
    return _with_depth(problem, ordered)[0]


def shallower_route(problem: RoutingProblem, route: Route) -> Route | None:
    """The route with its blocks in an order that takes fewer layers, if one is found."""
    ordered = ordered_route_of(problem, route)
    size = problem.graph.size
    strict = replace(problem, groups=np.full_like(problem.groups, NO_GROUP))
    best, least = None, _with_depth(strict, ordered)[1]
    for _ in range(_MOST_ROUNDS):
        ordered, depth = _with_depth(problem, ordered)
        if depth >= least:
            break
        best, least = ordered, depth
        # Packing the blocks against the end puts the critical ones first in the next round.
        ordered = parallelize(problem, ordered.backwards(size)).backwards(size)
    return best and route_of(problem, best)


def _with_depth(problem: RoutingProblem, ordered: OrderedRoute) -> tuple[OrderedRoute, int]:
    timeline = _Timeline(problem, ordered)
    events = ordered.events[timeline.starts().argsort(kind="stable")]
    return ordered._replace(events=events), timeline.depth()


@cython.final
@cython.cclass
class _Timeline:
    """Each physical qubit has an open group of events, all between its floor and its ceiling."""

    problem: RoutingProblem
    events: IntTable
    operands: IntTable  # Per event, its physical qubits.
    floors: Ints
    ceilings: Ints
    groups: Ints
    newest: Ints  # Per physical qubit, the operand `2 * event + side` that last joined its group.
    older: Ints  # Per operand, the one that joined before it, or -1.
    begins: Ints
    ends: Ints

    def __init__(self, problem: RoutingProblem, ordered: OrderedRoute) -> None:
        self.problem, self.events = problem, ordered.events
        size, count = problem.graph.size, len(ordered.events)
        self.operands = ordered.events.copy()
        self.floors, self.ceilings = np.zeros((2, size), np.int32)
        self.groups, self.newest = np.full((2, size), NO_GROUP, np.int32)
        self.older = np.empty(2 * count, np.int32)
        self.begins, self.ends = np.empty((2, count), np.int32)
        self._find_operands(ordered.layout.copy(), inverse_layout(ordered.layout, size))

    def _find_operands(self, to_physical: Ints, to_logical: Ints) -> None:
        pairs: IntTable = self.problem.pairs
        event: cython.int
        for event in range(len(self.events)):
            if self.events[event, 1] >= 0:
                apply_swap(to_physical, to_logical, self.events[event, 0], self.events[event, 1])
            else:
                self.operands[event, 0] = to_physical[pairs[self.events[event, 0], 0]]
                self.operands[event, 1] = to_physical[pairs[self.events[event, 0], 1]]

    def starts(self) -> IntArray:
        groups: IntTable = self.problem.groups
        lengths: Ints = self.problem.lengths
        swap_cost: cython.int = self.problem.graph.swap_cost
        merges: Ints = self._merges()
        event: cython.int
        side: cython.int
        for event in range(len(self.events)):
            block: cython.int = self.events[event, 0]
            is_swap: cython.bint = self.events[event, 1] >= 0
            for side in range(2):
                # A block stays next to a swap that it merges with.
                group: cython.int = NO_GROUP if is_swap or merges[event] else groups[block, side]
                self._enter_group(self.operands[event, side], group)
            self._insert(event, (1 if merges[event] else swap_cost) if is_swap else lengths[block])
        return np.asarray(self.begins)

    def depth(self) -> int:
        return int(np.max(self.ceilings))

    def _merges(self) -> Ints:
        """Per event, whether it is a swap or a block that has the other next to it."""
        merges: Ints = np.zeros(len(self.events), np.int32)
        last: Ints = np.full(len(self.floors), -1, np.int32)
        event: cython.int
        for event in range(len(self.events)):
            before: cython.int = last[self.operands[event, 0]]
            is_same_coupler: cython.bint = before >= 0 and before == last[self.operands[event, 1]]
            if is_same_coupler and (self.events[before, 1] < 0) != (self.events[event, 1] < 0):
                merges[before] = merges[event] = True
            last[self.operands[event, 0]] = last[self.operands[event, 1]] = event
        return merges

    @cython.cfunc
    def _enter_group(self, qubit: cython.int, group: cython.int) -> None:
        if group == NO_GROUP or group != self.groups[qubit]:
            self.groups[qubit], self.floors[qubit] = group, self.ceilings[qubit]
            self.newest[qubit] = -1

    @cython.cfunc
    def _insert(self, event: cython.int, length: cython.int) -> None:
        a: cython.int = self.operands[event, 0]
        b: cython.int = self.operands[event, 1]
        begin: cython.int = max(self.floors[a], self.floors[b])
        tried: cython.int = -1
        while tried < begin:
            tried = begin
            begin = self._after_clashes(b, self._after_clashes(a, begin, length), length)
        self.begins[event], self.ends[event] = begin, begin + length
        side: cython.int
        for side in range(2):
            qubit: cython.int = self.operands[event, side]
            self.older[2 * event + side], self.newest[qubit] = self.newest[qubit], 2 * event + side
            self.ceilings[qubit] = max(self.ceilings[qubit], begin + length)

    @cython.cfunc
    def _after_clashes(
        self, qubit: cython.int, begin: cython.int, length: cython.int
    ) -> cython.int:
        operand: cython.int = self.newest[qubit]
        while operand >= 0:
            if self.begins[operand >> 1] < begin + length and begin < self.ends[operand >> 1]:
                begin = self.ends[operand >> 1]
            operand = self.older[operand]
        return begin
