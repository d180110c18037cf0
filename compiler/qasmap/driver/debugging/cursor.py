"""The state after a line, the first time that one shot comes there."""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from qasmap.base.cancellation import Cancellation
from qasmap.base.problems import NOWHERE, Code, ProblemError, Span
from qasmap.driver.debugging.expressions import read_expression
from qasmap.driver.debugging.frames import frames_of
from qasmap.driver.debugging.program import Program
from qasmap.driver.debugging.timeline import Timeline
from qasmap.driver.debugging.words import ket_legend, ket_text, phase_text, qubit_text
from qasmap.semantics import Analysis
from qasmap.semantics.stops import Stop
from qasmap.semantics.symbols import Qubits
from qasmap.simulate.budget import TooLargeError
from qasmap.simulate.engine import Engine
from qasmap.simulate.live_state import LiveState

MOST_OPERATIONS = 20_000
MOST_ENTANGLED = 20
_MOST_STOPS = 200_000
_MOST_BASIS_STATES = 16
_MOST_QUBITS = 200


class LikelyState(NamedTuple):
    ket: str
    probability: float
    phase: str


class ShownQubit(NamedTuple):
    name: str
    probability: float
    is_entangled: bool
    description: str


@dataclass(frozen=True)
class CursorState:
    caption: str
    legend: str
    states: list[LikelyState]
    qubits: list[ShownQubit]


def steppable(analysis: Analysis) -> Program:
    """Raises `ProblemError` for a program that is too long to follow the cursor, or has inputs."""
    if len(analysis.circuit) > MOST_OPERATIONS:
        raise _refusal(f"the circuit has more than {MOST_OPERATIONS:,} operations")
    for name in (name for name, symbol in analysis.symbols.items() if symbol.is_input):
        raise _refusal(f"the input '{name}' has no value")
    return Program(analysis, "", {})


def state_after(
    program: Program, line: Span, cancellation: Cancellation, operand: str | None = None
) -> CursorState:
    """With an `operand`, as it is typed on that line, only its qubits. Raises `ProblemError`."""
    with Engine(1, cancellation) as engine:
        # Half as much again is for growing.
        timeline = Timeline(program, LiveState(engine, 24 << MOST_ENTANGLED), 0, cancellation)
        try:
            qubits, caption = _run_past(program, timeline, line, operand)
            state, name_of = timeline.state, program.circuit.qubit_name
            found = [] if operand else state.likeliest(program.qubits, _MOST_BASIS_STATES)
            shown = [(qubit, state.qubit_state(qubit)) for qubit in islice(qubits, _MOST_QUBITS)]
        except TooLargeError:
            raise _refusal(
                f"the state is too large: more than {MOST_ENTANGLED} qubits are entangled"
            ) from None
    found.sort(key=lambda each: (-round(abs(each.amplitude), 10), each.bits))
    return CursorState(
        caption + ", in one shot" * timeline.is_by_chance,
        ket_legend(program),
        [
            LikelyState(
                ket_text(program, each),
                abs(each.amplitude) ** 2,
                phase_text(cmath.phase(each.amplitude)),
            )
            for each in found
        ],
        [
            ShownQubit(name_of(q), each.probability, each.is_entangled, qubit_text(each))
            for q, each in shown
        ],
    )


def _run_past(
    program: Program, timeline: Timeline, line: Span, operand: str | None
) -> tuple[Sequence[int], str]:
    """The qubits to show, and a caption. A line with no statement is after all those above it."""

    def start_of(stop: Stop) -> int:
        place = program.place_of(stop)
        return place.span.start if place.source is program.source and not stop.is_assertion else -1

    def go_on() -> Stop | None:
        if timeline.position > _MOST_STOPS:
            raise _refusal(f"it takes more than {_MOST_STOPS:,} statements to get there")
        return timeline.shot.stop if timeline.forward() else None

    on_line = {stop for stop in program.stops if line.start <= start_of(stop) <= line.end}
    caption = f"After line {program.source.position(line.start)[0]}"
    while (stop := go_on()) and stop not in on_line:
        if not on_line and not timeline.shot.depth and start_of(stop) > line.end:
            break
    if on_line and not stop:
        raise _refusal("this shot does not come to the line")
    shot, qubits = timeline.shot, program.qubits
    frames = list(frames_of(program, shot)) if on_line else []
    if operand:
        names = frames[0].names if frames else program.analysis.symbols
        named = read_expression(operand, names, shot)
        qubits = list(named.members) if isinstance(named, Qubits) else []
    if on_line:
        depth = shot.depth
        while (later := go_on()) and (
            shot.depth > depth or (later in on_line and stop and start_of(later) > start_of(stop))
        ):
            stop = later if shot.depth == depth else stop
    return qubits, caption + ", the first time" * (len(frames) > 1)


def _refusal(cause: str) -> ProblemError:
    return ProblemError(NOWHERE, Code.UNSUPPORTED, cause)
