"""Routing for the least total error, rather than for the fewest swaps."""

from qasmap.mapping.routing.fidelity.method import improve_route

__all__ = ["improve_route"]
