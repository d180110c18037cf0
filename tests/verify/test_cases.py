"""What the verdict is, and says, for the shortest programs that show each point."""

import math
import random

import pytest

from qasmap.base.cancellation import Cancellation, CancelledError
from qasmap.circuit import Circuit, Condition, Parameter
from qasmap.circuit.gates import CP, CX, RZ, H, T
from qasmap.semantics import analyze
from qasmap.verify import Outcome, compare
from tests.verify.circuits import measure, random_circuit, rewritten, under, verdict

HEAD = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[4]; creg c[1]; creg d[1];\n'
READ = "h q[0]; measure q[0] -> c[0]; "


def circuit(text):
    analysis = analyze(text)
    assert not analysis.problems
    return analysis.circuit


def compared(original, mapped):
    return compare(
        circuit(HEAD + original), circuit(HEAD + mapped), range(4), range(4), Cancellation()
    )


@pytest.mark.parametrize(
    ("original", "mapped"),
    [
        ("", "barrier q;"),
        ("t q[0]; t q[0];", "s q[0];"),
        ("rz(0.1) q[0]; cx q[0], q[1]; rz(0.2) q[0];", "cx q[0], q[1]; u1(0.3) q[0];"),
        ("u3(0.3, 0.2, 0.1) q[0];", "u3(-0.3, 0.2 + pi, 0.1 - pi) q[0];"),
        ("gate f a { h a; } f q[0];", "gate g a { h a; } g q[0];"),
        ("opaque o(t) a; o(0.1 + 0.2) q[0]; h q[1];", "opaque o(t) a; h q[1]; o(0.3) q[0];"),
        ("measure q[0] -> c[0]; cx q[0], q[1];", "cx q[0], q[1]; measure q[0] -> c[0];"),
        (READ + "if (c == 1) cz q[1], q[2];", READ + "if (c == 1) cz q[2], q[1];"),
    ],
)
def test_same(original, mapped):
    assert compared(original, mapped).outcome is Outcome.SAME


@pytest.mark.parametrize(
    ("original", "mapped"),
    [
        ("", "z q[0];"),
        ("", "rz(pi / 2^20) q[0];"),
        ("t q[0];", "tdg q[0];"),
        ("t q[0]; rx(1) q[0];", "rx(1) q[0]; t q[0];"),
        ("rz(1) q[0]; rz(1) q[0]; rx(1) q[0]; rx(1) q[0];", "rx(2) q[0]; rz(2) q[0];"),
        ("rz(1e17) q[0];", "rz(2e17) q[0];"),
        ("rz(1e17) q[0];", "rz(1e17) q[0]; t q[0];"),
        ("swap q[0], q[1];", "gate swap a, b { cx a, b; cx b, a; } swap q[0], q[1];"),
        ("gate g a { h a; } g q[0];", "gate g a { x a; } g q[0];"),
        ("opaque o a, b; o q[0], q[1];", "opaque o a, b; o q[1], q[0];"),
        ("opaque o(t) a; o(1) q[0];", "opaque o(t) a; o(2) q[0];"),
        ("opaque o a; o q[0]; t q[0];", "opaque o a; t q[0]; o q[0];"),
        ("reset q[0];", ""),
        ("reset q[0]; x q[0];", "x q[0]; reset q[0];"),
        ("measure q[0] -> c[0];", "measure q[1] -> c[0];"),
        ("measure q[0] -> c[0];", "measure q[0] -> d[0];"),
        ("measure q[0] -> c[0];", "x q[0]; measure q[0] -> c[0]; x q[0];"),
        ("measure q[0] -> c[0]; h q[0];", "h q[0]; measure q[0] -> c[0];"),
        (READ + "measure q[1] -> c[0];", "measure q[1] -> c[0]; " + READ),
        (READ + "if (c == 1) x q[1];", "if (c == 1) x q[1]; " + READ),
        (READ + "if (c == 1) x q[1];", READ + "if (c == 0) x q[1];"),
        (READ + "if (c == 1) x q[1];", READ + "x q[1];"),
        (READ + "if (c == 1) swap q[1], q[2];", READ + "if (c == 1) cx q[1], q[2];"),
    ],
)
def test_different(original, mapped):
    assert compared(original, mapped).outcome is Outcome.DIFFERENT
    assert compared(mapped, original).outcome is Outcome.DIFFERENT


@pytest.mark.parametrize(
    ("original", "mapped"),
    [
        ("reset q[0];", "h q[0]; reset q[0];"),
        ("reset q[0];", "reset q[0]; cx q[0], q[1];"),
        ("if (c == 1) x q[0];", ""),
        (READ + "if (c == 1) cx q[0], q[1];", READ + "if (c == 1) x q[1];"),
    ],
)
def test_a_change_that_cannot_show_is_not_a_difference(original, mapped):
    assert compared(original, mapped).outcome is not Outcome.DIFFERENT


def test_the_verdict_points_at_both_texts():
    original, mapped = "h q[0]; rz(0.5) q[0]; t q[1];", "t q[1]; h q[0]; rz(0.6) q[0];"
    found = compared(original, mapped)
    assert found.span.of(HEAD + mapped) == "rz(0.6) q[0];"
    assert found.original_span.of(HEAD + original) == "rz(0.5) q[0];"
    assert found.reason == (
        "The circuits differ: q[0] does not end on device qubit 0 in the state it should. "
        "They part at or before `rz(0.6) q[0]` in the mapped circuit "
        "and `rz(0.5) q[0]` in the original."
    )


