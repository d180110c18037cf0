from dataclasses import replace

import pytest

from qasmap.base.problems import Code
from qasmap.verify import connectivity_violations
from qasmap_devices import load_device
from tests.verify.test_cases import circuit

HEAD = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[5];\n'
LINE = replace(load_device("line:4"), edge_errors=(0.01, 0.01, 1.0))
ONE_WAY = replace(LINE, directed=True)


@pytest.mark.parametrize(
    ("text", "device", "code"),
    [
        ("cx q[1], q[0]; h q[3]; barrier q[0], q[2], q[3];", LINE, None),
        ("cx q[0], q[1]; swap q[1], q[0];", ONE_WAY, None),
        ("gate mine a, b { cx b, a; cx a, b; cx b, a; } mine q[1], q[0];", ONE_WAY, None),
        ("gate swap a, b { cx a, b; } swap q[1], q[0];", ONE_WAY, Code.WRONG_DIRECTION),
        ("cz q[1], q[0];", ONE_WAY, Code.WRONG_DIRECTION),
        ("swap q[0], q[2];", ONE_WAY, Code.NON_ADJACENT),
        ("ccx q[0], q[1], q[2];", LINE, Code.NON_ADJACENT),
        ("cx q[3], q[2];", LINE, Code.DEAD_COUPLER),
        ("cx q[3], q[4];", LINE, Code.TOO_WIDE),
    ],
)
def test_misfits(text, device, code):
    found = connectivity_violations(circuit(HEAD + text), device)
    assert [problem.code for problem in found] == ([code] if code else [])


def test_a_misfit_names_its_gate():
    text = HEAD + "h q[0]; cx q[0], q[2];"
    (problem,) = connectivity_violations(circuit(text), LINE)
    assert problem.span.of(text) == "cx q[0], q[2];"
    assert problem.message == "`cx q[0], q[2]` is on qubits that line:4 does not couple"
