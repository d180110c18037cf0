"""A device's fields as JSON that people can read: a field to a line, and long lists wrapped."""

import json
import textwrap
from collections.abc import Mapping
from typing import Any

from qasmap_devices.gates import DeviceGate, Timing

ADDED_IN_FORMAT_2 = ("gates", "t1", "t2", "timing", "features", "grid_qubits")
_WIDTH = 100


def device_json(fields: Mapping[str, Any]) -> str:
    """In the oldest format that holds all of the fields."""
    version = 2 if any(fields[name] is not None for name in ADDED_IN_FORMAT_2) else 1
    return _object({"format": version, **fields}, "") + "\n"


def _object(members: Mapping[str, Any], indent: str) -> str:
    inner = indent + "  "
    lines = [
        f'"{key}": {_json(value, inner)}' for key, value in members.items() if value is not None
    ]
    if indent and len(line := ", ".join(lines)) <= 72:
        return f"{{{line}}}"
    return _block("{", lines, "}", indent, ",")


def _json(value: Any, indent: str) -> str:
    if isinstance(value, Timing):
        return _object(vars(value), indent)
    if not isinstance(value, tuple):
        return json.dumps(value)
    if value and isinstance(value[0], DeviceGate):
        gates = [_object(_gate_members(gate), indent + "  ") for gate in value]
        return _block("[", gates, "]", indent, ",")
    items = ", ".join(json.dumps(item, separators=(",", ":")) for item in value)
    if len(items) <= 72:
        return f"[{items}]"
    width = _WIDTH - len(indent) - 2
    lines = textwrap.wrap(items, width, break_long_words=False, break_on_hyphens=False)
    return _block("[", lines, "]", indent, "")


def _gate_members(gate: DeviceGate) -> dict[str, Any]:
    """A figure that is the same everywhere is written once."""
    lists = {"errors": gate.errors, "durations": gate.durations}
    return vars(gate) | {
        key: each[0] for key, each in lists.items() if each and len(set(each)) == 1
    }


def _block(opening: str, lines: list[str], closing: str, indent: str, separator: str) -> str:
    body = f"{separator}\n".join(f"{indent}  {line}" for line in lines)
    return f"{opening}\n{body}\n{indent}{closing}"
