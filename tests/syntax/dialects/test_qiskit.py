import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, transpile
from qiskit.circuit import Gate, Parameter, ParameterVector, library
from qiskit.circuit.classical import expr, types
from qiskit.quantum_info import Operator, SparsePauliOp, random_unitary
from qiskit_aer import AerSimulator

from tests.syntax.dialects.trips import ANGLES, WIDTH, assert_same, mapped, placements

STANDARD = [
    type(gate)(*ANGLES[: len(gate.params)]) if gate.params else gate
    for gate in library.get_standard_gate_name_mapping().values()
    if isinstance(gate, Gate) and gate.num_qubits
]
BUILT = [
    *(library.MCXGate(3), library.MCXGate(4, ctrl_state=5), library.MCPhaseGate(0.3, 3)),
    *(library.CXGate(ctrl_state=0), library.RYGate(0.3).control(2, annotated=False)),
    library.UnitaryGate(random_unitary(4, seed=1)),
    library.PauliEvolutionGate(SparsePauliOp(["XYZ", "ZIZ"]), 0.3),
    *(library.QFTGate(3), library.PermutationGate([2, 0, 1])),
]


def on_random_qubits(gates):
    circuit, draw = QuantumCircuit(WIDTH, global_phase=0.3), placements()
    for gate in gates:
        circuit.append(gate, draw(gate.num_qubits))
    return circuit


def outcomes(circuit):
    simulator = AerSimulator()
    ready = transpile(circuit, simulator, optimization_level=0)
    return set(simulator.run(ready, shots=64, seed_simulator=1).result().get_counts())


def tangled(*registers):
    """It needs a swap on a line, and leaves qubits 2 and 4 at 1."""
    circuit = QuantumCircuit(QuantumRegister(WIDTH, "q"), *registers)
    circuit.x(0)
    circuit.cx([0, 2, 4], [2, 4, 0])
    return circuit


@pytest.mark.parametrize("gates", [STANDARD, BUILT], ids=["standard", "built"])
@pytest.mark.parametrize(
    ("write", "read"), [(qasm2.dumps, qasm2.loads), (qasm3.dumps, qasm3.loads)], ids=["2", "3"]
)
def test_every_gate(gates, write, read):
    text = write(on_random_qubits(gates))
    original = QuantumCircuit.from_qasm_str(text) if write is qasm2.dumps else read(text)
    result = mapped(text)
    assert_same(Operator(original).data, Operator(read(result.qasm)).data, result)


def test_parameters_stay_symbolic():
    theta, vector = Parameter("θ"), ParameterVector("x", 2)
    inner = QuantumCircuit(3, name="layer")
    inner.rzz(theta / 2, 0, 2)
    inner.cry(-theta, 1, 0)
    gates = [
        library.RXXGate(2 * theta + vector[0]),
        library.CUGate(theta, vector[1] / 3, 0.3, vector[0] * theta),
        inner.to_gate(),
        library.MCPhaseGate(vector[1], 2),
    ]
    text = qasm3.dumps(on_random_qubits(gates * 2))
    result = mapped(text)
    bound = (qasm3.loads(each).assign_parameters(ANGLES[:3]) for each in (text, result.qasm))
    assert_same(*(Operator(each).data for each in bound), result)


def test_conditions_in_version_2():
    circuit = tangled(flag := ClassicalRegister(1, "flag"), out := ClassicalRegister(WIDTH, "out"))
    circuit.measure(2, flag[0])
    with circuit.if_test((flag, 1)):
        circuit.ccx(2, 4, 1)
    circuit.reset(2)
    circuit.measure(range(WIDTH), out)
    assert outcomes(qasm2.loads(mapped(qasm2.dumps(circuit)).qasm)) == outcomes(circuit)


def test_branches_and_loops():
    circuit = tangled(flag := ClassicalRegister(2, "flag"), out := ClassicalRegister(WIDTH, "out"))
    circuit.h(1)
    circuit.measure([1, 2], flag)
    with circuit.if_test((flag[0], 1)) as otherwise:
        circuit.cx(4, 0)
    with otherwise:
        circuit.ccx(2, 4, 3)
    with circuit.for_loop(range(3)):
        circuit.cx(4, 1)
        circuit.cx(1, 3)
    with circuit.while_loop((flag, 3)):
        circuit.cx(4, 2)
        circuit.measure(2, flag[1])
    circuit.barrier()
    circuit.delay(100, 0)
    circuit.measure(range(WIDTH), out)
    assert outcomes(qasm3.loads(mapped(qasm3.dumps(circuit)).qasm)) == outcomes(circuit)


def test_what_qiskit_writes_but_cannot_read():
    circuit = tangled(flag := ClassicalRegister(2, "flag"))
    limit = circuit.add_input("limit", types.Uint(2))
    wait = circuit.add_stretch("wait")
    circuit.measure([1, 2], flag)
    seen = circuit.add_var("seen", expr.logic_and(flag[0], expr.logic_not(flag[1])))
    with circuit.switch(expr.bit_xor(flag, 1)) as case:
        with case(0, 1):
            circuit.cx(0, 3)
        with case(case.DEFAULT):
            circuit.cx(1, 4)
    with circuit.while_loop(expr.logic_or(seen, expr.less(flag, limit))):
        circuit.store(seen, expr.index(expr.shift_left(flag, 1), 1))
        circuit.cz(0, 4)
        with circuit.if_test(seen):
            circuit.break_loop()
    with circuit.for_loop([1, 5]) as turn:
        circuit.rx(turn * 0.5, 0)
    with circuit.box(duration=200, unit="ns"):
        circuit.delay(wait, 1)
        circuit.ecr(1, 3)
    assert "switch" in mapped(qasm3.dumps(circuit)).qasm


def test_a_transpiled_circuit_moves_to_another_chip():
    ring = [(qubit, (qubit + 2) % WIDTH) for qubit in range(WIDTH)]
    circuit = transpile(
        on_random_qubits(STANDARD[:20]),
        coupling_map=[list(each) for each in ring],
        basis_gates=["ecr", "rz", "sx", "x"],
        optimization_level=1,
        seed_transpiler=1,
    )
    result = mapped(qasm3.dumps(circuit))
    assert_same(Operator(circuit).data, Operator(qasm3.loads(result.qasm)).data, result)
