import random

import pytest
from qiskit import QuantumCircuit, QuantumRegister, generate_preset_pass_manager, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.classical import expr, types
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.circuit.random import random_circuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, random_unitary
from qiskit.transpiler import CouplingMap, InstructionProperties, Target, TranspilerError
from qiskit_aer import AerSimulator

from qasmap.qiskit_plugin import passes
from qasmap.verify import Outcome, Verdict
from tests.qiskit_plugin.circuits import distance, distribution, random_program, with_jumps

OURS = {"layout_method": "qasmap", "routing_method": "qasmap"}
RING = CouplingMap.from_ring(6)


def backend(**more):
    return GenericBackendV2(6, ["cz", "rz", "sx", "x"], coupling_map=RING, seed=1, **more)


def pairs(circuit):
    gates = (item for item in circuit.data if len(item.qubits) == 2 and item.name != "barrier")
    return {tuple(sorted(circuit.find_bit(q).index for q in item.qubits)) for item in gates}


@pytest.mark.parametrize("seed", range(24))
def test_the_result_is_the_same_operator_under_its_layouts(seed):
    rng = random.Random(seed)
    width = rng.randint(3, 6)
    circuit = QuantumCircuit(QuantumRegister(1, "ancilla_a"), QuantumRegister(width - 1, "b"))
    circuit.compose(random_circuit(width, 5, max_operands=3, seed=seed), inplace=True)
    circuit.barrier(0, 2)
    circuit.swap(0, width - 1)
    circuit.unitary(random_unitary(4, seed), [1, 0])
    for _ in range(6):
        circuit.cx(*rng.sample(range(width), 2))
    chip = rng.choice(
        [
            {"backend": backend()},
            {"coupling_map": RING},
            {"coupling_map": CouplingMap.from_line(6, False), "basis_gates": ["cx", "u"]},
        ]
    )
    methods = rng.choice(
        [
            OURS,
            OURS,
            {"layout_method": "qasmap"},
            {"layout_method": "trivial", "routing_method": "qasmap"},
            {**OURS, "initial_layout": rng.sample(range(6), width)},
        ]
    )
    routed = transpile(circuit, optimization_level=seed % 4, seed_transpiler=1, **chip, **methods)
    assert pairs(routed) <= set(RING.get_edges())
    assert Operator.from_circuit(routed).equiv(
        Operator(circuit).expand(Operator(QuantumCircuit(6 - width)))
        if width < 6
        else Operator(circuit)
    )
    starts = routed.layout.initial_index_layout(filter_ancillas=True)
    assert starts == methods.get("initial_layout", starts)
    assert starts == [routed.layout.initial_layout[qubit] for qubit in circuit.qubits]


@pytest.mark.parametrize("level", range(4))
def test_dead_couplers_are_avoided_and_measurements_follow_their_qubits(level):
    target = backend().target
    for arc in (0, 1), (1, 0):
        target.update_instruction_properties("cz", arc, InstructionProperties(error=1.0))
    circuit = QuantumCircuit(6)
    circuit.rx(Parameter("angle"), 0)
    for qubit in range(6):
        circuit.cx(qubit, (qubit + 1) % 6)
    circuit.measure_all()
    for fixed in ({}, {"initial_layout": range(6)}):
        routed = transpile(circuit, target=target, optimization_level=level, **OURS, **fixed)
        assert (0, 1) not in pairs(routed)
        bound = routed.assign_parameters([3.141592653589793])
        assert AerSimulator().run(bound, shots=8).result().get_counts() == {"111110": 8}


def test_control_flow_keeps_its_order():
    circuit = QuantumCircuit(4, 4)
    circuit.x(0)
    circuit.cx([0, 0, 0], [1, 2, 3])
    circuit.measure(3, 0)
    with circuit.if_test(expr.equal(circuit.cregs[0], 1)):
        circuit.cx(1, 2)
    with circuit.if_test((0, 1)):
        circuit.x([0, 1, 3])
    circuit.cx(2, 0)
    circuit.measure(range(4), range(4))
    circuit.x(0)
    routed = transpile(circuit, coupling_map=CouplingMap.from_line(5), **OURS)
    counts = (AerSimulator().run(each, shots=4).result().get_counts() for each in (circuit, routed))
    assert list(counts) == [{"0000": 4}] * 2


def test_a_store_stays_between_the_measurement_and_the_branch():
    circuit = QuantumCircuit(5, 1)
    flag = circuit.add_input("flag", types.Bool())
    circuit.cx([0, 0, 0], [1, 2, 3])
    circuit.measure(3, 0)
    circuit.store(flag, circuit.clbits[0])
    with circuit.if_test(flag):
        circuit.x(4)
    routed = transpile(circuit, coupling_map=RING, optimization_level=0, **OURS)
    names = [item.name for item in routed.data if item.name not in ("cx", "swap")]
    assert names == ["measure", "store", "if_else"]


