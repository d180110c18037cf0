"""Choosing other gates before routing. Each change is a proof step that the verifier checks."""

from qasmap.passes.resynthesis.rewriting import Strategy, resynthesize

__all__ = ["Strategy", "resynthesize"]
