"""Choosing other gates before routing. Each change is a proof step that the verifier checks."""

from qasmap.passes.resynthesis.rewriting import Strategy
from qasmap.passes.resynthesis.stages import resynthesize, resynthesize_in_place

__all__ = ["Strategy", "resynthesize", "resynthesize_in_place"]
