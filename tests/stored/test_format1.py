"""The files in format1/ stand for those that users have. Never write them anew."""

import json
import shutil
from dataclasses import astuple
from hashlib import sha256
from pathlib import Path

import numpy as np
import pytest

import qasmap
from qasmap.driver.settings import nearest_project
from qasmap.emit.header import read_header
from qasmap.simulate.machine import read_machine
from qasmap_devices import load_device
from qasmap_lsp.sidecar import write_sidecar

FOLDER = Path(__file__).parent / "format1"


def stored(name):
    return (FOLDER / name).read_text("utf-8")


def test_a_device_file():
    today = json.loads(load_device(FOLDER / "tee.device.json").to_json())
    for name, value in json.loads(stored("tee.device.json")).items():
        assert name == "format" or today[name] == value


def test_a_project():
    project = nearest_project(FOLDER)
    assert project.device.load().name == "tee"
    assert project.options == {
        "method": "beam",
        "effort": "fast",
        "objective": "depth",
        "basis": ("native",),
        "seed": 7,
    }


def test_a_header_that_spells_out_its_device():
    device = read_header(stored("triangle.mapped.qasm")).device
    assert (device.live_edges, device.directed) == (((0, 1), (1, 2), (3, 1)), True)
    assert device.dead_qubits == {4}
    assert qasmap.verify_circuit(stored("triangle.qasm"), stored("triangle.mapped.qasm"))


def test_a_sidecar_is_still_known_as_ours(tmp_path):
    sidecar = Path(shutil.copy(FOLDER / "triangle.mapped.qasm", tmp_path))
    write_sidecar(sidecar, "// new\n", None)
    assert sidecar.read_text().startswith("// new\n")


def test_a_report_has_lost_no_field():
    today = json.loads(qasmap.map_circuit(stored("triangle.qasm"), "ibm_fez").to_json())
    for name, value in json.loads(stored("report.json")).items():
        assert type(today[name]) is type(value), name


def test_a_machine():
    machine = read_machine(stored("machine.toml"), "m")
    assert astuple(machine) == ("m", 2**38, 40e12, 6e9, 4e9, 60e9, 2000, 3000, 2)


def test_a_state_keeps_its_order():
    state = qasmap.simulate_circuit(stored("triangle.qasm"), state=True).state
    np.testing.assert_allclose(np.load(FOLDER / "triangle.npy"), state, atol=1e-12)


@pytest.mark.parametrize("line", stored("catalogue.txt").splitlines())
def test_a_name_in_a_header_still_means_the_same_chip(line):
    name, digest = line.split()
    device = load_device(name)
    facts = device.qubits, device.directed, device.live_edges, sorted(device.dead_qubits)
    assert sha256(json.dumps(facts).encode()).hexdigest()[:16] == digest
