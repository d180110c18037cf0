"""qasmap's own format: `{"format": 1, "name": "pair", "qubits": 2, "edges": [[0, 1]]}`."""

from dataclasses import fields
from difflib import get_close_matches

from qasmap_devices.device import Device
from qasmap_devices.errors import DeviceError, error_at
from qasmap_devices.readers.json_nodes import Node, member_offsets
from qasmap_devices.writing import ADDED_IN_FORMAT_2

_FIELDS = {
    1: [field.name for field in fields(Device) if field.name not in ADDED_IN_FORMAT_2],
    2: [field.name for field in fields(Device)],
}
"""By format. A file of format 1 may use the later names for notes of its own."""
_MOST_KEYS = 1000


def read(root: Node, name: str) -> Device:
    if not isinstance(root.value, dict):
        raise DeviceError("a device file must hold one JSON object, or a list of couplers")
    if len(root.value) > _MOST_KEYS:
        raise root.fault(f"this is not a device: it has more than {_MOST_KEYS:,} fields")
    version = root.value.get("format", 1)
    if version not in tuple(_FIELDS) or version is True:
        message = "`format` must be the number 1 or 2: this version of qasmap reads no other"
        raise root["format"].fault(message)
    _check_keys(root.text, ["format", *_FIELDS[version]])
    for required in ("qubits", "edges"):
        if required not in root:
            raise root.fault(
                f"this is not a device in qasmap's format (`{required}` is missing), "
                "nor in IBM's, Braket's or staq's"
            )
    members = {"name": name, **root.value}
    return Device(**{key: members[key] for key in _FIELDS[version] if key in members})


def _check_keys(text: str, known: list[str]) -> None:
    """Keys that are not ours are the author's own business."""
    seen = set()
    for key, offset, _ in member_offsets(text, text.index("{")):
        if key in seen:
            raise error_at(f"`{key}` is given twice", text, offset)
        if key in known:
            seen.add(key)
        # Ignoring a misspelt `directed` or `edge_errors` would give circuits that cannot run.
        elif meant := get_close_matches(key.strip().lower()[:40], known, 1, 0.8):
            raise error_at(f"unknown field: did you mean `{meant[0]}`?", text, offset)
