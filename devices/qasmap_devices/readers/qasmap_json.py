"""qasmap's own format: `{"format": 1, "name": "pair", "qubits": 2, "edges": [[0, 1]]}`."""

import json
import re
from collections.abc import Iterator
from dataclasses import fields
from difflib import get_close_matches
from itertools import islice
from typing import Any

from qasmap_devices.device import FORMAT, Device
from qasmap_devices.errors import DeviceError, FieldError, error_at

_FIELDS = [field.name for field in fields(Device)]
_PUNCTUATION = re.compile(r"[\s,:]*")


def recognises(text: str) -> bool:
    return text.lstrip().startswith("{") or re.search(r'"qubits"\s*:', text) is not None


def read(text: str, name: str) -> Device:
    members = _parse(text)
    offsets = _value_offsets(text)
    try:
        return _device({"name": name, **members})
    except FieldError as error:
        offset = offsets.get(error.field, text.index("{"))
        if error.index is not None:
            offset = next(islice(_children(text, offset), error.index, None))
        raise error_at(error.message, text, offset) from None


def _parse(text: str) -> dict[str, Any]:
    try:
        members = json.loads(text)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        message = f"this is not valid JSON: {cause[0].lower()}{cause[1:]}"
        raise error_at(message, text, error.pos) from None
    except (RecursionError, ValueError):
        raise DeviceError("this JSON is nested too deeply, or a number in it is too long") from None
    if not isinstance(members, dict):
        raise DeviceError("a device file must hold one JSON object, not a list of them")
    return members


def _device(members: dict[str, Any]) -> Device:
    version = members.get("format", FORMAT)
    if version != FORMAT or version is True:
        message = f"`format` must be the number {FORMAT}: this version of qasmap reads no other"
        raise FieldError(message, "format")
    for required in ("qubits", "edges"):
        if required not in members:
            raise FieldError(f"this is not a device in qasmap's format: `{required}` is missing")
    return Device(**{key: members[key] for key in _FIELDS if key in members})


def _value_offsets(text: str) -> dict[str, int]:
    """Where the value of each known key starts. Other keys are the author's own business."""
    known = ["format", *_FIELDS]
    offsets: dict[str, int] = {}
    children = _children(text, text.index("{"))
    for key_offset, value_offset in zip(children, children, strict=True):
        key = json.JSONDecoder().raw_decode(text, key_offset)[0]
        if key in offsets:
            raise error_at(f"`{key}` is given twice", text, key_offset)
        if key in known:
            offsets[key] = value_offset
        # Ignoring a misspelt `directed` or `edge_errors` would give circuits that cannot run.
        elif meant := get_close_matches(key.strip().lower()[:40], known, 1, 0.8):
            raise error_at(f"unknown field: did you mean `{meant[0]}`?", text, key_offset)
    return offsets


def _children(text: str, opening: int) -> Iterator[int]:
    """In valid JSON, where each item of a list starts, or each key and each value of an object."""
    decoder = json.JSONDecoder()
    offset = opening + 1
    while True:
        gap = _PUNCTUATION.match(text, offset)
        assert gap
        if text[gap.end()] in "]}":
            return
        yield gap.end()
        offset = decoder.raw_decode(text, gap.end())[1]
