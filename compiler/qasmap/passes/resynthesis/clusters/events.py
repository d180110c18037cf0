"""From a sliced route to events on the chip, with the order that they must keep."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from qasmap.base.arrays import IntTable
from qasmap.circuit import Instruction, Role, gates
from qasmap.circuit.circuit import NO_SOURCE
from qasmap.mapping.routing.annealing.sliced_route import SlicedRoute
from qasmap.passes.resynthesis.clusters.gathering import Cluster
from qasmap.passes.resynthesis.clusters.stages import Stage
from qasmap.synthesis.cx_networks import Graph
from qasmap.synthesis.pauli_networks.network import NetworkGate
from qasmap.synthesis.pauli_networks.regions import region_around

SWAP = Instruction(gates.SWAP, role=Role.SWAP)


@dataclass(eq=False)
class Event:
    """A cluster with the swaps that it has absorbed, or a swap alone."""

    cluster: Cluster | None
    origins: dict[int, int] = field(default_factory=dict)
    """Its physical qubits, each with the one whose qubit ends there.

    A one-qubit rotation has none, and runs wherever its qubit then is.
    """
    layout: dict[int, int] = field(default_factory=dict)
    """Where the cluster's qubits start."""
    predecessors: list["Event"] = field(default_factory=list)
    gates: list[NetworkGate] = field(default_factory=list)


class Timeline:
    """Plays a route for the blocks of `hypergraph_of`, a stage at a time."""

    def __init__(
        self, route: SlicedRoute, layout: dict[int, int], chip: Graph, distances: IntTable
    ) -> None:
        self._mates, self._times = route.mates, iter(route.times.tolist())
        self._chip, self._distances = chip, distances
        self._layout = dict(layout)
        self._occupants = {place: qubit for qubit, place in layout.items()}
        self._time = 0
        self._events: list[Event] = []
        self._movers: dict[int, list[Event]] = {}
        """For each physical qubit, the last event that changed its qubit, if any."""
        self._users: dict[int, list[Event]] = {}
        """And the events that have used it since, which may run in any order."""

    def events_of(self, stage: Stage) -> list[Event] | None:
        """None if a cluster's qubits are in separate parts of the chip."""
        own = [Event(each) for each in stage.clusters]
        self._events, self._movers, self._users = own.copy(), {}, {}
        slices = defaultdict[int, list[Event]](list)
        for event, cluster in zip(own, stage.clusters, strict=True):
            event.predecessors += [own[each] for each in cluster.predecessors]
            if len(cluster.qubits) > 1:
                event.layout = dict.fromkeys(cluster.qubits, 0)
                slices[next(self._times)].append(event)
        for time in sorted(slices):
            while self._time < time:
                self._run_swaps()
            # A cluster can absorb a swap only if it is the last on those qubits.
            if not all(map(self._place, sorted(slices[time], key=self._inner_swaps))):
                return None
        if slices:
            next(self._times)
        return self._events

    def _inner_swaps(self, event: Event) -> int:
        places = [self._layout[qubit] for qubit in event.layout]
        mates = self._mates[self._time, places].tolist()
        return sum(mate != at and mate in places for at, mate in zip(places, mates, strict=True))

    def _place(self, event: Event) -> bool:
        """A cluster whose qubits are still apart also takes the qubits between them."""
        event.layout = {qubit: self._layout[qubit] for qubit in event.layout}
        region = region_around(self._chip, self._distances, list(event.layout.values()))
        for place in region.qubits if region else ():
            event.origins[place] = place
            event.predecessors += self._movers.get(place, [])
            self._users.setdefault(place, []).append(event)
        return region is not None

    def _run_swaps(self) -> None:
        mates = self._mates[self._time]
        for a in np.flatnonzero(mates > np.arange(len(mates))).tolist():
            if a in self._occupants or mates[a] in self._occupants:
                self._swap(a, int(mates[a]))
        self._time += 1

    def _swap(self, a: int, b: int) -> None:
        for qubit, place in [(self._occupants.pop(x, None), y) for x, y in ((a, b), (b, a))]:
            if qubit is not None:
                self._occupants[place], self._layout[qubit] = qubit, place
        on_a, on_b = (self._users.pop(each, self._movers.get(each, [])) for each in (a, b))
        if on_a and on_a[-1:] == on_b[-1:] and on_a[-1].cluster:
            event = on_a[-1]
        else:
            event = Event(None, {a: a, b: b}, gates=[NetworkGate(SWAP, (a, b), NO_SOURCE)])
            self._events.append(event)
        event.origins[a], event.origins[b] = event.origins[b], event.origins[a]
        event.predecessors += [each for each in on_a + on_b if each is not event]
        self._movers[a] = self._movers[b] = [event]
