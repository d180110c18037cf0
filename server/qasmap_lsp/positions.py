"""Between the protocol's lines and columns and the compiler's character offsets."""

from dataclasses import dataclass

import numpy as np
from lsprotocol.types import Position, PositionEncodingKind, Range, TextEdit
from numpy.typing import NDArray

from qasmap.base.problems import Span
from qasmap.base.source import LINE_BREAK

_CODECS = {PositionEncodingKind.Utf8: ("utf-8", 1), PositionEncodingKind.Utf16: ("utf-16-le", 2)}
_BLOCK = 2**20


@dataclass(frozen=True, eq=False)
class Lines:
    r"""A text and where its lines start. Only \n, \r\n and \r end a line."""

    text: str
    encoding: PositionEncodingKind
    """What a column counts."""
    starts: NDArray[np.int64]

    @staticmethod
    def of(text: str, encoding: PositionEncodingKind = PositionEncodingKind.Utf16) -> "Lines":
        return Lines(text, encoding, np.concatenate([[0], _after_breaks(text)]))

    def after_edit(self, span: Span, inserted: str) -> "Lines":
        """The lines after an edit. Only the replacement is searched for line breaks."""
        text = "".join((self.text[: span.start], inserted, self.text[span.end :]))
        growth = len(text) - len(self.text)
        # An edit can join or part a \r and a \n, so one more character counts on each side.
        low, high = max(span.start - 1, 0), span.end + growth
        found = _after_breaks(text[low : high + 1]) + low
        kept, resumed = self.starts.searchsorted((low, span.end), "right")
        parts = self.starts[:kept], found[found <= high], self.starts[resumed:] + growth
        return Lines(text, self.encoding, np.concatenate(parts))

    def line_at(self, offset: int) -> int:
        return int(self.starts.searchsorted(offset, "right")) - 1

    def line_span(self, line: int) -> Span:
        """The line without its break."""
        start = int(self.starts[line])
        end = LINE_BREAK.search(self.text, start)
        return Span(start, end.start() if end else len(self.text))

    def offset(self, position: Position) -> int:
        """The offset of a position. One past the end of its line, or the text, means that end."""
        if position.line >= len(self.starts):
            return len(self.text)
        start, end = self.line_span(position.line)
        head = self.text[start : min(end, start + position.character)]
        if self.width(head) <= position.character:
            return start + len(head)
        units = 0
        for count, character in enumerate(head):
            units += self.width(character)
            if units > position.character:
                return start + count
        return end

    def position(self, offset: int) -> Position:
        line = self.line_at(offset)
        return Position(line, self.width(self.text[self.starts[line] : offset]))

    def positions(self, offsets: NDArray[np.integer]) -> list[dict[str, int]]:
        """The positions of many offsets, as JSON."""
        lines = self.starts.searchsorted(offsets, "right") - 1
        columns = (offsets - self.starts[lines]).tolist()
        if not self.text.isascii():
            # Each goes on from the one before, or a very long line would be measured many times.
            done = column = 0
            for index in offsets.argsort().tolist():
                offset = int(offsets[index])
                if (start := offset - columns[index]) > done:
                    done, column = start, 0
                column += self.width(self.text[done:offset])
                done, columns[index] = offset, column
        places = zip(lines.tolist(), columns, strict=True)
        return [{"line": line, "character": column} for line, column in places]

    def span(self, where: Range) -> Span:
        return Span(*sorted((self.offset(where.start), self.offset(where.end))))

    def range(self, span: Span) -> Range:
        return Range(self.position(span.start), self.position(span.end))

    def edit(self, span: Span, inserted: str) -> TextEdit:
        return TextEdit(self.range(span), inserted)

    def width(self, part: str) -> int:
        """How many columns `part` takes."""
        if part.isascii() or self.encoding not in _CODECS:
            return len(part)
        codec, bytes_per_unit = _CODECS[self.encoding]
        return len(part.encode(codec, "surrogatepass")) // bytes_per_unit


def _after_breaks(text: str) -> NDArray[np.int64]:
    """The offset after each line break, found a block at a time to save memory."""
    found = [np.empty(0, np.int64)]
    for start in range(0, len(text), _BLOCK):
        # Anything beyond ASCII becomes one `?`, so that a byte's index is its character's.
        codes = np.frombuffer(text[start : start + _BLOCK + 1].encode("ascii", "replace"), np.uint8)
        is_feed, is_return = codes == ord("\n"), codes == ord("\r")
        is_return[:-1] &= ~is_feed[1:]
        found.append(np.flatnonzero((is_feed | is_return)[:_BLOCK]) + (start + 1))
    return np.concatenate(found)
