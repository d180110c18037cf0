"""Text → statements with spans. Knows nothing of names, gates, devices or files."""

from qasmap.syntax.dialect import Dialect
from qasmap.syntax.recovery import Parsed, parse_piece
from qasmap.syntax.sections import LongBlock, Section
from qasmap.syntax.tree import Tree, parse

__all__ = ["Dialect", "LongBlock", "Parsed", "Section", "Tree", "parse", "parse_piece"]
