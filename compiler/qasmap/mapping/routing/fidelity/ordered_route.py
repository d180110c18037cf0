"""A route that says when each block runs, and what it comes to in native gates."""

from dataclasses import dataclass
from typing import NamedTuple

import cython
import numpy as np

from qasmap.base.arrays import Floats as FloatArray
from qasmap.base.arrays import Ints as IntArray
from qasmap.mapping.problem import (
    BRIDGE,
    NO_MOVES,
    BlockKind,
    Route,
    RoutingProblem,
    inverse_layout,
)
from qasmap.mapping.replay import block_epochs, final_layout
from qasmap.target.infidelity import GateCounts

if not cython.compiled:
    from qasmap.base.arrays import Floats, FloatTable, Ints, IntTable
    from qasmap.mapping.layout_tables import apply_swap
else:
    from cython.cimports.qasmap.base.arrays import Floats, FloatTable, Ints, IntTable
    from cython.cimports.qasmap.mapping.layout_tables import apply_swap

RUN = BRIDGE
"""To all that plays moves, a row `(block, RUN)` is like a bridge: it moves no qubit."""
LINK = cython.declare(cython.int, BlockKind.LINK)
UNLIMITED = cython.declare(cython.double, np.inf)


@dataclass(frozen=True, eq=False)
class BlockCosts:
    """What a problem's blocks and qubits come to in native operations."""

    problem: RoutingProblem
    entanglers: FloatArray
    merged: FloatArray
    """Per block, how many more entanglers a swap adds if it is next to the block on its coupler."""
    most_in_a_run: float
    """The most entanglers that gates in a row on one coupler come to."""
    readouts: FloatArray
    """Per qubit. They are priced where it ends."""
    seconds: FloatArray | None
    """Per coupler, in a square table: how long an entangler and its pulses take."""


class OrderedRoute(NamedTuple):
    layout: IntArray
    events: IntArray
    """A row `(a, b)` swaps two physical qubits, and a row `(block, RUN)` runs a block."""

    @property
    def order(self) -> IntArray:
        return self.events[self.events[:, 1] == RUN, 0]

    def end(self, size: int) -> IntArray:
        return final_layout(size, self.layout, self.events)

    def backwards(self, size: int) -> "OrderedRoute":
        return OrderedRoute(self.end(size), self.events[::-1].copy())

    def permute(self, permutation: IntArray) -> "OrderedRoute":
        events, is_swap = self.events.copy(), self.events[:, 1] != RUN
        events[is_swap] = permutation[events[is_swap]]
        return OrderedRoute(permutation[self.layout], events)


def ordered_route_of(problem: RoutingProblem, route: Route) -> OrderedRoute:
    epochs = block_epochs(problem, route)
    runs = np.column_stack([np.arange(len(epochs)), np.full(len(epochs), RUN)])
    swaps = np.flatnonzero(route.moves[:, 1] != BRIDGE)
    times = np.concatenate([2 * epochs, 2 * swaps + 1])
    events = np.concatenate([runs, route.moves[swaps]])[times.argsort(kind="stable")]
    return OrderedRoute(route.layout, events.astype(np.int32))


def route_of(problem: RoutingProblem, ordered: OrderedRoute) -> Route:
    is_run = ordered.events[:, 1] == RUN
    is_in_order = is_run.all() and (np.diff(ordered.order) > 0).all()
    if is_in_order and problem.fitting_share(ordered.layout) == 1:
        return Route(ordered.layout, NO_MOVES)
    epochs = np.empty(len(problem.kinds), np.int32)
    epochs[ordered.order] = np.flatnonzero(is_run)
    return Route(ordered.layout, ordered.events, epochs=epochs)


def route_gate_counts(costs: BlockCosts, ordered: OrderedRoute) -> GateCounts:
    size = costs.problem.graph.size
    counter = _Counter(costs, ordered)
    counter.play(ordered.events)
    pairs, entanglers = counter.runs()
    readouts = np.bincount(ordered.end(size), costs.readouts, size).astype(np.float64)
    idle_times = np.zeros(size)
    if costs.seconds is not None:
        _fill_idle_times(pairs, entanglers, costs.seconds, readouts, idle_times)
    pairs, entanglers = pairs[entanglers >= 0], entanglers[entanglers >= 0]
    # Each entangler takes a pulse on both of its qubits.
    pulses = np.bincount(pairs.ravel(), entanglers.repeat(2), size).astype(np.float64)
    return GateCounts(pairs, entanglers, pulses, readouts, idle_times)


