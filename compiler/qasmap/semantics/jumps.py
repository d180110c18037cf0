"""`break`, `continue` and `return`, also out of loops and subroutines that are written out in line.

Such a block becomes a loop that runs once, so that `break` leaves it. To leave several
loops, a flag is raised, and tested after each.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from qasmap.circuit import Gate, Statement
from qasmap.circuit.classical import BOOL, INT, Constant, Interval, Load
from qasmap.circuit.flow import BREAK, CLOSE, CONTINUE, FOR, IF, STORE
from qasmap.semantics.writer import Writer


class _Escape(NamedTuple):
    flag: Load
    target: "Enclosure"
    jump: Gate


@dataclass(eq=False)
class Enclosure:
    answers: dict[str, Gate]
    """The keywords that aim at it, each with the jump that does the job in the mapped file."""
    branches: int
    is_loop: bool
    """It is a loop in the mapped file. One that is written out becomes a loop only if need be."""
    flags: list[Load] = field(default_factory=list)
    passing: list[_Escape] = field(default_factory=list)


@dataclass(slots=True)
class _Branch:
    jumps: "Jumps"

    def __enter__(self) -> None:
        self.jumps.branches += 1

    def __exit__(self, *_: object) -> None:
        self.jumps.branches -= 1


@dataclass
class Jumps:
    enclosures: list[Enclosure] = field(default_factory=list)
    branches: int = 0
    """How many blocks around this point are entered, or not, at run time."""
    leaving: Enclosure | None = None
    """A jump is sure to be taken, so the statements up to the end of its target are skipped."""

    @property
    def depth(self) -> int:
        """How many blocks may skip this point. A scope runs all points of a depth, or none."""
        return self.branches + len(self.enclosures)

    def branch(self) -> "_Branch":
        """Enclose a block that may be skipped."""
        return _Branch(self)

    @contextmanager
    def loop(self, writer: Writer, close: Callable[[], None]) -> Iterator[None]:
        """Enclose the body of a loop that stays. `close` writes its closing marker."""
        enclosure = Enclosure({"break": BREAK, "continue": CONTINUE}, self.branches, is_loop=True)
        with self._inside(enclosure, writer), self.branch():
            yield
        close()
        self._pass_on(enclosure, writer)

    @contextmanager
    def once(self, keyword: str, writer: Writer, new_name: Callable[[str], str]) -> Iterator[None]:
        """Enclose code that is written out in line, which `keyword` leaves."""
        enclosure, start = Enclosure({keyword: BREAK}, self.branches, False), len(writer.operations)
        with self._inside(enclosure, writer):
            yield
        if self.leaving is enclosure:
            self.leaving = None
        if enclosure.is_loop:
            counter = Load(new_name("once"), INT)
            values = Constant(Interval(0, None, 0), INT._replace(shape=(None,)))
            writer.wrap(
                start, FOR, Statement(f"for int {counter.name} in [0:0] {{", counter, values)
            )
            self._pass_on(enclosure, writer)

    def jump(self, keyword: str, writer: Writer, new_name: Callable[[str], str]) -> None:
        aimed_at = [n for n, each in enumerate(self.enclosures) if keyword in each.answers]
        if not aimed_at:
            return
        target, *between = self.enclosures[aimed_at[-1] :]
        jump = target.answers[keyword]
        if self.branches == target.branches and not any(each.is_loop for each in between):
            self.leaving = target
            return
        target.is_loop = True
        if between:
            flag = Load(new_name("leaving"), BOOL)
            target.flags.append(flag)
            writer.mark(STORE, f"{flag.name} = true;", flag, Constant(1, BOOL))
            for each in between:
                each.is_loop = True
                each.passing.append(_Escape(flag, target, jump))
            jump = BREAK
        writer.mark(jump, f"{jump.name};")

    @contextmanager
    def _inside(self, enclosure: Enclosure, writer: Writer) -> Iterator[None]:
        start = len(writer.operations)
        self.enclosures.append(enclosure)
        try:
            yield
        finally:
            self.enclosures.pop()
        for flag in enclosure.flags:
            writer.mark(STORE, f"bool {flag.name} = false;", flag, Constant(0, BOOL))
            declaration = writer.operations.pop()._replace(span=writer.operations[start].span)
            writer.operations.insert(start, declaration)

    def _pass_on(self, enclosure: Enclosure, writer: Writer) -> None:
        for flag, target, last_jump in enclosure.passing:
            jump = last_jump if self.enclosures[-1] is target else BREAK
            writer.mark(IF, f"if ({flag.name}) {{", value=flag)
            writer.mark(jump, f"{jump.name};")
            writer.mark(CLOSE, "}")
