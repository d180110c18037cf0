"""Our driver and lexer against lark's own parser and the tokens' regular expression."""

import random

import lark
import pytest

from qasmap.base.limits import MAX_NESTING
from qasmap.base.problems import ProblemError, Span
from qasmap.syntax import Dialect, nodes, parse
from qasmap.syntax.build import builder_named
from qasmap.syntax.grammar import UnexpectedTokenError, parse_tokens
from qasmap.syntax.tables import END, load_tables
from qasmap.syntax.tokens import TokenKind, code_tokens, token_pattern, tokenize
from scripts.parser_tables import lark_parser, make_tables
from tests.syntax.token_programs import QASM2, QASM3, mutated, random_tokens, untidy

GRAMMARS = {Dialect.QASM2: QASM2, Dialect.QASM3: QASM3}
VENDORS = [
    "oracle f a, b { 'f.v' } gate g a { dirty ancilla w[2]; ancilla v[1]; barrier a; }",
    "c[0], d = ~a | b ^ 1 & f(c, 2) << 3 + -4 * (5 ** c[1]); if (c[0] >= 1) c = g();",
]


@pytest.mark.parametrize("dialect", Dialect)
def test_the_tables_are_those_of_the_grammar(dialect):
    assert load_tables(dialect) == make_tables(dialect), "run python -m scripts.parser_tables"


def by_lark(tokens, dialect):
    names = {each.pattern.value: each.name for each in lark_parser(dialect).terminals}
    texts = {name: text for text, name in names.items()}

    def fed(count):
        parser = lark_parser(dialect).parse_interactive()
        for index, (kind, text, start) in enumerate(tokens[:count]):
            is_literal = kind in (TokenKind.KEYWORD, TokenKind.SYMBOL)
            name = names.get(text, kind.value) if is_literal else kind.value
            try:
                parser.feed_token(lark.Token(name, text, start, end_pos=start + len(text)))
            except lark.UnexpectedToken:
                raise unexpected(index) from None
        return parser

    def unexpected(index):
        accepted = fed(index).accepts() - {END}
        return UnexpectedTokenError(index, {texts.get(name, name) for name in accepted})

    try:
        return build(fed(len(tokens)).feed_token(lark.Token(END, "")))
    except lark.UnexpectedToken:
        raise unexpected(len(tokens)) from None


def build(tree):
    span = Span(0, 0) if tree.meta.empty else Span(tree.meta.start_pos, tree.meta.end_pos)
    if tree.data == "literal":
        (token,) = tree.children
        kind = TokenKind.__members__.get(token.type, TokenKind.KEYWORD)
        return nodes.Literal(span, kind, token.value)
    children = [
        build(child) if isinstance(child, lark.Tree) else child and child.value
        for child in tree.children
    ]
    return tuple(children) if tree.data == "items" else builder_named(tree.data)(span, *children)


def outcome(parser, tokens, dialect):
    try:
        return "nodes", repr(parser(tokens, dialect))
    except UnexpectedTokenError as error:
        return "unexpected", error.index, error.expected
    except ProblemError as error:
        return "problem", error.problem


def programs(dialect, seeds):
    grammar = GRAMMARS[dialect]
    for seed in seeds:
        rng = random.Random(seed)
        words = random_tokens(rng, grammar)
        if dialect is Dialect.QASM2 and seed % 3 == 0:
            words = [each.text for each in tokenize(rng.choice(VENDORS), dialect)]
        if len(words) < 120:
            yield from (untidy(rng, each) for each in (words, mutated(rng, grammar, words)))


@pytest.mark.parametrize("dialect", Dialect)
def test_the_driver_agrees_with_lark(dialect, seeds=range(150)):
    kinds = []
    for text in programs(dialect, seeds):
        tokens = code_tokens(text, dialect, len(text))
        ours = outcome(parse_tokens, tokens, dialect)
        assert ours == outcome(by_lark, tokens, dialect), text
        kinds.append(ours[0])
    assert min(kinds.count("nodes"), kinds.count("unexpected")) > 50


@pytest.mark.parametrize("text", ["1 q; (a) q;", "f(x) = 1;", "1 q; x q"])
def test_a_statement_that_makes_no_node_fails_as_with_lark(text):
    tokens = code_tokens(text, Dialect.QASM3, len(text))
    ours = outcome(parse_tokens, tokens, Dialect.QASM3)
    assert ours[0] != "nodes" and ours == outcome(by_lark, tokens, Dialect.QASM3)


@pytest.mark.parametrize("dialect", Dialect)
def test_the_lexer_agrees_with_its_regular_expression(dialect):
    rng = random.Random(0)
    parts = [*"aZp_θ²٣09.e+-/*([{,;}])$@#\"' \n\x1c\xa0\ufeff", "pragma", " 0im ", "0x", "ns"]
    for _ in range(2000):
        text = "".join(rng.choices(parts, k=8))
        expected = [
            (found.lastgroup, found[0], found.start())
            for found in token_pattern(dialect).finditer(text)
            if not (found[0].isspace() or found[0] == "\ufeff")
        ]
        assert [*map(tuple, tokenize(text, dialect))] == expected, text


@pytest.mark.parametrize(("before", "after"), [("(", ")"), ("-", ""), ("", "+1")])
def test_a_deep_expression_is_refused(before, after):
    def problems(depth):
        return parse(f"OPENQASM 3; x = {before * depth}1{after * depth};").problems

    assert not problems(MAX_NESTING - 2)
    for depth in (MAX_NESTING - 1, 100_000):
        assert [each.message for each in problems(depth)] == ["this nests more than 200 deep"]
