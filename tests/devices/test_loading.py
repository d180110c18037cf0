import math
import os
import pickle
from pathlib import Path

import pytest
from qiskit.transpiler import CouplingMap

from qasmap_devices import Device, DeviceError, catalogue_names, load_device
from qasmap_devices.limits import MAX_FILE_BYTES
from qasmap_devices.loading import device_file

TRIO = Device("trio", 3, ((0, 1), (1, 2)))
JSON = '{\n"format": 1,\n"name": "trio",\n"qubits": 3,\n"edges": [[0, 1],\n  [1, 2]]\n}\n'
TEXT = "3 2\n0 1\n1 2\n\n0--1--2\n"


def refusal(load, *arguments):
    with pytest.raises(DeviceError) as caught:
        load(*arguments)
    return caught.value


@pytest.mark.parametrize(
    ("spec", "peer"),
    [
        *((f"line:{n}", CouplingMap.from_line(n)) for n in (1, 2, 30)),
        *((f"ring:{n}", CouplingMap.from_ring(n)) for n in (2, 3, 30)),
        *((f"grid:{r}x{c}", CouplingMap.from_grid(r, c)) for r, c in ((1, 4), (4, 1), (3, 5))),
        *((f"heavy-hex:{d}", CouplingMap.from_heavy_hex(d)) for d in (1, 3, 5, 7, 21)),
    ],
)
def test_families_are_qiskits_with_couplers_of_unit_length(spec, peer):
    device = load_device(spec)
    assert (device.name, device.qubits) == (spec, peer.size())
    assert set(map(frozenset, device.edges)) == set(map(frozenset, peer.get_edges()))
    for a, b in device.edges:
        assert math.dist(device.coordinates[a], device.coordinates[b]) == pytest.approx(1, 0.01)


@pytest.mark.parametrize("name", catalogue_names())
def test_catalogue_chips_have_a_source_and_a_geometry_and_survive_saving(name, load):
    device = load_device(name)
    assert device.name == name
    assert device.source
    assert len(set(device.coordinates)) == device.qubits
    lengths = [math.dist(*(device.coordinates[q] for q in edge)) for edge in device.edges]
    assert max(lengths) <= 2 or len(lengths) == math.comb(device.qubits, 2)
    assert load(device.to_json()) == device


def test_all_to_all():
    trap = load_device("All_To_All:4")
    assert (trap.name, len(trap.edges), trap.distance(0, 2)) == ("all-to-all:4", 6, 1)
    assert load_device("all-to-all:1").edges == ()


def test_names_forgive_case_and_hyphens():
    assert load_device(" IBM-Fez") == load_device("ibm_fez")
    assert load_device("Grid:2X3") == load_device("grid:2x3")


@pytest.mark.parametrize(
    ("spec", "cause"),
    [
        ("fez", "did you mean ibm_fez?"),
        ("ibm_torrino", "did you mean ibm_torino"),
        ("heavyhex:3", "did you mean heavy-hex:3"),
        ("", "qasmap devices list"),
        ("a\0.json", "unknown device"),
        ("x" * 5000, "unknown device"),
        ("grid:3", "like grid:3x4"),
        ("line:-1", "like line:5"),
        ("line:0", "1 or more"),
        ("heavy-hex:4", "odd"),
        ("all-to-all:513", "at most 512"),
        ("grid:99999999999x99999999999", "at most 4,096"),
    ],
    ids=lambda value: value[:20],
)
def test_bad_names_say_what_to_write(spec, cause):
    error = refusal(load_device, spec)
    assert cause in error.message
    assert str(error) == f"error: {error.message}"


def test_which_file_a_spec_names(tmp_path):
    for name in ("ibm_fez", "chip"):
        (tmp_path / name).touch()
    for spec in ("ibm_fez", "line:3", "line:x", "absent"):
        assert device_file(spec, tmp_path) is None
    for spec in ("chip", "absent.json", "./ibm_fez", Path("ibm_fez")):
        assert device_file(spec, tmp_path) == tmp_path / spec


