"""A chip: its qubits, its couplers, and what is known of their quality."""

from array import array
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from qasmap_devices.gates import SYMMETRIC_GATES, DeviceGate, Site, Timing
from qasmap_devices.validation import Edge, Point, checked_fields
from qasmap_devices.writing import device_json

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
    gates: tuple[DeviceGate, ...] | None = None
    """A gate here that `basis` lacks runs only on request, as IBM's fractional gates do."""
    t1: tuple[float | None, ...] | None = None
    """Each qubit's relaxation time, in seconds."""
    t2: tuple[float | None, ...] | None = None
    """Each qubit's dephasing time, in seconds."""
    timing: Timing | None = None
    features: tuple[str, ...] | None = None
    """Those of `FEATURES` that the chip has."""
    grid_qubits: tuple[tuple[int, int], ...] | None = None
    """The row and column by which Cirq knows each qubit."""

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

    def supports(self, feature: str) -> bool:
        """Whether the chip has one of `FEATURES`. A device that does not say has them all."""
        return self.features is None or feature in self.features

    def gate(self, name: str) -> DeviceGate | None:
        """What is known of a gate, or of `measure` or `reset`."""
        return next((gate for gate in self.gates or () if gate.name == name), None)

    def runs(self, name: str, *qubits: int) -> bool:
        """Whether the gate works on these qubits. One that `gates` lacks works on any live part."""
        if self.gate(name):
            return self.gate_error(name, *qubits) != DEAD
        return self._index(name, qubits) is not None

    def gate_error(self, name: str, *qubits: int) -> float | None:
        """1 where the gate does not run, and None if `gates` lacks it."""
        gate, index = self.gate(name), self._index(name, qubits)
        if gate is None:
            return None
        if index is None or gate.qubits != len(qubits):
            return DEAD
        errors = gate.errors or default_errors(self, gate)
        return errors[index] if errors else 0.0

    def gate_duration(self, name: str, *qubits: int) -> float | None:
        """In seconds. None if it is not known."""
        gate, index = self.gate(name), self._index(name, qubits)
        if not gate or not gate.durations or index is None or gate.qubits != len(qubits):
            return None
        return gate.durations[index]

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
            path.append(min(self._neighbors[path[-1]], key=distances.__getitem__))
        return tuple(path)

    def to_json(self) -> str:
        """The device in qasmap's format: a field to a line, and long lists wrapped."""
        return device_json(self._fields())

    def _fields(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def _index(self, name: str, site: Site) -> int | None:
        """The place of a live qubit or coupler in a gate's lists."""
        is_reversible = not self.directed or name in SYMMETRIC_GATES
        index = self._live_sites.get(site)
        return self._live_sites.get(site[::-1]) if index is None and is_reversible else index

    @cached_property
    def _live_sites(self) -> dict[Site, int]:
        sites: dict[Site, int] = {(q,): q for q in range(self.qubits) if q not in self.dead_qubits}
        sites.update((edge, i) for i, edge in enumerate(self.edges) if edge in self._arcs)
        return sites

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
    def _neighbors(self) -> list[list[int]]:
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
                for neighbor in self._neighbors[qubit]:
                    if distances[neighbor] == _UNREACHED:
                        distances[neighbor] = distances[qubit] + 1
                        queue.append(neighbor)
            self._searches[goal] = distances
        return self._searches[goal]


def default_errors(device: Device, gate: DeviceGate) -> tuple[float, ...] | None:
    """The rates that hold for a gate that has none of its own."""
    if gate.qubits == 2:
        return device.edge_errors
    return device.readout_errors if gate.name == "measure" else device.qubit_errors
