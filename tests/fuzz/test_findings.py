"""Inputs that once ended in a traceback, a stall or a message that showed another file's text."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from qasmap import InputError, check_circuit, map_circuit
from qasmap.base import source
from qasmap.base.problems import ProblemError
from qasmap.driver.settings import Project, choose_device, read_project
from qasmap.emit.header import read_header
from qasmap.semantics import analyze
from qasmap.simulate.machine import read_machine
from qasmap_devices import DeviceError, load_device
from qasmap_devices.limits import MAX_COUPLERS, MAX_LINES
from tests.fuzz.programs import PRELUDE3
from tests.fuzz.targets import HEADERS


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("rz(popcount(0) >> angle(0)) r;", "cannot take"),
        ("rz(1 & angle(1)) r;", "cannot take"),
        ("for int j in {1, 1im} h q[j];", "cannot convert"),
        ("for duration j in [0:1] { }", "cannot convert"),
        (f"for float j in [{10**400}:{10**400}] h q[int(j)];", "no finite value"),
        ("def k(readonly array[int, #dim = 1000000] a) { }", "up to 7"),
        ("/* " * 100_000, "never closed"),
    ],
    ids=range(7),
)
def test_programs(text, cause):
    (problem,) = analyze(PRELUDE3 + text).problems
    assert cause in problem.message


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"deviceCapabilities":' * 800 + "{}" + "}" * 800, "connectivity"),
        (json.dumps([[0, 1]] * (MAX_COUPLERS + 1)), "262,144"),
        (json.dumps(dict.fromkeys(range(2000))), "1,000 fields"),
        ("0 1\n" * (MAX_LINES + 1), "300,000 lines"),
        ("a,b\n" + "," * 20_000, "cells"),
        ("[[0, 1],]", "comma"),
        ("// mine\n[[0, 1]]", "comments"),
        ('{"qubits": "2", "edges": []}', "without quotes"),
    ],
    ids=range(8),
)
def test_devices(text, cause, tmp_path):
    (tmp_path / "chip").write_text(text)
    with pytest.raises(DeviceError, match=cause):
        load_device(tmp_path / "chip")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("method = 0x" + "f" * 5000, "must be a name"),
        ("seed = " + "9" * 5000, "too long"),
        ('["a (at 7"]\n["a (at 7"]', "twice"),
        ("a." * 10_000 + "a = 1", "10,000 characters"),
        ("format = true", "format 1 only"),
        ("seed =\xa01", "no-break space"),
    ],
    ids=range(6),
)
def test_projects(text, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        read_project(tmp_path / "qasmap.toml", text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a." * 10_000 + "a = 1", ":1:1: error: this file can have at most 10,000 characters"),
        ("nodes = " + "9" * 5000, ":1:1: error: this is nested too deeply, or a number"),
        ("nodes = " + "[" * 1200, ":1:1: error: this is nested too deeply"),
        (f'disk = "{"9" * 5000}"', ":1:1: error: disk: expected a size .*, not '9{80}'$"),
        ("nodes = 0.5", ":1:1: error: nodes: expected a whole number"),
        ("nodes = 1e30", ":1:1: error: nodes: .* below 1e30"),
        ("speed = 1\nformat = true", ":2:1: error: this qasmap reads only format 1"),
        ("nodes = 2\nNodes = 3", ":2:1: error: 'nodes' is given twice"),
        ("# a\u2028b\r[summit]", ":2:2: error: unknown key"),
    ],
    ids=range(9),
)
def test_machines(text, message):
    with pytest.raises(InputError, match=f"^mine{message}"):
        read_machine(text, "mine")


def test_an_annotation_on_a_statement_that_gets_a_block_of_its_own():
    text = PRELUDE3 + "@note\nrz(f(r, 0)) q[0]; cx q[0], r;"
    assert map_circuit(text, "line:4").qasm.count("@note") == 1


def test_a_header_with_endless_couplers():
    with pytest.raises(ProblemError, match="262,144"):
        read_header(HEADERS[1].replace("0>1", "0>1 " * (MAX_COUPLERS + 1)))


def test_text_that_was_copied_from_a_page(tmp_path):
    assert read_header(HEADERS[1].replace(" ", "\xa0")) == read_header(HEADERS[1])
    assert choose_device("//\xa0qasmap:\xa0device=line:2", None, Project()).device == "line:2"
    (tmp_path / "chip").write_text("```json\n[[0, 1]]\n```\n")
    assert load_device(tmp_path / "chip").edges == ((0, 1),)


def test_the_diagnostics_of_one_huge_line_do_not_each_hold_it():
    first, last = check_circuit("qreg q[1]; nope q;" + " " * 10**6 + "nope q;")
    assert len(first.source_line) < 10**5 and "^~~~" in str(first)
    assert str(last) == "<circuit>:1:1000019: error: 'nope' is not defined"


@given(st.text("a\r\n"))
def test_positions_do_not_depend_on_where_blocks_end(text):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(source, "_BLOCK", 3)
        file = source.Source("", text)
        for offset in range(len(text) + 1):
            starts = [start for start in file.line_starts if start <= offset]
            assert file.position(offset) == (len(starts), offset - starts[-1] + 1)


@pytest.mark.parametrize(
    "private",
    [
        "hunter2",
        "hunter2 = hunter2;",
        "hunter2 hunter2;",
        'include "hunter2";',
        "hunter2 = 'hunter2'",
        "method = 'hunter2'",
        "[hunter2]\n[hunter2]",
        "1 2\nhunter2",
        "0 1\n1 2\nhunter2",
        "a,b,error\n0,1,hunter2",
        "a,b,error hunter2,error\n",
        "0 1\n1 20250102",
        '{"hunter2": "hunter2"}',
        '{"hunter2": hunter2}',
    ],
)
@pytest.mark.parametrize(
    ("text", "link"),
    [
        ('OPENQASM 2.0; include "private";', None),
        ('OPENQASM 3.0; include "private";', None),
        ('OPENQASM 3.0; include "gates.inc";', "gates.inc"),
        ('OPENQASM 2.0; oracle o a { "private" }', None),
        ('OPENQASM 2.0; oracle o a { "logic.v" }', "logic.v"),
        ("// qasmap: device=./private", None),
        ("// chosen by the project", None),
        ("// chosen by the project", "qasmap.toml"),
    ],
)
def test_no_message_quotes_an_unrelated_file(private, text, link, tmp_path):
    (tmp_path / "private").write_text(private)
    if link:
        (tmp_path / link).symlink_to("private")
    elif "project" in text:
        (tmp_path / "qasmap.toml").write_text('device = "./private"')
    try:
        said = repr(check_circuit(text, path=tmp_path / "circuit.qasm"))
    except InputError as error:
        said = f"{error} {error.diagnostics}"
    assert "error" in said and "hunter" not in said and "20250102" not in said
