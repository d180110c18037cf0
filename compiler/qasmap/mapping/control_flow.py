"""Mapping a program with branches and loops, one basic block at a time.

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
from qasmap.mapping.mapping import ANY_MOVES, Mapping, StepKind, run_steps, swap_steps
from qasmap.mapping.refusals import checked_layout, qubits_that_must_work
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
    return _ControlFlowMapper(circuit, target, options, cancellation).mapping()


@dataclass
class _PartialMapping:
    layout: Ints
    """Where the qubits are after the steps."""
    steps: list[IntTable]
    cost: float = 0
    """Swaps and bridges, each as often as it is expected to run."""

    def extend(self, other: "_PartialMapping", repeats: float = 1) -> None:
        self.layout = other.layout
        self.steps += other.steps
        self.cost += repeats * other.cost

    def run(self, operations: range) -> None:
        self.steps.append(run_steps(operations))


class _ControlFlowMapper:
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
        self.busy = qubits_that_must_work(circuit, self.device)
        self.constrained = sorted([*self.coupled, *self.pinned])

    def mapping(self) -> Mapping:
        whole = range(len(self.circuit))
        items = list(self._items(whole))
        if all(map(self._fits_any_layout, items)):
            start, plan = self._route_basic_block(whole, items, self.options.layout)
            # No swap brings back a qubit that a relabelling took to another part of the chip.
            if not self.restores or self._are_joined(plan.layout, start).all():
                return self._finish(start, plan)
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
        return self._finish(start, plan)

    def _after_opening_swaps(self, start: Ints, plan: _PartialMapping, items: list[range]) -> Ints:
        """Drop the swaps that come before anything needs a coupler, and start where they lead."""
        steps = np.concatenate(plan.steps)
        layout_bound = (item.start for item in items if not self._fits_any_layout(item))
        first_needs = [*self.coupled, *layout_bound]
        is_swap = steps[:, 0] == StepKind.SWAP
        has_begun = np.logical_or.accumulate(~is_swap & np.isin(steps[:, 1], first_needs))
        plan.steps = [steps[has_begun | ~is_swap]]
        return final_layout(self.graph.size, start, steps[is_swap & ~has_begun, 2:].copy())

    def _finish(self, start: Ints, plan: _PartialMapping) -> Mapping:
        steps = np.concatenate(plan.steps)
        end = start if self.restores else self.exit_layout
        if end is not None:
            # A result is of the final state, so these swaps come before it.
            result = first_result(self.circuit)
            back = self._move(plan.layout, end, -1 if result is None else result)
            is_result = (steps[:, 0] == StepKind.RUN) & (steps[:, 1] == result)
            row = len(steps) if result is None else int(is_result.argmax())
            steps, plan.layout = np.insert(steps, row, back.steps[0], axis=0), back.layout
        is_swap = steps[:, 0] == StepKind.SWAP
        partitions = 1 + int(np.count_nonzero(is_swap[:-1] & ~is_swap[1:]))
        proof = None if is_swap.any() or StepKind.BRIDGE in steps[:, 0] else ANY_MOVES
        return Mapping(tuple(start.tolist()), steps, tuple(plan.layout.tolist()), partitions, proof)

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

    def _fits_any_layout(self, item: range) -> bool:
        """Whether the block or boundary runs under any layout."""
        is_left = item.start in self.jumping or item.start in self.exiting
        return not is_left and not _any_within(self.constrained, item)

    def _region(
        self, region: range, layout: Ints, loop_layout: Ints, depth: int
    ) -> _PartialMapping:
        plan, start = _PartialMapping(layout, []), region.start
        independent: list[range] = []
        for item in (*self._items(region), None):
            if item and self._fits_any_layout(item):
                independent.append(item)
                continue
            basic_block = range(start, item.start if item else region.stop)
            if _any_within(self.coupled, basic_block):
                current = tuple(plan.layout.tolist())
                plan.extend(self._route_basic_block(basic_block, independent, current)[1])
            else:
                plan.run(basic_block)
            if item:
                plan.extend(self._item(item, plan.layout, loop_layout, depth))
                start, independent = item.stop, []
        return plan

    def _item(self, item: range, layout: Ints, loop_layout: Ints, depth: int) -> _PartialMapping:
        if item.start in self.pinned:
            plan = self._move(layout, self._pinned_layout(item, layout), item.start)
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

    def _pinned_layout(self, item: range, layout: Ints) -> Ints:
        """The layout that a pinned item needs: each of its qubits on the physical one it names."""
        named = self._qubits_in(item)
        if stranded := named[~self._are_joined(layout[named], named)].tolist():
            qubit = stranded[0]
            message = (
                f"this is verbatim or calibrated, so {self.circuit.qubit_name(qubit)} must be on "
                f"qubit {qubit}, but the layout puts it in another part of {self.device.name}"
            )
            raise ProblemError(self.circuit[item.start].span, Code.TOO_WIDE, message)
        to_physical = np.full(len(layout), -1, np.int32)
        to_physical[named] = named
        return to_physical

    def _are_joined(self, to_physical: Ints, others: Ints) -> NDArray[np.bool_]:
        return self.graph.distances[to_physical, others] < UNREACHABLE

    def _qubits_in(self, operations: range) -> Ints:
        starts = self.circuit.starts
        return np.unique(self.circuit.qubits[starts[operations.start] : starts[operations.stop]])

    def _cheapest_block(
        self, item: range, layout: Ints, loop_layout: Ints, depth: int
    ) -> _PartialMapping:
        """Map a block, after swaps into a better layout if those pay: they need no undoing."""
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
    ) -> tuple[_PartialMapping, Ints]:
        """Map a block. Also returns the layout that its costliest body ends in before restoring."""
        instruction = self.circuit[opener].instruction
        trips = flow.trip_count(instruction)
        if instruction.gate in flow.LOOPS:
            loop_layout = layout
        plan, wanted, most = _PartialMapping(layout, []), layout, -1.0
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

    def _route_basic_block(
        self, basic_block: range, independent: list[range], layout: tuple[int, ...] | None
    ) -> tuple[Ints, _PartialMapping]:
        """Route a basic block, with a barrier standing in for each layout-independent item."""
        circuit = self.circuit
        barrier = Circuit.of([BARRIER.on(*self._qubits_in(basic_block).tolist())])
        parts, firsts, position = [], [], basic_block.start
        for item in independent:
            parts += [circuit.take(np.arange(position, item.start)), barrier]
            firsts.append(np.arange(position, item.start + 1))
            position = item.stop
        parts.append(circuit.take(np.arange(position, basic_block.stop)))
        firsts.append(np.arange(position, basic_block.stop + 1))
        straight = join(parts, [0] * len(parts)).with_registers_of(circuit)
        mapping = self._find(straight, replace(self.options, layout=layout))

        steps = mapping.steps.copy()
        steps[:, 1] = np.concatenate(firsts)[steps[:, 1]]
        barriers = np.flatnonzero(
            (steps[:, 0] == StepKind.RUN) & np.isin(steps[:, 1], [q.start for q in independent])
        )
        pieces = np.split(steps, barriers + 1)
        plan = _PartialMapping(np.array(mapping.final_layout, np.int32), pieces[:1])
        for item, piece in zip(independent, pieces[1:], strict=True):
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

    def _move(self, layout: Ints, goal: Ints, before: int) -> _PartialMapping:
        swaps = swaps_between(
            self.graph, layout, goal, seed=self.options.seed, cancellation=self.cancellation
        )
        end = final_layout(self.graph.size, layout, swaps)
        return _PartialMapping(end, [swap_steps(swaps, before)], len(swaps))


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
