"""Stepping through a gate that has modifiers, against its statements written out."""

import numpy as np
import pytest

import qasmap
from qasmap.base.cancellation import Cancellation
from qasmap.driver.debugging.debugger import Debugger, Reason, Step
from qasmap.driver.debugging.frames import frames_of
from qasmap.driver.debugging.program import Program
from qasmap.driver.debugging.timeline import Timeline
from qasmap.driver.debugging.variables import Inspector
from qasmap.semantics import analyze
from qasmap.simulate.engine import Engine
from qasmap.simulate.live_state import LiveState
from tests.driver.debugging.test_against_an_interpreter import state_of

HEAD = """OPENQASM 3.0;
include "stdgates.inc";
gate inner(t) a { rx(t) a; s a; }
gate outer(t) a, b {
  gphase(t);
  h a;
  // qasmap: assert false
  inv @ inner(2 * t) b;
  for int k in [1:2] { crz(k) a, b; ry(k) a; }
}
qubit[4] q;
U(1, 2, 3) q;
"""
BODY = [
    *("h q[2]", "inv @ s q[3]", "inv @ rx(0.8) q[3]"),
    *("crz(1) q[2], q[3]", "ry(1) q[2]", "crz(2) q[2], q[3]", "ry(2) q[2]"),
]


@pytest.fixture
def start():
    with Engine(1, Cancellation()) as engine:

        def start(call):
            program = Program(analyze(HEAD + call), "a.qasm", {})
            timeline = Timeline(program, LiveState(engine, 2**30), 0, Cancellation())
            debugger = Debugger(program, timeline)
            debugger.start(stops_on_entry=True)
            debugger.step(Step.OVER)
            return debugger

        yield start


def state_after(statements):
    text = HEAD + "".join(f"{each};" for each in statements)
    return qasmap.simulate_circuit(text.replace("assert", ""), state=True, threads=1).state


@pytest.mark.parametrize(
    ("modifiers", "controls", "power"),
    [
        ("ctrl @", ["q[1]"], 1),
        ("inv @", [], -1),
        ("pow(2) @", [], 2),
        ("negctrl @ pow(-2) @ ctrl @", ["q[1]", "q[0]"], -2),
        ("inv @ ctrl(2) @ inv @", ["q[0]", "q[1]"], 1),
    ],
)
def test_each_stop_has_the_state_of_the_statements_so_far(start, modifiers, controls, power):
    call = f"{modifiers} outer(0.4) {', '.join([*controls, 'q[2]', 'q[3]'])}"
    prefix = "".join(f"{word} @ " for word in modifiers.split() if "ctrl" in word)
    prefix += "inv @ " * (power < 0)
    operands = "".join(f"{each}, " for each in controls)
    body = [prefix + each.replace(" q[", f" {operands}q[", 1) for each in BODY]
    written = [f"{prefix}gphase({0.4 * abs(power)}) {', '.join(controls)}"]
    written += (body if power > 0 else body[::-1]) * abs(power)

    debugger, states, reason = start(f"{call};"), [], Reason.STEP
    while reason is Reason.STEP:
        reason = debugger.step(Step.INTO).reason
        if not states or not np.allclose(state_of(debugger), states[-1]):
            states.append(state_of(debugger))
    assert reason is Reason.END
    assert np.allclose(states, [state_after(written[: n + 1]) for n in range(len(written))])
    assert np.allclose(states[-1], state_after([call]))


def test_the_stack_and_the_gates_name_the_modifiers(start):
    debugger = start("ctrl @ inv @ outer(0.4) q[0], q[2], q[3];")
    lines = []
    for _ in range(2):
        debugger.step(Step.INTO)
        lines.append(debugger.program.place_of(debugger.timeline.shot.stop).text[:5])
    frames = frames_of(debugger.program, debugger.timeline.shot)
    inspectors = [Inspector(frame, debugger.timeline) for frame in frames]
    assert lines == ["for i", "ry(k)"]
    assert [each.title() for each in inspectors] == ["for k = 2", "ctrl @ inv @ outer", "main"]
    (gates,) = (each for each in inspectors[0].scopes() if each.name == "Gates")
    assert [each[:2] for each in gates.children()] == [("ctrl @ inv @ ry q[0], q[2]", "2")]


@pytest.mark.parametrize("exponent", ["0.5", "0", "1000"])
def test_other_powers_are_one_step(start, exponent):
    assert start(f"pow({exponent}) @ inner(1) q[0];").step(Step.INTO).reason is Reason.END
