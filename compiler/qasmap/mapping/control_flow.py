"""Mapping a program with branches and loops, one straight stretch at a time.

Every body ends in the layout that its block began with, so the layout at each line is the same
however the program got there. A block that `break` or `continue` leaves begins in its loop's,
and one that `end` leaves in the final layout.
"""

from bisect import bisect_left
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import Ints, IntTable
from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions
from qasmap.base.problems import Code, ProblemError
from qasmap.circuit import Circuit, Gate, flow
from qasmap.circuit.circuit import join
from qasmap.circuit.gates import BARRIER
from qasmap.circuit.results import first_result
from qasmap.mapping.mapper import find_mapping
from qasmap.mapping.mapping import ANY_MOVES, Mapping, StepKind, run_steps
from qasmap.mapping.refusals import checked_layout, kept_off_dead_qubits
from qasmap.mapping.replay import final_layout
from qasmap.mapping.routing.token_swapping import swaps_between
from qasmap.target import Target
from qasmap.target.coupling_graph import UNREACHABLE
from qasmap.target.width import check_width

_GUESSED_TRIPS = 10
# Each level that tries other layouts multiplies the work below it.
_DEEPEST_RETRY = 2


def map_program(
    circuit: Circuit, target: Target, options: MapOptions, cancellation: Cancellation
) -> Mapping:
    """Like `find_mapping`, for a circuit that may have boundaries."""
    if not flow.boundaries(circuit):
        return find_mapping(circuit, target, options, cancellation)
    check_width(circuit, target.device)
    return _Planner(circuit, target, options, cancellation).mapping()


@dataclass
class _Plan:
    layout: Ints
    """Where the qubits are after the steps."""
    steps: list[IntTable]
    cost: float = 0
    """Swaps and bridges, each as often as it is expected to run."""

    def extend(self, other: "_Plan", repeats: float = 1) -> None:
        self.layout = other.layout
        self.steps += other.steps
        self.cost += repeats * other.cost

    def run(self, operations: range) -> None:
        self.steps.append(run_steps(operations))


