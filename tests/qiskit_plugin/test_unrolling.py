import pytest
from qiskit import QuantumCircuit
from qiskit.circuit import IfElseOp
from qiskit.providers.fake_provider import GenericBackendV2

import qasmap
from qasmap.qiskit_plugin.unrolling import unroll_loops
from tests.qiskit_plugin.circuits import distance, distribution, random_program

FEATURES = ["if", "while", "switch", "reset", "mid_circuit_measurement"]


def test_generated_programs_keep_their_distribution():
    with_loops = 0
    for seed in range(60):
        circuit = random_program(seed, 3, FEATURES)
        unrolled = unroll_loops(circuit)
        with_loops += "for_loop" in circuit.count_ops()
        assert "for_loop" not in unrolled.count_ops()
        assert distance(distribution(unrolled), distribution(circuit)) < 1e-9, seed
    assert with_loops > 10


def test_a_branch_with_no_else_in_a_loop():
    circuit = QuantumCircuit(2, 2)
    with circuit.for_loop(range(1, 4)) as trip:
        circuit.ry(trip, 0)
        circuit.measure(0, 0)
        with circuit.if_test((0, 1)):
            circuit.rx(trip, 1)
    circuit.measure(1, 1)
    target = GenericBackendV2(2, seed=1).target
    target.add_instruction(IfElseOp, name="if_else")
    result = qasmap.transpile(circuit, target)
    assert distance(distribution(result), distribution(circuit)) < 1e-9


def test_a_break_in_a_switch_keeps_its_own_loop_only():
    circuit = QuantumCircuit(1, 1)
    with circuit.for_loop(range(2)), circuit.for_loop(range(3)):
        circuit.measure(0, 0)
        with circuit.switch(0) as case, case(1):
            circuit.break_loop()
    assert [len(item.operation.params[0]) for item in unroll_loops(circuit).data] == [3, 3]


def test_too_many_trips_are_refused_at_once():
    circuit = QuantumCircuit(1)
    with circuit.for_loop(range(10**6)), circuit.for_loop(range(10**6)):
        circuit.h(0)
    with pytest.raises(qasmap.InputError, match="copy more than 100,000"):
        unroll_loops(circuit)
