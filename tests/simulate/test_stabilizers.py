"""Clifford programs on the stabiliser simulator, against the structured campaign's interpreter."""

import math
import random
from collections import Counter

import numpy as np
import pytest
import stim

import qasmap
from qasmap.driver.simulation import sampling
from qasmap.simulate import stabilizer
from tests.campaign.machine import Machine
from tests.campaign.structured.behaviour import World
from tests.campaign.structured.interpreter import Run
from tests.campaign.structured.parser import Program

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
DEFINITIONS = """gate pair a, b { h a; cy a, b; s b; }
def read(qubit a) -> bit { bit b; b = measure a; reset a; return b; }
qubit[4] q;
bit[4] c;
bit d;
"""


def clifford_program(generator, has_branches):
    def statement():
        a, b = (f"q[{each}]" for each in generator.sample(range(4), 2))
        x, y = (f"c[{each}]" for each in generator.sample(range(4), 2))
        test = generator.choice([x, f"!{x}", f"{x} ^ {y}", f"{x} && d == 0", "c == 1", "c > 2"])
        pauli = generator.choice("xyz")
        gates = [f"{each} {a};" for each in ("h", "h", "s", "sx", "ry(pi/2)", "U(pi/2, pi, pi/2)")]
        gates += [f"{each} {a}, {b};" for each in ("cx", "cz", "swap", "pair", "inv @ pair")]
        others = [f"{x} = measure {a};"] * 3 + [
            f"reset {a};",
            f"{x} = read({a});",
            f"d = {x} ^ {y};",
        ]
        others += [f"if ({test}) {pauli} {a};", f"if ({test}) {{ {pauli} {a}; }} else {{ x {b}; }}"]
        others += [f"for int k in [0:2] {{ cx {a}, {b}; s {b}; }}", f"{x} = 1;"]
        others += [f"if ({test}) h {a};", f"if ({test}) {{ d = measure {a}; }}"] * has_branches
        return generator.choice(gates + others)

    body = "\n".join(statement() for _ in range(22))
    return f"{HEAD}{DEFINITIONS}h q[0];\n{body}\nc[0] = measure q[0];\nc[1] = measure q[1];\n"


def exact_distribution(text):
    program, found, pending = Program(text), Counter(), [()]
    while pending:
        machine = Machine({}, np.array([1, 0j]), pending.pop())
        variables = Run(program, machine, World(0, 0), {}).to_the_end().variables
        pending += machine.forks
        outcome = f"{int(variables['d'].value)}{variables['c'].value:04b}"
        found[outcome] += np.linalg.norm(machine.state([0, 1, 2, 3])) ** 2
    return found


def assert_drawn_from(counts, distribution):
    shots = sum(counts.values())
    for outcome in {*counts, *distribution}:
        mean = shots * min(1, distribution[outcome])
        deviation = math.sqrt(mean * (1 - mean / shots))
        assert abs(counts.get(outcome, 0) - mean) <= 5 * deviation + 1e-3


@pytest.mark.parametrize(("has_branches", "seeds", "shots"), [(False, 14, 2001), (True, 5, 100)])
def test_random_programs(has_branches, seeds, shots, monkeypatch):
    monkeypatch.setattr(sampling, "_WIDEST_FOR_A_VECTOR", 0)
    if not has_branches:
        monkeypatch.delattr(stabilizer, "_SingleShot")
        monkeypatch.setattr(stabilizer, "_MOST_FRAME_BITS", 100_000)
    for seed in range(seeds):
        text = clifford_program(random.Random(seed), has_branches)
        result = qasmap.simulate_circuit(text, shots=shots, seed=seed)
        assert (result.precision, sum(result.counts.values())) == ("exact", shots)
        assert_drawn_from(result.counts, exact_distribution(text))


def test_a_thousand_qubits_with_feed_forward():
    chain = "".join(f"cx q[{k}], q[{k + 1}];\n" for k in range(999))
    text = f"""OPENQASM 2.0;
include "qelib1.inc";
qreg q[1000]; creg a[1]; creg c[2];
h q[0];
{chain}measure q[0] -> a[0];
if (a == 1) x q[999];
measure q[999] -> c[0];
measure q[500] -> c[1];
"""
    counts = qasmap.simulate_circuit(text, seed=1).counts
    assert_drawn_from(counts, Counter({"000": 0.5, "101": 0.5}))
    assert counts == qasmap.simulate_circuit(text, seed=1).counts


def test_qubits_are_the_outcome_if_nothing_is_measured():
    text = f"{HEAD}qubit[70] q;\nh q[1];\nfor int k in [1:68] {{ cx q[k], q[k + 1]; }}\n"
    assert set(qasmap.simulate_circuit(text).counts) == {"0" * 70, "1" * 69 + "0"}


@pytest.mark.parametrize(("angle", "precision"), [("pi", "exact"), ("pi + 1e-7", "double")])
def test_an_angle_must_be_a_clifford_s_exactly(angle, precision):
    for gate in f"rx({angle})", "rx(w)":
        text = f"{HEAD}input float w;\nqubit[20] q;\n{gate} q;\n"
        result = qasmap.simulate_circuit(text, parameters={"w": angle})
        assert (result.counts, result.precision) == ({"1" * 20: 1024}, precision)


def test_a_surface_code_as_stim_exports_it_has_no_detection_event(monkeypatch):
    monkeypatch.delattr(stabilizer, "_SingleShot")
    code = stim.Circuit.generated("surface_code:rotated_memory_x", distance=5, rounds=3)
    counts = qasmap.simulate_circuit(code.to_qasm(open_qasm_version=3), shots=200).counts
    assert len(counts) == 200
    assert {outcome[: code.num_detectors + 1].strip("0") for outcome in counts} == {""}
