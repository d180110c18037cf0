"""A text with its name, and the lines and columns that people use to point into it."""

import re
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

LINE_BREAK = re.compile(r"\r\n?|\n")

_BLOCK = 4096


@dataclass(frozen=True)
class Source:
    name: str
    text: str

    @cached_property
    def line_starts(self) -> list[int]:
        return [0, *(found.end() for found in LINE_BREAK.finditer(self.text))]

    def without_mark(self) -> "Source":
        """Python's `read_text` leaves a byte order mark in."""
        return Source(self.name, self.text.removeprefix("\ufeff"))

    def position(self, offset: int) -> tuple[int, int]:
        """The line and the column, both from 1."""
        block = min(offset, len(self.text)) // _BLOCK
        line, start = self._after(self._lines_at_blocks[block], block * _BLOCK, offset)
        return line, offset - start + 1

    def place(self, offset: int) -> str:
        """`file:line:column`"""
        return ":".join(map(str, (self.name, *self.position(offset))))

    def line_at(self, offset: int, longest: int) -> str:
        """The line that holds `offset`, cut to `longest` characters."""
        start = offset - self.position(offset)[1] + 1
        return LINE_BREAK.split(self.text[start : start + longest], 1)[0]

    @cached_property
    def _lines_at_blocks(self) -> list[tuple[int, int]]:
        """Listing every line of a huge file would take more memory than its text does."""
        return list(
            accumulate(
                range(0, len(self.text), _BLOCK),
                lambda line, start: self._after(line, start, start + _BLOCK),
                initial=(1, 0),
            )
        )

    def _after(self, line: tuple[int, int], start: int, end: int) -> tuple[int, int]:
        """From the number and the start of the line at `start`, those of the line at `end`."""
        text = self.text
        # The first half of a CRLF ends no line.
        end -= end > start and text.startswith("\r\n", end - 1)
        breaks = text.count("\n", start, end) + text.count("\r", start, end)
        if not breaks:
            return line
        last = max(text.rfind("\n", start, end), text.rfind("\r", start, end))
        return line[0] + breaks - text.count("\r\n", start, end), last + 1