def _fill_idle_times(
    pairs: IntTable, entanglers: Floats, seconds: FloatTable, readouts: Floats, idle_times: Floats
) -> None:
    """Schedule the runs as late as possible, counting time back from the measurements."""
    free_at: Floats = np.zeros(len(readouts))
    next_pulses: Floats = np.where(np.asarray(readouts) > 0, 0.0, -1.0)
    run: cython.int
    side: cython.int
    for run in range(len(pairs) - 1, -1, -1):
        end: cython.double = max(free_at[pairs[run, 0]], free_at[pairs[run, 1]])
        start: cython.double = end + max(0, entanglers[run]) * seconds[pairs[run, 0], pairs[run, 1]]
        for side in range(2):
            qubit: cython.int = pairs[run, side]
            free_at[qubit] = start
            if entanglers[run] > 0:
                idle_times[qubit] += end - next_pulses[qubit] if next_pulses[qubit] >= 0 else 0
                next_pulses[qubit] = start


@cython.final
@cython.cclass
class _Counter:
    """A run is gates in a row on one coupler. It costs `plain`, or `swapped` with one more swap.

    A link is a run that costs -1.
    """

    costs: BlockCosts
    distances: IntTable
    arc_starts: Ints
    neighbors: Ints
    most: cython.double
    swap_cost: cython.double
    to_physical: Ints
    to_logical: Ints
    latest: Ints  # Per physical qubit, the run that it is in.
    count: cython.int
    pairs: IntTable
    plain: Floats
    swapped: Floats

    def __init__(self, costs: BlockCosts, ordered: OrderedRoute) -> None:
        graph = costs.problem.graph
        self.costs, self.most = costs, costs.most_in_a_run
        self.arc_starts, self.neighbors = graph.starts, graph.neighbors
        self.distances, self.swap_cost = graph.distances, graph.swap_cost
        self.to_physical = ordered.layout.copy()
        self.to_logical = inverse_layout(ordered.layout, graph.size)
        self.latest, self.count = np.full(graph.size, -1, np.int32), 0
        self.pairs = np.empty((4 * len(ordered.events), 2), np.int32)
        self.plain, self.swapped = np.empty((2, 4 * len(ordered.events)))

    def runs(self) -> tuple[IntArray, FloatArray]:
        return np.asarray(self.pairs)[: self.count], np.asarray(self.plain)[: self.count]

    def play(self, events: IntTable) -> None:
        pairs: IntTable = self.costs.problem.pairs
        kinds: Ints = self.costs.problem.kinds
        entanglers: Floats = self.costs.entanglers
        merged: Floats = self.costs.merged
        event: cython.int
        for event in range(len(events)):
            if events[event, 1] >= 0:
                self._swap(events[event, 0], events[event, 1])
                continue
            block: cython.int = events[event, 0]
            a: cython.int = self.to_physical[pairs[block, 0]]
            b: cython.int = self.to_physical[pairs[block, 1]]
            if kinds[block] == LINK:
                self.latest[a] = self.latest[b] = -1
                self._add(a, b, -1, -1)
                self.latest[a] = self.latest[b] = -1
            elif self.distances[a, b] == 1:
                self._add(a, b, entanglers[block], entanglers[block] + merged[block])
            else:
                self._bridge(a, b)

    @cython.cfunc
    def _swap(self, a: cython.int, b: cython.int) -> None:
        self._add(a, b, self.swap_cost, 0)
        apply_swap(self.to_physical, self.to_logical, a, b)

    @cython.cfunc
    def _bridge(self, a: cython.int, b: cython.int) -> None:
        arc: cython.int = self.arc_starts[a]
        while self.distances[b, self.neighbors[arc]] != 1:
            arc += 1
        for _ in range(2):
            self._add(a, self.neighbors[arc], 1, min(self.most - 1, 4))
            self._add(self.neighbors[arc], b, 1, min(self.most - 1, 4))

    @cython.cfunc
    def _add(
        self, a: cython.int, b: cython.int, plain: cython.double, swapped: cython.double
    ) -> None:
        """Add gates to the coupler's run. For a swap `swapped` is 0, as another undoes it."""
        run: cython.int = self.latest[a]
        if run < 0 or run != self.latest[b] or self.most == UNLIMITED:
            run = self.latest[a] = self.latest[b] = self.count
            self.count += 1
            self.pairs[run, 0], self.pairs[run, 1] = a, b
            self.plain[run], self.swapped[run] = plain, swapped
        else:
            before: cython.double = self.plain[run]
            self.plain[run] = min(self.most, before + plain, self.swapped[run] + swapped)
            self.swapped[run] = min(self.most, before + swapped, self.swapped[run] + plain)
