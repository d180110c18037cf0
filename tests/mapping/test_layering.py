import random

import pytest

from qasmap import map_circuit
from tests.passes.translation.circuits import assert_same_operator, program

BASIS = "cz,rz,sx,x"
FORMS = {
    "rzz": "rzz(0.3) {a}, {b};",
    "ladder": "cx {a}, {b}; rz(0.3) {b}; cx {a}, {b};",
    "rxx": "rxx(0.3) {a}, {b};",
    "changed basis": "h {a}; h {b}; cx {a}, {b}; rz(0.3) {b}; cx {a}, {b}; h {a}; h {b};",
    "about Y": "rx(pi/2) {a}; rx(pi/2) {b}; rzz(0.3) {a}, {b}; rx(-pi/2) {a}; rx(-pi/2) {b};",
}


def chain(form, width):
    return [form.format(a=f"q[{qubit}]", b=f"q[{qubit + 1}]") for qubit in range(width - 1)]


@pytest.mark.parametrize("form", FORMS)
def test_a_chain_of_commuting_gates_takes_two_layers_a_step(form):
    text = program(12, [*chain(FORMS[form], 12), "u3(0.2, 0.4, 0.7) q;"] * 3)
    result = map_circuit(text, "line:12", basis=BASIS)
    assert (result.two_qubit_gates, result.two_qubit_depth) == (66, 12)


@pytest.mark.parametrize("form", ["changed basis", "about Y"])
def test_the_router_sees_through_changes_of_basis(form):
    pairs = [(0, 1), (2, 3), (0, 2), (1, 3), (0, 3), (1, 2), (3, 4), (0, 4), (2, 4)]

    def swaps(spelling):
        lines = [FORMS[spelling].format(a=f"q[{a}]", b=f"q[{b}]") for a, b in pairs]
        return map_circuit(program(5, lines), "line:5", basis=BASIS).swaps

    assert swaps(form) == swaps("rzz")


def test_the_order_stays_unless_a_basis_or_the_objective_asks():
    text = program(12, chain(FORMS["rzz"], 12))
    assert map_circuit(text, "grid:3x4").two_qubit_depth == 11
    assert map_circuit(text, "grid:3x4", objective="depth").two_qubit_depth == 2
    assert map_circuit(text, "grid:3x4", objective="depth", keep_order=True).two_qubit_depth == 11
    assert map_circuit(text, "line:12", basis=BASIS, keep_order=True).two_qubit_depth == 22


def test_no_gate_crosses_a_barrier():
    text = program(6, [f"{each} barrier q;" for each in chain(FORMS["rzz"], 6)])
    assert map_circuit(text, "line:6", basis=BASIS).two_qubit_depth == 10


def test_the_body_of_a_branch_is_layered_and_may_have_unknown_angles():
    body = " ".join(chain("cx {a}, {b}; rz(theta) {b}; cx {a}, {b};", 8))
    head = 'OPENQASM 3.0; include "stdgates.inc"; input float theta; qubit[8] q; bit c;'
    text = f"{head} c = measure q[0]; if (c) {{ {body} x q[0]; }} else {{ x q[1]; }}"
    assert map_circuit(text, "line:8", basis=BASIS).two_qubit_depth == 4


def test_layering_keeps_the_operator():
    forms = [*FORMS.values(), "cz {a}, {b};", "cx {a}, {b};", "t {a};", "rx(0.4) {b};"]
    for seed in range(30):
        rng = random.Random(seed)
        chosen = rng.sample(forms, 3)
        pairs = [rng.sample(range(5), 2) for _ in range(14)]
        text = program(5, [rng.choice(chosen).format(a=f"q[{a}]", b=f"q[{b}]") for a, b in pairs])
        options = {"basis": BASIS} if seed % 2 else {"objective": "depth"}
        assert_same_operator(text, map_circuit(text, "line:5", **options))
