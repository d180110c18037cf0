"""Modifiers, against matrices that scipy derives and Qiskit multiplies."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from qiskit.quantum_info import Operator, Statevector, random_statevector
from scipy.linalg import schur

from qasmap.base.limits import MAX_CONTROLS, MAX_OPERATIONS
from qasmap.circuit import Gate, Parameter, gates
from qasmap.circuit.decomposition import body_of, phase_of
from qasmap.circuit.gates import GPHASE
from qasmap.circuit.parameter import PI
from qasmap.synthesis.modifiers import TooLargeError, controlled, inverted, powered

A, B, K = map(Parameter.named, "abk")
number = Parameter.number

INNER = Gate("inner", ("a",), ("p",), (gates.RZ(A).on(0), gates.SX.on(0)), phase=A / 2)
PAIR = Gate(
    "pair",
    ("b", "a"),
    ("p", "q"),
    (
        gates.H.on(1),
        controlled(INNER(A - B), 1, negated=True).on(1, 0),
        gates.BARRIER.on(0, 1),
        powered(gates.RY(B), A).on(1),
        gates.H.on(1),
    ),
    phase=B,
)
TRIPLE = Gate("triple", ("k",), ("p", "q", "r"), (PAIR(K, PI).on(2, 0), gates.CCX.on(1, 2, 0)))
BASES = [
    *(gate for gate in gates.STANDARD.values() if len(gate.qubits) < 5),
    *(gates.QASM3_U, gates.QASM3_U2, gates.QASM3_U3, GPHASE, INNER, PAIR, TRIPLE),
]


def run(call, state, qubits):
    """`state` after the standard gates that `call` opens into."""
    if call.gate is gates.BARRIER:
        return state
    if call.gate.matrix:
        matrix = call.gate.matrix(*(each.value for each in call.parameters))
        return (
            state.compose(matrix, qubits)
            if isinstance(state, Operator)
            else (state.evolve(matrix, qubits))
        )
    assert call.gate.body is not None
    for inner, operands, _ in body_of(call):
        state = run(inner, state, [qubits[each] for each in operands])
    return state * cmath.rect(1, phase_of(call).value)


def matrix_of(call):
    width = len(call.gate.qubits)
    if not width:
        return np.array([[cmath.rect(1, phase_of(call).value)]])
    return run(call, Operator(np.eye(2**width)), list(range(width))).data


def with_controls(matrix, count, negated):
    chosen = np.zeros(2**count)
    chosen[0 if negated else -1] = 1
    return np.kron(matrix, np.diag(chosen)) + np.kron(np.eye(len(matrix)), np.diag(1 - chosen))


def principal_power(matrix, exponent):
    diagonal, vectors = schur(matrix, output="complex")
    angles = np.angle(diagonal.diagonal())
    angles[angles < -math.pi + 1e-8] = math.pi
    return vectors @ np.diag(np.exp(1j * exponent * angles)) @ vectors.conj().T


def call_of(gate):
    return gate(*map(number, (0.2, 0.7, -1.1, 0.4)[: len(gate.parameters)]))


def modified(call, matrix, modifier):
    if modifier == "inv":
        return inverted(call), matrix.conj().T
    if isinstance(modifier, float):
        return powered(call, number(modifier)), principal_power(matrix, modifier)
    count, negated = modifier
    return controlled(call, count, negated=negated), with_controls(matrix, count, negated)


@pytest.mark.parametrize("gate", BASES, ids=repr)
def test_each_modifier_on_each_gate(gate):
    call = call_of(gate)
    modifiers = ["inv", (1, False), (2, True), 0.0, 3.0, -2.0, 11.0]
    for modifier in modifiers + [0.5, -1.3] * (len(gate.qubits) < 4):
        derived, expected = modified(call, matrix_of(call), modifier)
        assert np.allclose(matrix_of(derived), expected), modifier


@settings(max_examples=120)
@given(
    st.sampled_from([gate for gate in BASES if len(gate.qubits) < 3]),
    st.lists(st.sampled_from(["inv", (1, False), (1, True), -1.0, 2.0, 0.5]), max_size=3),
)
def test_chains_of_modifiers(gate, modifiers):
    call = call_of(gate)
    matrix = matrix_of(call)
    for modifier in modifiers:
        call, matrix = modified(call, matrix, modifier)
    assert np.allclose(matrix_of(call), matrix)


@settings(max_examples=200)
@given(
    st.sampled_from([gates.RZ, gates.RX, gates.P, gates.CRZ, gates.RZZ, GPHASE]),
    st.sampled_from([0.3, -2.5, 4.0, 7.0, 13.0, -40.0]),
    st.lists(st.sampled_from(["inv", (1, False), -1.0, 3.0, 11.0, -0.25, 0.1, 1.7]), max_size=3),
)
def test_stacked_powers_each_take_the_principal_branch(gate, angle, modifiers):
    call = gate(number(angle))
    matrix = matrix_of(call)
    for modifier in modifiers:
        call, matrix = modified(call, matrix, modifier)
    assert np.allclose(matrix_of(call), matrix)


def test_a_whole_power_keeps_the_branch_of_the_power_below_it():
    inner = powered(gates.RZ(number(13.0)), K)
    call = powered(inner, number(-1.0))
    known = call._replace(parameters=(number(-1.0), number(-0.25), number(13.0)))
    assert np.allclose(matrix_of(known), gates.RZ.matrix((13 - 4 * math.pi) / 4))


@pytest.mark.parametrize(
    ("gate", "count"), [(gates.X, 3), (gates.X, 7), (gates.RY, 9), (gates.RZ, 11), (gates.U3, 6)]
)
def test_many_controls(gate, count):
    call = call_of(gate)
    before = random_statevector(2 ** (count + 1), seed=count)
    expected = before.data.reshape(2, -1).copy()
    expected[:, -1] = matrix_of(call) @ expected[:, -1]
    after = run(controlled(call, count, negated=False), Statevector(before), range(count + 1))
    assert np.allclose(after.data, expected.ravel())


def test_u_and_u3_have_the_phases_of_the_specification():
    theta, phi, lam = 0.2, 0.7, -1.1
    t, p, m = (cmath.exp(1j * angle) for angle in (theta, phi, lam))
    u = np.array([[1 + t, -1j * m * (1 - t)], [1j * p * (1 - t), p * m * (1 + t)]]) / 2
    assert np.allclose(gates.QASM3_U.matrix(theta, phi, lam), u)
    u3 = u * cmath.exp(-0.5j * (theta + phi + lam))
    assert np.allclose(gates.QASM3_U3.matrix(theta, phi, lam), u3)
    assert np.allclose(
        gates.QASM3_U2.matrix(phi, lam), gates.QASM3_U3.matrix(math.pi / 2, phi, lam)
    )


@pytest.mark.parametrize("gate", [gates.X, gates.SWAP, gates.CCX, gates.RZZ, PAIR], ids=repr)
def test_an_exponent_can_be_bound_later(gate):
    qubits = range(len(gate.qubits))
    outer = Gate("outer", ("k",), gate.qubits, (powered(call_of(gate), K).on(*qubits),))
    expected = principal_power(matrix_of(call_of(gate)), 0.3)
    assert np.allclose(matrix_of(outer(number(0.3))), expected)


def test_a_gate_with_no_exact_body_is_opaque():
    unknown = Gate("unknown", (), ("a",))()
    assert powered(INNER(A), K).gate.is_opaque
    assert inverted(unknown).gate.is_opaque
    assert controlled(unknown, 1, negated=False).gate.is_opaque


def test_huge_modifiers_are_cheap_or_refused():
    assert powered(gates.X(), number(1e30)).gate.body == ()
    assert powered(TRIPLE(A), number(9e6)).gate.size > MAX_OPERATIONS
    assert controlled(gates.X(), MAX_CONTROLS, negated=False).gate.size < 40 * MAX_CONTROLS**2
    with pytest.raises(TooLargeError):
        powered(TRIPLE(A), number(1e300))
    with pytest.raises(TooLargeError):
        controlled(gates.X(), 10**12, negated=False)
    with pytest.raises(TooLargeError):
        call = gates.X()
        for _ in range(1000):
            call = inverted(call)
