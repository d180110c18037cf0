"""Putting events in an order of few layers, and writing their gates."""

import heapq
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from graphlib import TopologicalSorter

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.problems import NOWHERE
from qasmap.circuit import Circuit, Instruction
from qasmap.circuit.circuit import NO_SOURCE, CircuitBuilder
from qasmap.mapping.mapping import PlacedCircuit
from qasmap.mapping.routing.token_swapping import swaps_between
from qasmap.passes.resynthesis.clusters.events import SWAP, Event
from qasmap.passes.resynthesis.clusters.stages import Stage
from qasmap.passes.resynthesis.clusters.synthesis import one_qubit_call
from qasmap.target.coupling_graph import CouplingGraph


class Writer:
    def __init__(self, source: Circuit, layout: Sequence[int], swap_cost: int) -> None:
        self._spans, self._swap_cost = source.spans.tolist(), swap_cost
        self._initial_layout, self._layout = tuple(layout), list(layout)
        self._occupants = {place: qubit for qubit, place in enumerate(layout)}
        self._builder, self._sources = CircuitBuilder(), list[int]()
        self._clocks = Counter[int]()
        """The layers of two-qubit gates so far, on each physical qubit."""

    def placed_circuit(self) -> PlacedCircuit:
        circuit = replace(self._builder.build(), sources=np.array(self._sources, np.int32))
        return PlacedCircuit(circuit, self._initial_layout, tuple(self._layout))

    def write_events(self, events: list[Event]) -> None:
        """List scheduling: the event that can start first, and of those the most critical."""
        waits = {event: event.predecessors for event in events}
        tails = Counter[Event]()
        for event in reversed([*TopologicalSorter(waits).static_order()]):
            tails[event] += sum(self._length(*gate[:2]) for gate in event.gates)
            for each in event.predecessors:
                tails[each] = max(tails[each], tails[event])
        numbers = {event: number for number, event in enumerate(events)}
        sorter, queue = TopologicalSorter(waits), list[tuple[int, int, int]]()
        sorter.prepare()
        while sorter:
            for event in sorter.get_ready():
                heapq.heappush(queue, (0, -tails[event], numbers[event]))
            guess, urgency, number = heapq.heappop(queue)
            start = max((self._clocks[place] for place in events[number].origins), default=0)
            if start > guess:
                heapq.heappush(queue, (start, urgency, number))
            else:
                self._write_event(events[number])
                sorter.done(events[number])

    def write_followers(self, stage: Stage) -> None:
        for (call, qubits, _), source in stage.followers:
            self._write(call, [self._layout[qubit] for qubit in qubits], source)

    def restore_layout(self, graph: CouplingGraph, cancellation: Cancellation) -> None:
        swaps = swaps_between(graph, self._layout, self._initial_layout, cancellation=cancellation)
        for a, b in swaps.tolist():
            self._write(SWAP, (a, b), NO_SOURCE)
            self._move({a: b, b: a})

    def _write_event(self, event: Event) -> None:
        if event.cluster and not event.origins:
            (qubit,), (rotation,), _ = event.cluster
            self._write(one_qubit_call(rotation), [self._layout[qubit]], rotation.source)
        for call, places, source in event.gates:
            self._write(call, places, source)
            if length := self._length(call, places):
                a, b = places
                self._clocks[a] = self._clocks[b] = max(self._clocks[a], self._clocks[b]) + length
        self._move(event.origins)

    def _length(self, call: Instruction, places: Sequence[int]) -> int:
        return self._swap_cost if call is SWAP else len(places) - 1

    def _move(self, origins: dict[int, int]) -> None:
        arrivals = {place: self._occupants.pop(each, None) for place, each in origins.items()}
        for place, qubit in arrivals.items():
            if qubit is not None:
                self._occupants[place], self._layout[qubit] = qubit, place

    def _write(self, call: Instruction, places: Iterable[int], source: int) -> None:
        self._builder.append(call, places, NOWHERE if source == NO_SOURCE else self._spans[source])
        self._sources.append(source)
