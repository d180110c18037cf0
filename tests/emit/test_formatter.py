import random
from itertools import islice

import pytest

from qasmap.emit.formatter import format_tree
from qasmap.syntax import Dialect, parse
from qasmap.syntax.tokens import tokenize
from tests.syntax.token_programs import QASM2, QASM3, mutated, random_tokens, untidy


def formatted(text, dialect=None):
    return format_tree(parse(text, dialect=dialect))


@pytest.mark.parametrize(
    ("typed", "tidy"),
    [
        ("cx q[0],q[1];h  q;", "cx q[0], q[1];\nh q;"),
        ("u3( - pi / 2,a+b , 2 ** -x )q ;", "u3(-pi/2, a + b, 2**-x) q;"),
        ("OPENQASM 2.0;if(c==1)rz(2 ^ 3)q;", "OPENQASM 2.0;\nif (c == 1) rz(2^3) q;"),
        ("int [ 8 ]a=b*-c[2 * i]^!d;", "int[8] a = b * -c[2*i] ^ !d;"),
        ("ctrl ( 2 )@ inv@ x a,b,c;", "ctrl(2) @ inv @ x a, b, c;"),
        ("let a=q[ {0,1} ]++q[1 : -1 , :];", "let a = q[{0, 1}] ++ q[1:-1, :];"),
        ("gate g(t)a,b\n{\n\nx a;x b;\n\n}", "gate g(t) a, b {\n  x a;\n  x b;\n}"),
        ("gate g a{x a;}gate f a{ }", "gate g a { x a; }\ngate f a {}"),
        ("def f(bit b)->bit{h q;return(b);}", "def f(bit b) -> bit {\n  h q;\n  return (b);\n}"),
        ("for int i in[0:2]\nx q;", "for int i in [0:2]\n  x q;"),
        (
            "if(a){\nx q;}\nelse\nif(b){\ny q;}else z q;",
            "if (a) {\n  x q;\n} else if (b) {\n  y q;\n} else z q;",
        ),
        (
            "switch(i){case 1,2{x q;}default{}}",
            "switch (i) {\n  case 1, 2 { x q; }\n  default {}\n}",
        ),
        ("delay [durationof( {x $0;} )]$0;", "delay[durationof({ x $0; })] $0;"),
        ("array[int,2,1] a={\n{1},\n{2}\n};", "array[int, 2, 1] a = {\n  {1},\n  {2}\n};"),
        ("\n\n// a\n\n\n\nx q;   // b\n  // c\n\n\n", "// a\n\nx q;   // b\n// c"),
        ("box{// a\nx q;\n// b\n}", "box { // a\n  x q;\n  // b\n}"),
        ("  pragma a  b,c\nbox{@a  b,c\nx q;}", "pragma a  b,c\nbox {\n  @a  b,c\n  x q;\n}"),
        ("defcal x $0{\n      play( a,b );}", "defcal x $0 {\n      play( a,b );}"),
        ("x  q;cx  a,,b;x  q;", "x q;\ncx  a,,b;\nx q;"),
    ],
)
def test_layout(typed, tidy):
    assert formatted(typed) == tidy + "\n"


def test_line_endings_and_the_byte_order_mark_stay():
    assert formatted("\ufeff x q;\r\nbox{x q;y q;}") == (
        "\ufeffx q;\r\nbox {\r\n  x q;\r\n  y q;\r\n}\r\n"
    )


def test_an_empty_file_stays_empty():
    assert formatted("") == formatted(" \n\n") == ""


def test_nothing_moves_after_a_block_that_is_never_closed():
    assert formatted("x  q;\ngate g a {\nx  a;\n    y  a;") == "x q;\ngate g a {\nx  a;\n    y  a;"


def test_a_number_and_a_gate_do_not_become_a_duration():
    assert "5 s" not in formatted("for int i in 5\ns q;")


@pytest.mark.parametrize(("dialect", "grammar"), [(Dialect.QASM2, QASM2), (Dialect.QASM3, QASM3)])
@pytest.mark.parametrize("is_broken", [False, True])
def test_the_tokens_stay_and_a_second_run_changes_nothing(dialect, grammar, is_broken):
    changed = 0
    for seed in range(150):
        rng = random.Random(seed)
        tokens = random_tokens(rng, grammar)
        text = untidy(rng, mutated(rng, grammar, tokens) if is_broken else tokens)
        once = formatted(text, dialect)
        assert _tokens(once, dialect) == _tokens(text, dialect), text
        assert formatted(once, dialect) == once, text
        changed += once.strip() != text.strip()
    # Handing the text back would pass both checks.
    assert changed > (50 if is_broken else 120)


@pytest.mark.parametrize(("dialect", "grammar"), [(Dialect.QASM2, QASM2), (Dialect.QASM3, QASM3)])
def test_the_spaces_typed_within_a_line_make_no_difference(dialect, grammar):
    programs = (random_tokens(random.Random(seed), grammar) for seed in range(1000))
    valid = (each for each in programs if not parse(" ".join(each), dialect=dialect).problems)
    chosen = [*islice(filter(None, valid), 150)]
    assert len(chosen) == 150
    for tokens in chosen:
        narrow, wide = " ".join(tokens), " \t ".join(tokens)
        assert formatted(narrow, dialect) == formatted(wide, dialect), narrow


def _tokens(text, dialect):
    return [(token.kind, token.text) for token in tokenize(text, dialect)]
