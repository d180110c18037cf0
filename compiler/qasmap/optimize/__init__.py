"""Circuit → Circuit, a module per pass. `docs/optimising.md` gives the methods."""

from qasmap.optimize.passes import Recipe, optimize, rewrite_stretches

__all__ = ["Recipe", "optimize", "rewrite_stretches"]
