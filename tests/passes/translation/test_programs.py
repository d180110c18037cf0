"""What users see of a basis."""

import random
import re
from dataclasses import replace
from pathlib import Path

import pytest
from qiskit import qasm3
from qiskit.circuit.library import ECRGate
from qiskit.quantum_info import Operator
from qiskit.transpiler import CouplingMap, Target
from qiskit.transpiler.passes import CheckGateDirection, CheckMap, GatesInBasis

from qasmap import InputError, check_circuit, map_circuit, verify_circuit
from qasmap_devices import load_device
from tests.driver.interpreter import distribution
from tests.driver.programs import WIDTH, DynamicProgram
from tests.driver.test_dynamic import HEAD, ONE_WAY
from tests.passes.translation.circuits import program, random_statements, read

ADDER = (Path(__file__).parents[3] / "examples/adder.qasm").read_text(encoding="utf-8")
WIDE = program(30, [*random_statements(random.Random(3), 30, 60), "measure q[3] -> c[0];"])


def native(body, device="line:3", basis="native", **options):
    text = map_circuit(HEAD + body, device, basis=basis, **options).qasm
    return [line for line in text.splitlines()[2:] if line and not line.startswith("//  ")][1:]


@pytest.mark.parametrize("name", ["ibm_fez", "ibm_sherbrooke"])
@pytest.mark.parametrize("text", [ADDER, WIDE], ids=["adder", "wide"])
def test_qiskit_accepts_gates_couplers_and_directions(name, text):
    device = load_device(name)
    couplers = CouplingMap(device.live_edges)
    if not device.directed:
        couplers.make_symmetric()
    target = Target.from_configuration([*device.basis, "measure"], device.qubits, couplers)
    result = map_circuit(text, device, basis="native", effort="fast")
    circuit = (qasm3.loads if "OPENQASM 3" in text else read)(result.qasm)
    for check, answer in (
        (GatesInBasis(target=target), "all_gates_in_basis"),
        (CheckMap(target), "is_swap_mapped"),
        (CheckGateDirection(couplers, target), "is_direction_mapped"),
    ):
        check(circuit)
        assert check.property_set[answer], answer
    assert result.two_qubit_gates == circuit.count_ops()[device.basis[0]]
    assert check_circuit(result.qasm, native=True) == []
    assert verify_circuit(text, result.qasm)
    assert map_circuit(result.qasm, device, basis="native").qasm == result.qasm


def test_our_ecr_is_qiskits():
    text = map_circuit(program(2, ["cx q[0], q[1];"]), "line:2", basis="ecr,rz,sx,x").qasm
    (ecr,) = (item.operation for item in read(text).data if item.name == "ecr")
    assert Operator(ecr).equiv(ECRGate())


def test_a_file_for_one_chip_is_mapped_to_another():
    first = map_circuit(program(3, ["ccx q[0], q[1], q[2];"]), "line:3", basis="native").qasm
    second = map_circuit(first, "line:3", basis="ecr,rz,sx,x").qasm
    assert read(second).count_ops().keys() <= {"ecr", "rz", "sx", "x"}


@pytest.mark.parametrize(
    ("body", "count"),
    [
        ("cx $0, $1; swap $0, $1;", 2),
        ("cp(0.3) $0, $1; swap $0, $1;", 3),
        ("cx $0, $1; t $0; cx $0, $2; x $1; cx $0, $1;", 1),
        ("crx(0.3) $0, $1; cry(0.4) $1, $0; cx $0, $1; ch $1, $0;", 3),
        ("cp(pi) $0, $1;", 1),
        ("cx $0, $1; barrier $0; cx $0, $1;", 2),
        ("cx $0, $1; delay[5ns] $1; cx $0, $1;", 2),
        ("cx $0, $1; int n = 1; cx $0, $1;", 2),
        ("ccx $0, $1, $2; x $2; ccx $1, $0, $2;", 0),
    ],
)
def test_two_qubit_gates(body, count):
    assert map_circuit(HEAD + body, "ring:3", basis="native").two_qubit_gates == count


@pytest.mark.parametrize("gate", ["cx", "cz", "cy"])
def test_gates_that_cancel_cost_no_swap(gate):
    body = f"cx $0, $1; {gate} $0, $3; s $0; {gate} $0, $3;"
    result = map_circuit(HEAD + body, "line:4", basis="native")
    assert (result.swaps + result.bridges, result.two_qubit_gates) == (0, 1)


def test_the_text_keeps_comments_unknowns_and_multiples_of_pi():
    body = "input float w;\n// first\nh $0;\nt $0;  // why\nrz(w / 2) $1;\n"
    assert native(body) == [
        "input float w;",
        "// first",
        "rz(pi/2) $0;",
        "sx $0;",
        "rz(3*pi/4) $0;  // why",
        "rz(w / 2) $1;",
    ]


