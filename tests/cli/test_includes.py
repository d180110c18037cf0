"""An output means the same in the folder that it is written to."""

from pathlib import Path

import pytest
from qiskit import qasm2
from qiskit.quantum_info import Operator

CIRCUIT = (
    'OPENQASM 2.0;\ninclude "qelib1.inc";\ninclude "lib/prep.inc";\nqreg q[2];\nprep q[0],q[1];\n'
)
COMMANDS = [
    "map -d line:2",
    "map -d line:2 --basis cx,u3 --layout 0,1",
    "optimize",
    "export --to qasm2",
]


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def project(folder, first):
    return {
        f"{folder}/lib/prep.inc": 'include "first.inc";\ngate prep a,b { first a; cx a,b; } //',
        f"{folder}/lib/first.inc": f"gate first a {{ {first} a; }}\n",
    }


def operator(text):
    return Operator(qasm2.loads(text))


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("there", [project("other", "x"), {"other/notes.txt": ""}])
def test_includes_are_written_out_where_they_would_be_others(qasmap, command, there):
    write({"source/a.qasm": CIRCUIT} | project("source", "h") | there)
    assert qasmap(f"{command} source/a.qasm -o other/a.qasm").code == 0
    bell = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; h q[0]; cx q[0],q[1];'
    assert operator(Path("other/a.qasm").read_text()).equiv(operator(bell))
    assert qasmap("verify source/a.qasm other/a.qasm").code == 0


@pytest.mark.parametrize("output", ["source/b.qasm", "twin/b.qasm"])
def test_includes_stay_where_they_are_the_same(qasmap, output):
    write({"source/a.qasm": CIRCUIT} | project("source", "h") | project("twin", "h"))
    assert qasmap(f"map source/a.qasm -d line:2 --layout 1,0 -o {output}").code == 0
    assert 'include "lib/prep.inc";' in Path(output).read_text()


def test_an_include_that_is_written_out_brings_its_own(qasmap):
    files = project(".", "h") | {"first.inc": "gate first a { x a; }\n"}
    files["./lib/prep.inc"] += "\nqreg r[1];\n"
    write(files | {"a.qasm": CIRCUIT})
    mapped = qasmap("map a.qasm -d line:3 --layout 2,0,1")
    assert mapped.code == 0 and "gate first a { h a; }" in mapped.out
