"""The starting layouts of staq (Amy and Gheorghiu, 2020): linear, eager and best-fit."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from qasmap.base.arrays import IntTable
from qasmap.base.cancellation import Cancellation
from qasmap.base.options import MapOptions, Placement
from qasmap.circuit import Circuit
from qasmap.mapping.components import device_components
from qasmap.target import Target
from qasmap.target.coupling_graph import CouplingGraph
from qasmap_devices import Device

_MOST_CLIMBS = 50


def simple_layout(
    circuit: Circuit, target: Target, options: MapOptions, cancellation: Cancellation
) -> tuple[int, ...]:
    """The layout that `options.placement` names, for a circuit no wider than the device."""
    device, graph, count = target.device, target.graph, circuit.qubit_count
    usable = _usable_qubits(device, graph, count)
    pairs = [(min(pair), max(pair)) for pair in circuit.two_qubit_gates()[1].tolist()]
    if options.placement is Placement.LINEAR:
        return tuple(usable[:count])
    if options.placement is Placement.EAGER:
        return tuple(_on_best_couplers(dict.fromkeys(pairs), count, device, graph, usable))
    uses = Counter(pairs)
    busiest_first = (pair for pair, _ in uses.most_common())
    layout = _on_best_couplers(busiest_first, count, device, graph, usable)
    distances = graph.distances[np.ix_(usable, usable)]
    improved = _hill_climb(np.searchsorted(usable, layout).tolist(), uses, distances, cancellation)
    return tuple(usable[physical] for physical in improved)


def _usable_qubits(device: Device, graph: CouplingGraph, count: int) -> list[int]:
    """The largest connected part, if it has room."""
    parts = [sorted(map(int, part)) for part in device_components(graph)[:1]]
    living = sorted(set(range(device.qubits)).difference(device.dead_qubits))
    return next((each for each in (*parts, living) if len(each) >= count), [*range(device.qubits)])


def _on_best_couplers(
    pairs: Iterable[tuple[int, int]],
    count: int,
    device: Device,
    graph: CouplingGraph,
    usable: list[int],
) -> list[int]:
    """Give each pair in turn the best coupler that is left for it, and other qubits the nearest."""
    free, to_physical = set(usable), dict[int, int]()
    couplers = iter(sorted(device.live_edges, key=lambda edge: device.coupler_error(*edge) or 0))

    def place_beside(qubit: int, anchor: int) -> None:
        distances = graph.distances[anchor].tolist()
        least = min(distances[physical] for physical in free)
        nearest = sorted(physical for physical in free if distances[physical] == least)
        if least == 1:
            nearest.sort(key=lambda physical: device.coupler_error(anchor, physical) or 0)
        to_physical[qubit] = nearest[0]
        free.remove(nearest[0])

    for a, b in pairs:
        if a not in to_physical and b not in to_physical:
            to_physical[a] = next(filter(free.issuperset, couplers), [min(free)])[0]
            free.remove(to_physical[a])
        for qubit, other in (a, b), (b, a):
            if qubit not in to_physical:
                place_beside(qubit, to_physical[other])
    rest = iter(sorted(free))
    return [to_physical[qubit] if qubit in to_physical else next(rest) for qubit in range(count)]


def _hill_climb(
    start: list[int],
    uses: Counter[tuple[int, int]],
    distances: IntTable,
    cancellation: Cancellation,
) -> list[int]:
    """Exchange two qubits while that lowers the sum of the gates' distances."""
    size = len(distances)
    # Vacancies hold qubits with no gates, so that every move is an exchange.
    layout = np.array([*start, *sorted(set(range(size)).difference(start))], np.intp)
    weights = np.zeros((len(start), size))
    lengths = np.zeros((size, size))
    """How long each qubit's gates would be, were it on each physical qubit."""
    for (a, b), count in uses.items():
        weights[a, b] = weights[b, a] = count
        lengths[a] += float(count) * distances[layout[b]]
        lengths[b] += float(count) * distances[layout[a]]

    def move(qubit: int, physical: int) -> None:
        if qubit < len(start):
            partners = np.flatnonzero(weights[qubit])
            change = distances[physical] - distances[layout[qubit]]
            lengths[partners] += np.outer(weights[qubit, partners], change)
        layout[qubit] = physical

    everyone = np.arange(size)
    for _ in range(_MOST_CLIMBS):
        before = layout.copy()
        for qubit in range(len(start)):
            cancellation.check()
            here = int(layout[qubit])
            changes = lengths[qubit, layout] - lengths[qubit, here]
            changes += lengths[:, here] - lengths[everyone, layout]
            changes += 2 * weights[qubit] * distances[here, layout]
            if changes[other := int(changes.argmin())] < 0:
                move(qubit, int(layout[other]))
                move(other, here)
        if (before == layout).all():
            break
    return list(layout[: len(start)].tolist())
