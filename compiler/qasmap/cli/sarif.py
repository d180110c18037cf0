"""Diagnostics as SARIF 2.1.0, which code scanning services read."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import quote

from qasmap.base.errors import Diagnostic
from qasmap.base.problems import Code

_SCHEMA = (
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
)
_RULES = {
    Code.SYNTAX: "The text is not OpenQASM",
    Code.UNDEFINED: "A name is not defined",
    Code.TYPE: "A value or an argument is of the wrong kind",
    Code.INDEX: "An index is out of range",
    Code.TOO_WIDE: "The circuit has more qubits than the device can join",
    Code.UNSUPPORTED: "The program cannot be mapped, or is past a limit",
    Code.NON_ADJACENT: "No coupler joins the qubits of a gate",
    Code.WRONG_DIRECTION: "A gate runs against its coupler's direction",
    Code.DEAD_COUPLER: "A gate uses a coupler or a qubit that does not work",
    Code.NOISY_COUPLER: "A gate uses a coupler that works badly",
    Code.NOT_NATIVE: "The device does not have this gate",
    Code.REDUNDANT: "A gate has no effect",
    Code.RESYNTHESIS: "Other gates would be much cheaper",
    Code.NONSTANDARD: "A tool writes this, but the specification does not have it",
    Code.INTEGER_DIVISION: "A division of integers in an angle loses its remainder",
    Code.ASSERTION: "An assertion fails in a simulation",
    Code.UNUSED_QUBIT: "A gate of a mapped file is on a qubit that holds none of the source's",
}


def sarif_log(found: Sequence[Diagnostic], unchecked: Mapping[Path, str]) -> dict[str, object]:
    """`unchecked` says why each file that could not be checked was not."""
    from importlib.metadata import version

    rules = [{"id": code, "shortDescription": {"text": text}} for code, text in _RULES.items()]
    notices = [
        {"level": "error", "message": _message(text), "locations": [_location(path)]}
        for path, text in unchecked.items()
    ]
    run = {
        "tool": {"driver": {"name": "qasmap", "version": version("qasmap"), "rules": rules}},
        "invocations": [
            {"executionSuccessful": not notices, "toolExecutionNotifications": notices}
        ],
        "columnKind": "unicodeCodePoints",
        "newlineSequences": ["\r\n", "\n", "\r"],
        "results": list(map(_result, found)),
    }
    return {"$schema": _SCHEMA, "version": "2.1.0", "runs": [run]}


def _result(diagnostic: Diagnostic) -> dict[str, object]:
    region = {
        "startLine": diagnostic.line,
        "startColumn": diagnostic.column,
        "endLine": diagnostic.end_line,
        "endColumn": diagnostic.end_column,
    }
    return {
        "ruleId": diagnostic.code,
        "level": diagnostic.severity if diagnostic.severity in ("error", "warning") else "note",
        "message": _message(diagnostic.message),
        "locations": [_location(Path(diagnostic.file), region=region)],
    }


def _location(path: Path, **more: object) -> dict[str, object]:
    uri = path.as_uri() if path.is_absolute() else quote(os.fsencode(path.as_posix()))
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, **more}}


def _message(text: str) -> dict[str, str]:
    """To SARIF, `{0}` is a placeholder and `[a](b)` is a link, even in plain text."""
    return {"text": text.replace("{", "{{").replace("}", "}}").replace("](", "] (")}