def test_what_cannot_be_mapped_is_a_transpiler_error():
    circuit = QuantumCircuit(3)
    circuit.cx([0, 1], [1, 2])
    with pytest.raises(TranspilerError, match="join at most 2"):
        transpile(circuit, coupling_map=CouplingMap([[0, 1], [2, 3]]), **OURS)


def test_there_is_nothing_to_route_without_couplers():
    circuit = QuantumCircuit(3)
    circuit.cx(0, 2)
    assert pairs(transpile(circuit, initial_layout=[2, 0, 1], **OURS)) == {(1, 2)}


def test_a_qubit_that_only_control_flow_uses_is_not_placed_on_a_dead_one():
    target = backend(control_flow=True).target
    for gate in "sx", "x":
        target.update_instruction_properties(gate, (0,), InstructionProperties(error=1.0))
    circuit = QuantumCircuit(6, 1)
    circuit.cx([2, 3, 4], [3, 4, 2])
    circuit.measure(5, 0)
    with circuit.if_test((0, 1)):
        circuit.x(1)
    routed = transpile(circuit, target=target, layout_method="qasmap", optimization_level=0)
    assert routed.layout.initial_index_layout()[0] == 0


def test_a_route_that_is_not_proved_is_refused(monkeypatch):
    monkeypatch.setattr(passes, "compare", lambda *_: Verdict(Outcome.UNDECIDED, "no proof"))
    with pytest.raises(TranspilerError, match="failed verification: no proof"):
        transpile(random_circuit(4, 4, max_operands=2, seed=1), backend(), **OURS)


@pytest.mark.parametrize("seed", range(12))
def test_routing_inside_control_flow_gives_the_same_distribution(seed):
    circuit = random_program(seed, 5)
    methods = OURS if seed % 3 else {"routing_method": "qasmap"}
    chip = with_jumps(backend(control_flow=True))
    routed = transpile(circuit, chip, optimization_level=seed % 2, **methods)
    assert distance(distribution(routed), distribution(circuit)) < 1e-9


@pytest.mark.parametrize("dead", [[("sx", (0,))], [("cz", (0, 1)), ("cz", (2, 3))]])
def test_qiskits_layout_is_replaced_where_dead_parts_leave_no_route(dead):
    target = backend().target
    for gate, qubits in dead:
        for way in {qubits, qubits[::-1]}:
            target.update_instruction_properties(gate, way, InstructionProperties(error=1.0))
    circuit = random_circuit(4, 6, max_operands=2, seed=3)
    methods = {"layout_method": "trivial", "routing_method": "qasmap", "optimization_level": 1}
    routed = transpile(circuit, target=target, **methods)
    assert pairs(routed).isdisjoint(qubits for _, qubits in dead)
    assert routed.layout.initial_index_layout()[:4] != [0, 1, 2, 3]
    assert Operator.from_circuit(routed).equiv(Operator(QuantumCircuit(6).compose(circuit)))
    with pytest.raises(TranspilerError, match="the layout puts"):
        transpile(circuit, target=target, initial_layout=range(4), routing_method="qasmap")


def test_the_routing_methods_name_chooses_the_objective():
    target = backend().target
    for arc in target["cz"]:
        error = 1e-5 if set(arc) == {3, 4} else 0.1
        target.update_instruction_properties("cz", arc, InstructionProperties(error=error))
    circuit = QuantumCircuit(2)
    circuit.cx(0, 1)

    def used(routing):
        return pairs(transpile(circuit, target=target, **OURS | {"routing_method": routing}))

    assert used("qasmap_fidelity") == used("qasmap") == {(3, 4)} != used("qasmap_swaps")
    assert len(used("qasmap_depth")) == 1


@pytest.mark.parametrize(
    ("first", "second", "is_priced"),
    [("cz", "cz", True), ("cz", "dcx", False), ("dcx", "dcx", False)],
)
def test_a_route_is_priced_in_the_backends_basis_if_we_know_it(
    first, second, is_priced, monkeypatch
):
    known, chip = get_standard_gate_name_mapping(), Target(num_qubits=3)
    for name in ("rz", "sx", "x"):
        chip.add_instruction(known[name], {(qubit,): None for qubit in range(3)})
    for name in {first, second}:
        couplers = [pair for pair, gate in [((0, 1), first), ((1, 2), second)] if gate == name]
        chip.add_instruction(known[name], {p[::way]: None for p in couplers for way in (1, -1)})
    targets, stage = [], passes.routing_stage
    monkeypatch.setattr(passes, "routing_stage", lambda o, t: targets.append(t) or stage(o, t))
    circuit = QuantumCircuit(3)
    circuit.cx([0, 1, 2], [1, 2, 0])
    manager = generate_preset_pass_manager(2, target=chip, **OURS)
    manager.translation = manager.optimization = manager.scheduling = None
    assert Operator.from_circuit(manager.run(circuit)).equiv(circuit)
    assert [each.basis is not None for each in targets] == [is_priced]
