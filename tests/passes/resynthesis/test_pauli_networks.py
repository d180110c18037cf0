import random
import re

import pytest

import qasmap
from qasmap.passes.resynthesis import pauli_networks
from tests.passes.resynthesis.pauli_programs import HEAD, check, gadgets, map_by_networks

NUMBERS = ["0.3", "-1.1", "0.02"]


def flat(width, count, angles=NUMBERS, seed=0):
    body = gadgets(random.Random(seed), width, count, angles)
    return f"{HEAD}input float a;\nqubit[{width}] q;\n{body}\n"


def test_structured_programs_keep_their_meaning():
    assert sum(map(check, range(6))) >= 3


def test_a_network_is_much_cheaper_than_routing_and_keeps_unknown_angles():
    text = flat(6, 30, ["a", "-2*a"])
    result, _ = map_by_networks(text, "grid:3x3")
    assert result.two_qubit_gates < 0.5 * qasmap.map_circuit(text, "grid:3x3").two_qubit_gates
    assert qasmap.verify_circuit(text, result.qasm).outcome == "same"


@pytest.mark.parametrize(
    ("pattern", "replacement"),
    [
        (r"\((-?)0\.3\)", r"(-(\g<1>0.3))"),
        (r"(r[xyz]\(\S*1\.1\)+ (\S+);)", r"h \2; \1 h \2; s \2;"),
        (r"cx (\S+), (\S+);", r"cx \2, \1;"),
        (r"\ns \S+;", ""),
    ],
)
def test_a_changed_network_is_refused(pattern, replacement):
    text = flat(5, 12)
    result, _ = map_by_networks(text, "line:5", effort="fast")
    changed = re.sub(pattern, replacement, result.qasm, count=1)
    assert result.swaps == 0 and changed != result.qasm
    assert qasmap.verify_circuit(text, changed).outcome == "different"


def test_no_gate_crosses_a_barrier():
    text = flat(4, 8, ["0.3"]) + "barrier q;\n" + gadgets(random.Random(1), 4, 8, ["0.7"])
    result, _ = map_by_networks(text, "line:4", effort="fast")
    before, after = result.qasm.split("barrier")
    assert result.swaps == 0
    assert (before.count("0.3)"), after.count("0.7)")) == (8, 8)


def test_it_steps_aside_past_its_budget(monkeypatch):
    monkeypatch.setattr(pauli_networks, "_WORK", dict.fromkeys(pauli_networks._WORK, 100))
    assert map_by_networks(flat(4, 8), "line:4", effort="fast")[1] is None


@pytest.mark.parametrize(
    "statement", ["bit c = measure q[0]; if (c) cx q[1], q[2];", "cx[30ns] q[0], q[1];"]
)
def test_it_steps_aside_for_a_gate_that_must_stay_whole(statement):
    assert map_by_networks(flat(4, 8) + statement, "line:4", effort="fast")[1] is None


def test_for_fidelity_a_network_moves_to_the_best_couplers():
    text = flat(5, 14)
    options = {"basis": "native", "effort": "fast"}
    anywhere, _ = map_by_networks(text, "ibm_fez", **options)
    best, placed = map_by_networks(text, "ibm_fez", objective="fidelity", **options)
    assert best.two_qubit_gates <= len(placed.circuit.two_qubit_gates()[0])
    assert set(best.initial_layout) != set(placed.initial_layout)
    assert best.estimated_success > anywhere.estimated_success
