"""The fast path: `rz(-3*pi/4) q[0];` and its like make up nearly every line of a big file."""

import re
from functools import cache

from qasmap.syntax.dialect import KEYWORDS, Dialect
from qasmap.syntax.splitter import TRIVIA

PlainCall = tuple[str, str | None, str]
"""A gate's name, its arguments and its operands, as typed. The grammar is sure to accept it.

An argument is a product of numbers and `pi`; an operand is `q`, `q[0]` or `$0`.
"""


@cache
def plain_call_pattern(dialect: Dialect) -> re.Pattern[str]:
    """It matches the white space and comments before a call too."""
    name = rf"(?!(?:{'|'.join(sorted(KEYWORDS[dialect]))})\b)[A-Za-z_][A-Za-z0-9_]*+"
    factor = r"(?:[0-9]{1,40}+(?:\.[0-9]*+)?+(?:[eE][-+]?[0-9]++)?+|pi)"
    argument = rf"-?{factor}(?:[*/]-?{factor}){{0,8}}+"
    operand = rf"{name}(?:\[[0-9]++\])?+"
    after = ""
    if dialect is Dialect.QASM3:
        operand = rf"(?:{operand}|\$[0-9]++)"
        after = rf"(?!{TRIVIA.pattern}else\b)"
    return re.compile(
        rf"{TRIVIA.pattern}({name})(?:\(({argument}(?:, ?{argument})*+)\)[ \t]*+|[ \t]++)"
        rf"({operand}(?:, ?{operand})*+)[ \t]*+;{after}"
    )
