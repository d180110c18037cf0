"""Mapping for the least total error, rather than for the fewest swaps."""

from qasmap.mapping.fidelity.method import improve_route
from qasmap.mapping.fidelity.regions import moved_to_best_region

__all__ = ["improve_route", "moved_to_best_region"]
