"""Device files. A format is a module with `recognizes(content)` and `read(content, name)`."""

import re
import stat
from pathlib import Path

from qasmap_devices.decoding import decoded
from qasmap_devices.device import Device
from qasmap_devices.errors import DeviceError, FieldError
from qasmap_devices.limits import MAX_FILE_BYTES, MAX_LINES
from qasmap_devices.readers import (
    braket_json,
    coupling_text,
    edge_json,
    edge_list,
    ibm_configuration,
    ibm_csv,
    ibm_properties,
    qasmap_json,
    staq_json,
)
from qasmap_devices.readers.json_nodes import parse_json

_JSON_FORMATS = (ibm_configuration, ibm_properties, staq_json, braket_json, edge_json)
_TEXT_FORMATS = (ibm_csv, coupling_text, edge_list)
_JSON = re.compile(
    r'^[ \t]*+(?:\{|\[\s*+\[)|\A\s*\[\s*[\]{]|"qubits"\s*:|\A\s*"\s*\{', re.MULTILINE
)
_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
"""It comes along when a device is copied from Markdown."""


def read_device_file(path: Path) -> Device:
    """The content, not the suffix, tells the format."""
    try:
        text = _text_of(_read_bytes(path))
        name = "".join(filter(str.isprintable, path.stem)).strip() or "device"
        return _read_json(text, name) if _JSON.search(text) else _read_text(text, name)
    except DeviceError as error:
        raise DeviceError(error.message, path, error.line, error.column) from None


def _read_json(text: str, name: str) -> Device:
    root = parse_json(text)
    if isinstance(root.value, str):
        # Amazon's examples save a device's JSON inside a JSON string.
        try:
            return _read_json(root.value, name)
        except DeviceError as error:
            raise root.fault(error.message) from None
    reader = next((each for each in _JSON_FORMATS if each.recognizes(root)), qasmap_json)
    try:
        device: Device = reader.read(root, name)
    except FieldError as error:
        node = root[error.field]
        if reader is qasmap_json and error.index is not None:
            node = node[error.index]
        raise node.fault(error.message) from None
    return device


def _read_text(text: str, name: str) -> Device:
    if text.count("\n") > MAX_LINES:
        raise DeviceError(f"a table or a list of couplers can have at most {MAX_LINES:,} lines")
    for reader in _TEXT_FORMATS:
        if reader.recognizes(text):
            device: Device = reader.read(text, name)
            return device
    raise DeviceError(
        "this is not a device file: expected JSON, IBM's calibration CSV, or a line per coupler"
    )


def _read_bytes(path: Path) -> bytes:
    try:
        # Opening a pipe or a terminal could wait for ever.
        if not stat.S_ISREG(path.stat().st_mode):
            raise DeviceError("a device must be a regular file, not a folder, a pipe or the like")
        with path.open("rb") as file:
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise DeviceError(f"cannot read the device file: {error.strerror}") from None
    if len(content) > MAX_FILE_BYTES:
        raise DeviceError(f"a device file can be at most {MAX_FILE_BYTES // 2**20} MiB")
    return content


def _text_of(content: bytes) -> str:
    """With `\\n` ending every line."""
    text = decoded(content)
    if "\0" in text:
        raise DeviceError("this is a binary file, not a device file: save it as UTF-8 text")
    if not text.strip():
        raise DeviceError("the device file is empty")
    return _FENCE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))
