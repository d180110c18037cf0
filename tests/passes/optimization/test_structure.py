"""The optimised file is still the author's."""

import pytest
from typer.testing import CliRunner

from qasmap import InputError, VerificationError, optimize_circuit
from qasmap.cli import app
from tests.passes.optimization.circuits import HEAD, HEAD3

QUBITS = HEAD3 + "qubit[4] q;\nbit[4] c;\n"


@pytest.mark.parametrize(
    ("before", "expected"),
    [
        (
            "// one\nh q[0];  // two\nh /* three */ q[0];\nx   q[1] ;\n",
            "// one\n// two\n/* three */\n\nx   q[1] ;\n",
        ),
        (
            "gate g(u) a, b {\n  rz(u) a;\n  cx a, b;\n  rz(u) a;\n}\ng(1) q[0], q[1];\n",
            "gate g(u) a, b {\n  cx a, b;\n  rz(2*u) a;\n}\ng(1) q[0], q[1];\n",
        ),
        ("gate unused a { t a; t a; }\n", "gate unused a { s a; }\n"),
        (
            "for int i in [0:2] { t q[i]; cx q[i], q[i+1]; t q[i]; }\n",
            "for int i in [0:2] { cx q[i], q[i+1]; s q[i]; }\n",
        ),
        ("for int i in [0:2] { h q[i]; h q[i]; }\nx q[0];\n", "x q[0];\n"),
        (
            "def f(qubit a, float u) { rz(u) a; rz(u) a; }\nf(q[0], 0.5);\n",
            "def f(qubit a, float u) { rz(2*u) a; }\nf(q[0], 0.5);\n",
        ),
        (
            "while (c[0]) { x q[0]; x q[0]; c[0] = measure q[0]; }\n",
            "while (c[0]) { c[0] = measure q[0]; }\n",
        ),
        (
            "if (c[0]) { s q[0]; s q[0]; } else { h q; h q; }\n",
            "if (c[0]) { z q[0]; } else { }\n",
        ),
        ("h q;\nx q[0];\nx q[0];\nc = measure q;\n", "h q;\nc = measure q;\n"),
    ],
)
def test_passes_work_in_place(before, expected):
    assert optimize_circuit(QUBITS + before).qasm == QUBITS + expected


@pytest.mark.parametrize(
    "text",
    [
        "for int i in [0:2] { x q[i]; h q[1]; x q[i]; }\n",
        "gate g a { rz(pi) a; rz(pi) a; }\ngate f a { g a; }\nctrl @ f q[0], q[1];\n",
        "gate g s { t s; t s; }\n",
        "if (c[0]) { x q[0]; }\nx q[0];\n",
        "@keep\nx q[0];\nx q[0];\n",
    ],
)
def test_what_would_go_wrong_stays(text):
    assert optimize_circuit(QUBITS + text, level=2).qasm == QUBITS + text


def test_a_verbatim_box_stays():
    text = HEAD3 + "pragma braket verbatim\nbox { x $0; x $0; }\n"
    assert optimize_circuit(text, level=2).qasm == text


def test_desugar_writes_a_statement_for_each_qubit():
    head = HEAD + "qreg q[2];\ncreg c[2];\n"
    result = optimize_circuit(head + "if(c==1) h q;\nmeasure q -> c;\n", passes="desugar").qasm
    assert result == head + (
        "if(c==1) h q[0];\nif(c==1) h q[1];\nmeasure q[0] -> c[0];\nmeasure q[1] -> c[1];\n"
    )


def test_inline_keeps_what_it_is_told_to():
    head = HEAD + "qreg q[2];\ngate f a { h a; }\ngate g(u) a, b { f b; rz(u/2) a; }\n"
    result = optimize_circuit(head + "g(pi) q[1], q[0];\n", passes="inline", keep="f").qasm
    assert result == head + "f q[0];\nrz(pi/2) q[1];\n"


def test_windows_line_breaks_stay():
    text = (HEAD + "qreg q[2];\nh q;\nx q[0];\nx q[0];\n").replace("\n", "\r\n")
    result = optimize_circuit("\ufeff" + text, passes="cancel,desugar").qasm
    assert result.endswith("qreg q[2];\r\nh q[0];\r\nh q[1];\r\n")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"level": 4}, "from 1 to 3"),
        ({"passes": "cancel,shrink"}, "no pass 'shrink'"),
        ({"passes": "fold", "level": 1}, "not both"),
        ({"keep": "nothing"}, "no gate 'nothing'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        optimize_circuit(QUBITS, **options)


def test_a_wrong_result_never_leaves(monkeypatch):
    monkeypatch.setattr(
        "qasmap.driver.optimization.results_up_to_level", lambda gates, *_: [gates[1:]]
    )
    for text in "t q[0];\nh q[0];\n", "gate unused a { t a; h a; }\n":
        with pytest.raises(VerificationError):
            optimize_circuit(QUBITS + text)


def test_the_command_works_in_a_pipe():
    result = CliRunner().invoke(app, ["optimize", "-", "-O2"], input=QUBITS + "t q[0];\nt q[0];\n")
    assert (result.exit_code, result.stdout) == (0, QUBITS + "s q[0];\n")
    assert "2 to 1 gates" in result.stderr


def test_a_placed_circuit_gets_no_new_pair():
    ladder = "cx $0, $1;\ncx $1, $2;\ncx $0, $1;\ncx $1, $2;\n"
    assert optimize_circuit(HEAD3 + ladder + "h $0;\nh $0;\n", level=2).qasm == HEAD3 + ladder


def test_a_vendors_file_keeps_its_names():
    head = "OPENQASM 3.0;\nqubit[2] q;\n"
    result = optimize_circuit(head + "ti q[0];\ncnot q[0], q[1];\nti q[0];\n").qasm
    assert result == head + "cnot q[0], q[1];\nsi q[0];\n"


def test_a_line_that_loses_all_its_statements_goes():
    text = QUBITS + "t q[0];\n  h q[1]; h q[1];\nx q[1]; x q[1]; // gone\ns q[1];\n"
    assert optimize_circuit(text).qasm == QUBITS + "t q[0];\n// gone\ns q[1];\n"
