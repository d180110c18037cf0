"""Reading TOML so that every complaint has a place."""

import re
import tomllib
from typing import Any

from qasmap.base.problems import NOWHERE, Code, ProblemError, Span
from qasmap.base.source import LINE_BREAK, Source

# Before Python 3.14, only the message tells the place.
_FAULT = re.compile(r"(.*) \(at (?:line (\d+), column (\d+)|end of document)\)", re.DOTALL)


def read_table(source: Source, most_characters: int) -> dict[str, Any]:
    """Raises `ProblemError`."""
    if len(source.text) > most_characters:
        message = f"this file can have at most {most_characters:,} characters"
        raise ProblemError(NOWHERE, Code.SYNTAX, message)
    try:
        return tomllib.loads(LINE_BREAK.sub("\n", source.text))
    except (ValueError, RecursionError) as error:
        message, start = _cause_and_offset(error, source)
        raise ProblemError(Span(start, start), Code.SYNTAX, message) from None


def span_of_key(key: str, text: str) -> Span:
    found = re.search(rf"(?<![^\r\n])[ \t\[\"']*({re.escape(key)})(?![\w-])", text)
    return Span(*found.span(1)) if found else NOWHERE


def _cause_and_offset(error: Exception, source: Source) -> tuple[str, int]:
    found = _FAULT.fullmatch(str(error))
    if found is None:
        return "this is nested too deeply, or a number in it is too long", 0
    line, column = int(found[2] or len(source.line_starts)), int(found[3] or 1)
    start = source.line_starts[line - 1] + column - 1
    if source.text.startswith("\xa0", start):
        return "this is a no-break space; type a plain one", start
    return found[1][:1].lower() + found[1][1:], start
