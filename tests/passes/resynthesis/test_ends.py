"""The Clifford gates that meet state 0, and the CX network before the last measurements."""

import random

import pytest
from qiskit import qasm2
from qiskit.quantum_info import Clifford, StabilizerState

import qasmap
from qasmap.circuit import gates
from qasmap.circuit.proof_steps import Part, ProofSteps, Replacement, Rewiring
from tests.passes.resynthesis.programs import HEAD
from tests.verify.test_proof_steps import is_taken


def program(width, statements):
    head = f'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[{width}];\ncreg c[{width}];\n'
    return head + "".join(f"{each};\n" for each in statements)


def random_gates(width, count, names, seed):
    generator = random.Random(seed)
    for name in generator.choices(names, k=count):
        qubits = generator.sample(range(width), 1 + (name in ("cx", "cz", "swap")))
        yield f"{name} {', '.join(f'q[{k}]' for k in qubits)}"


def loaded(text):
    return qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)


@pytest.mark.parametrize("width", [2, 5, 12, 30])
def test_a_clifford_prefix_only_prepares_its_state(width):
    text = program(width, random_gates(width, 30 * width, ["h", "s", "y", "cx", "cz"], width))
    result = qasmap.optimize_circuit(text, preserve="state")
    assert result.two_qubit_gates <= width**2 / 5 + 1
    before, after = (StabilizerState(Clifford(loaded(each))) for each in (text, result.qasm))
    assert before.equiv(after)


def test_a_gate_that_joins_nothing_brings_all_its_qubits_into_the_prefix():
    statements = ["both q[0], q[2]", *["cx q[0], q[1]"] * 3]
    text = program(3, statements).replace("qreg", "gate both a, b { h a; x b; }\nqreg")
    result = qasmap.optimize_circuit(text, preserve="state", level=1)
    before, after = (StabilizerState(Clifford(loaded(each))) for each in (text, result.qasm))
    assert before.equiv(after) and result.two_qubit_gates == 1


@pytest.mark.parametrize(("width", "measured"), [(3, 3), (8, 8), (12, 2), (20, 20)])
def test_each_bit_keeps_its_parity(width, measured):
    def parities(text):
        values, bits = [2 << k for k in range(width)], {}
        for each in (circuit := loaded(text)).data:
            a, *others = (circuit.find_bit(qubit).index for qubit in each.qubits)
            if each.name == "measure":
                bits[circuit.find_bit(each.clbits[0]).index] = values[a]
            elif each.name == "swap":
                values[a], values[others[0]] = values[others[0]], values[a]
            elif each.name not in ("ry", "barrier"):
                values[(others or [a])[0]] ^= values[a] if others else 1
        return bits

    network = random_gates(width, 30 * width, ["cx", "cx", "cx", "swap", "x"], width)
    measurements = (f"measure q[{k}] -> c[{k}]" for k in range(measured))
    text = program(width, ["ry(1) q", *network, "barrier q", *measurements])
    result = qasmap.optimize_circuit(text, preserve="counts")
    assert parities(result.qasm) == parities(text)
    assert result.two_qubit_gates <= width * measured / 2
    assert "barrier q;" in result.qasm


def test_a_swap_becomes_another_measurement():
    swap = ["cx q[0], q[2]", "cx q[2], q[0]", "cx q[0], q[2]"]
    text = program(3, ["ry(1) q[0]", "ry(2) q[2]", *swap, "measure q[0] -> c[0]"])
    result = qasmap.optimize_circuit(text, preserve="counts").qasm
    assert result.endswith("measure q[2] -> c[0];\n")
    assert "cx" not in result
    assert qasmap.verify_circuit(text, result)
    assert not qasmap.verify_circuit(text, result.replace("q[2] ->", "q[0] ->"))
    assert qasmap.map_circuit(text, "line:3", preserve="counts").two_qubit_gates == 0


def test_optimize_keeps_the_couplers_of_physical_qubits():
    chain = "cx $0, $1; cx $1, $2; cx $0, $1; cx $1, $2;"
    text = f"{HEAD}bit[3] c; ry(1) $0; ry(1) $1; ry(1) $2; {chain}"
    text += "".join(f" c[{k}] = measure ${k};" for k in range(3))
    assert "$0, $2" not in qasmap.optimize_circuit(text, preserve="counts").qasm


@pytest.mark.parametrize(
    ("statements", "holds"),
    [
        ("c[0] = measure a;", True),
        ("barrier a, b; c[0] = measure a; h d; c[1] = measure d;", True),
        ("c[0] = measure b;", False),
        ("h a; c[0] = measure a;", False),
        ("c[0] = measure a; cx b, d; c[1] = measure d;", False),
        ("c[0] = measure a; if (c[0]) x d;", False),
        ("c[0] = measure a; c[0] = measure d;", False),
        ("c[0] = measure a; c[1] = measure b;", False),
        ("", False),
    ],
)
def test_the_step_for_a_suffix(statements, holds):
    text = f"{HEAD}qubit a; qubit b; qubit d; bit[2] c; ry(1) a; ry(2) b; swap a, b; {statements}"
    steps = ProofSteps(suffix=Rewiring([2], Replacement((), (0, 1)), (1,)))
    assert is_taken(text, steps, "counts") == holds
    assert not is_taken(text, steps, "state")


@pytest.mark.parametrize(
    ("statements", "positions", "holds"),
    [
        ("h a; cx b, a; cx a, b;", [0, 1, 2], True),
        ("reset a; t d; h a; h d; cx a, b; t a;", [2, 4], True),
        ("h a; z a; cx a, b;", [0, 1, 2], False),
        ("h a; rz(1e-6) a; cx a, b;", [0, 1, 2], False),
        ("x b; h a; cx a, b;", [1, 2], False),
        ("h a; t a; cx a, b;", [0, 2], False),
        ("h a; reset a; cx a, b;", [0, 2], False),
        ("input bool v; h a; if (v) cx a, b;", [0, 1], False),
        ("for int i in [1:2] { h a; cx a, b; }", [1, 2], False),
    ],
)
def test_the_step_for_a_prefix(statements, positions, holds):
    text = f"{HEAD}qubit a; qubit b; qubit d; {statements}"
    bell = Replacement((Part(gates.H, (1,)), Part(gates.CX, (1, 0))), (0, 1))
    steps = ProofSteps(prefix=Rewiring(positions, bell))
    assert is_taken(text, steps, "state") == holds
    assert not is_taken(text, steps, "unitary")
