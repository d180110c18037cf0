import random

import pytest

from qasmap import map_circuit, optimize_circuit, verify_circuit
from tests.passes.optimization.circuits import HEAD as HEAD2
from tests.passes.optimization.circuits import operator
from tests.passes.resynthesis.pauli_programs import HEAD, gadget, gadgets, program_of
from tests.passes.resynthesis.programs import Program, Subject, World, by_names, distance

EXCITATION = ["XXXY", "XXYX", "XYXX", "YXXX", "YYYX", "YYXY", "YXYY", "XYYY"]


def excitation(qubits, angle="0.1"):
    strings = (dict(zip(qubits, each, strict=True)) for each in EXCITATION)
    return "\n".join(gadget(each, f"{k + 1}*{angle}") for k, each in enumerate(strings)) + "\n"


def test_a_double_excitation_takes_at_most_14_cx():
    text = f"{HEAD2}qreg q[4];\n{excitation(range(4))}"
    result = optimize_circuit(text, level=2)
    assert result.two_qubit_gates <= 14 < result.two_qubit_gates_before / 3
    assert operator(result.qasm).equiv(operator(text))


def test_windows_are_found_between_other_gates_in_a_wide_circuit():
    parts = [
        excitation(range(k, k + 4), "a") + f"ccx q[{k}], q[{k + 3}], q[{k + 4}];\n"
        for k in range(0, 60, 4)
    ]
    text = f"{HEAD}input float a;\nqubit[61] q;\n" + "".join(parts)
    result = optimize_circuit(text, passes=["pauli"])
    assert result.qasm.count("ccx") == 15 and result.qasm.count("cx") <= 15 * 16
    assert verify_circuit(text, result.qasm).outcome == "same"


def test_clifford_t_stays_clifford_t():
    text = f"{HEAD}qubit[4] q;\n{gadgets(random.Random(0), 4, 9, ['pi/4'])}"
    assert "ry(" not in optimize_circuit(text, level=3).qasm


@pytest.mark.parametrize("seed", range(4))
def test_structured_programs_keep_their_meaning(seed):
    text = program_of(random.Random(seed), 4)
    result = optimize_circuit(text, passes=["pauli"]).qasm
    assert result != text
    assert (
        distance(Subject(Program(text)), Subject(Program(result)), World(1, 1), by_names({"c"}))
        < 1e-9
    )


def test_windows_are_routed_where_no_network_can_hold_the_program():
    parts = (excitation(range(k, k + 4), "a") for k in range(0, 9, 3))
    text = f"{HEAD}input float a;\nqubit[10] q;\n{''.join(parts)}"
    text += "bit c = measure q[0];\nif (c) cx q[1], q[2];\n"
    plain, best = (map_circuit(text, "line:10", optimize=level, effort="fast") for level in (1, 3))
    assert best.two_qubit_gates < 0.8 * plain.two_qubit_gates
    assert verify_circuit(text, best.qasm).outcome == "same"