def test_conditions_and_annotations_stay():
    lines = native("bit b;\nb = measure $0;\n@note\nh $1;\nif (b) { s $2; }\n")
    assert lines[lines.index("@note") + 1] == "rz(pi/2) $1;"
    assert re.search(r"if.*\s*rz\(pi/2\) \$2;", "\n".join(lines))


def test_a_verbatim_box_is_left_alone():
    box = "box {\n  sx $0;\n  sx $0;\n  cz $0, $1;\n  cz $0, $1;\n}"
    assert box in "\n".join(native(f"h $0;\n#pragma braket verbatim\n{box}"))


@pytest.mark.parametrize("seed", range(10))
def test_dynamic_programs_keep_their_distribution(seed):
    dice = random.Random(seed)
    text, device = DynamicProgram(dice).text(), dice.choice([load_device("ring:5"), ONE_WAY])
    result = map_circuit(text, device, basis="native", effort="fast")
    before = distribution(text, WIDTH, range(WIDTH))
    after = distribution(result.qasm, device.qubits, result.final_layout)
    assert max(abs(before[key] - after[key]) for key in {*before, *after}) < 1e-9
    assert check_circuit(result.qasm, device, native=True) == []


@pytest.mark.parametrize(
    "options",
    [{"seed": 7}, {"objective": "fidelity"}, {"layout": range(40, 70)}, {"keep_order": True}],
    ids=str,
)
def test_the_header_is_enough_to_verify(options):
    device = replace(load_device("ibm_fez"), name="ours")
    result = map_circuit(WIDE, device, basis="native", effort="fast", **options)
    assert verify_circuit(WIDE, result.qasm)


def test_tiny_angles_that_add_up_are_proved():
    text = program(2, ["rz(pi/2^42) q[0];"] * 2 + ["if(c==1) cz q[0], q[1];"])
    assert verify_circuit(text, map_circuit(text, "line:2", basis="cx,u3").qasm)


def test_verify_refuses_a_gate_outside_the_basis():
    mapped = map_circuit(ADDER, "ibm_fez", basis="native").qasm
    verdict = verify_circuit(ADDER, mapped.replace("\nsx ", "\nrx(pi/2) ", 1))
    assert (verdict.outcome, "basis" in verdict.reason) == ("different", True)


@pytest.mark.parametrize(
    ("text", "basis", "message"),
    [
        (HEAD + "h $0;", "rz,sx,x", "needs one of cz"),
        (HEAD + "h $0;", "cz,rz,x", "rz with one of sx"),
        (HEAD + "h $0;", "cz,rz,sz", "names 'sz'"),
        (HEAD + "#pragma braket verbatim\nbox { h $0; }", "native", "4:7: .*verbatim.*'h'"),
        (HEAD + "cx $0, $2; cx[9ns] $0, $1;", "native", "3:12: .*timed.*'cx'"),
        ("OPENQASM 3; qubit[2] q; h q[0]; cnot q[0], q[1];", "cx,u3", "dialect has 'U'"),
        (program(1, ["opaque o a;", "o q[0];"]), "native", "6:1: .*opaque.*'o'"),
        (program(1, ["creg sx[1];", "h q[0];"]), "native", "5:.*another name"),
    ],
)
def test_refusals(text, basis, message):
    with pytest.raises(InputError, match=message):
        map_circuit(text, "line:3", basis=basis)


def test_check_flags_what_the_device_would_reject(tmp_path):
    text = program(2, ["gate sx a { h a; }", "sx q[0];", "x q[0];", "cx q[0], q[1];"])
    assert check_circuit(text, "line:2") == []
    found = check_circuit(text, "line:2", native=True)
    assert [(each.line, each.code) for each in found] == [(6, "not-native"), (8, "not-native")]
    (tmp_path / "qasmap.toml").write_text('basis = ["cx", "rz", "sx", "x"]', encoding="utf-8")
    assert len(check_circuit(text, "line:2", path=tmp_path / "a.qasm", native=True)) == 1


def test_too_many_toffolis_are_refused_before_they_are_opened():
    levels = [f"gate g{n + 1} a, b, c {{ g{n} a, b, c; g{n} c, a, b; }}" for n in range(40)]
    text = program(3, ["gate g0 a, b, c { ccx a, b, c; }", *levels, "g40 q[0], q[1], q[2];"])
    with pytest.raises(InputError, match="more than 10,000,000 operations"):
        map_circuit(text, "line:3", basis="native")
