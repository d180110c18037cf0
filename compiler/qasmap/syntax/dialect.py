"""OpenQASM 2 and 3 differ in their keywords, so the version comes before all else."""

import re
from enum import IntEnum


class Dialect(IntEnum):
    QASM2 = 2
    QASM3 = 3


KEYWORDS = {
    Dialect.QASM2: frozenset(
        "OPENQASM include qreg creg gate opaque if measure reset barrier".split()  # noqa: SIM905
    ),
    Dialect.QASM3: frozenset(
        """OPENQASM include defcalgrammar def cal defcal gate extern box let break continue if else
        end return for while in switch case default pragma input output const readonly mutable qreg
        qubit creg bool bit int uint float angle complex array void duration stretch gphase inv pow
        ctrl negctrl durationof delay reset measure barrier true false im""".split()  # noqa: SIM905
    ),
}

SEARCHED = 2**20
"""How many characters are searched for a clue to the dialect."""

_CLUE = re.compile(
    r"""//[^\r\n]* | /\*.*?(?:\*/|\Z)
    | (?P<two>   \bOPENQASM\s+2 | "(?:qelib1|hqslib1|hqslib1_dev)\.inc" | \bopaque\s | \b[qc]reg\s )
    | (?P<three> \bOPENQASM\s+3 | "stdgates\.inc" | \b(?:qu)?bit\b | \$\d )""",
    re.VERBOSE | re.DOTALL,
)


def dialect_of(text: str) -> Dialect:
    """The file's version: by its version line, or the first thing that only one version says."""
    position = 0
    while clue := _CLUE.search(text, position, position + SEARCHED):
        if clue.lastgroup:
            return Dialect.QASM2 if clue.lastgroup == "two" else Dialect.QASM3
        position = clue.end()
    return Dialect.QASM3
