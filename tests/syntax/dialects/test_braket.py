import inspect

import numpy as np
import pytest
from braket.circuits import Circuit, FreeParameter, Gate, Instruction, Observable
from braket.devices import LocalSimulator
from braket.ir.openqasm import Program

import qasmap
from qasmap.circuit.vendors import BRAKET, FEEDBACK
from qasmap.syntax.braket import is_braket
from tests.syntax.dialects.trips import (
    ANGLES,
    LINE,
    WIDTH,
    assert_same,
    big_endian,
    mapped,
    placements,
    problems,
)

CLASSES = [
    each
    for name, each in inspect.getmembers(Gate, inspect.isclass)
    if issubclass(each, Gate) and name not in ("Unitary", "PulseGate", "GPhase")
]
GATES = [each(*ANGLES[: len(inspect.signature(each).parameters)]) for each in CLASSES]


def source(circuit):
    return circuit.to_ir("OPENQASM").source


def matrix(text, **inputs):
    return big_endian(Circuit.from_ir(text, inputs=inputs).to_unitary())


def values(text, simulator="braket_sv"):
    return LocalSimulator(simulator).run(Program(source=text), shots=0).result().values


def tangle():
    """A circuit that needs swaps on a line, and leaves every qubit in another state."""
    circuit = Circuit([Instruction(Gate.Ry(0.4 + 0.5 * qubit), qubit) for qubit in range(WIDTH)])
    return circuit.cnot(0, 2).cnot(2, 4).cnot(4, 0).cnot(0, 1).cnot(0, 3).rx(2, 0.8)


def test_every_gate_has_brakets_matrix_down_to_the_phase():
    exported = {gate._qasm_name: gate for gate in GATES}
    assert exported.keys() == BRAKET.keys() - {gate.name for gate in FEEDBACK}
    for name, gate in exported.items():
        ours = BRAKET[name].matrix(*ANGLES[: len(BRAKET[name].parameters)])
        assert np.allclose(ours, big_endian(gate.to_matrix())), name


def test_every_gate_comes_back_with_no_definition_added():
    draw = placements()
    circuit = Circuit(Instruction(gate, draw(gate.qubit_count)) for gate in GATES).gphase(0.2)
    result = mapped(source(circuit.measure(range(WIDTH))))
    assert "\ngate " not in result.qasm
    assert_same(matrix(source(circuit)), matrix(result.qasm), result)


def test_controls_and_powers():
    circuit = tangle().x(1, control=[0, 4], control_state="00").rz(0, 0.3, control=3)
    circuit.u(2, 1, 2, 3, control=[4, 1]).phaseshift(3, 4.0, control=[0, 1], power=0.5)
    circuit.xy(0, 3, 0.7, control=1).v(1, power=0.3).iswap(4, 0, power=-1).h(0, control=[1, 2, 3])
    result = mapped(source(circuit))
    assert_same(big_endian(circuit.to_unitary()), matrix(result.qasm), result)


def test_inputs_may_have_the_names_of_gates():
    circuit = (
        tangle().rx(0, 2 * FreeParameter("t")).t(0).zz(0, 4, FreeParameter("v")).ccnot(0, 2, 4)
    )
    result = mapped(source(circuit))
    assert "\ngate " not in result.qasm
    assert_same(matrix(source(circuit), t=0.3, v=0.5), matrix(result.qasm, t=0.3, v=0.5), result)


@pytest.mark.parametrize("restore_layout", [False, True])
def test_results_noise_and_unitaries_follow_their_qubits(restore_layout):
    circuit = tangle().unitary([3, 0], Gate.ECR().to_matrix()).unitary([1], Gate.V().to_matrix())
    circuit.bit_flip(4, 0.1).two_qubit_depolarizing(1, 4, 0.2).cnot(4, 2)
    circuit.kraus([2], [np.eye(2) * 0.6, np.diag([0.8, -0.8])])
    circuit.probability([0, 3]).probability([3, 0]).density_matrix([4, 1])
    circuit.expectation(Observable.X() @ Observable.Z(), [2, 0])
    circuit.variance(Observable.Hermitian(np.diag([1.0, 2, 3, 5])), [4, 3])
    result = mapped(source(circuit), restore_layout=restore_layout)
    before, after = (values(text, "braket_dm") for text in (source(circuit), result.qasm))
    assert len(before) == len(after) == 5
    assert all(map(np.allclose, before, after))


