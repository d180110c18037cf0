"""The comment of an optimized file that is equal to its source only under a weaker promise.

// qasmap optimization, format 1: this file keeps of its source what these lines say.
//   preserve: counts
//   tolerance: 0.001
//   steps:    eJyrViouSCxK...

The keys are those of a mapped file's header, and mean the same.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from qasmap.base.options import Preserve
from qasmap.base.problems import NOWHERE, Code, ProblemError, Span
from qasmap.emit.header import promise_values, read_promise, value_lines

FORMAT = 1

_TITLE = "// qasmap optimization, format"
_LINE = re.compile(r"[ \t]*//[ \t]+(preserve|tolerance|steps):([^\r\n]*)")
_HEADER = re.compile(
    rf"(?<![^\r\n])[ \t]*+{_TITLE} ([0-9]{{1,9}})\b[^\r\n]*"
    rf"(?:[\r\n]+{_LINE.pattern})*+(?:\r\n?|\n)?"
)


class OptimizationHeader(NamedTuple):
    preserve: Preserve
    tolerance: float
    steps: str
    span: Span = NOWHERE

    def lines(self) -> Iterator[str]:
        yield f"{_TITLE} {FORMAT}: this file keeps of its source what these lines say."
        yield from value_lines(promise_values(self.preserve, self.tolerance, self.steps))


def optimization_header_span(text: str) -> Span | None:
    found = _HEADER.search(text) if _TITLE in text else None
    return found and Span(*found.span())


def read_optimization_header(text: str) -> OptimizationHeader | None:
    """None if the text has none. Raises `ProblemError` if it has a damaged one."""
    span = optimization_header_span(text)
    if not span or not (found := _HEADER.match(text, span.start)):
        return None
    if int(found[1]) != FORMAT:
        message = f"this header has format {found[1]}; upgrade qasmap to read it"
        raise ProblemError(span, Code.UNSUPPORTED, message)
    words: defaultdict[str, list[str]] = defaultdict(list)
    for key, value in map(re.Match.groups, _LINE.finditer(found[0])):
        words[key] += value.split()
    try:
        return OptimizationHeader(*read_promise(words), span)
    except ValueError as error:
        raise ProblemError(span, Code.SYNTAX, f"the header is damaged: {error}") from None
