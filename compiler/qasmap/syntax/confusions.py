"""Syntax errors that come from a known confusion, such as of one version with the other.

A rule is a pattern for the statement's tokens, with a space after each and `§` before the one that
the grammar did not expect. A message quotes only words that its pattern lists.
"""

import re
from collections.abc import Sequence

from qasmap.syntax.dialect import Dialect
from qasmap.syntax.tokens import Token

_MOST_BEFORE, _MOST_AFTER, _LONGEST_TOKEN = 60, 6, 20

_NAME = r"[^\W\d]\w* "
_OPERAND = rf"(?:{_NAME}(?:\[ \S+ \] )?|\$\d+ )"
_NUMBER = r"(?<!\S)[\d.][\d.e+-]* "
_NEEDS_VERSION_3 = "needs OpenQASM 3, but this file is version 2"

_IN_BOTH = (
    (rf"{_NUMBER}§ (?:j|im) ", "a gate's argument cannot be complex; it is a real number"),
    (rf"{_NUMBER}§ (?:pi|π) ", "a product needs its '*', as in 2*pi"),
    (r"^(?!OPENQASM)(?i:openqasm) § ", "the version line begins with OPENQASM, in capitals"),
    (r"^§ # include ", "'include' has no '#' before it"),
    (r"§ # ", "a comment begins with '//', not '#'"),
    (r"§ [“”‘’] ", "a string needs straight quotes"),
    (r"^include § [^;]", "the path of an include stands in quotes"),
    (r"^([qc]reg) § \[ ", r"the size follows the name, as in \1 a[2];"),
    (rf"^([qc]reg) {_NAME}§ \( ", r"the size stands in square brackets, as in \1 a[2];"),
    (r"^if § [^(]", "the condition of 'if' stands in round brackets"),
    (rf"^if \( {_OPERAND}§ = ", "a comparison is written '==', not '='"),
    (rf"measure {_OPERAND}§ (?:,|=|>|to) ", "a measurement is written: measure q -> c;"),
    (r"^(r[xyz]|u1|p) (?:§ [\d.]|pi § )", r"an angle stands in brackets, as in \1(pi/2) q;"),
)
_IN_VERSION_2 = (
    (r"^if \( .* \) § \{ ", "OpenQASM 2's 'if' takes one operation and no braces"),
    (r"^if \( .* \) § if |^if \( .*§ [&|] ", "OpenQASM 2's 'if' makes only one comparison"),
    (rf"^if \( (?:§ ! |{_OPERAND}§ \) )", "OpenQASM 2's 'if' compares, as in if(c==1)"),
    (r"^§ (reset|measure|if|[qc]reg|gate|opaque|include) ", r"a gate's body cannot hold '\1'"),
    (r"^qubit .*§", f"'qubit' {_NEEDS_VERSION_3}: write qreg q[2];"),
    (r"^bit .*§", f"'bit' {_NEEDS_VERSION_3}: write creg c[2];"),
    (r"= § measure ", f"'= measure' {_NEEDS_VERSION_3}: write measure q -> c;"),
    (rf"measure {_OPERAND}§ ; ", "OpenQASM 2 measures into bits: measure q -> c;"),
    (r"^(?:if \( .* \) )?(?:(?:neg)?ctrl|inv|pow) .*§ @ ", f"a gate modifier {_NEEDS_VERSION_3}"),
    (r"§ \$ \d", f"a physical qubit such as $0 {_NEEDS_VERSION_3}"),
    (r"\[ (?:\d+ )?§ [:{] ", f"a slice of a register {_NEEDS_VERSION_3}"),
    (
        r"^(for|while|else|switch|def|extern|let|const|input|output|u?int|float|angle|bool|complex"
        r"|array|duration|stretch|delay|box|defcal|cal|pragma) .*§",
        rf"'\1' {_NEEDS_VERSION_3}",
    ),
    (r"\( .*§ \*\* ", "OpenQASM 2 writes a power with '^', not '**'"),
    (rf"^(?!gate |opaque ){_NAME}.*\[ § {_NAME}", "an index in OpenQASM 2 is a whole number"),
)
_IN_VERSION_3 = (
    (r"^opaque .*§", "OpenQASM 3 has no 'opaque'; define the gate, or give it a 'defcal'"),
    (
        rf"^(?:const |input |output )?(qubit|bit|u?int|float|angle) {_NAME}§ \[ ",
        r"the size follows the type, as in \1[2] a;",
    ),
    (rf"^for § {_NAME}in ", "a loop's variable needs a type, as in for int i in [0:3]"),
    (r"^for § \( ", "a loop is written: for int i in [0:3] { ... }"),
    (r"^(while|switch) § [^(]", r"the condition of '\1' stands in round brackets"),
    (r"^elif .*§", "'elif' is written 'else if'"),
    (r"§ (and|or|not) ", "the logical operators are written '&&', '||' and '!'"),
    (r"^(?:\S+ )*?((?:neg)?ctrl|inv|pow) (?:\( [^@]* \) )?§ \w", r"expected '@' after '\1'"),
    (r"^(?:case [^{]*|default )§ : ", "a case has its statements in braces, and no ':'"),
    (rf"^const § {_NAME}= ", "a constant needs a type, as in const int n = 2;"),
)
_RULES = {
    Dialect.QASM2: (*_IN_BOTH, *_IN_VERSION_2),
    Dialect.QASM3: (*_IN_BOTH, *_IN_VERSION_3),
}


def confusion_at(tokens: Sequence[Token], begin: int, index: int, dialect: Dialect) -> str | None:
    """Why the token at `index` may stand in the statement that starts at `begin`."""
    first = max(begin, index - _MOST_BEFORE)
    words = [each.text[:_LONGEST_TOKEN] for each in tokens[first : index + _MOST_AFTER]]
    words.insert(index - first, "§")
    shape = "… " * (first > begin) + " ".join(words) + " "
    for pattern, message in _RULES[dialect]:
        if found := re.search(pattern, shape):
            return found.expand(message)
    return None
