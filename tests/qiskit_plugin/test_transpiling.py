import numpy as np
import pytest
from qiskit import QuantumCircuit, QuantumRegister
from qiskit.circuit import Gate, IfElseOp, Instruction, Parameter, ParameterVector, library
from qiskit.circuit.classical import expr, types
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, random_clifford, random_unitary
from qiskit.transpiler import CouplingMap

import qasmap
from qasmap.driver import compilation
from qasmap.verify import Outcome, Verdict
from tests.qiskit_plugin.circuits import GATES, distance, distribution, random_program, with_jumps

FAST = {"effort": "fast", "threads": 1}


def line(width, basis=("cz", "rz", "sx", "x"), control_flow=True):
    chip = CouplingMap.from_line(width)
    return GenericBackendV2(width, [*basis], coupling_map=chip, control_flow=control_flow, seed=1)


def is_same_operator(result, circuit):
    wider = QuantumCircuit(result.num_qubits).compose(circuit)
    return Operator.from_circuit(result).equiv(Operator(wider))


@pytest.mark.parametrize("gate", GATES, ids=lambda gate: gate.name)
def test_each_standard_gate_with_known_and_unknown_angles(gate):
    values = [0.3, -1.1, 2.5, 0.7][: len(gate.params)]
    unknowns = ParameterVector("a", len(values))
    for angles in (values, unknowns) if values else ([],):
        circuit = QuantumCircuit(gate.num_qubits)
        circuit.append(gate.base_class(*angles), circuit.qubits)
        result = qasmap.transpile(circuit, "line:4", **FAST)
        bound = values if angles is unknowns else []
        assert is_same_operator(result.assign_parameters(bound), circuit.assign_parameters(bound))


@pytest.mark.parametrize(
    "operation",
    [
        library.UnitaryGate(random_unitary(8, 1)),
        library.MCXGate(3, ctrl_state=5),
        library.RZGate(0.4).control(2, ctrl_state=1, annotated=False),
        library.SwapGate().control(2, annotated=False),
        library.UGate(1, 2, 3).control(2, annotated=False),
        library.CXGate(ctrl_state=0),
        library.SGate().control(2, annotated=True),
        library.PermutationGate([2, 0, 1]),
        library.PauliGate("XYZ"),
        library.QFTGate(4),
        random_clifford(3, 1),
    ],
    ids=lambda operation: operation.name,
)
def test_other_operations_are_opened_and_the_layout_tells_where_the_qubits_are(operation):
    circuit = QuantumCircuit(QuantumRegister(1, "ancilla"), QuantumRegister(3, "b"))
    circuit.append(operation, [3, 0, 2, 1][: operation.num_qubits])
    circuit.swap(0, 2)
    result = qasmap.transpile(circuit, line(6, ("ecr", "rz", "sx", "x")), **FAST)
    assert result.num_qubits == 6 and set(result.count_ops()) <= {"ecr", "rz", "sx", "x"}
    assert is_same_operator(result, circuit)


def test_a_gate_that_only_has_a_standard_name_keeps_its_own_meaning():
    own = QuantumCircuit(1, name="x")
    own.h(0)
    circuit = QuantumCircuit(2)
    circuit.append(own.to_gate().control(1, annotated=False), [0, 1])
    assert is_same_operator(qasmap.transpile(circuit, "line:2"), circuit)


def test_the_parameters_are_the_inputs_own_even_those_that_cancel():
    angles, gone = ParameterVector("θ", 12), Parameter("gone")
    circuit = QuantumCircuit(3)
    for number, angle in enumerate(angles):
        circuit.rzz(angle.sin() * angles[0] + 1, number % 3, (number + 1) % 3)
        circuit.ry(angle, number % 3)
    circuit.append(library.GlobalPhaseGate(gone))
    result = qasmap.transpile(circuit, line(3), **FAST)
    assert list(result.parameters) == list(circuit.parameters)
    values = np.linspace(-2, 2, 13)
    assert is_same_operator(result.assign_parameters(values), circuit.assign_parameters(values))


@pytest.mark.parametrize("seed", range(12))
def test_control_flow_gives_the_same_distribution(seed):
    circuit = random_program(seed, 4)
    result = qasmap.transpile(circuit, with_jumps(line(5)), optimize=seed % 3, **FAST)
    assert distance(distribution(result), distribution(circuit)) < 1e-9


