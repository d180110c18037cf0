"""Assertions in comments, checked on each way that a run's shots go."""

from contextlib import suppress

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.problems import Code, Problem, ProblemError
from qasmap.circuit import flow
from qasmap.circuit.classical import Expression
from qasmap.driver.debugging.expressions import (
    NeedsValuesError,
    evidence_in,
    read_expression,
    value_in,
)
from qasmap.driver.debugging.frames import Frame, frames_of
from qasmap.driver.debugging.program import Place, Program
from qasmap.driver.debugging.words import value_text
from qasmap.semantics.stops import ASSERTION, STOP, Stop, stop_of
from qasmap.semantics.symbols import Qubits
from qasmap.simulate.live_state import NEGLIGIBLE_PROBABILITY, QuantumState
from qasmap.simulate.stepping import Measurement, Shot

_MOST_EVIDENCE = 4


class Assertions:
    def __init__(self, program: Program) -> None:
        """Raises `ProblemError` for an assertion that cannot be read."""
        self._program = program
        self._conditions: dict[Stop, Expression] = {}
        stops = [] if program.is_mapped else [each for each in program.stops if each.is_assertion]
        self.places = {program.place_of(stop): stop for stop in reversed(stops)}
        for stop in self.places.values():
            with suppress(NeedsValuesError):
                self._read(Frame(program, stop, None, stop.global_count), None)

    def failure(self, shot: Shot) -> str | None:
        """Why the assertion at the shot's stop fails, if it is one and does."""
        if not (shot.stop and shot.stop.is_assertion and self.places):
            return None
        condition = self._condition(shot, shot.stop)
        try:
            if value_in(shot, condition):
                return None
            evidence = list(dict(evidence_in(condition)).items())[:_MOST_EVIDENCE]
            facts = [f"{text} is {value_text(value_in(shot, e), e.type)}" for text, e in evidence]
        except ProblemError as error:
            facts = [error.problem.message]
        frames = list(frames_of(self._program, shot))
        facts += filter(None, (_loop_fact(shot, frame) for frame in frames))
        return (
            f"the assertion '{self._text(shot.stop)}' fails"
            + f": {', '.join(dict.fromkeys(facts))}" * bool(facts)
        )

    def _text(self, stop: Stop) -> str:
        found = ASSERTION.match(self._program.place_of(stop).text)
        assert found
        return found[1].partition("//")[0].strip()

    def _condition(self, shot: Shot, stop: Stop) -> Expression:
        """It is read once, unless a gate's arguments or a variable decide what it means."""
        if stop in self._conditions:
            return self._conditions[stop]
        frame = next(frames_of(self._program, shot))
        if not shot.gate_frames:
            with suppress(NeedsValuesError):
                return self._conditions.setdefault(stop, self._read(frame, None))
        return self._read(frame, shot)

    def _read(self, frame: Frame, shot: Shot | None) -> Expression:
        try:
            condition = read_expression(
                self._text(frame.stop), frame.names, shot, is_condition=True
            )
        except ProblemError as error:
            message = f"in this assertion: {error.problem.message}"
            raise self._program.error_at(frame.stop, error.problem.code, message) from None
        assert not isinstance(condition, Qubits)
        return condition


def _loop_fact(shot: Shot, frame: Frame) -> str | None:
    """Which pass it is, if the frame is a loop's body."""
    name = frame.stop.outer and frame.stop.outer.loop_variable
    symbol = frame.local_names.get(name or "")
    if not symbol or not symbol.value:
        return None
    return f"{name} is {value_text(value_in(shot, symbol.value), symbol.value.type)}"


def failed_assertions(
    program: Program, state: QuantumState, shots: int, seed: int, cancellation: Cancellation
) -> list[Problem]:
    """A problem for each assertion that fails on some of `shots` shots, with one such failure."""
    assertions, failures = Assertions(program), dict[Place, Problem]()
    if not assertions.places:
        return []
    generator, last_row = np.random.default_rng(seed), _last_row_to_check(program)
    waiting = [(program.start(state), shots)]
    while waiting and len(failures) < len(assertions.places):
        shot, count = waiting.pop()
        while shot.next_row <= last_row and (found := shot.advance(cancellation.check)):
            if isinstance(found, Measurement):
                one = shot.state.probability({found.qubit: 1})
                is_sure = min(one, 1 - one) < NEGLIGIBLE_PROBABILITY
                ones = count * round(one) if is_sure else int(generator.binomial(count, one))
                # The smaller share goes first, so that few copies of the state wait.
                ways = sorted(w for w in [(count - ones, 0, 1 - one), (ones, 1, one)] if w[0])
                for share, outcome, probability in ways[1:]:
                    (other := shot.copy()).settle(outcome, probability)
                    waiting.append((other, share))
                count = ways[0][0]
                shot.settle(*ways[0][1:])
            elif found.is_assertion and (message := assertions.failure(shot)):
                problem = program.error_at(found, Code.ASSERTION, message).problem
                failures.setdefault(program.place_of(found), problem)
    return sorted(failures.values(), key=lambda problem: problem.span)


def _last_row_to_check(program: Program) -> int:
    """A shot that is about to run a later row meets no more assertions."""
    circuit = program.circuit
    rows = np.flatnonzero(
        circuit.where(lambda each: each.gate is STOP and stop_of(each).is_assertion)
    )
    if len(rows) < sum(stop.is_assertion for stop in program.stops):
        # Some are in gates' bodies.
        return len(circuit)
    blocks = flow.blocks(circuit).items()
    loops = (
        b.markers[-1] for row, b in blocks if circuit[row].gate in flow.LOOPS and row < rows[-1]
    )
    return max([int(rows[-1]), *loops])