@pytest.mark.parametrize(
    ("mapped", "outcome"),
    [
        ("swap q[1], q[2]; swap q[2], q[3];", Outcome.SAME),
        ("swap q[1], q[2]; t q[1]; t q[1]; sdg q[1];", Outcome.SAME),
        ("z q[1];", Outcome.DIFFERENT),
        ("t q[1];", Outcome.DIFFERENT),
        ("cx q[1], q[2];", Outcome.DIFFERENT),
        ("measure q[1] -> c[0];", Outcome.DIFFERENT),
    ],
)
def test_spare_qubits_may_only_change_places(mapped, outcome):
    found = compare(Circuit.of([]), circuit(HEAD + mapped), [0], [0], Cancellation())
    assert found.outcome is outcome


@pytest.mark.parametrize("layout", [[0], [0, 0], [0, -1], [0, 1, 2], [1, 0], [0, 5]])
def test_a_wrong_layout_is_a_difference(layout):
    gates = [H.on(0), T.on(0), CX.on(0, 1)]
    assert verdict(gates, gates, layout, [0, 1]).outcome is Outcome.DIFFERENT
    assert verdict(gates, gates, [0, 1], layout).outcome is Outcome.DIFFERENT


def test_small_errors_do_not_pile_up_unnoticed():
    def ladder(angle):
        return [RZ(Parameter.number(angle)).on(0), H.on(0)] * 5000

    assert verdict(ladder(0.3), ladder(0.3 + 1e-16), [0]).outcome is Outcome.SAME
    assert verdict(ladder(0.3), ladder(0.3 + 1e-11), [0]).outcome is not Outcome.SAME
    assert verdict(ladder(0.0), ladder(1e-11), [0]).outcome is not Outcome.SAME


def test_a_wide_fourier_transform_is_proved_with_its_tiny_angles():
    original = [
        CP(Parameter.number(math.pi / 2 ** (b - a))).on(a, b) if b > a else H.on(a)
        for a in range(12)
        for b in range(a, 100)
    ]
    mapped, start, end = rewritten(random.Random(0), original, 100)
    assert verdict(original, mapped, start, end).outcome is Outcome.SAME


def test_hundreds_of_conditions_are_proved_without_trying_their_cases():
    dice, original = random.Random(0), []
    for bit in range(200):
        (gate,) = random_circuit(dice, 6, 1)
        original += [measure(bit % 6, bit), under(Condition("c", range(bit, bit + 1), 1), gate)]
        original += [H.on(qubit) for qubit in range(6)]
    mapped, start, end = rewritten(dice, original, 6)
    assert verdict(original, mapped, start, end).outcome is Outcome.SAME


@pytest.mark.parametrize(
    ("original", "mapped", "rounds"),
    [
        ("K crz(1) q[1], q[2]; t q[2];", "t q[2]; K crz(1) q[1], q[2];", 3),
        ("K cz q[1], q[2];", "K h q[2]; K cx q[1], q[2]; K h q[2];", 30),
        (
            "K cx q[1], q[2]; K cx q[2], q[3]; K cx q[1], q[2]; K cx q[2], q[3]; t q[0];",
            "K cx q[1], q[2]; K cx q[2], q[3]; t q[0]; K cx q[1], q[2]; K cx q[2], q[3];",
            30,
        ),
        (
            "u3(3.141592653589, 0, 3.141592653589) q[2]; cx q[1], q[2];",
            "cx q[1], q[2]; u3(3.141592653589, 0, 3.141592653589) q[2];",
            30,
        ),
    ],
)
def test_rarer_spellings_are_proved_among_measurements(original, mapped, rounds):
    texts = [(READ + text.replace("K", "if (c == 1)")) * rounds for text in (original, mapped)]
    assert compared(*texts).outcome is Outcome.SAME


def test_a_changed_condition_in_a_wide_circuit_is_a_difference():
    before, after = (random_circuit(random.Random(seed), 100, 1000) for seed in (0, 1))
    first, second = (
        [*before, measure(0, 0), under(Condition("c", range(1), value), CX.on(1, 2)), *after]
        for value in (0, 1)
    )
    assert verdict(first, second, range(100)).outcome is Outcome.DIFFERENT


def test_mistakes_all_over_a_narrow_circuit_are_a_difference():
    first, second = (random_circuit(random.Random(seed), 10, 150) for seed in (0, 1))
    assert verdict(first, second, range(10)).outcome is Outcome.DIFFERENT


def test_unknowns_are_compared_by_their_terms():
    a, b = Parameter.named("a"), Parameter.named("b")
    whole = [RZ(a + b).on(0)]
    assert verdict(whole, [RZ(x).on(0) for x in (a / 2, b, a / 2)], [0]).outcome is Outcome.SAME
    assert verdict(whole, [RZ(a - b).on(0)], [0]).outcome is Outcome.DIFFERENT


def test_a_definition_that_doubles_at_each_level_is_refused_at_once():
    levels = "".join(f"gate g{n + 1} a {{ g{n} a; g{n} a; }}" for n in range(70))
    text = f"gate g0 a {{ t a; }} {levels} g70 q[0];"
    assert compared(text, text).outcome is Outcome.UNDECIDED


def test_it_can_be_cancelled():
    cancellation = Cancellation()
    cancellation.cancel()
    with pytest.raises(CancelledError):
        compare(Circuit.of([H.on(0)]), Circuit.of([H.on(0)]), [0], [0], cancellation)
