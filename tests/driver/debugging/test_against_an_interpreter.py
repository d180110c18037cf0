"""On structured programs, the state at each stop is an independent interpreter's, both ways."""

import random

import numpy as np
import pytest

from qasmap.base.cancellation import Cancellation
from qasmap.driver.debugging import timeline as timelines
from qasmap.driver.debugging.debugger import Debugger, Reason, Step
from qasmap.driver.debugging.program import Program
from qasmap.semantics import analyze
from qasmap.simulate.engine import Engine
from qasmap.simulate.live_state import LiveState
from tests.campaign.machine import Machine
from tests.campaign.structured import interpreter, parser
from tests.campaign.structured.behaviour import World
from tests.campaign.structured.programs import Source
from tests.campaign.structured.values import Type, UndefinedError, Variable

SEEDS = range(80)


class Replay(Machine):
    """It starts in state 0, and has the outcomes that it is given."""

    def __init__(self, outcomes):
        super().__init__({}, np.array([1, 0j]), ())
        self.given = iter(outcomes)

    def measure(self, qubit):
        outcome, probability = next(self.given)
        knot = self.knot(qubit)
        knot.state = knot.rows([qubit]) * [[1 - outcome], [outcome]] / probability**0.5
        assert np.linalg.norm(knot.state) == pytest.approx(1)
        return outcome


class Watched(interpreter.Run):
    """It notes the state before each statement, also in the bodies of gates."""

    def __init__(self, program, world, outcomes, width):
        super().__init__(program, Replay(outcomes), world, {})
        self.width, self.states = width, []

    def statements(self, nodes):
        for node in nodes:
            if isinstance(self.machine, Replay):
                self.note()
            super().statements([node])

    def note(self):
        self.states.append(self.machine.state([*reversed(range(self.width))]).copy())

    def delay(self, _duration, _nodes):
        pass

    def apply(self, modifiers, name, nodes, operands):
        if modifiers or name not in self.scope or not isinstance(self.machine, Replay):
            return super().apply(modifiers, name, nodes, operands)
        gate = self.scope[name]
        angles = [
            Variable(Type("float"), self.evaluate(node), self.is_constant(node)) for node in nodes
        ]
        for qubits in self.broadcast(operands):
            names = dict(zip([*gate.angles, *gate.qubits], [*angles, *qubits], strict=True))
            self.within(gate.scope.new_child(names), gate.body)
        return None


def state_of(debugger):
    qubits = debugger.program.qubits
    vector = np.zeros(2 ** len(qubits), complex)
    for bits, amplitude in debugger.timeline.shot.state.likeliest(qubits, len(vector)):
        vector[bits] = amplitude
    return vector


def are_same(first, second):
    return abs(np.vdot(first, second)) > 1 - 1e-9


def changes(states):
    """Without those that only repeat the one before."""
    kept = states[:1]
    for state in states:
        kept += [] if are_same(state, kept[-1]) else [state]
    return kept


def check(seed, engine):
    source = Source(random.Random(seed))
    text, world = source.files["main.qasm"], World(seed, 0)
    analysis = analyze(text)
    if len(source.files) > 1 or "extern" in text or analysis.circuit.qubit_count > 7:
        return False
    theirs = parser.Program(text)
    declared = interpreter.Run(theirs, None, world, {}).declarations_only()
    inputs = {n: world.input(n, of) for role, n, of in declared.interface if role == "input"}
    if analysis.for_running().errors:
        return False
    program = Program(analysis, "main.qasm", inputs)
    timeline = timelines.Timeline(program, LiveState(engine, 2**30), seed, Cancellation(), 2**30)
    # To the interpreter, a gate with modifiers is one step.
    debugger, stops, states, unmodified = Debugger(program, timeline), [], [], []
    while (halt := debugger.step(Step.INTO)).reason is Reason.STEP:
        stops.append(timeline.shot.stop)
        states.append(state_of(debugger))
        assert_qubits(timeline.shot.state, states[-1])
        if not any("@" in frame.name for frame in timeline.shot.gate_frames):
            unmodified.append(states[-1])
    if halt.reason is Reason.ERROR:
        assert "only the hardware knows" in halt.message
        return False

    oracle = Watched(theirs, world, timeline._outcomes, len(program.qubits)).to_the_end()
    oracle.note()
    found, expected = changes([*unmodified, state_of(debugger)]), changes(oracle.states)
    assert len(found) == len(expected), text
    assert all(map(are_same, found, expected)), text
    for stop, state in zip(reversed(stops[-40:]), reversed(states), strict=False):
        debugger.step_back()
        assert timeline.shot.stop is stop
        assert np.allclose(state_of(debugger), state, 0, 1e-9)
    return True


def assert_qubits(state, vector):
    for qubit in range(len(vector).bit_length() - 1):
        halves = vector.reshape(-1, 2, 2**qubit).swapaxes(0, 1).reshape(2, -1)
        found = state.qubit_state(qubit)
        assert found.probability == pytest.approx(np.linalg.norm(halves[1]) ** 2, abs=1e-9)
        smaller = [*np.linalg.svd(halves, compute_uv=False), 0][1]
        assert found.is_entangled == (smaller > 1e-6) or 1e-7 < smaller < 1e-5


def test_each_stop_forwards_and_backwards(monkeypatch):
    monkeypatch.setattr(timelines, "_SECONDS_BETWEEN_CHECKPOINTS", 0.002)
    judged = 0
    with Engine(1, Cancellation()) as engine:
        for seed in SEEDS:
            try:
                judged += check(seed, engine)
            except UndefinedError:
                continue
    assert judged > len(SEEDS) / 3
