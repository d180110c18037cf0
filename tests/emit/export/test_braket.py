import pytest
from braket.circuits import Circuit

import qasmap
from tests.campaign.vendors.braket import braket_distribution
from tests.campaign.vendors.sources import static_source
from tests.qiskit_plugin.circuits import distance, distribution

HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
FITS = "OPENQASM 3.0;\nbit[2] b;\nqubit[2] q;\nrx(pi/2) q[0];\ncz q[0], q[1];\nb = measure q;\n"


def body(text, **options):
    return qasmap.export_circuit(text, "braket", **options).splitlines()[2:]


def test_a_native_file_is_boxed_on_physical_qubits():
    assert body(FITS, device="rigetti_cepheus") == [
        "bit[2] b;",
        "#pragma braket verbatim",
        "box {",
        "    rx(1.5707963267948966) $0;",
        "    cz $0, $1;",
        "}",
        "b[0] = measure $0;",
        "b[1] = measure $1;",
    ]


def test_there_is_no_box_without_a_chip_or_with_an_angle_that_it_lacks():
    assert "box {" not in body(FITS)
    assert "box {" not in body(FITS.replace("pi/2", "0.3"), device="rigetti_cepheus")


def test_an_export_comes_back_as_it_is():
    program = qasmap.export_circuit(FITS, "braket", device="rigetti_cepheus")
    assert qasmap.export_circuit(program, "braket") == program


def test_definitions_loops_and_registers_are_written_out():
    text = (
        HEAD
        + """input float turn; qubit[3] q; bit[1] one; bit[2] two;
    gate prx(a, b) t { ry(a) t; }
    gate pair(a) s, t { prx(a, 1) s; cx s, t; }
    two[1] = measure q[2];
    for int i in [1:2] { pair(turn * i) q[0], q[1]; }
    barrier q;
    one[0] = measure q[1];"""
    )
    assert body(text) == [
        "input float turn;",
        "bit[3] b;",
        "ry(turn * 1.0) $0;",
        "cnot $0, $1;",
        "ry(turn * 2.0) $0;",
        "cnot $0, $1;",
        "b[0] = measure $1;",
        "b[2] = measure $2;",
    ]


@pytest.mark.parametrize("seed", range(8))
def test_gates_that_are_not_native_mean_the_same_to_braket(seed):
    source, text = static_source(seed)
    found = braket_distribution(Circuit.from_ir(qasmap.export_circuit(text, "braket")))
    found = type(found)({(0, 0, *bits): chance for bits, chance in found.items()})
    assert distance(found, distribution(source)) < 1e-9


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("reset q[0];", "a reset"),
        ("if (c[0]) x q[0];", "a test of measured bits"),
        ("c[0] = measure q[0]; h q[0];", "a measurement of a qubit that is used again"),
    ],
)
def test_what_no_chip_on_braket_runs_is_refused_at_its_line(statement, cause):
    with pytest.raises(qasmap.InputError, match=f":4:[0-9]+: error: cannot export {cause}"):
        body(f"{HEAD}qubit[2] q; bit[1] c;\n{statement}")


def test_a_file_must_fit_the_device_that_is_given():
    with pytest.raises(qasmap.InputError, match=r"dead qubit of iqm_garnet; map the file first"):
        body(FITS, device="iqm_garnet")


def test_definitions_that_open_too_far_are_refused():
    gates = "".join(f"gate g{n + 1} a {{ g{n} a; g{n} a; }}\n" for n in range(40))
    with pytest.raises(qasmap.InputError, match="gates that open past"):
        body(f"{HEAD}gate g0 a {{ h a; }}\n{gates}qubit q;\ng40 q;")
