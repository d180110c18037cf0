import random
import re

import numpy as np
import pytest
from cirq.contrib.qasm_import import circuit_from_qasm
from pytket.qasm import circuit_from_qasm_str
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.quantum_info import Statevector, random_statevector

import qasmap
from qasmap import check_circuit, map_circuit, verify_circuit
from qasmap.circuit.gates import EXTENSIONS
from qasmap.driver import compilation
from qasmap_devices import Device, load_device
from tests.driver.programs import straight_program

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
TRIANGLE = "cz q[0],q[1]; h q; cz q[1],q[2]; h q; cz q[0],q[2];\n"
DEVICES = [
    load_device("line:5"),
    load_device("grid:2x3"),
    Device("one way", 5, ((1, 0), (1, 2), (3, 2), (2, 4)), directed=True),
    Device("two parts", 7, ((0, 6), (1, 2), (2, 3), (3, 4), (4, 5))),
]


def final_state(text, state, starts, ends, load=QuantumCircuit.from_qasm_str):
    """What the circuit makes of `state`, given where its qubits start and end."""
    circuit = load(text)
    width = max(circuit.num_qubits, max(starts) + 1)
    idle = [[q for q in range(width) if q not in places] for places in (starts, ends)]
    amplitudes = np.zeros(2**width, complex)
    amplitudes[: len(state)] = state
    axes = np.argsort([*starts, *idle[0]])
    placed = amplitudes.reshape([2] * width).T.transpose(axes).T.ravel()
    evolved = Statevector(placed).evolve(circuit, range(circuit.num_qubits)).data
    return evolved.reshape([2] * width).T.transpose([*ends, *idle[1]]).T.ravel()[: len(state)]


def assert_same(source, result, load=QuantumCircuit.from_qasm_str):
    logical = range(result.qubits)
    state = random_statevector(2**result.qubits, seed=1).data
    before = final_state(source, state, logical, logical, load)
    after = final_state(result.qasm, state, result.initial_layout, result.final_layout, load)
    assert abs(np.vdot(before, after)) == pytest.approx(1)


@pytest.mark.parametrize("seed", range(60))
def test_the_rewrite_is_the_same_circuit_and_still_the_authors_file(seed):
    dice = random.Random(seed)
    text, device = straight_program(dice), dice.choice(DEVICES)
    method = dice.choice(["auto", "sipf", "sipf-optimal"])
    result = map_circuit(text, device, method=method, effort="fast")

    assert_same(text, result)
    assert check_circuit(result.qasm, device) == []
    assert result.qasm.count("// inserted") == result.swaps
    assert sorted(re.findall(r"remark \w+", result.qasm)) == sorted(re.findall(r"remark \w+", text))
    assert set(re.findall(r"\r?\n", result.qasm)) == set(re.findall(r"\r?\n", text))
    for declaration in re.findall(r"gate [^}]*}|creg [^;]*;", text):
        assert declaration in result.qasm
    assert map_circuit(result.qasm, device).qasm == result.qasm
    assert verify_circuit(result.qasm, result.qasm)


@pytest.mark.parametrize("gate", EXTENSIONS["qelib1.inc"], ids=repr)
def test_the_result_loads_everywhere_with_any_gate_that_qiskit_adds(gate):
    call = f"{gate.name}({','.join('2' * len(gate.parameters))})".removesuffix("()")
    operands = ",".join(f"q[{qubit}]" for qubit in range(len(gate.qubits)))
    text = f"{HEAD}qreg q[5];\ncreg c[1];\n{TRIANGLE}{call} {operands};\n"
    result = map_circuit(text, "line:5", method="sipf")
    assert_same(text, result)
    measured = result.qasm + "measure q[0] -> c[0];\n"
    for load in (qasm2.loads, circuit_from_qasm_str, circuit_from_qasm):
        assert load(measured) is not None


def test_a_whole_file():
    source = (
        "// A triangle\n" + HEAD + "qreg a[1];\nqreg b[2];  // two\ncreg c[1];\n\n"
        "cz a[0],b[0];\ncrz(pi / 4) b[0],b[1];\n// The far pair\ncz a[0],b[1];  // costly\n"
        "measure a[0] -> c[0];\n"
    )
    text = map_circuit(source, "line:3", layout=[0, 1, 2], keep_order=True).qasm
    moved = "q[1]" if "cz q[1],q[2];  // costly" in text else "q[0]"
    assert re.sub(r"//   .*\n|q\[\d\]", "", text.replace("qreg q[3]", "qreg")) == (
        "// A triangle\nOPENQASM 2.0;\n"
        "// qasmap mapping, format 1: qubit i of this file is qubit i of the device.\n"
        'include "qelib1.inc";\ngate swap a,b { cx a,b; cx b,a; cx a,b; }\n'
        "qreg;\n// two\ncreg c[1];\n\ncz ,;\ncrz(pi / 4) ,;\n"
        "// The far pair\nswap ,;  // inserted\ncz ,;  // costly\nmeasure  -> c[0];\n"
    )
    assert f"measure {moved} -> c[0];" in text
    assert "//   initial:  a[0]=0 b[0]=1 b[1]=2\n" in text


