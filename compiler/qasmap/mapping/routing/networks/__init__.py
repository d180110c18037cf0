"""Swap networks, for stretches in which nearly every two qubits meet: a QFT, or dense QAOA."""

from qasmap.mapping.routing.networks.method import route_by_networks

__all__ = ["route_by_networks"]
