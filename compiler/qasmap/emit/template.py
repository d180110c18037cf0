"""The author's text around the operations: comments, blank lines and declarations."""

import re
from collections import deque
from collections.abc import Iterable

from qasmap.emit.edits import REST_OF_LINE, Edit, comments_in

_KEPT_WHOLE = re.compile(r"#?pragma\s|cal\s*\{")


class Template:
    """Statement k is a hole in the text. What lies before it and beside it travels with it."""

    def __init__(
        self, text: str, holes: Iterable[list[int]], edits: Iterable[Edit], line_break: str
    ) -> None:
        self._text = text
        self._edits = deque(sorted(edits, key=lambda edit: edit.span))
        self._line_break = line_break
        self.leads: list[str] = []
        """The whole lines between each statement and the one before."""
        self.indents: list[str] = []
        self.remarks: list[str] = []
        """The comment at the end of each statement's line."""
        position = 0
        for start, end in holes:
            lead = indent = ""
            if start > position or self._edits:
                lead, indent = self._lead(position, start)
            if (inside := comments_in(text, start, end)) and not _KEPT_WHOLE.match(text, start):
                lead += "".join(indent + comment + line_break for comment in inside)
            rest = REST_OF_LINE.match(text, end)
            assert rest is not None
            position = rest.end()
            self.leads.append(lead)
            self.indents.append(indent)
            self.remarks.append(rest[0].rstrip())
        self.ending = self._edited(position, len(text))

    def _lead(self, start: int, end: int) -> tuple[str, str]:
        text = self._edited(start, end)
        lines = text.rstrip(" \t")
        if lines and not lines.endswith(("\n", "\r")):
            return lines + self._line_break, ""
        return lines, text[len(lines) :]

    def _edited(self, start: int, end: int) -> str:
        pieces = []
        while self._edits and self._edits[0].span.start <= end:
            span, replacement = self._edits.popleft()
            pieces += [self._text[start : span.start], replacement]
            start = max(start, span.end)
        return "".join(pieces) + self._text[start:end]
