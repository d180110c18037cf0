"""A text with its name, and the lines and columns that people use to point into it."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property

LINE_BREAK = re.compile(r"\r\n?|\n")


@dataclass(frozen=True)
class Source:
    name: str
    text: str

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(found.end() for found in LINE_BREAK.finditer(self.text))]

    def position(self, offset: int) -> tuple[int, int]:
        """The line and the column, both from 1."""
        line = bisect_right(self.line_starts, offset)
        return line, offset - self.line_starts[line - 1] + 1

    def place(self, offset: int) -> str:
        """`file:line:column`"""
        return ":".join(map(str, (self.name, *self.position(offset))))

    def line(self, number: int) -> str:
        start = self.line_starts[number - 1]
        end = LINE_BREAK.search(self.text, start)
        return self.text[start : end.start() if end else None]
