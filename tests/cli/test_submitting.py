from pathlib import Path

import pytest

from qasmap import map_circuit

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\nbit[3] c;\n'
GHZ = HEAD + "h q[0];\ncx q[0], q[1];\ncx q[0], q[2];\ncx q[1], q[2];\nc = measure q;\n"


@pytest.fixture(autouse=True)
def _circuit(qasmap):
    Path("ghz.qasm").write_text(GHZ)


def test_map_to_is_map_and_then_export(qasmap):
    mapping = "map ghz.qasm -d iqm_garnet --basis native"
    assert qasmap(f"{mapping} -o mapped.qasm").code == 0
    program = qasmap(f"{mapping} --to braket").out
    assert program == qasmap("export mapped.qasm --to braket").out
    assert "verbatim" in program and "prx(" in program


def test_an_export_gets_its_suffix_in_a_folder_and_never_replaces_its_source(qasmap):
    assert qasmap("map ghz.qasm -d google_willow --to cirq -o out/").code == 0
    assert "cirq.GridQubit(0,6)" in Path("out/ghz.py").read_text()
    assert qasmap("map ghz.qasm -d line:3 --to cirq -o ghz.qasm").code == 2
    assert Path("ghz.qasm").read_text() == GHZ


def test_what_cannot_be_exported_has_its_line_in_the_source_and_nothing_is_written(qasmap):
    Path("ghz.qasm").write_text(GHZ + "reset q[0];\n")
    ran = qasmap("map ghz.qasm -d line:3 --to braket -o job.qasm")
    assert ran.err.startswith("ghz.qasm:10:1: error: cannot export a reset")
    assert ran.code == 2 and not Path("job.qasm").exists()


def test_native_says_when_it_guesses(qasmap):
    guess = "line:3 lists no gates, so 'native' is a guess: cz,rz,sx,x"
    assert guess in qasmap("map ghz.qasm -d line:3 --basis native").err
    ran = qasmap("check ghz.qasm -d line:3 --native")
    assert guess in ran.out + ran.err
    assert "guess" not in qasmap("map ghz.qasm -d line:3 --basis cz,rz,sx,x").err
    assert "guess" not in qasmap("map ghz.qasm -d ibm_melbourne --basis native").err


def test_the_library_says_so_too(recwarn):
    map_circuit(GHZ, "line:3", basis="cz,rz,sx,x")
    map_circuit(GHZ, "ibm_melbourne", basis="native")
    assert not recwarn
    with pytest.warns(UserWarning, match="line:3 lists no gates, so 'native' is a guess"):
        map_circuit(GHZ, "line:3", basis="native")
