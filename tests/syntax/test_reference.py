"""Our parser accepts what the reference `openqasm3` parser does, but for the differences here."""

import random
import re

import openqasm3.parser as reference
import pytest

from qasmap.base.problems import Span
from qasmap.syntax import Dialect, Parsed, nodes, parse
from qasmap.syntax.node import descendants
from tests.syntax.token_programs import QASM3, mutated, random_tokens

# The reference's parser judges some values and types. That is our checker's job, which can also
# tell that `int[-(-8)]` is fine.
_OF_VALUES = re.compile("must be (positive|non-negative)|'gphase' takes|'sizeof' needs|of complex")
_VERSION = re.compile(r"\AOPENQASM 3(\.[01])? ;")

# In a defcal's header, the reference's lexer knows only a few of the keywords and operators.
_DEFCAL_HEADER = re.compile(r"\bdefcal\b([^{]*)")
_KNOWN_IN_HEADER = re.compile(
    r"[-+*/,()\[\]]|->|\$?[\d.]+|[qasU]|θ|_b2|pi|measure|reset|delay"
    r"|(qu)?bit|[qc]reg|u?int|float|angle|bool|complex|duration"
)

# We let a comma follow a gate's duration, as it may any other index.
_DURATION_WITH_COMMA = re.compile(r", \] [\w$]|gphase .*, \] ;")


class Specification(reference.QASMNodeVisitor):
    """The reference's rules, where they fall short of version 3.1 or go beyond it."""

    def visitScope(self, context):  # noqa: N802
        """Every pair of braces is a local scope, a bare one and a case's too."""
        with self._push_scope(context):
            return super().visitScope(context)

    def visitOldStyleDeclarationStatement(self, context):  # noqa: N802
        if self._in_gate():
            raise reference.QASM3ParsingError("a gate declares no bits, however they are spelt")
        return super().visitOldStyleDeclarationStatement(context)

    def visitQuantumCallExpression(self, _context):  # noqa: N802
        raise reference.QASM3ParsingError("`c = name q;` is later than 3.1")


def reference_accepts(text):
    """None where its verdict does not count."""
    headers = " ".join(_DEFCAL_HEADER.findall(text)).split()
    if "OPENQASM" in _VERSION.sub("", text) or not all(map(_KNOWN_IN_HEADER.fullmatch, headers)):
        return None
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(reference, "QASMNodeVisitor", Specification)
        try:
            reference.parse(text)
        except reference.QASM3ParsingError as error:
            is_excused = _OF_VALUES.search(str(error)) or _DURATION_WITH_COMMA.search(text)
            return None if is_excused else False
        except AttributeError:
            # It crashes on an empty program, and on a subroutine's `creg c[2]`.
            return None
    return True


def verdicts(seeds):
    """Each text with the reference's verdict and ours."""
    for seed in seeds:
        rng = random.Random(seed)
        tokens = random_tokens(rng, QASM3)
        if len(tokens) > 60:
            continue
        for variant in (tokens, mutated(rng, QASM3, tokens), mutated(rng, QASM3, tokens)):
            text = " ".join(variant)
            if (theirs := reference_accepts(text)) is not None:
                yield text, theirs, is_standard(text)


def is_standard(text):
    """Whether we parse it without an error, and without what only some tools write."""
    tree = parse(text, dialect=Dialect.QASM3)
    pieces = [piece for _, piece in tree.pieces_in(Span(0, len(text))) if isinstance(piece, Parsed)]
    parts = (node for piece in pieces for each in piece.statements for node in descendants(each))
    return not (
        tree.problems
        or any(piece.corrections for piece in pieces)
        or any(isinstance(node, nodes.GateDefinition) and not node.qubits for node in parts)
    )


def test_generated_programs_and_their_mutations():
    found = list(verdicts(range(250)))
    assert [text for text, theirs, ours in found if theirs != ours] == []
    accepted = sum(ours for _, _, ours in found)
    assert min(accepted, len(found) - accepted) > 150


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("if (a) break; else x q;", "break;"),
        ("gate g a { return; }", "return;"),
        ("while (a) { def f() { x q; } }", "def f"),
        ("box { input int k; }", "input int k;"),
        ("def f() { array[int, 1] a; }", "array[int, 1] a;"),
        ("{ qubit q; }", "qubit q;"),
        ("box { pragma a\n}", "pragma a"),
        ("gate g a { for int i in {1} reset a; }", "reset a;"),
        ("gate g(t) a { t = 1; }", "t = 1;"),
        ("switch (a) { default {} case 1 {} }", "switch (a) { default {} case 1 {} }"),
        ('bit[2] c = "12";', '"12"'),
        ("array[stretch, 2] a;", "array[stretch, 2]"),
        ("pragma ", "pragma "),
    ],
)
def test_a_misplaced_statement_gets_one_problem(text, fault):
    assert [each.span.of(text) for each in parse(text, dialect=Dialect.QASM3).problems] == [fault]
    assert reference_accepts(text) is False
