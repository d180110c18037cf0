"""The files in format2/ stand for those that users have. Never write them anew."""

import json
from pathlib import Path

import qasmap
from qasmap_devices import load_device

FOLDER = Path(__file__).parent / "format2"


def test_a_device_file():
    path = FOLDER / "tee.device.json"
    today = json.loads(load_device(path).to_json())
    for name, value in json.loads(path.read_text("utf-8")).items():
        assert name == "format" or today[name] == value


def test_a_scheduled_file():
    source, scheduled = (FOLDER / f"feedback{kind}.qasm" for kind in ("", ".scheduled"))
    assert qasmap.verify_circuit(source.read_text("utf-8"), scheduled.read_text("utf-8"))
