"""Has lark make the parser's tables from the grammars. Run it after changing one of them.

python -m scripts.parser_tables
"""

import json
from collections import defaultdict
from functools import cache

import lark
from lark.parsers.lalr_analysis import Shift

from qasmap.syntax.dialect import Dialect
from qasmap.syntax.tables import ABSENT, END, Rule, Tables, tables_path


class NoLexer(lark.lexer.Lexer):
    """Tokens come from `tokens.py`."""

    def __init__(self, _configuration: object) -> None: ...

    def lex(self, *_arguments: object) -> object:
        return iter(())


@cache
def lark_parser(dialect: Dialect) -> lark.Lark:
    grammar = tables_path(dialect).with_suffix(".lark").read_text(encoding="utf-8")
    return lark.Lark(grammar, parser="lalr", lexer=NoLexer, propagate_positions=True)


def make_tables(dialect: Dialect) -> Tables:
    parser = lark_parser(dialect)
    table = parser.parse_interactive().parser_state.parse_conf.parse_table
    texts = {terminal.name: terminal.pattern.value for terminal in parser.terminals}
    parts = (part for rule in parser.rules for part in rule.expansion)
    terminals = [END, *dict.fromkeys(part.name for part in parts if part.is_term)]
    names = dict.fromkeys([*terminals, *(rule.origin.name for rule in parser.rules)])
    symbols = {name: number for number, name in enumerate(names)}
    rules = {rule: number for number, rule in enumerate(parser.rules)}

    # Lark's own numbers for states change from run to run.
    order, states = [table.start_states["start"]], []
    for state in order:
        actions = defaultdict(list)
        for name in sorted(table.states[state], key=symbols.__getitem__):
            action, target = table.states[state][name]
            if action is Shift and target not in order:
                order.append(target)
            actions[order.index(target) if action is Shift else ~rules[target]].append(
                symbols[name]
            )
        states.append([[action, *taken] for action, taken in actions.items()])
    return Tables(
        [texts.get(name, name) for name in terminals],
        len(symbols),
        [make_rule(rule, symbols[rule.origin.name]) for rule in rules],
        states,
        order.index(table.end_states["start"]),
    )


def make_rule(rule: lark.grammar.Rule, symbol: int) -> Rule:
    options, children, parts = rule.options, [], enumerate(rule.expansion)
    for is_absent in options.empty_indices or [False] * len(rule.expansion):
        if is_absent:
            children.append(ABSENT)
            continue
        number, part = next(parts)
        if options.keep_all_tokens or not (part.is_term and part.filter_out):
            children.append(number)
    name = str(rule.alias or options.template_source or rule.origin.name)
    builder = "" if rule.origin.name.startswith("_") else name
    return Rule(symbol, len(rule.expansion), children, builder, options.expand1 and not rule.alias)


def main() -> None:
    for dialect in Dialect:
        text = json.dumps(make_tables(dialect)._asdict(), separators=(",", ":"))
        tables_path(dialect).write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
