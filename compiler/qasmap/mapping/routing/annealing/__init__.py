"""Improving a finished route as a whole: its layout, its swaps and the order of its blocks."""

from qasmap.mapping.routing.annealing.method import anneal_route, commutes_freely

__all__ = ["anneal_route", "commutes_freely"]
