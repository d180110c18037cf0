"""A device's working couplers as a graph. It is built once and shared, so nobody may change it."""

from functools import lru_cache

from qasmap.mapping.graph import CouplingGraph, coupling_graph
from qasmap_devices import Device

_graph_of = lru_cache(maxsize=8)(coupling_graph)


def device_graph(device: Device) -> CouplingGraph:
    return _graph_of(device.qubits, device.live_edges)
