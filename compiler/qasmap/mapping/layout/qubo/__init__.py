"""Placement as a QUBO, after Dury and Di Matteo, "A QUBO formulation for qubit allocation"."""

from qasmap.mapping.layout.qubo.allocation import Allocation, allocation_of
from qasmap.mapping.layout.qubo.annealer import anneal
from qasmap.mapping.layout.qubo.method import qubo_layout

__all__ = ["Allocation", "allocation_of", "anneal", "qubo_layout"]
