"""The text that replaces names in a statement that is unrolled or inlined."""

import re
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, count

from qasmap.base.problems import Span
from qasmap.syntax.tokens import COMMENT

_COMMENTS_AND_BREAKS = re.compile(rf"(?<![ \t])[ \t]*+(?:(?:{COMMENT}|[\r\n])\s*+)++")
_SUFFIXES_IN_ORDER = 100


class Substitutions:
    """The parts of one statement's text that read differently."""

    def __init__(self) -> None:
        self._by_start: dict[int, dict[int, str]] = {}

    def __setitem__(self, span: Span, text: str) -> None:
        self._by_start.setdefault(span.start, {})[span.end] = text

    def forget(self, span: Span) -> None:
        self._by_start.get(span.start, {}).pop(span.end, None)

    def render(self, text: str, span: Span) -> str:
        """The text of `span` with its substitutions, on one line. The outer of two counts."""
        pieces, position = [], span.start
        for start in filter(self._by_start.get, range(*span)) if self._by_start else ():
            ends = [end for end in self._by_start[start] if end <= span.end]
            if ends and start >= position:
                pieces += [text[position:start], self._by_start[start][max(ends)]]
                position = max(ends)
        return _COMMENTS_AND_BREAKS.sub(" ", "".join(pieces) + text[position : span.end])


class TakenNames:
    """The names that locals have, or may have, in the statements around this point."""

    def __init__(self) -> None:
        self._names: dict[str, int] = {}
        """Each with the fingerprint from before it was taken."""
        self._texts: dict[str, None] = {}
        self.fingerprint = 0
        self.questions = 0
        """How often it was asked whether a name is taken."""

    def __contains__(self, name: str) -> bool:
        self.questions += 1
        return name in self._names

    def take(self, names: Iterable[str]) -> None:
        for name in names:
            if name not in self._names:
                self._names[name] = self.fingerprint
                self.fingerprint = hash((self.fingerprint, name))

    def take_words_of(self, text: str) -> None:
        if text not in self._texts:
            self._texts[text] = None
            self.take(re.findall(r"\w+", text))

    def new(self, wish: str, global_names: Container[str]) -> str:
        # In a long loop, counting up from 2 each time would take quadratic time.
        suffixes = chain(range(2, _SUFFIXES_IN_ORDER), count(_SUFFIXES_IN_ORDER + len(self._names)))
        candidates = chain([wish], (f"{wish}_{number}" for number in suffixes))
        name = next(each for each in candidates if each not in self and each not in global_names)
        self.take([name])
        return name

    @contextmanager
    def scope(self) -> Iterator[None]:
        """Free again, afterwards, the names that are taken inside."""
        mark = self.mark()
        yield
        self.release(mark)

    def mark(self) -> tuple[int, int]:
        return len(self._names), len(self._texts)

    def release(self, mark: tuple[int, int]) -> None:
        """Free the names that were taken since `mark`."""
        while len(self._names) > mark[0]:
            _, self.fingerprint = self._names.popitem()
        while len(self._texts) > mark[1]:
            self._texts.popitem()