class _Planner:
    def __init__(
        self, circuit: Circuit, target: Target, options: MapOptions, cancellation: Cancellation
    ) -> None:
        self.circuit, self.target, self.cancellation = circuit, target, cancellation
        self.options = replace(options, restore_layout=False)
        self.restores = options.restore_layout
        self.device, self.graph = target.device, target.graph
        self.boundaries = flow.boundaries(circuit)
        self.blocks = flow.blocks(circuit)
        self.pinned = {each.start: each for each in flow.pinned(circuit)}
        self.jumping = set(_left_by_jumps(circuit, self.boundaries, (flow.BREAK, flow.CONTINUE)))
        self.exiting = set(_left_by_jumps(circuit, self.boundaries, (flow.END,)))
        if self.exiting == {len(circuit) - 1} and not self.restores:
            # It finds the final layout, whatever that is.
            self.exiting.clear()
        self.exit_layout: Ints | None = None
        self.coupled = circuit.two_qubit_gates()[0].tolist()
        self.busy = kept_off_dead_qubits(circuit, self.device)
        self.constrained = sorted([*self.coupled, *self.pinned])

    def mapping(self) -> Mapping:
        whole = range(len(self.circuit))
        items = list(self._items(whole))
        if all(map(self._is_quiet, items)):
            start, plan = self._stretch(whole, items, self.options.layout)
            # No swap brings back a qubit that a relabelling took to another part of the chip.
            if not self.restores or self._are_joined(plan.layout, start).all():
                return self._finished(start, plan)
        if self.pinned and self.options.layout is None:
            in_place = range(self.circuit.qubit_count)
            start = checked_layout(self.circuit, self.device, in_place, self.busy)
        else:
            start = self._best_layout_for(whole, self.options.layout)
        self.exit_layout = start if self.restores and self.exiting else None
        is_start_free = self.options.layout is None and not self.pinned and self.exit_layout is None
        plan = self._region(whole, start, start, 0)
        if is_start_free:
            start = self._after_opening_swaps(start, plan, items)
        return self._finished(start, plan)

    def _after_opening_swaps(self, start: Ints, plan: _Plan, items: list[range]) -> Ints:
        """Drop the swaps that come before anything needs a coupler, and start where they lead."""
        steps = np.concatenate(plan.steps)
        first_needs = [*self.coupled, *(item.start for item in items if not self._is_quiet(item))]
        is_swap = steps[:, 0] == StepKind.SWAP
        has_begun = np.logical_or.accumulate(~is_swap & np.isin(steps[:, 1], first_needs))
        plan.steps = [steps[has_begun | ~is_swap]]
        return final_layout(self.graph.size, start, steps[is_swap & ~has_begun, 2:].copy())

    def _finished(self, start: Ints, plan: _Plan) -> Mapping:
        steps = np.concatenate(plan.steps)
        end = start if self.restores else self.exit_layout
        if end is not None:
            # A result is of the final state, so these swaps come before it.
            result = first_result(self.circuit)
            back = self._move(plan.layout, end, -1 if result is None else result)
            is_result = (steps[:, 0] == StepKind.RUN) & (steps[:, 1] == result)
            place = len(steps) if result is None else int(is_result.argmax())
            steps, plan.layout = np.insert(steps, place, back.steps[0], axis=0), back.layout
        is_swap = steps[:, 0] == StepKind.SWAP
        partitions = 1 + int(np.count_nonzero(is_swap[:-1] & ~is_swap[1:]))
        is_free = not np.isin(steps[:, 0], (StepKind.SWAP, StepKind.BRIDGE)).any()
        ends = tuple(start.tolist()), tuple(plan.layout.tolist())
        return Mapping(ends[0], steps, ends[1], partitions, ANY_MOVES if is_free else None)

    def _items(self, region: range) -> Iterator[range]:
        """The region's outermost blocks and boundaries."""
        position = region.start
        while (index := bisect_left(self.boundaries, position)) < len(self.boundaries):
            start = self.boundaries[index]
            if start >= region.stop:
                return
            block = self.blocks.get(start)
            item = self.pinned.get(start) or range(
                start, block.markers[-1] + 1 if block else start + 1
            )
            yield item
            position = item.stop

    def _is_quiet(self, item: range) -> bool:
        """It runs under any layout."""
        is_left = item.start in self.jumping or item.start in self.exiting
        return not is_left and not _any_within(self.constrained, item)

    def _region(self, region: range, layout: Ints, loop_layout: Ints, depth: int) -> _Plan:
        plan, start = _Plan(layout, []), region.start
        quiet: list[range] = []
        for item in (*self._items(region), None):
            if item and self._is_quiet(item):
                quiet.append(item)
                continue
            stretch = range(start, item.start if item else region.stop)
            if _any_within(self.coupled, stretch):
                plan.extend(self._stretch(stretch, quiet, tuple(plan.layout.tolist()))[1])
            else:
                plan.run(stretch)
            if item:
                plan.extend(self._item(item, plan.layout, loop_layout, depth))
                start, quiet = item.stop, []
        return plan

    def _item(self, item: range, layout: Ints, loop_layout: Ints, depth: int) -> _Plan:
        if item.start in self.pinned:
            plan = self._move(layout, self._named_places(item, layout), item.start)
            plan.run(item)
        elif item.start in self.jumping or item.start in self.exiting:
            # A loop that `end` leaves begins in the final layout, so the two never conflict.
            due = self._exit_layout_from(layout) if item.start in self.exiting else loop_layout
            plan = self._move(layout, due, item.start)
            if item.start in self.blocks:
                plan.extend(self._block(item.start, due, loop_layout, depth)[0])
            else:
                plan.run(item)
        else:
            plan = self._cheapest_block(item, layout, loop_layout, depth)
        return plan

    def _exit_layout_from(self, layout: Ints) -> Ints:
        """The layout for every exit, which the first may choose."""
        if self.exit_layout is None:
            self.exit_layout = layout
        return self.exit_layout

    def _named_places(self, item: range, layout: Ints) -> Ints:
        """A pinned item needs each of its qubits on the physical qubit with the same number."""
        named = self._qubits_in(item)
        if stranded := named[~self._are_joined(layout[named], named)].tolist():
            qubit = stranded[0]
            message = (
                f"this is verbatim or calibrated, so {self.circuit.qubit_name(qubit)} must be on "
                f"qubit {qubit}, but the layout puts it in another part of {self.device.name}"
            )
            raise ProblemError(self.circuit[item.start].span, Code.TOO_WIDE, message)
        places = np.full(len(layout), -1, np.int32)
        places[named] = named
        return places

    def _are_joined(self, places: Ints, others: Ints) -> NDArray[np.bool_]:
        return self.graph.distances[places, others] < UNREACHABLE

    def _qubits_in(self, operations: range) -> Ints:
        starts = self.circuit.starts
        return np.unique(self.circuit.qubits[starts[operations.start] : starts[operations.stop]])

    def _cheapest_block(self, item: range, layout: Ints, loop_layout: Ints, depth: int) -> _Plan:
        """Swaps before a block are made once, and need no undoing."""
        best, wanted = self._block(item.start, layout, loop_layout, depth)
        opener = self.circuit[item.start].gate
        if not best.cost or depth >= _DEEPEST_RETRY or opener is flow.CASE:
            return best
        candidates = [wanted]
        if opener in flow.LOOPS and self.graph.is_connected:
            used = self._qubits_in(item)
            candidates.append(np.full(len(layout), -1, np.int32))
            candidates[-1][used] = self._best_layout_for(item, None)[used]
        for candidate in candidates:
            plan = self._move(layout, candidate, item.start)
            if plan.cost < best.cost:
                plan.extend(self._block(item.start, plan.layout, loop_layout, depth)[0])
                best = plan if plan.cost < best.cost else best
        return best

    def _block(
        self, opener: int, layout: Ints, loop_layout: Ints, depth: int
    ) -> tuple[_Plan, Ints]:
        """Also gives the layout that its costliest body would end in, if it could."""
        instruction = self.circuit[opener].instruction
        trips = flow.trip_count(instruction)
        if instruction.gate in flow.LOOPS:
            loop_layout = layout
        plan, wanted, most = _Plan(layout, []), layout, -1.0
        plan.run(range(opener, opener + 1))
        for body in self.blocks[opener].bodies:
            inner = self._region(body, layout, loop_layout, depth + 1)
            if inner.cost > most:
                wanted, most = inner.layout, inner.cost
            if instruction.gate not in (flow.BOX, flow.SCOPE):
                inner.extend(self._move(inner.layout, layout, body.stop))
            inner.run(range(body.stop, body.stop + 1))
            plan.extend(inner, _GUESSED_TRIPS if trips is None else min(trips, 10**9))
        return plan, wanted

    def _stretch(
        self, stretch: range, quiet: list[range], layout: tuple[int, ...] | None
    ) -> tuple[Ints, _Plan]:
        """Route it in one go, with a barrier standing in for each quiet item."""
        circuit = self.circuit
        fence = Circuit.of([BARRIER.on(*self._qubits_in(stretch).tolist())])
        parts, firsts, position = [], [], stretch.start
        for item in quiet:
            parts += [circuit.take(np.arange(position, item.start)), fence]
            firsts.append(np.arange(position, item.start + 1))
            position = item.stop
        parts.append(circuit.take(np.arange(position, stretch.stop)))
        firsts.append(np.arange(position, stretch.stop + 1))
        straight = join(parts, [0] * len(parts)).with_registers_of(circuit)
        mapping = self._find(straight, replace(self.options, layout=layout))

        steps = mapping.steps.copy()
        steps[:, 1] = np.concatenate(firsts)[steps[:, 1]]
        fences = np.flatnonzero(
            (steps[:, 0] == StepKind.RUN) & np.isin(steps[:, 1], [q.start for q in quiet])
        )
        pieces = np.split(steps, fences + 1)
        plan = _Plan(np.array(mapping.final_layout, np.int32), pieces[:1])
        for item, piece in zip(quiet, pieces[1:], strict=True):
            plan.run(item[1:])
            plan.steps.append(piece)
        plan.cost = mapping.count(StepKind.SWAP) + mapping.count(StepKind.BRIDGE)
        return np.array(mapping.initial_layout, np.int32), plan

    def _best_layout_for(self, region: range, given: tuple[int, ...] | None) -> Ints:
        """Where a mapping of all the region's gates, as if each ran once, would start."""
        operations = np.setdiff1d(np.array(region), self.boundaries)
        options = replace(self.options, layout=given, keep_order=True)
        return np.array(self._find(self.circuit.take(operations), options).initial_layout, np.int32)

    def _find(self, part: Circuit, options: MapOptions) -> Mapping:
        return find_mapping(part, self.target, options, self.cancellation, self.busy)

    def _move(self, layout: Ints, goal: Ints, before: int) -> _Plan:
        swaps = swaps_between(
            self.graph, layout, goal, seed=self.options.seed, cancellation=self.cancellation
        )
        steps = np.empty((len(swaps), 4), np.int32)
        steps[:, :2], steps[:, 2:] = (StepKind.SWAP, before), swaps
        return _Plan(final_layout(self.graph.size, layout, swaps), [steps], len(swaps))


def _any_within(numbers: list[int], span: range) -> bool:
    return bisect_left(numbers, span.start) < bisect_left(numbers, span.stop)


def _left_by_jumps(
    circuit: Circuit, boundaries: list[int], jumps: Container[Gate]
) -> Iterator[int]:
    """Each of the `jumps`, and the openers of the blocks between it and where it leads."""
    unclosed: list[int] = []
    for number in boundaries:
        gate = circuit[number].gate
        if gate in flow.OPENERS:
            unclosed.append(number)
        elif gate is flow.CLOSE:
            unclosed.pop()
        elif gate in jumps:
            yield number
            for opener in reversed(unclosed):
                if gate is not flow.END and circuit[opener].gate in flow.LOOPS:
                    break
                yield opener
