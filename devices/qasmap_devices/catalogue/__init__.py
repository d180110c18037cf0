"""Real chips, a file each. Every file names the source of its facts."""

from functools import cache
from importlib.resources import files

from qasmap_devices.device import Device
from qasmap_devices.readers import qasmap_json
from qasmap_devices.readers.json_nodes import parse_json


@cache
def catalogue_names() -> tuple[str, ...]:
    names = (entry.name for entry in files(__name__).iterdir())
    return tuple(sorted(name.removesuffix(".json") for name in names if name.endswith(".json")))


@cache
def catalogue_device(name: str) -> Device:
    text = (files(__name__) / f"{name}.json").read_text("utf-8")
    return qasmap_json.read(parse_json(text), name)
