"""Circuit → Circuit, a module per pass. `docs/optimising.md` gives the methods."""

from qasmap.passes.optimization.passes import Recipe, optimize

__all__ = ["Recipe", "optimize"]
