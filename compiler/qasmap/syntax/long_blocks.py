"""Parsing a statement apart from its long blocks, so that an edit in one need not parse it all.

for int i in [0:9] { h q; ... }     →     for int i in [0:9] {          }     and     h q; ...
"""

import re
from collections.abc import Callable
from typing import Any

from qasmap.base.limits import MAX_STATEMENT_TOKENS
from qasmap.base.problems import Span
from qasmap.syntax import nodes
from qasmap.syntax.dialect import Dialect
from qasmap.syntax.placement import Nesting, nesting_inside
from qasmap.syntax.recovery import Parsed, parse_piece
from qasmap.syntax.sections import Level, LongBlock
from qasmap.syntax.splitter import after_trivia, outer_braces
from qasmap.syntax.tokens import has_more_tokens

BlockReader = Callable[[str, Span, Level], LongBlock]
"""From a piece, the span of a block in it, and the level of the block's statements."""

LONG_BLOCK = 4096
"""A block of more characters is long."""
# A piece with long blocks is copied and scanned once for each level and each block.
_LONGEST_SPLIT, _DEEPEST_SPLIT, _MOST_SPLIT = 2**24, 24, 64
_CASE = re.compile(r"(?:case|default)\b")
_IN_VERSION_2_GATES = {nodes.GateCall, nodes.Barrier}


def parse_with_long_blocks(
    text: str, level: Level, read_block: BlockReader
) -> tuple[Parsed, list[LongBlock]] | None:
    """The piece with its long blocks in sections. None if it has to be parsed whole."""
    dialect, nesting, depth = level
    if depth > _DEEPEST_SPLIT or not LONG_BLOCK < len(text) <= _LONGEST_SPLIT:
        return None
    spans = _long_braces(text, dialect)[:_MOST_SPLIT]
    if not spans or has_more_tokens(text, dialect, MAX_STATEMENT_TOKENS):
        return None
    # Only the grammar of a whole definition knows ancillas.
    if dialect is Dialect.QASM2 and ("ancilla" in text or not text.startswith("gate")):
        return None
    outside = parse_piece(_blank_out(text, spans), *level)
    blocks: list[LongBlock] = []

    def fill(part: Any, nesting: Nesting, depth: int) -> Any:
        if type(part) is tuple:
            return tuple(fill(each, nesting, depth + 1) for each in part)
        if not isinstance(part, nodes.Statement | nodes.Case):
            return part
        nesting = nesting_inside(type(part), nesting)  # type: ignore[arg-type]
        if type(part) is nodes.Block and part.span in spans:
            blocks.append(read_block(text, part.span, Level(dialect, nesting, depth + 1)))
            return blocks[-1]
        inner = {name: fill(getattr(part, name), nesting, depth + 1) for name in part.fields}
        return part.replace(**inner)

    statements = fill(outside.statements, nesting, depth)
    if len(blocks) < len(spans) or not all(map(_holds_what_a_block_can, blocks)):
        return None
    problems, corrections = list(outside.problems), list(outside.corrections)
    for block in blocks:
        for section, offset in zip(block.sections, block.offsets, strict=True):
            if section.problems or section.corrections:
                problems += (each.shifted(offset) for each in section.problems)
                corrections += (
                    each._replace(span=each.span.shifted(offset)) for each in section.corrections
                )
    problems.sort(key=lambda problem: problem.span)
    return Parsed(statements, tuple(problems), tuple(corrections)), blocks


def _long_braces(text: str, dialect: Dialect) -> list[Span]:
    """The outermost pairs of braces that are far apart; of a `switch`, those of its cases."""
    found = []
    for span in outer_braces(text, dialect):
        if span.end - span.start <= LONG_BLOCK:
            continue
        if _CASE.match(text, after_trivia(text, span.start + 1)):
            cases = outer_braces(text[span.start + 1 : span.end - 1], dialect)
            long = (each for each in cases if each.end - each.start > LONG_BLOCK)
            found += [each.shifted(span.start + 1) for each in long]
        else:
            found.append(span)
    return found


def _blank_out(text: str, braces: list[Span]) -> str:
    parts, position = list[str](), 0
    for start, end in braces:
        parts += text[position : start + 1], " " * (end - start - 2)
        position = end - 1
    return "".join(parts) + text[position:]


def _holds_what_a_block_can(block: LongBlock) -> bool:
    """Its pieces were parsed by the rule for a whole file, which allows more."""
    if block.level.dialect is Dialect.QASM2:
        return all(section.kinds <= _IN_VERSION_2_GATES for section in block.sections)
    return not any(nodes.Version in section.kinds for section in block.sections)
