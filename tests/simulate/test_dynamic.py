"""Measurement along the way, reset, control flow and inputs."""

import math
import random
from collections import Counter

import numpy as np
import pytest

from qasmap import InputError, simulate_circuit
from tests.driver.interpreter import distribution
from tests.driver.programs import WIDTH, DynamicProgram
from tests.simulate.circuits import HEAD, HEAD3, random_circuit


def chances(body, head=HEAD3, **options):
    return simulate_circuit(head + body, top=100, **options).probabilities


@pytest.mark.parametrize("seed", range(60))
def test_dynamic_programs_have_the_interpreters_distribution(seed):
    text, expected = DynamicProgram(random.Random(seed)).text(), Counter()
    for (bits, qubits), chance in distribution(text, WIDTH, range(WIDTH)).items():
        expected["".join(str(int(each)) for each in reversed((*bits, *qubits)))] += chance
    # With room for only one state, each branch is run again from the start.
    memory = [None, 16 << WIDTH][seed % 2]
    text += f"bit[{WIDTH}] last = measure q;\n"
    result = simulate_circuit(text, top=64, shots=4000, memory=memory, seed=seed)
    for outcome, chance in expected.items():
        assert result.probabilities.get(outcome, 0) == pytest.approx(chance, abs=1e-8)
        assert abs(result.counts.get(outcome, 0) - 4000 * chance) < 5 * (4000 * chance) ** 0.5 + 4
    assert sum(result.counts.values()) == 4000


def test_branches_on_disk_are_those_in_memory(scratch):
    dice = random.Random(2)
    first, second = (random_circuit(dice, 8, 40).partition("qreg q[8];") for _ in range(2))
    middle = "creg c[1]; creg d[3]; measure q[2] -> c[0]; if (c == 1) x q[5]; reset q[0];"
    last = "".join(f"measure q[{2 * bit}] -> d[{bit}];" for bit in range(3))
    body = "".join(first) + middle + second[2] + last
    assert chances(body, "", memory="1KiB") == pytest.approx(chances(body, ""), abs=1e-5)
    assert list(scratch.iterdir()) == []


def test_teleportation_along_a_chain_reuses_its_room():
    hop = "h q[{1}]; cx q[{1}], q[{2}]; cx q[{0}], q[{1}]; h q[{0}];"
    hop += "m = measure q[{1}]; if (m) x q[{2}]; m = measure q[{0}]; if (m) z q[{2}];"
    hops = "".join(hop.format(n, n + 1, n + 2) for n in range(0, 80, 2))
    text = f"{HEAD3}qubit[81] q; bit m; u3(1, 2, 3) q[0]; {hops} inv @ u3(1, 2, 3) q[80];"
    result = simulate_circuit(text + "m = measure q[80];", shots=6)
    assert (result.counts, result.qubits) == ({"0": 6}, 3)


def test_a_rare_branch_may_need_more_room_than_the_others():
    body = """qubit[6] q; bit[2] c; bit[5] d; ry(0.2) q[0]; c[0] = measure q[0];
        if (c[0]) { h q[1]; for int i in [2:5] cx q[1], q[i]; } d = measure q[1:5];"""
    rare = math.sin(0.1) ** 2
    expected = {"0000000": 1 - rare, "0000001": rare / 2, "1111101": rare / 2}
    assert chances(body) == pytest.approx(expected)


def test_a_loop_runs_until_its_measurement_succeeds():
    body = """qubit[2] q; bit failed = 1; bit[3] tries; uint[3] n = 0;
        while (failed) { reset q; h q[0]; cx q[0], q[1]; failed = measure q[1]; n += 1; }
        tries = bit[3](n);"""
    expected = {f"{n % 8:03b}0": 2**-n / (1 - 2**-8) for n in range(1, 9)}
    assert chances(body) == pytest.approx(expected, abs=1e-9)


def test_amplitudes_are_those_of_one_shot_before_its_last_measurements():
    body = "qubit[2] q; bit[2] c; h q[0]; cx q[0], q[1]; c[0] = measure q[0];"
    unread = simulate_circuit(HEAD3 + body, state=True).state
    assert unread == pytest.approx(np.array([1, 0, 0, 1]) / 2**0.5)
    text = HEAD3 + body + "if (c[0]) z q[1];"
    states = {tuple(simulate_circuit(text, state=True, seed=n).state.round(9)) for n in range(9)}
    assert states == {(1, 0, 0, 0), (0, 0, 0, -1)}


@pytest.mark.parametrize(
    "body, outcome",
    [
        ("x q[0]; c[0] = measure q[0]; c[0] = measure q[1];", "000"),
        ("x q[0]; c[0] = measure q[0]; c[2] = measure q[0]; c[0] = 0;", "100"),
        ("x q[0]; c[1] = measure q[0]; swap q[0], q[1]; c[2] = measure q[1];", "110"),
        ("x q; c[0] = measure q[0]; end; c[1] = measure q[1];", "001"),
        ("x q; c[0] = measure q[0]; rx(pi * int(c)) q[1]; c[1] = measure q[1];", "001"),
        ("x q; for int i in [0:2] { if (i != 1) c[i] = measure q[0]; }", "101"),
        ("array[bit, 2] a; x q; a[1] = measure q[0]; c[2] = a[1]; c[0] = a[0];", "100"),
        ("int n = 2; switch (n) { case 1 { x q[0]; } case 2 { x q[1]; } } c = measure q;", "010"),
        ("int n = 5; switch (n) { case 1 { x q[0]; } } c = measure q;", "000"),
        ("x q[0]; negctrl @ ctrl @ x q[1], q[0], q[2]; delay[1us] q; c = measure q;", "101"),
    ],
)
def test_classical_code(body, outcome):
    assert chances(f"qubit[3] q; bit[3] c; {body}") == pytest.approx({outcome: 1})


