"""Breakpoints and steps, forwards and backwards. Loops count as frames, as calls do."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence
from enum import Enum, StrEnum, auto
from typing import NamedTuple

from qasmap.base.problems import ProblemError
from qasmap.driver.debugging.assertions import Assertions
from qasmap.driver.debugging.expressions import read_expression, value_in
from qasmap.driver.debugging.frames import frames_of
from qasmap.driver.debugging.program import Program
from qasmap.driver.debugging.timeline import Timeline
from qasmap.semantics.stops import Stop
from qasmap.semantics.symbols import Qubits
from qasmap.simulate.budget import TooLargeError


class Step(Enum):
    INTO = auto()
    OVER = auto()
    OUT = auto()
    CONTINUE = auto()


class Reason(StrEnum):
    ENTRY = "entry"
    STEP = "step"
    BREAKPOINT = "breakpoint"
    PAUSE = "pause"
    ASSERTION = "assertion"
    ERROR = "error"
    END = "end"


class Halt(NamedTuple):
    reason: Reason
    message: str = ""


class Breakpoint(NamedTuple):
    line: int
    condition: str = ""


class Debugger:
    """`is_interrupted` is asked at each stop of a long run, and may change the breakpoints."""

    def __init__(
        self, program: Program, timeline: Timeline, is_interrupted: Callable[[], bool] = bool
    ) -> None:
        self.program, self.timeline, self._is_interrupted = program, timeline, is_interrupted
        self.has_failed = False
        """An assertion has failed."""
        self._assertions = Assertions(program)
        self._stops_by_line: defaultdict[str, dict[int, list[Stop]]] = defaultdict(dict)
        for stop in (each for each in program.stops if not each.is_assertion):
            place = program.place_of(stop)
            self._stops_by_line[place.source.name].setdefault(place.line, []).append(stop)
        self._breakpoints: dict[str, dict[Stop, str]] = {}
        self._depths: list[int | None] = []
        """Of each stop so far; None for an assertion."""
        self._undo: list[int] = []
        """Where each of the latest steps began."""

    def set_breakpoints(self, file: str, wanted: Sequence[Breakpoint]) -> list[int | None]:
        """Replaces a file's breakpoints. Each moves down to a line that runs, if there is one."""
        by_line = self._stops_by_line[file]
        lines, found = sorted(by_line), list[int | None]()
        self._breakpoints[file] = conditions = dict[Stop, str]()
        for line, condition in wanted:
            nearest = next(iter(lines[bisect_left(lines, line) :][:1]), None)
            found.append(nearest)
            conditions |= dict.fromkeys(_first_on_line(by_line.get(nearest or 0, [])), condition)
        return found

    def start(self, stops_on_entry: bool) -> Halt:
        halt = self.step(Step.INTO if stops_on_entry else Step.CONTINUE)
        self._undo.clear()
        is_entry = stops_on_entry and halt.reason in (Reason.STEP, Reason.BREAKPOINT)
        return Halt(Reason.ENTRY) if is_entry else halt

    def step(self, step: Step) -> Halt:
        timeline, start, depth = self.timeline, self.timeline.position, self.timeline.shot.depth
        deepest = {Step.INTO: 2**31, Step.OVER: depth, Step.OUT: depth - 1, Step.CONTINUE: -1}[step]
        self._undo = [] if step is Step.CONTINUE else [*self._undo, start]
        try:
            while timeline.forward():
                shot = timeline.shot
                assert shot.stop
                self._depths[timeline.position :] = [None if shot.stop.is_assertion else shot.depth]
                if message := self._assertions.failure(shot):
                    self.has_failed = True
                    return Halt(Reason.ASSERTION, message)
                if halt := self._breakpoint_halt():
                    return halt
                if not shot.stop.is_assertion and shot.depth <= deepest:
                    return Halt(Reason.STEP)
                if not shot.stop.is_assertion and self._is_interrupted():
                    return Halt(Reason.PAUSE)
        except (ProblemError, TooLargeError) as error:
            # The statement may have been left half done.
            timeline.seek(timeline.position)
            cause = error.problem.message if isinstance(error, ProblemError) else str(error)
            return Halt(Reason.ERROR, cause)
        return Halt(Reason.END)

    def step_back(self) -> Halt:
        """Undoes the last step, or else goes to the statement before, over any call or loop."""
        position, depth = self.timeline.position, self.timeline.shot.depth
        earlier = (
            each
            for each in reversed(range(position))
            if (found := self._depths[each]) is not None and found <= depth
        )
        while self._undo and self._undo[-1] >= position:
            self._undo.pop()
        goal = self._undo.pop() if self._undo else next(earlier, None)
        self.timeline.seek(position if goal is None else goal)
        return Halt(Reason.ENTRY if goal is None else Reason.STEP)

    def continue_back(self) -> Halt:
        """Goes to the last breakpoint before this stop, or else to the first statement."""
        timeline, position, goal, result = self.timeline, self.timeline.position, None, None
        self._undo.clear()
        timeline.seek(-1)
        while timeline.position < position - 1 and timeline.forward():
            if halt := self._breakpoint_halt():
                goal, result = timeline.position, halt
        statements = (each for each in range(position) if self._depths[each] is not None)
        timeline.seek(next(statements, position) if goal is None else goal)
        return result or Halt(Reason.ENTRY)

    def _breakpoint_halt(self) -> Halt | None:
        shot = self.timeline.shot
        for conditions in self._breakpoints.values():
            if shot.stop not in conditions:
                continue
            if not (text := conditions[shot.stop].strip()):
                return Halt(Reason.BREAKPOINT)
            try:
                names = next(frames_of(self.program, shot)).names
                condition = read_expression(text, names, shot, is_condition=True)
                assert not isinstance(condition, Qubits)
                return Halt(Reason.BREAKPOINT) if value_in(shot, condition) else None
            except ProblemError as error:
                return Halt(Reason.BREAKPOINT, f"in the condition: {error.problem.message}")
        return None


def _first_on_line(stops: list[Stop]) -> list[Stop]:
    """The copies of the line's first statement; of a loop on one line, those of its body."""
    deepest = [each for each in stops if each.loop_variable is None] or stops
    start = min((each.span.start for each in deepest), default=0)
    first = next((each for each in deepest if each.span.start == start), None)
    return [
        each for each in deepest if first and (each.home, each.span) == (first.home, first.span)
    ]
