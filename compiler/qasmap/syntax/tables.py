"""The LALR tables that `scripts/parser_tables.py` has lark make from the grammars."""

import json
from pathlib import Path
from typing import NamedTuple

from qasmap.syntax.dialect import Dialect

END = "$END"
ABSENT = -1


class Rule(NamedTuple):
    symbol: int
    length: int
    children: list[int]
    """Which of the `length` parts it keeps; `ABSENT` for an optional part that is left out."""
    builder: str
    """The name of what it builds. With none, its children join those of the rule above."""
    is_transparent: bool
    """If it has just one child, it builds nothing and stands for that child."""


class Tables(NamedTuple):
    terminals: list[str]
    """The texts of keywords and symbols, the kinds of other tokens, and `END`."""
    symbol_count: int
    """Symbols are numbered with the terminals first."""
    rules: list[Rule]
    states: list[list[list[int]]]
    """For each, its actions: the next state or `~rule`, followed by the symbols that lead to it."""
    final_state: int


def tables_path(dialect: Dialect) -> Path:
    return Path(__file__).with_name(f"qasm{dialect}.json")


def load_tables(dialect: Dialect) -> Tables:
    tables = Tables(**json.loads(tables_path(dialect).read_bytes()))
    return tables._replace(rules=[Rule(*each) for each in tables.rules])
