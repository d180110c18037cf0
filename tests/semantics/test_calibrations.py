import pytest

from qasmap import InputError, map_circuit

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'


@pytest.mark.parametrize("pulses", ["play(f, w);", "// read\n  bit b = capture_v0(f);"])
def test_pulses_in_line_are_refused_unless_nothing_moves(pulses):
    block = f"cal {{ {pulses} }}\n"
    assert block in map_circuit(f"{HEAD}cx $0, $1;\n{block}", "line:3").qasm
    with pytest.raises(InputError, match=r"4:1: .*pulses cannot follow"):
        map_circuit(f"{HEAD}cx $0, $2;\n{block}", "line:3")


def test_a_calibration_that_only_declares_is_kept():
    block = "cal { extern capture_v0(frame) -> bit; frame f = newframe(d0, 5e9, 0); }\n"
    assert block in map_circuit(f"{HEAD}{block}cx $0, $2;\n", "line:3").qasm


def test_a_gate_that_calls_a_calibrated_one_runs_on_the_qubits_that_it_names():
    gates = "defcal g $0 { }\ngate f a { g a; }\ngate e a { h a; f a; }\n"
    mapped = map_circuit(f"{HEAD}{gates}cx $0, $2; h $0; cx $0, $3; e $0;\n", "line:4")
    assert mapped.swaps and mapped.qasm.endswith("e $0;\n")