def test_the_probability_of_all_qubits_keeps_their_order():
    """With no shots, Braket's own simulator misorders a list of three or more qubits."""
    circuit = Circuit().x(0).cnot(0, 2).cnot(2, 4).cnot(4, 0).cnot(4, 1).cnot(2, 1).cnot(3, 0)
    result = mapped(source(circuit.probability()), layout=[3, 0, 4, 1, 2])
    (chances,) = LocalSimulator().run(Program(source=result.qasm), shots=4).result().values
    assert chances[0b00101] == 1


def test_a_gradient_may_name_a_qubit_twice():
    observable = 2 * Observable.Z() @ Observable.X() + Observable.Z()
    circuit = (
        tangle().rx(0, FreeParameter("q0")).adjoint_gradient(observable, [[0, 4], [0]], ["q0"])
    )
    result = mapped(source(circuit))
    a, b = result.final_layout[0], result.final_layout[4]
    assert f"adjoint_gradient expectation(2 * z(${a}) @ x(${b}) + z(${a})) q0\n" in result.qasm


@pytest.mark.parametrize(
    "pragma",
    [
        "state_vector",
        "density_matrix all",
        'amplitude "00001"',
        "expectation z all",
        "expectation z(q)",
    ],
)
def test_a_result_by_qubit_numbers_is_refused_only_if_qubits_move(pragma):
    ending = f"\n#pragma braket result {pragma}\n"
    with pytest.raises(qasmap.InputError, match="lists the qubits by their numbers"):
        qasmap.map_circuit(source(tangle().probability([0])) + ending, LINE)
    fitting = f"qubit[{WIDTH}] q;\ncnot q[0], q[1];{ending}"
    assert qasmap.map_circuit(fitting, LINE).qasm == fitting


def test_a_result_before_a_gate_is_refused():
    text = "qubit[3] q;\n#pragma braket result probability q[0]\ncnot q[0], q[2];"
    with pytest.raises(qasmap.InputError, match="put it at the end"):
        qasmap.map_circuit(text, LINE)


def test_all_physical_qubits_are_those_that_the_file_uses():
    text = "h $4;\nry(0.3) $1;\ncnot $1, $4;\nx $1;\n#pragma braket result probability all\n"
    assert np.allclose(values(text), values(mapped(text).qasm))


def test_a_verbatim_box_keeps_its_qubits():
    box = Circuit().prx(0, 0.1, 0.2).cz(0, 1)
    circuit = Circuit().h(0).cnot(0, 4).add_verbatim_box(box).cnot(1, 3).h(2)
    result = mapped(source(circuit))
    assert "prx(0.1, 0.2) $0;cz $0, $1;}" in "".join(map(str.strip, result.qasm.splitlines()))
    assert_same(matrix(source(circuit)), matrix(result.qasm), result)


def test_a_pragma_with_a_wrong_qubit_is_reported_there():
    text = (
        "qubit[2] q;\n#pragma braket noise bit_flip(1e-3) q[2]\n#pragma braket result sample x(r)"
    )
    assert [place for _, place in problems(text)] == ["2", "r"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("qubit[2] q; h q[0]; cnot q[0], q[1];", True),
        ("h $0;\n#pragma braket result probability", True),
        ("// dialect: braket\nh $0;", True),
        ("OPENQASM 3.0;\nbit[1] b;\nqubit[1] q;\nh q[0];\nb[0] = measure q[0];", True),
        ("OPENQASM 3.0;\nbit[1] b;\nqubit[1] q;\nsx q[0];", False),
        ("OPENQASM 3.0;\nqubit q;\nh q; // cnot q, r;", False),
        ("qubit[2] q; cx q[0], q[1]; iswap q[0], q[1];", False),
        ("gate cnot a, b { ctrl @ U(pi, 0, pi) a, b; } cnot $0, $1;", False),
        ("qubit[2] q; for int i in [0:1] h q[i]; int v = 1; float ms;", False),
        ('include "stdgates.inc"; cnot $0, $1;', False),
    ],
)
def test_recognition(text, expected):
    assert is_braket(text) == expected


def test_a_plain_file_is_still_told_to_include_the_library():
    ((message, _),) = problems("OPENQASM 3.0;\nqubit q;\nh q;")
    assert 'add include "stdgates.inc"' in message
