"""The bodies that synthesis gives to modified gates are proved, and wrong ones are refused."""

import random
from dataclasses import replace

import numpy as np
import pytest

import qasmap
from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Parameter, gates
from qasmap.circuit.parameter import PI
from qasmap.synthesis import modifiers, multi_controlled
from qasmap.synthesis.modifiers import controlled, inverted, powered, specialised
from qasmap.verify.modifiers import unproved_body
from tests.circuit.test_modifiers import BASES, call_of, matrix_of

number = Parameter.number
NARROW = [gate for gate in BASES if len(gate.qubits) in (1, 2)]


def is_proved(call):
    return unproved_body(Circuit.of([call.on_operands()]), Cancellation()) is None


def modify(call, modifier):
    if modifier == "inv":
        return inverted(call)
    if isinstance(modifier, tuple):
        return controlled(call, modifier[0], negated=modifier[1])
    return powered(call, Parameter.named(modifier) if modifier == "k" else number(modifier))


def mutant(generator, gate):
    """The gate with one small change, in its own body or in that of a gate below it."""
    body = list(gate.body)
    if not body or generator.random() < 0.1:
        return replace(gate, phase=gate.phase + number(1e-6))
    index = generator.randrange(len(body))
    call, qubits, _ = operation = body[index]
    others = [qubit for qubit in range(len(gate.qubits)) if qubit not in qubits]
    choices = [[], [operation, operation], [gates.T.on(qubits[0]), operation]]
    if others:
        choices.append([call.on(generator.choice(others), *qubits[1:])])
    if call.parameters:
        *rest, last = call.parameters
        choices.append([call.gate(*rest, last + number(1e-6)).on(*qubits)])
    if call.gate.matrix is None and call.gate.body:
        choices += [[call._replace(gate=mutant(generator, call.gate)).on(*qubits)]] * 4
    body[index : index + 1] = generator.choice(choices)
    return replace(gate, body=tuple(body))


@pytest.mark.parametrize("gate", BASES, ids=repr)
def test_each_modifier_on_each_gate_is_proved(gate):
    for modifier in "inv", (1, False), (7, True), 0.0, -2.0, *[0.5] * (len(gate.qubits) < 3):
        assert is_proved(modify(call_of(gate), modifier)), modifier


def test_chains_of_modifiers_are_proved():
    choices = ["inv", "k", (1, False), (2, True), -1.0, 0.0, 2.0, 11.0, 0.5, -0.25]
    angles = [number(0.2), number(13.0), -PI, Parameter.named("w")]
    for seed in range(100):
        generator = random.Random(seed)
        gate = generator.choice(NARROW)
        call = specialised(gate(*generator.choices(angles, k=len(gate.parameters))))
        for modifier in generator.choices(choices, k=3):
            call = modify(call, modifier)
        assert is_proved(call), seed


def test_mutants_are_refused_if_their_matrix_differs():
    differing = 0
    for seed in range(120):
        generator = random.Random(seed)
        modifier = generator.choice(["inv", (1, False), (2, True), (3, False), 3.0, 0.5])
        call = modify(call_of(generator.choice(NARROW)), modifier)
        changed = call._replace(gate=mutant(generator, call.gate))
        if not np.allclose(matrix_of(changed), matrix_of(call), rtol=0, atol=1e-8):
            differing += 1
            assert not is_proved(changed), seed
    assert differing > 90


def test_a_power_off_the_principal_branch_is_refused():
    call = powered(powered(gates.RZ(number(13.0)), number(-0.25)), number(-1.0))
    scaled = replace(call.gate, body=(gates.RZ(number(13.0 / 4)).on(0),), phase=number(0.0))
    assert is_proved(call)
    assert not is_proved(call._replace(gate=scaled))


def test_a_dropped_gate_anywhere_among_30_controls_is_refused():
    def without_one(generator, gate):
        index = generator.randrange(len(gate.body))
        call, qubits, _ = gate.body[index]
        kept = []
        if call.gate.matrix is None:
            kept = [call._replace(gate=without_one(generator, call.gate)).on(*qubits)]
        return replace(gate, body=(*gate.body[:index], *kept, *gate.body[index + 1 :]))

    call = controlled(gates.RY(number(0.3)), 30, negated=False)
    assert is_proved(call)
    for seed in range(25):
        assert not is_proved(call._replace(gate=without_one(random.Random(seed), call.gate))), seed


@pytest.mark.parametrize("shift", [0, 1], ids=["right", "wrong"])
def test_a_wrong_body_of_30_controls_never_leaves(shift, monkeypatch):
    """The planted body ignores one control, so it is wrong on 2 inputs in two billion."""

    def body(call, count):
        qubits = range(shift, count + 1)
        parts = multi_controlled.controlled_one_qubit(call, count - shift)
        return [inner.on(*(qubits[each] for each in operands)) for inner, operands, _ in parts]

    monkeypatch.setattr(modifiers, "controlled_one_qubit", body)
    monkeypatch.setattr(modifiers, "_controlled_gate", modifiers._controlled_gate.__wrapped__)
    operands = ", ".join(f"q[{qubit}]" for qubit in range(31))
    text = f'OPENQASM 3;\ninclude "stdgates.inc";\nqubit[31] q;\nctrl(30) @ rx(1) {operands};\n'
    if not shift:
        assert qasmap.verify_circuit(text, qasmap.map_circuit(text, "line:31", effort="fast").qasm)
        return
    with pytest.raises(qasmap.VerificationError, match=r"decomposition of `ctrl\(30\) @ rx"):
        qasmap.map_circuit(text, "line:31", effort="fast")
