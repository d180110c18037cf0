"""Statements → symbols, problems and a Circuit. Knows nothing of devices or the disk."""

from qasmap.semantics.analysis import Analysis, analyze
from qasmap.semantics.context import Reference
from qasmap.semantics.includes import IncludeError, IncludeReader
from qasmap.semantics.symbols import Symbol, SymbolKind

__all__ = [
    "Analysis",
    "IncludeError",
    "IncludeReader",
    "Reference",
    "Symbol",
    "SymbolKind",
    "analyze",
]
