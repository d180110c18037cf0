import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from qasmap.base.problems import Code
from tests.cli.samples import HEAD, TRIANGLE


@pytest.fixture(autouse=True)
def triangle(qasmap):
    Path("in.qasm").write_text(TRIANGLE)


def test_map_then_verify_then_check(qasmap):
    ran = qasmap("map in.qasm --device line:3 -o out.qasm --report r.json --html p.html --costs")
    assert (ran.code, ran.out) == (0, "")
    assert "+1 SWAP\n" in ran.err
    report = json.loads(Path("r.json").read_text())
    assert report.items() >= {"format": 1, "swaps": 1, "two_qubit_gates": 6, "gates": 12}.items()
    assert "<html" in Path("p.html").read_text()
    assert qasmap("verify in.qasm out.qasm").code == 0
    assert qasmap("check out.qasm").code == 0

    Path("out.qasm").write_text(Path("out.qasm").read_text().replace("\nswap", "\n// swap"))
    assert qasmap("verify in.qasm out.qasm").code == 1


def test_standard_input_and_output(qasmap):
    from_file = qasmap("map in.qasm -d line:3").out
    assert qasmap("map - -d line:3", TRIANGLE.encode()).out == from_file != TRIANGLE
    assert qasmap("verify - -", TRIANGLE.encode()).code == 2


def test_check_names_both_qubits_and_their_distance(qasmap):
    assert qasmap("check in.qasm --device line:3")[:2] == (
        1,
        "in.qasm:8:1: warning: q[0] and q[2] are not adjacent on line:3 (distance 2)\n"
        "    cz q[0],q[2];\n"
        "    ^~~~~~~~~~~~~\n",
    )
    (found,) = json.loads(qasmap("check in.qasm -d line:3 --format json").out)
    assert (found["code"], found["line"]) == ("non-adjacent", 8)
    assert qasmap("check in.qasm -d ring:3").code == qasmap("check in.qasm").code == 0


def test_one_more_diagnostic_counts_the_rest(qasmap):
    Path("in.qasm").write_text(HEAD + "cx q[0],q[2];\n" * 1000)
    found = json.loads(qasmap("check in.qasm -d line:3 --format json").out)
    assert len(found) == 301
    assert found[-1]["message"].startswith("700 more")


@pytest.mark.parametrize(
    ("content", "device", "message"),
    [
        (HEAD + "h q[0]\nh q[1];", "line:3", "in.qasm:4:6: error: expected ';'"),
        (HEAD + "hh q;", "line:3", "in.qasm:4:1: error: 'hh' is not defined"),
        (HEAD + "h q[3];", "line:3", "in.qasm:4:5: error: index 3 is out of range"),
        (TRIANGLE, "line:2", "in.qasm:3:1: error: the circuit uses 3 qubits"),
        (HEAD + 'include "self.inc";', "line:3", "self.inc:1:9: 'self.inc' includes itself"),
        (HEAD + 'include "pipe";', "line:3", "in.qasm:4:9: error: cannot include 'pipe'"),
        ("\x7fELF\n\0\0", "line:3", "in.qasm:2:1: error: this is a binary file"),
        (TRIANGLE, "broken.json", "broken.json:2:"),
        (TRIANGLE, "ibm_fes", "ibm_fez"),
        (
            HEAD + "opaque g a,b,c; g q[0],q[1],q[2];",
            "line:3",
            "in.qasm:4:17: error: 'g' acts on 3",
        ),
        (
            HEAD + "gate g(t) a,b,c { rz(1/t) a; }\ng(0) q[0],q[1],q[2];",
            "line:3",
            "in.qasm:5:1: error",
        ),
        (TRIANGLE, "line:3 --layout 0,1", "layout places 2 qubits"),
        (TRIANGLE, "line:3 --layout x", "layout must be"),
        (TRIANGLE, "line:3 --report nowhere/r.json", "nowhere/r.json: error: no such file"),
        (TRIANGLE, "line:3 --report in.qasm", "would overwrite"),
    ],
    ids=range(15),
)
def test_bad_input_is_explained_and_changes_no_file(qasmap, content, device, message):
    files = {
        "in.qasm": content,
        "out.qasm": "precious",
        "self.inc": 'include "self.inc";',
        "broken.json": '{"format": 1,\n"qubits": }',
    }
    for name, text in files.items():
        Path(name).write_text(text)
    os.mkfifo("pipe")
    ran = qasmap(f"map in.qasm -o out.qasm --device {device}")
    assert (ran.code, ran.out) == (2, "")
    assert message in ran.err
    assert {path.name: path.read_text() for path in Path().iterdir() if path.is_file()} == files


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("line_break", ["\n", "\r\n", "\r"])
def test_files_as_people_save_them(qasmap, encoding, line_break):
    text = "// café\n" + TRIANGLE
    Path("saved.qasm").write_bytes(text.replace("\n", line_break).encode(encoding))
    clean = qasmap("map - -d line:3", text.encode()).out
    assert qasmap("map saved.qasm -d line:3").out == clean.replace("\n", line_break)


