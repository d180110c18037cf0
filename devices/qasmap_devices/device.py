"""A chip: its qubits, its couplers, and what is known of their quality."""

import json
import textwrap
from array import array
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from qasmap_devices.validation import Edge, Point, checked_fields

FORMAT = 1
DEAD = 1.0
"""The error rate of a qubit or coupler that does not work."""
_UNREACHED = -1


@dataclass(frozen=True, repr=False)
class Device:
    """The fields are those of the JSON format. A wrong one raises `DeviceError`."""

    name: str
    qubits: int
    edges: tuple[Edge, ...]
    """Every coupler once, dead ones too. On a directed device, `(control, target)`."""
    directed: bool = False
    basis: tuple[str, ...] | None = None
    edge_errors: tuple[float, ...] | None = None
    """Parallel to `edges`."""
    qubit_errors: tuple[float, ...] | None = None
    readout_errors: tuple[float, ...] | None = None
    coordinates: tuple[Point, ...] | None = None
    """Where each qubit is drawn: x grows to the right and y downwards."""
    source: str | None = None

    def __post_init__(self) -> None:
        self.__dict__.update(checked_fields(self._fields()))

    def __repr__(self) -> str:
        return f"<Device {self.name}: {self.qubits} qubits, {len(self.edges)} couplers>"

    def __getstate__(self) -> dict[str, Any]:
        """The caches stay behind when a device is sent to another process."""
        return self._fields()

    @cached_property
    def dead_qubits(self) -> frozenset[int]:
        """Those whose gates or readout do not work."""
        kinds = filter(None, (self.qubit_errors, self.readout_errors))
        return frozenset(q for errors in kinds for q, error in enumerate(errors) if error == DEAD)

    @cached_property
    def is_calibrated(self) -> bool:
        """Whether the couplers' errors say more than which are dead."""
        return any(0 < error < DEAD for error in self.edge_errors or ())

    @cached_property
    def live_edges(self) -> tuple[Edge, ...]:
        """The couplers that work, between qubits that work."""
        errors = self.edge_errors or (0.0,) * len(self.edges)
        return tuple(
            edge
            for edge, error in zip(self.edges, errors, strict=True)
            if error != DEAD and self.dead_qubits.isdisjoint(edge)
        )

    def allows(self, a: int, b: int) -> bool:
        """Whether a live coupler runs a gate from `a` to `b`."""
        return (a, b) in self._arcs or (not self.directed and (b, a) in self._arcs)

    def coupler_error(self, a: int, b: int) -> float | None:
        """Of the gate from `a` to `b`, or else of its reverse. None if they share no coupler."""
        forth, back = self._errors.get((a, b)), self._errors.get((b, a))
        return back if forth is None or (forth == DEAD and back is not None) else forth

    def distance(self, a: int, b: int) -> int | None:
        """The fewest live couplers, in any direction, between two qubits; None if no way."""
        if not (0 <= a < self.qubits and 0 <= b < self.qubits):
            return None
        distance = self._distances_to(b)[a]
        return None if distance == _UNREACHED else distance

    def path(self, a: int, b: int) -> tuple[int, ...] | None:
        """The qubits on a shortest way from `a` to `b`, both included. None if there is no way."""
        if self.distance(a, b) is None:
            return None
        distances = self._distances_to(b)
        path = [a]
        while path[-1] != b:
            path.append(min(self._neighbours[path[-1]], key=distances.__getitem__))
        return tuple(path)

    def to_json(self) -> str:
        """The device in qasmap's format: a field to a line, and long lists wrapped."""
        members = {"format": FORMAT, **self._fields()}
        lines = [
            f'  "{key}": {_json(value)}' for key, value in members.items() if value is not None
        ]
        return "{\n" + ",\n".join(lines) + "\n}\n"

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def _arcs(self) -> frozenset[Edge]:
        return frozenset(self.live_edges)

    @cached_property
    def _errors(self) -> dict[Edge, float]:
        errors = self.edge_errors or (0.0,) * len(self.edges)
        return {
            edge: error if edge in self._arcs else DEAD
            for edge, error in zip(self.edges, errors, strict=True)
        }

    @cached_property
    def _neighbours(self) -> list[list[int]]:
        neighbours: list[set[int]] = [set() for _ in range(self.qubits)]
        for a, b in self.live_edges:
            neighbours[a].add(b)
            neighbours[b].add(a)
        return [sorted(qubits) for qubits in neighbours]

    @cached_property
    def _searches(self) -> "dict[int, array[int]]":
        return {}

    def _distances_to(self, goal: int) -> "array[int]":
        """A breadth-first search, run once per goal."""
        if goal not in self._searches:
            distances = array("h", [_UNREACHED]) * self.qubits
            distances[goal] = 0
            queue = [goal]
            for qubit in queue:
                for neighbour in self._neighbours[qubit]:
                    if distances[neighbour] == _UNREACHED:
                        distances[neighbour] = distances[qubit] + 1
                        queue.append(neighbour)
            self._searches[goal] = distances
        return self._searches[goal]


def _json(value: Any) -> str:
    if not isinstance(value, tuple):
        return json.dumps(value)
    items = ", ".join(json.dumps(item, separators=(",", ":")) for item in value)
    if len(items) <= 72:
        return f"[{items}]"
    lines = textwrap.wrap(items, 96, break_long_words=False, break_on_hyphens=False)
    return "[\n    " + "\n    ".join(lines) + "\n  ]"
