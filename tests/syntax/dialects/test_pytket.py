import re
from importlib.resources import files

import pytest
from pytket import Circuit, OpType
from pytket.circuit import if_not_bit, reg_geq, reg_neq
from pytket.qasm import circuit_from_qasm_str, circuit_to_qasm_str
from qiskit import qasm2
from qiskit.quantum_info import Operator

from qasmap.circuit.classical import evaluate
from qasmap.circuit.unitary import equal_up_to_phase
from qasmap.circuit.vendors import HQSLIB
from qasmap.semantics import analyze
from tests.syntax.dialects.trips import (
    ANGLES,
    WIDTH,
    assert_same,
    big_endian,
    mapped,
    placements,
    problems,
)

HEAD = 'OPENQASM 2.0;\ninclude "hqslib1.inc";\nqreg q[5];\ncreg a[4];\ncreg b[2];\ncreg c[4];\n'
# pytket loses gates of these definitions, so Qiskit reads them from its copy of the library.
MISREAD = ("cp", "cu", "rccx", "rc3x", "c3sqrtx")
TRIANGLE = "cx q[0],q[2];\ncx q[2],q[4];\ncx q[4],q[0];\n"


def every_gate(header):
    """One of each kind of gate that pytket can write under this header."""
    circuit, draw = Circuit(WIDTH), placements()
    for kind in OpType.__members__.values():
        for count, width in ((count, width) for count in range(4) for width in (4, 3, 2, 1)):
            try:
                probe = Circuit(WIDTH).add_gate(kind, ANGLES[:count], draw(width))
                probe.get_unitary()
                circuit_to_qasm_str(probe, header)
            except Exception:
                continue
            circuit.append(probe)
            break
    return circuit


def classical_commands(text):
    return sorted(str(each) for each in circuit_from_qasm_str(text, maxwidth=64) if not each.qubits)


@pytest.mark.parametrize("header", ["qelib1", "hqslib1", "hqslib1_dev"])
def test_every_gate(header):
    circuit = every_gate(header)
    assert circuit.n_gates > 45
    result = mapped(circuit_to_qasm_str(circuit, header))
    after = circuit_from_qasm_str(result.qasm).get_unitary()
    assert_same(big_endian(circuit.get_unitary()), big_endian(after), result)


@pytest.mark.parametrize("gate", [gate for gate in HQSLIB if gate.matrix], ids=repr)
def test_the_library_has_the_matrices_that_pytket_reads(gate):
    width, values = len(gate.qubits), ANGLES[: len(gate.parameters)]
    operands = ",".join(f"q[{qubit}]" for qubit in range(width))
    call = f"{gate.name}({','.join(map(str, values))}) {operands};"
    if gate.name in MISREAD:
        library = files("pytket.qasm").joinpath("includes/hqslib1.inc").read_text()
        definition = re.search(rf"gate {gate.name}\b.*?}}", library, re.DOTALL)[0]
        program = f'include "qelib1.inc"; {definition} qreg q[{width}]; {call}'
        program = re.sub(r"\bu\(", "u3(", re.sub(r"\bp\(", "u1(", program))
        assert equal_up_to_phase(gate.matrix(*values), Operator(qasm2.loads(program)).data)
        return
    read = circuit_from_qasm_str(f'OPENQASM 2.0; include "hqslib1.inc"; qreg q[{width}]; {call}')
    assert equal_up_to_phase(gate.matrix(*values), big_endian(read.get_unitary()))


def test_classical_code():
    circuit = Circuit(WIDTH)
    a, b, c, s = (circuit.add_c_register(name, 4) for name in "abcs")
    seed, number = circuit.add_c_register("seed", 64), circuit.add_c_register("number", 32)
    circuit.H(0).CX(0, 2).CX(2, 4).CX(4, 0).S(0).Measure(circuit.qubits[0], a[0])
    circuit.add_c_setreg(5, b).add_c_copyreg(b, s).add_c_setbits([True], [c[1]])
    circuit.add_clexpr_from_logicexp((a ^ b) + (s << 1) * 3 - (a >> 1), c.to_list())
    circuit.add_clexpr_from_logicexp(a[0] | (b[1] & c[2]), [s[0]])
    circuit.add_c_and(a[0], b[0], c[0], condition=b[2])
    circuit.CX(1, 4, condition=reg_geq(c, 3)).ZZMax(0, 3, condition=reg_neq(a, 1))
    circuit.CCX(0, 1, 3, condition=if_not_bit(a[0])).X(2, condition=a[0] ^ b[0])
    circuit.Measure(circuit.qubits[3], b[3], condition=s[0]).Reset(1, condition=s[1])
    circuit.add_conditional_barrier([0, 4], [], [0], 1, "")
    circuit.set_rng_seed(seed).get_rng_num(number).get_job_shot_num(number)
    text = circuit_to_qasm_str(circuit, "hqslib1", maxwidth=64)
    result = mapped(text)

    def without_qubits(text):
        return [
            line for line in text.splitlines() if line and "q[" not in line and "//" not in line
        ]

    assert without_qubits(result.qasm) == without_qubits(text)


def test_pytket_reads_classical_code_back():
    text = HEAD + TRIANGLE + "measure q[0] -> a[0];\nc = a + 1;\nif(c>=2) cx q[1],q[4];\n"
    text += "if(a[0]==1) b[1] = 1;\nif(b[1]!=1) RZZ(0.3) q[0],q[3];\nmeasure q[4] -> b[0];\n"
    assert classical_commands(mapped(text).qasm) == classical_commands(text)


@pytest.mark.parametrize(
    ("statement", "expected"),
    [
        ("c = a ^ b;", 4),
        ("c = a * b + 1;", 13),
        ("c = a ** b;", 4),
        ("c = a | b & 1 << 1;", 6),
        ("b = ~a;", 1),
        ("c = a / 4 - 2;", 15),
        ("if(a>5) c = 1;", 1),
        ("if(a==5) c = 1;", 9),
    ],
)
def test_what_an_assignment_stores(statement, expected):
    store = analyze(HEAD + statement).circuit[0].instruction.statement
    assert evaluate(store.value, lambda load: {"a": 6, "b": 2, "c": 9}[load.name]) == expected


def test_calls_and_ordering_hints_are_kept():
    text = HEAD.replace("hqslib1", "hqslib1_dev") + TRIANGLE
    kept = ["c = decode(a, b);", "a, b = split(c);", "if(b==1) reseed(c);", "tick();"]
    result = mapped(text + "\n".join(kept) + "\norder2 q[0],q[4];\nsleep(0.5) q[0];\n")
    a, b = result.final_layout[0], result.final_layout[4]
    assert result.qasm.splitlines()[-6:] == [*kept, f"order2 q[{a}],q[{b}];", f"sleep(0.5) q[{a}];"]


@pytest.mark.parametrize(
    "statement", ["c = 1;", "if(c>1) x q[0];", "if(c[0]==1) x q[0];", "if(c==1) barrier q;"]
)
def test_plain_openqasm_2_has_none_of_this(statement):
    assert problems(HEAD + statement) == []
    ((message, _),) = problems(HEAD.replace("hqslib1", "qelib1") + statement)
    assert "hqslib1.inc" in message
