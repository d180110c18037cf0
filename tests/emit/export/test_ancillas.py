"""Gates with ancillas do what their plain equals do, whichever command reads them."""

import numpy as np
import pytest
from qiskit import qasm2
from qiskit.quantum_info import Statevector

import qasmap

HEAD = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
GATES = """
gate clean3 a, b, c, d {
  ancilla w[1];
  ccx a, b, w[0];
  ccx w[0], c, d;
  ccx a, b, w[0];
}
gate dirty3 a, b, c, d {
  dirty ancilla w[1];
  ccx a, b, w[0];
  ccx w[0], c, d;
  ccx a, b, w[0];
  ccx w[0], c, d;
}
gate clean4 a, b, c, d, e {
  ancilla w[1];
  clean3 a, b, c, w[0];
  ccx w[0], d, e;
  dirty3 a, b, c, w[0];
}
gate phase a {
  ancilla w[1];
  cx a, w[0];
  t w[0];
  cx a, w[0];
}
"""
PLAIN = {"clean3": "c3x", "dirty3": "c3x", "clean4": "c4x", "phase": "t"}
CASES = [
    (4, "clean3 q[0],q[1],q[2],q[3]; clean3 q[3],q[1],q[0],q[2]; phase q;", 1),
    (5, "dirty3 q[0],q[1],q[2],q[4];", 0),
    (4, "dirty3 q[0],q[1],q[2],q[3]; clean3 q[1],q[2],q[3],q[0];", 1),
    (5, "clean4 q[4],q[1],q[2],q[3],q[0]; phase q[1];", 2),
    (1, "phase q[0];", 1),
]


def state(text):
    circuit = qasm2.loads(text, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    return Statevector(circuit).data


@pytest.mark.parametrize(("width", "calls", "ancillas"), CASES)
@pytest.mark.parametrize("options", [{}, {"optimize": 2}, {"basis": "cz,rz,sx,x"}])
def test_ancillas_are_shared_and_come_back_clean(width, calls, ancillas, options):
    start = f"qreg q[{width}];" + "".join(f"u3(1.{k}, {k}, 2) q[{k}];" for k in range(width))
    text, plain = HEAD + GATES + start + calls, calls
    for name, equal in PLAIN.items():
        plain = plain.replace(name, equal)
    expected = state(HEAD + start + plain)
    assert qasmap.circuit_stats(text).qubits == width + ancillas
    exported = state(qasmap.export_circuit(text, "qasm2"))
    assert abs(np.vdot(expected, exported[: 2**width])) == pytest.approx(1)

    inlined = state(qasmap.optimize_circuit(text, passes="inline,cancel").qasm)
    assert abs(np.vdot(expected, inlined[: 2**width])) == pytest.approx(1)
    assert qasmap.verify_circuit(text, qasmap.optimize_circuit(text, level=2).qasm)

    size = width + ancillas
    result = qasmap.map_circuit(text, f"line:{size}", effort="fast", **options)
    assert qasmap.verify_circuit(text, result.qasm)
    axes = [size - 1 - place for place in reversed(result.final_layout)]
    mapped = state(result.qasm).reshape([2] * size).transpose(axes).ravel()
    assert abs(np.vdot(expected, mapped[: 2**width])) == pytest.approx(1)


def test_a_later_register_and_an_included_definition(tmp_path):
    (tmp_path / "gates.inc").write_text(GATES)
    text = f'{HEAD}include "gates.inc";\nqreg a[1];\nh a;\nphase a;\nqreg ancilla[1];\nx ancilla;'
    result = qasmap.map_circuit(text, "line:3", path=tmp_path / "a.qasm")
    ones = np.flatnonzero(abs(state(result.qasm)) > 0.1).tolist()
    first, second, _ = (1 << place for place in result.final_layout)
    assert ones == [second, first + second]


def test_the_new_words_are_still_plain_names():
    text = f"""{HEAD}gate ancilla dirty {{ h dirty; }}
    gate oracle(ancilla) a, b {{ ancilla a; rz(ancilla) b; }}
    gate dirty ancilla, oracle {{ oracle(1) ancilla, oracle; ancilla oracle; }}
    qreg q[2]; ancilla q[0]; oracle(2) q[0], q[1]; dirty q[1], q[0];
    """
    assert qasmap.circuit_stats(text).operations == {"h": 4, "rz": 2}
    assert qasmap.circuit_stats(f"{HEAD}qreg ancilla[2]; cx ancilla[0], ancilla[1];").gates == 1


def test_formatting_keeps_the_declarations():
    text = f'{HEAD}{GATES}oracle f a, b {{ "f.v" }}\n'
    assert qasmap.format_circuit(text).split() == text.split()


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("ancilla w[1]; x w[1];", "range"),
        ("ancilla a[1];", "already"),
        ("ancilla w[999999999];", "at most"),
        ("ancilla w[1]; } qreg q[2]; g q[0], q[1]; gate e a {", "takes 1 qubit"),
    ],
)
def test_mistakes_are_named(body, cause):
    (found,) = qasmap.check_circuit(f"{HEAD}gate g a {{ {body} }}")
    assert cause in found.message
