"""Text → statements with spans. Knows nothing of names, gates, devices or files."""

from qasmap.syntax.dialect import Dialect
from qasmap.syntax.recovery import Parsed, parse_piece
from qasmap.syntax.tree import Section, Tree, parse

__all__ = ["Dialect", "Parsed", "Section", "Tree", "parse", "parse_piece"]
