"""Couplers alone in JSON: `[[0, 1], [1, 2]]`, bare or under `edges`, `links` or `coupling_map`."""

from qasmap_devices.device import Device
from qasmap_devices.limits import MAX_QUBITS
from qasmap_devices.readers.json_nodes import Node
from qasmap_devices.survey import survey_of_couplers
from qasmap_devices.validation import Edge

_KEYS = ("edges", "links", "coupling_map")
_OTHER_KEYS = ("name", "directed", "nodes", "graph", "multigraph")
"""Beside a name, those of networkx's node-link data. Any more, and the format is another."""


def recognizes(root: Node) -> bool:
    if isinstance(root.value, list):
        return not root.value or "qubits" not in root[0]
    return any(key in root for key in _KEYS) and set(root.value) <= {*_KEYS, *_OTHER_KEYS}


def read(root: Node, name: str) -> Device:
    entries, one_way = root, False
    if isinstance(root.value, dict):
        entries = next(root[key] for key in _KEYS if key in root)
        name = root["name"].string() or name
        # Qiskit's coupling maps are directed.
        one_way = root.value.get("directed", "coupling_map" in root)
        if not isinstance(one_way, bool):
            raise root["directed"].fault("`directed` must be true or false")
    arcs = dict(map(_coupler, entries.items()))
    if not arcs:
        raise entries.fault("the list has no couplers")
    return survey_of_couplers(name, arcs, one_way).device()


def _coupler(entry: Node) -> tuple[Edge, float | None]:
    if "source" not in entry:
        return entry.edge(MAX_QUBITS), None
    ends = entry["source"].qubit(MAX_QUBITS), entry["target"].qubit(MAX_QUBITS)
    return entry.edge(MAX_QUBITS, ends), entry["error"].rate() if entry["error"] else None