def test_the_flag_beats_the_comment_which_beats_the_project(qasmap):
    def device(arguments=""):
        return json.loads(qasmap(f"map sub/c.qasm -o m.qasm --report - {arguments}").out)["device"]

    Path("sub").mkdir()
    Path("sub/c.qasm").write_text(TRIANGLE)
    assert "no device is chosen" in qasmap("map sub/c.qasm").err
    Path("qasmap.toml").write_text('device = "line:4"')
    assert device() == "line:4"
    Path("sub/c.qasm").write_text("// qasmap: device=line:5\n" + TRIANGLE)
    assert device() == "line:5"
    assert device("--device line:6") == "line:6"
    assert Path("m.qasm").read_text().startswith("// qasmap: device=line:6\n")


@pytest.mark.parametrize(
    ("project", "message"),
    [
        ('\ndevise = "line:3"', "qasmap.toml:2:1: error: there is no setting 'devise'"),
        ('effort = "much"', "qasmap.toml:1:1: error: there is no effort 'much'"),
        ("\ndevice = line", "qasmap.toml:2:10: error: invalid value"),
        ("format = 2", "format 1 only"),
    ],
)
def test_a_broken_project_file(qasmap, project, message):
    Path("qasmap.toml").write_text(project)
    ran = qasmap("map in.qasm")
    assert ran.code == 2
    assert message in ran.err


def test_output_keeps_a_link_and_its_targets_permissions(qasmap):
    Path("target").touch(0o600)
    Path("link").symlink_to("target")
    qasmap("map in.qasm -d line:3 -o link")
    assert Path("link").is_symlink()
    assert "swap" in Path("target").read_text()
    assert Path("target").stat().st_mode & 0o777 == 0o600


def test_stats(qasmap):
    figures = json.loads(qasmap("stats in.qasm --json").out)
    expected = {"qubits": 3, "gates": 9, "two_qubit_gates": 3, "depth": 5}
    assert figures.items() >= (expected | {"operations": {"h": 6, "cz": 3}}).items()


def test_stats_says_why_a_part_can_exceed_the_whole(qasmap):
    assert "opened" in qasmap("stats -", f"{HEAD}ccx q[0], q[1], q[2];".encode()).err
    assert not qasmap("stats in.qasm").err


def test_format(qasmap):
    assert qasmap("format in.qasm --check").code == 1
    assert Path("in.qasm").read_text() == TRIANGLE
    assert qasmap("format in.qasm").code == qasmap("format in.qasm --check").code == 0
    assert Path("in.qasm").read_text() == TRIANGLE.replace(",", ", ")
    assert qasmap("format -", b"h  q").code == 2


def test_devices(qasmap):
    assert "ibm_fez" in qasmap("devices").out
    assert json.loads(qasmap("devices show line:3 --json").out)["edges"] == [[0, 1], [1, 2]]
    assert qasmap("devices show ibm_fez --svg chip.svg").code == 0
    assert "<svg" in Path("chip.svg").read_text()