def test_a_block_may_have_bits_of_its_own():
    block = QuantumCircuit(3, 2)
    block.x(0)
    block.cx([0, 0], [1, 2])
    block.measure(2, 1)
    with block.if_test((1, 1)):
        block.cx(1, 2)
    circuit = QuantumCircuit(3, 5)
    circuit.append(IfElseOp((circuit.clbits[4], 0), block), [2, 1, 0], [4, 3])
    circuit.measure(range(3), range(3))
    result = qasmap.transpile(circuit, line(4), **FAST)
    assert distribution(result) == {(0, 1, 1, 1, 0): pytest.approx(1)}


def test_a_store_keeps_its_place_between_measurements():
    circuit = QuantumCircuit(3, 1)
    saved = circuit.add_var("saved", expr.lift(False))
    circuit.measure(0, 0)
    circuit.store(saved, circuit.clbits[0])
    circuit.measure(1, 0)
    with circuit.if_test(saved):
        circuit.cx([0, 1, 2], [1, 2, 0])
    result = qasmap.transpile(circuit, line(4), **FAST)
    assert [item.operation for item in result.data[:4]] == [i.operation for i in circuit.data[:4]]
    assert list(result.iter_declared_vars()) == [saved] == [result.data[4].operation.condition]


def test_inputs_delays_and_a_backends_own_instructions_stay():
    backend, own = line(2), Instruction("measure_2", 1, 1, [])
    backend.target.add_instruction(own, {(0,): None, (1,): None})
    circuit = QuantumCircuit(1, 1, name="mine", metadata={"run": 3})
    with circuit.if_test(circuit.add_input("flag", types.Bool())):
        circuit.delay(40, 0, "us")
    circuit.append(own, [0], [0])
    result = qasmap.transpile(circuit, backend)
    assert (result.name, result.metadata, result.num_input_vars) == ("mine", {"run": 3}, 1)
    assert [item.name for item in result.data] == ["if_else", "measure_2"]
    assert result.data[0].operation.blocks[0].data[0].operation.unit == "us"


def test_a_loop_is_unrolled_for_a_backend_without_any():
    circuit = QuantumCircuit(2)
    with circuit.for_loop(range(3)) as trip:
        circuit.crx(trip, 0, 1)
    result = qasmap.transpile(circuit, line(2, control_flow=False))
    assert Operator.from_circuit(result).equiv(library.CRXGate(3))


def test_a_loop_that_cannot_be_unrolled_is_refused_by_such_a_backend():
    circuit = QuantumCircuit(1)
    with circuit.for_loop(range(3)):
        circuit.h(0)
        circuit.break_loop()
    with pytest.raises(qasmap.InputError, match="cannot run 'for"):
        qasmap.transpile(circuit, line(2, control_flow=False))


def test_options_are_those_of_map_circuit():
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)
    result = qasmap.transpile(circuit, line(4).target, layout=[3, 0], restore_layout=True)
    assert result.layout.final_index_layout() == [3, 0]
    with pytest.raises(TypeError, match="optimization_level"):
        qasmap.transpile(circuit, line(2), optimization_level=3)
    with pytest.raises(qasmap.InputError, match="there is no objective 'speed'"):
        qasmap.transpile(circuit, line(2), objective="speed")


def test_what_cannot_run_is_refused_with_its_place():
    circuit = QuantumCircuit(2, 1, name="mine")
    circuit.h(0)
    with pytest.raises(qasmap.InputError, match=r"mine.data\[1\] \(secret\): .* no definition"):
        qasmap.transpile(circuit.compose(Gate("secret", 2, []), [0, 1]), line(2))
    with circuit.if_test((0, 1)):
        circuit.x(1)
    with pytest.raises(qasmap.InputError, match="'if"):
        qasmap.transpile(circuit, line(2, control_flow=False))
    with pytest.raises(qasmap.InputError, match="uses 2 qubits"):
        qasmap.transpile(circuit, "line:1")


def test_a_result_that_is_not_proved_is_withheld(monkeypatch):
    unproved = Verdict(Outcome.UNDECIDED, "no proof")
    monkeypatch.setattr(compilation, "verify_mapped_text", lambda *_: unproved)
    with pytest.raises(qasmap.VerificationError, match="no proof"):
        qasmap.transpile(random_program(0, 3), "line:3")
