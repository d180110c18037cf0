"""Telling Amazon Braket's files, whose gates need no include, from those that only lack one."""

import re

from qasmap.syntax.dialect import SEARCHED
from qasmap.syntax.tokens import COMMENT, UNCLOSED_COMMENT

BRAKET_MARK = "// dialect: braket"

_ONLY_BRAKETS = (
    "i|si|ti|vi?|c?phaseshift|cphaseshift(?:00|01|10)|c?cnot|cv|xx|yy|zz|xy|[ip]swap|ecr"
    "|prx|gpi2?|ms|measure_ff|cc_prx"
)
_NEVER_BRAKETS = "id|sdg|tdg|sx|c?p|c?phase|u[123]|c?cx|CX|ch|cr[xyz]|cu"
_CALL = r"(?=\s*+(?:\([^;{}=\r\n]{0,200}\)\s*+)?(?!in\b)[\w$][^;{}=()\r\n]{0,200}+;)"
_COMMENT = f"{COMMENT}|{UNCLOSED_COMMENT}"

# These are compiled on first use, as most files need one of them or none.
_SURE_SIGN = (
    rf"(?P<braket>{BRAKET_MARK}|pragma[ \t]+braket\b)|{_COMMENT}|(?P<other>\binclude\s*[\"'])"
)
_TELLING_NAME = (
    rf"{_COMMENT}|\b(?:gate|defcal)\s+(?P<defined>\w+)"
    rf"|(?<![\w.$])(?:(?P<braket>{_ONLY_BRAKETS})|(?P<other>{_NEVER_BRAKETS}))\b{_CALL}"
)
_EXPORTED = r"OPENQASM 3\.0;\s+(?:input float \w+;\s+)*bit\[\d+\] b;\s+(?!qubit(?!\[\d+\] q;))"


def is_braket(text: str) -> bool:
    """Whether the file is Braket's: by a pragma or the mark, its gates, or how it begins."""
    for sign in re.compile(_SURE_SIGN).finditer(
        text, 0, len(text) if "braket" in text else SEARCHED
    ):
        if sign.lastgroup:
            return sign.lastgroup == "braket"
    defined = set()
    for name in re.compile(_TELLING_NAME).finditer(text, 0, SEARCHED):
        if name.lastgroup == "defined":
            defined.add(name["defined"])
        elif name.lastgroup and name[0] not in defined:
            return name.lastgroup == "braket"
    return re.compile(_EXPORTED).search(text, 0, SEARCHED) is not None