@pytest.mark.parametrize("arguments", ["--help", "map --help", "--version"])
def test_help_does_not_wait_for_numpy(arguments):
    script = "import atexit, sys; from qasmap.__main__ import main; "
    script += "atexit.register(lambda: print('numpy' in sys.modules)); main()"
    ran = subprocess.run([sys.executable, "-c", script, *arguments.split()], capture_output=True)
    assert (ran.returncode, b"qasmap " in ran.stdout, ran.stdout[-6:]) == (0, True, b"False\n")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [("ma", "map"), ("map in.qasm --effort b", "best"), ("check --device ibm_fe", "ibm_fez")],
)
def test_completion(qasmap, monkeypatch, typed, offered):
    monkeypatch.setenv("_QASMAP_COMPLETE", "complete_bash")
    monkeypatch.setenv("COMP_WORDS", f"qasmap {typed}")
    monkeypatch.setenv("COMP_CWORD", str(len(typed.split())))
    assert qasmap("").out.split() == [offered]


def test_sarif(qasmap):
    Path("é #1.qasm").write_text(HEAD + '/* 😀 */ include "[{0}](x)";', encoding="utf-8")
    ran = qasmap("check . gone.qasm -d line:3 --format sarif --threads 1")
    (run,) = json.loads(ran.out)["runs"]
    far, missing = run["results"]
    assert (far["ruleId"], far["level"], missing["level"]) == ("non-adjacent", "warning", "error")
    assert missing["locations"][0]["physicalLocation"] == {
        "artifactLocation": {"uri": "%C3%A9%20%231.qasm"},
        "region": {"startLine": 4, "startColumn": 17, "endLine": 4, "endColumn": 27},
    }
    assert "[{{0}}] (x)" in missing["message"]["text"]
    assert {rule["id"] for rule in run["tool"]["driver"]["rules"]} == set(Code)
    (invocation,) = run["invocations"]
    assert (ran.code, invocation["executionSuccessful"]) == (2, False)
    assert "gone.qasm" in invocation["toolExecutionNotifications"][0]["message"]["text"]


def test_compare_ranks_devices_and_says_why_one_cannot_run_it(qasmap):
    ran = qasmap("compare in.qasm -d line:2 -d ring:3 -d ibm_melbourne --effort fast")
    rows = [line.split() for line in ran.out.splitlines()]
    assert [row[0] for row in rows] == ["device", "ibm_melbourne", "ring:3", "line:2"]
    assert (ran.code, rows[1][-1][-1], rows[2][1:], rows[3][-1]) == (0, "%", [*"0035-"], "2")
    assert qasmap("compare in.qasm -d line:2").code == 1


def test_an_imported_device_can_be_used(qasmap):
    Path("chip.csv").write_text("a;b;error\n0;1;0,01\n1;2;0,02\n")
    assert qasmap("devices import chip.csv -o chip.json").code == 0
    assert json.loads(Path("chip.json").read_text())["edge_errors"] == [0.01, 0.02]
    assert "estimated success" in qasmap("map in.qasm -d chip.json").err
    assert qasmap("devices import chip.csv -o chip.csv").code == 2


def test_qubo_prints_a_layout_that_map_takes(qasmap):
    ran = qasmap("qubo in.qasm -d grid:2x3 --reads 20 --heat-maps heat.svg --bqm model.json")
    assert qasmap(f"map in.qasm -d grid:2x3 --layout {ran.out}").code == 0
    assert json.loads(Path("model.json").read_text())["num_variables"] == 18
    assert Path("heat.svg").read_text().count("<circle") == 18


def test_compare_includes_the_files_own_device(qasmap):
    Path("in.qasm").write_text("// qasmap: device=line:200\n" + TRIANGLE + "qreg r[190];\nh r;")
    assert [row["device"] for row in json.loads(qasmap("compare in.qasm --json").out)] == [
        "line:200"
    ]
