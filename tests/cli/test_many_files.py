import json
import os
import signal
from pathlib import Path

import pytest

from qasmap.cli.inputs import Input
from qasmap.cli.workers import outcomes
from tests.cli.samples import HEAD, TRIANGLE, contents, create


def test_a_folder_is_mapped_into_a_folder_and_bad_files_stop_nothing(qasmap):
    create({"in/a.qasm": TRIANGLE, "in/bad.qasm": HEAD + "hh q;", "in/sub/A.QASM3": TRIANGLE})
    create({"in/.hidden/c.qasm": TRIANGLE, "in/notes.txt": "", "in/out/stale.qasm": "stale"})
    create({"in/blocked.qasm": TRIANGLE, "in/out/blocked.qasm/file": "kept"})
    os.mkfifo("in/pipe.qasm")
    ran = qasmap("map in -d line:3 -o in/out --report reports --threads 2")
    alone = qasmap("map in/a.qasm -d line:3").out

    assert contents("in/out") == {
        "a.qasm": alone,
        "sub/A.QASM3": alone,
        "stale.qasm": "stale",
        "blocked.qasm/file": "kept",
    }
    assert contents("reports").keys() == {"a.qasm.json", "sub/A.QASM3.json"}
    assert "in/bad.qasm:4:1: error: 'hh' is not defined" in ran.err
    assert "in/pipe.qasm: error: this is not a regular file" in ran.err
    assert "in/out/blocked.qasm: error: this is a folder" in ran.err
    assert (ran.code, ran.err.splitlines()[-1]) == (2, "2 of 5 files mapped")


def test_files_of_one_name_do_not_clash(qasmap):
    create({"x/one/a.qasm": TRIANGLE, "x/two/a.qasm": HEAD})
    assert qasmap("map x/one x/two/a.qasm x/one/a.qasm -d line:3 -o out --threads 1").code == 0
    assert contents("out").keys() == {"one/a.qasm", "two/a.qasm"}


def test_one_file_goes_into_a_folder_too(qasmap):
    """A pattern such as *.qasm may match only one."""
    create({"a.qasm": TRIANGLE, "old/notes": ""})
    assert qasmap("map a.qasm -d line:3 -o new/ --report old").code == 0
    assert contents().keys() == {"a.qasm", "new/a.qasm", "old/notes", "old/a.qasm.json"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("in -d line:3", "give a folder"),
        ("in -d line:3 -o in", "would overwrite"),
        ("in/a.qasm -d line:3 -o in", "would overwrite"),
        ("in -d line:3 -o in/a.qasm", "must be a folder"),
        ("in - -d line:3 -o out", "standard input has no name"),
        ("in -d line:3 -o out --layout x", "layout must be"),
        ("in -d ibm_fes -o out", "did you mean ibm_fez"),
        ("empty -d line:3 -o out", "empty: error: there is no .qasm file"),
    ],
)
def test_what_is_wrong_for_every_file_is_said_once(qasmap, arguments, message):
    create(files := {"in/a.qasm": TRIANGLE, "in/b.qasm": TRIANGLE, "empty/notes": ""})
    ran = qasmap(f"map {arguments}")
    assert (ran.code, ran.err.count(message), contents()) == (2, 1, files)


def test_check_keeps_the_order_given(qasmap):
    slow = TRIANGLE + "".join(f"rz({n} + pi) q[0];\n" for n in range(3000))
    create({"z.qasm": slow, "in/a.qasm": TRIANGLE, "in/b.qasm": "\0", "in/c.qasm": TRIANGLE})
    ran = qasmap("check z.qasm in - -d line:3 --format json --threads 2", TRIANGLE.encode())
    files = [each["file"] for each in json.loads(ran.out)]
    assert (ran.code, files) == (2, ["z.qasm", "in/a.qasm", "in/c.qasm", "<stdin>"])
    assert ran.err.endswith("4 problems in 4 files; 1 could not be checked\n")


def test_format_takes_folders(qasmap):
    create({"in/bad.qasm": "h q", "in/sub/a.qasm": "h  q;\n"})
    assert qasmap("format in").code == 2
    assert contents("in") == {"bad.qasm": "h q", "sub/a.qasm": "h q;\n"}


def test_an_empty_name_is_not_the_working_folder(qasmap):
    create(files := {"a.qasm": "h  q;"})
    assert (qasmap("format ''").code, contents()) == (2, files)


def troubled(file):
    if file.path.name == "dies":
        os.kill(os.getpid(), signal.SIGKILL)
    return {"fine": "done"}[file.path.name]


def test_a_crash_costs_one_file():
    done = outcomes(troubled, [Input(Path(name)) for name in ("dies", "raises", "fine")], 1)
    dies, raises, fine = (outcome for _, outcome in done)
    assert dies.message.startswith("dies: error: the process for this file died")
    assert raises.message.startswith("raises: error: KeyError")
    assert fine == "done"


def meet(file):
    """Opening a pipe waits until its other end is opened."""
    with (file.path.parent / "pipe").open(file.path.name):
        return os.getpid()


def test_files_are_worked_on_at_once(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    done = outcomes(meet, [Input(tmp_path / "r"), Input(tmp_path / "w")], 2)
    assert len({process for _, process in done}) == 2