def test_a_condition_is_tested_for_each_qubit_of_a_register():
    assert chances("qreg q[2]; creg c[2]; x q; if (c == 0) measure q -> c;", HEAD) == {"01": 1}


def test_loops_go_through_their_values_in_order():
    body = """qubit q; bit[8] c; uint[8] n = 0; array[uint[2], 2] a = {1, 2};
        for uint i in a { for uint j in {3, 0} { n = 4 * n + (i ^ j); } }
        c[0] = measure q; c = bit[8](n);"""
    assert chances(body) == {"10010110": 1}


def test_subroutines_without_qubits_are_run():
    body = """def odd(bit[2] b) -> bit { if (b[0] == b[1]) return 0; return 1; }
        def half(float a) -> float { return a / 2; }
        def bump(mutable array[int, 1] a) { a[0] += 3; }
        qubit[3] q; bit[2] c; bit d; array[int, 1] n = {0};
        h q[0:1]; c = measure q[0:1]; bump(n);
        if (odd(c) && n[0] == 3) rx(half(2 * pi)) q[2]; d = measure q[2];"""
    assert chances(body) == pytest.approx(dict.fromkeys(["000", "101", "110", "011"], 0.25))


@pytest.mark.parametrize("declared, qubit", [("qubit q;", "q"), ("", "$0")])
def test_global_phases_show_in_amplitudes(declared, qubit):
    body = f"{declared} x {qubit}; gphase(0.25); for int i in [1:2] {{ gphase(i); }}"
    assert simulate_circuit(HEAD3 + body, state=True).state == pytest.approx([0, np.exp(3.25j)])


def test_an_input_and_a_subroutine_may_come_from_an_include(tmp_path):
    (tmp_path / "more.inc").write_text("input int n; def twice(int a) -> int { return 2 * a; }")
    body = 'include "more.inc"; qubit q; rx(pi / twice(n)) q;'
    given = {"path": tmp_path / "main.qasm", "parameters": {"n": 1}}
    assert chances(body, **given) == pytest.approx({"0": 0.5, "1": 0.5})


def test_inputs_of_each_type():
    body = """input float a; input angle[8] b; input bit[2] m; input bool f;
        input array[float, 2] v; qubit[2] q; ry(a + v[1]) q[0]; if (f && m == 2) rx(b) q[1];"""
    given = {"a": "pi/4", "b": math.pi, "m": "10", "f": True, "v": np.array([9, math.pi / 12])}
    assert chances(body, parameters=given) == pytest.approx({"10": 0.75, "11": 0.25})


@pytest.mark.parametrize(
    "text, given, message",
    [
        (HEAD3 + "input float a;", {}, "3:1: error: the input 'a' needs a value"),
        (HEAD3 + "input float a;", {"b": 1}, "no input 'b'; its inputs are a"),
        (HEAD3 + "input float a;", {"a": "1; float b = 2"}, "needs a value of type float"),
        (HEAD3 + "input int n; qubit q;\nrx(1 / n) q;", {"n": 0}, "4:1: error: division by zero"),
        (HEAD3 + "extern f() -> bit;\nbit b = f();", {}, "4:1: .* only the hardware knows 'f'"),
        (HEAD + "opaque g a; gate h2 a { g a; } qreg q[1];\nh2 q;", {}, "4:1: .* knows 'g'"),
    ],
)
def test_what_cannot_be_simulated_is_refused_at_its_line(text, given, message):
    with pytest.raises(InputError, match=message):
        simulate_circuit(text, parameters=given)


def test_an_endless_loop_is_stopped(monkeypatch):
    monkeypatch.setattr("qasmap.simulate.interpreter.MAX_LOOP_PASSES", 100)
    with pytest.raises(InputError, match="at most 100 times"):
        chances("qubit q; while (true) { x q; }")


def test_a_definition_that_doubles_at_each_level_is_refused_at_once():
    levels = "".join(f"gate g{n + 1} a {{ g{n} a; g{n} a; }}" for n in range(60))
    with pytest.raises(InputError, match="at most 50,000,000 gates"):
        chances(f"qubit q; gate g0 a {{ t a; }} {levels} g60 q;")


def test_too_many_branches_to_list_can_still_be_sampled(monkeypatch):
    monkeypatch.setattr("qasmap.simulate.branches.MAX_BRANCHES", 16)
    body = "qubit q; bit[6] c; for int i in [0:5] { h q; c[i] = measure q; }"
    with pytest.raises(InputError, match="more than 16 ways"):
        chances(body)
    assert len(simulate_circuit(HEAD3 + body, shots=2000).counts) == 64