@pytest.mark.parametrize("text", [JSON, TEXT])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", " \n\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_files_as_people_save_them(load, text, ending, encoding):
    assert load(text.replace("\n", ending).encode(encoding)) == TRIO


@pytest.mark.parametrize(
    "text",
    [
        "3,2\n,\n0,1\n1,2",
        "3;2;\n0;1;\n1;2;",
        "My chip\n3\t2\n0\t1 # first\n// second\n1\t2",
        "3 2\n0 1\n1 2\n0 - 1 - 2",
        '{"qubits": 3.0, "edges": [[0, 1], [1, 0], [1, 2]], "basis": null, "owner": "me"}',
        "0 1\n1 2",
        "Couplers\n\n0-1 # first\n2 - 1\n1-0",
        "(0, 1),\n(1, 2),",
        "[(0, 1),\n(1, 2)]",
        "0 1 {}\n1 2 {}",
        '"0";"1"\n"1";"2"',
        "Q0,Q1\nQ1,Q2",
        "source target\n2 1\n0 1",
        "My chip;;\n;;\nNote;To;From\nnew;1;0\n;2;1",
        "[[0, 1], [2, 1]]",
        '{"coupling_map": [[0, 1], [1, 0], [1, 2], [2, 1]]}',
        '{"directed": false, "nodes": [], "links": [{"source": 0, "target": 1}, [1, 2]]}',
    ],
)
def test_other_spellings(load, text):
    assert load(text) == TRIO


@pytest.mark.parametrize(
    ("text", "line", "column", "cause"),
    [
        (JSON.replace("[1, 2]", "[1, 3]"), 6, 3, "there is no qubit 3"),
        (JSON.replace('"qubits": 3', '"qubits": "3"'), 4, 11, "whole number"),
        (JSON.replace('"format": 1', '"format": 3'), 2, 11, "must be the number 1"),
        (JSON.replace('"format": 1', '"Direced": true'), 2, 1, "did you mean `directed`"),
        (JSON.replace('"format": 1', '"qubits": 9'), 4, 1, "given twice"),
        (JSON.replace("3,", "3"), 5, 1, "not valid JSON"),
        ('\n{"qubits": 3}', 2, 1, "`edges` is missing"),
        ("// mine\n" + JSON, 1, 1, "not valid JSON"),
        ("3 2\n0 1\n\n 1 3", 4, 2, "there is no qubit 3"),
        ("3 2\n0 1\n1 two", 3, 1, "coupler 2 is not two qubit numbers"),
        ("3 2\n0 1", 1, 1, "the file lists 1"),
        ("3 1\n0 1\n1 2", 3, 1, "more follow"),
        ("[[0, 1],\n [1, 1]]", 2, 2, "to itself"),
        ("5000 0", 1, 1, "at most 4,096"),
    ],
)
def test_broken_files_give_place_and_cause(load, tmp_path, text, line, column, cause):
    error = refusal(load, text)
    assert str(error).startswith(f"{tmp_path / 'trio'}:{line}:{column}: error: ")
    assert cause in error.message
    assert str(pickle.loads(pickle.dumps(error))) == str(error)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b'[{"qubits": 1}]', "one JSON object"),
        (b"\x89PNG\0private", "binary"),
        (b"private = private\n", "not a device file"),
        (b'{"private": "private"}', "`qubits` is missing"),
        (b'{"private": private}', "not valid JSON"),
        (b'{"edges":' + b"[" * 500_000, "nested too deeply"),
        (b" " * (MAX_FILE_BYTES + 1), "at most 16 MiB"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_files_are_refused_without_being_quoted(load, content, cause):
    message = refusal(load, content).message
    assert cause in message
    assert "private" not in message


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_only_regular_files_are_opened(tmp_path):
    os.mkfifo(tmp_path / "pipe.json")
    assert "regular file" in refusal(load_device, tmp_path / "pipe.json").message
    assert "regular file" in refusal(load_device, tmp_path).message
    assert "cannot read" in refusal(load_device, tmp_path / "absent.json").message
