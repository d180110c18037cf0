"""What the campaign has found, each in its shortest form."""

import pytest

from qasmap import InputError, map_circuit, optimize_circuit, verify_circuit
from qasmap_devices import Device

TWO = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n'
THREE = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
FIRST_IS_DEAD = Device("chip", 4, ((0, 1), (1, 2), (2, 3)), qubit_errors=(1, 0, 0, 0))


@pytest.mark.parametrize(
    "use",
    [
        "if (c) { x q[0]; } else { h q[0]; }",
        "if (c) c = measure q[0];",
        "for int k in [0:1] { x q[0]; }",
        "if (c) { bit b = measure q[0]; cx q[1], q[2]; }",
    ],
)
def test_a_qubit_that_only_a_block_uses_is_kept_off_a_dead_one(use):
    text = f"{THREE}qubit[3] q; bit c; cx q[1], q[2]; {use}"
    assert 0 not in map_circuit(text, FIRST_IS_DEAD).initial_layout
    with pytest.raises(InputError, match="which is dead"):
        map_circuit(text, FIRST_IS_DEAD, layout=[0, 1, 2])
    with pytest.raises(InputError, match="only 3 of chip work"):
        map_circuit(text.replace("[3] q;", "[4] q; x q[3];"), FIRST_IS_DEAD)


@pytest.mark.parametrize("called", ["inner", "outer"])
def test_a_gate_under_a_condition_does_not_stop_the_optimiser(called):
    text = TWO + "gate inner a { h a; h a; h a; } gate outer a { inner a; } qreg q[1]; creg c[1];"
    text += f"if (c == 0) {called} q[0]; t q[0]; t q[0];"
    result = optimize_circuit(text).qasm
    assert "t q[0]" not in result
    assert verify_circuit(text, result)