def test_a_file_that_fits_is_left_alone():
    text = HEAD + "qreg a[1]; qreg b[1];\nswap  a, b ;"
    result = map_circuit(text, "line:9")
    assert (result.qasm, result.initial_layout, result.final_layout) == (text, [0, 1], [0, 1])


def test_only_wide_gates_are_opened():
    text = f"{HEAD}qreg q[3]; gate two a,b {{ cx a,b; }} gate three a,b,c {{ two a,c; }}"
    text += "three q[0],q[1],q[2];"
    assert re.findall(r"(?m)^\w+(?= q\[\d\],)", map_circuit(text, "line:3").qasm) == ["two"]


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "gate swap a,b { cx a,b; }\nqreg q[3];\n" + TRIANGLE + "swap q[0],q[1];",
        HEAD + "qreg q[3];\n" + TRIANGLE + "gate swap a,b { cx b,a; cx a,b; cx b,a; }",
        HEAD + "qreg q[3];\ncreg swap[1];\n" + TRIANGLE,
        HEAD + "qreg a[1]; qreg b[2]; creg q[1]; cx a[0],b; h b; cx b[0],b[1];",
        "OPENQASM 2.0; qreg q[3]; CX q[0],q[1]; CX q[1],q[2]; U(1,2,3) q; CX q[2],q[0];",
    ],
    ids=["false swap", "late swap", "register swap", "register q", "no library"],
)
@pytest.mark.parametrize("device", [DEVICES[0], DEVICES[2]], ids=repr)
def test_names_that_the_rewrite_wants_may_be_taken(text, device):
    assert_same(text, map_circuit(text, device, keep_order=True), qasm2.loads)


def test_openqasm_3_gets_physical_qubits():
    text = f'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\n{TRIANGLE}cp(τ / 8) q[-1], q[0];'
    result = map_circuit(text, "line:3")
    assert "qubit[" not in result.qasm
    assert "cp(τ / 8) $" in result.qasm
    assert_same(text, result, qasm3.loads)


def test_an_include_stays_unless_it_has_qubits_or_operations(tmp_path):
    (tmp_path / "gates.inc").write_text("gate link a,b { cz a,b; }")
    (tmp_path / "start.inc").write_text("// the start\nqreg q[3];\ncreg c[1];\nx q[0];\n")
    text = f'{HEAD}include "gates.inc";\ninclude "start.inc";\n{TRIANGLE}link q[0],q[1];'
    result = map_circuit(text, "line:3", path=tmp_path / "main.qasm")
    assert re.findall(r'include "(.*)"', result.qasm) == ["qelib1.inc", "gates.inc"]
    assert "// the start" in result.qasm
    assert_same(text, result, lambda each: qasm2.loads(each, include_path=[tmp_path]))


def test_mapping_again_replaces_the_header():
    once = map_circuit(HEAD + "qreg q[3];\n" + TRIANGLE, "line:3").qasm
    twice = map_circuit(once + TRIANGLE, "line:4").qasm
    assert (twice.count("qasmap mapping"), twice.count("gate swap")) == (1, 1)
    assert verify_circuit(once + TRIANGLE, twice)


def test_the_header_spells_out_a_device_that_has_no_name_of_its_own():
    text = HEAD + "qreg q[3];\n" + TRIANGLE
    result = map_circuit(text, Device("line:3", 3, ((1, 0), (0, 2)), directed=True))
    assert "//   couplers: 1>0 0>2\n" in result.qasm
    assert verify_circuit(text, result.qasm)
    assert verify_circuit(text, result.qasm.replace("0>2", "1>2")).outcome == "different"


def test_the_header_keeps_the_dead_qubits_of_such_a_device():
    text = HEAD + "qreg q[3];\nqreg lone[1];\nh lone;\n" + TRIANGLE
    device = Device("mine", 5, ((1, 2), (2, 3), (3, 4)), readout_errors=(1, 0, 0, 0, 0))
    mapped = map_circuit(text, device).qasm
    assert "//   dead:     0\n" in mapped and verify_circuit(text, mapped)
    problem, _unused = check_circuit(mapped + "h q[0];\n")
    assert problem.code == "dead-coupler"
    assert "dead qubit" in verify_circuit(text, mapped.replace("dead:     0", "dead: 1")).reason
    for damage in "dead: 5", "dead: none":
        with pytest.raises(qasmap.InputError, match="the header is damaged"):
            verify_circuit(text, mapped.replace("dead:     0", damage))


def test_a_wrong_rewrite_never_leaves(monkeypatch):
    rewrite = compilation.rewrite
    monkeypatch.setattr(
        compilation, "rewrite", lambda *given: rewrite(*given).replace("\nh ", "\nx ", 1)
    )
    with pytest.raises(qasmap.VerificationError):
        map_circuit(HEAD + "qreg q[3];\n" + TRIANGLE, "line:3")
