"""What a vendor says of a chip, and the rules that make a Device of it, whoever the vendor."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import NamedTuple

from qasmap_devices.device import DEAD, Device, default_errors
from qasmap_devices.errors import DeviceError
from qasmap_devices.gates import FEATURES, SYMMETRIC_GATES, DeviceGate, Site, Timing
from qasmap_devices.limits import MAX_FULLY_CONNECTED_QUBITS
from qasmap_devices.validation import Edge, Point, qubit_count

TWO_QUBIT_GATES = ("cz", "ecr", "cx")
"""Where a coupler has several gates, the first of these speaks for it."""
ONE_QUBIT_GATES = ("sx", "u2", "x", "rx", "r", "prx", "u3", "u")
"""Likewise for a qubit."""
UP_TO_QUARTER_TURN = (0.0, math.pi / 2)
"""The angles that IBM and IonQ take in a two-qubit rotation."""
_QISKIT_FEATURES = {
    "if_else": "if",
    "for_loop": "for",
    "while_loop": "while",
    "switch_case": "switch",
    "break_loop": "break",
    "continue_loop": "continue",
    "measure": "mid_circuit_measurement",
}
_NOT_GATES = ("id", "barrier", "box", "store", *_QISKIT_FEATURES, *FEATURES)


class Figures(NamedTuple):
    """Of one gate on one qubit or coupler."""

    error: float | None = None
    duration: float | None = None


@dataclass
class Survey:
    """Where some errors of a kind are known, a qubit or coupler that lacks one is dead."""

    name: str
    qubits: int
    arcs: dict[Edge, float | None] = field(default_factory=dict)
    """The error of each coupler, in each direction that the vendor lists."""
    one_way: bool = False
    """Whether a gate runs only in the directions listed."""
    qubit_errors: dict[int, float] = field(default_factory=dict)
    readout_errors: dict[int, float] = field(default_factory=dict)
    dead_qubits: set[int] = field(default_factory=set)
    basis: Iterable[str] = ()
    coordinates: tuple[Point, ...] | None = None
    source: str | None = None
    gates: defaultdict[str, dict[Site, Figures]] = field(default_factory=lambda: defaultdict(dict))
    """Each gate runs only where it has an entry."""
    angles: dict[str, tuple[float, ...]] = field(default_factory=dict)
    angle_ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    t1: dict[int, float | None] = field(default_factory=dict)
    t2: dict[int, float | None] = field(default_factory=dict)
    timing: Timing | None = None
    features: tuple[str, ...] | None = None
    grid_qubits: tuple[tuple[int, int], ...] | None = None

    @property
    def sites(self) -> list[Site]:
        """Those of a one-qubit gate that every qubit has."""
        return [(qubit,) for qubit in range(self.qubits)]

    def describe(self, gate: str, sites: Iterable[Site], duration: float | None = None) -> None:
        """Gives the gate one duration wherever it runs: on `sites`, unless it has its own."""
        known = self.gates[gate] or dict.fromkeys(sites, Figures())
        self.gates[gate] = {site: Figures(each.error, duration) for site, each in known.items()}

    def describe_virtual(self, gate: str, is_timed: bool) -> None:
        """A rotation about Z that is only a change of frame."""
        self.gates[gate] = dict.fromkeys(self.sites, Figures(0.0, 0.0 if is_timed else None))

    def rate_by_gates(self) -> None:
        """Takes the couplers, and the errors of couplers and qubits, from the basis's gates."""
        for gate in _by_preference(self.basis, TWO_QUBIT_GATES):
            taken = self.arcs.keys() | {(b, a) for a, b in self.arcs}
            errors = {site: each.error for site, each in self.gates[gate].items()}
            for site, error in errors.items():
                if len(site) == 2 and site not in taken:
                    self.arcs[site] = error
                    if gate in SYMMETRIC_GATES:
                        self.arcs[site[::-1]] = errors.get(site[::-1], error)
        self.one_way = True
        for gate in ONE_QUBIT_GATES:
            rated = self.gates[gate].items()
            self.qubit_errors = {on[0]: e for on, (e, _) in rated if len(on) == 1 and e is not None}
            if self.qubit_errors:
                break

    def device(self) -> Device:
        qubits = range(qubit_count(self.qubits))
        arcs, directed = self._couplers()
        is_rated = any(error is not None for error in self.arcs.values())
        unlisted = DEAD if self.qubit_errors else 0.0
        qubit_errors = tuple(
            DEAD if qubit in self.dead_qubits else self.qubit_errors.get(qubit, unlisted)
            for qubit in qubits
        )
        readout_errors = tuple(self.readout_errors.get(qubit, DEAD) for qubit in qubits)
        device = Device(
            self.name,
            self.qubits,
            tuple(arcs),
            directed,
            tuple(sorted(filter(_is_gate, set(self.basis)))),
            tuple(arcs.values()) if is_rated else None,
            qubit_errors if self.qubit_errors or self.dead_qubits else None,
            readout_errors if self.readout_errors else None,
            self.coordinates,
            self.source,
            t1=_coherence_times(self.t1, qubits),
            t2=_coherence_times(self.t2, qubits),
            timing=self.timing,
            features=self.features,
            grid_qubits=self.grid_qubits,
        )
        names = (name for name in self.gates if _is_gate(name) or name in ("measure", "reset"))
        gates = [gate for name in sorted(names) if (gate := self._gate(name, device))]
        return replace(device, gates=tuple(gates)) if gates else device

    def _gate(self, name: str, device: Device) -> DeviceGate | None:
        """None unless the gate acts on one or two qubits, and there is something to say of it."""
        width = len(next(iter(self.gates[name]), ()))
        if width not in (1, 2):
            return None
        gate = DeviceGate(
            name, width, None, None, self.angles.get(name), self.angle_ranges.get(name)
        )
        gate = with_figures(gate, self.gates[name], device)
        return None if gate == DeviceGate(name, width) else gate

    def _couplers(self) -> tuple[dict[Edge, float], bool]:
        """The couplers in order, and whether they are directed."""
        unrated = DEAD if any(error not in (None, DEAD) for error in self.arcs.values()) else 0.0
        arcs = {arc: unrated if error is None else error for arc, error in self.arcs.items()}
        live = {arc for arc, error in arcs.items() if error != DEAD}
        if self.one_way and any((b, a) not in live for a, b in live):
            return dict(sorted(arcs.items())), True
        couplers: dict[Edge, float] = {}
        for (a, b), error in arcs.items():
            coupler = (min(a, b), max(a, b))
            couplers[coupler] = max(error, couplers.get(coupler, 0.0))
        return dict(sorted(couplers.items())), False


def with_figures(gate: DeviceGate, figures: Mapping[Site, Figures], device: Device) -> DeviceGate:
    """The gate, with its figures in the order of the device's qubits or edges."""
    sites = sites_of(gate, device)
    defaults = default_errors(device, gate) or (0.0,) * len(sites)
    errors, durations = [], []
    for site, default in zip(sites, defaults, strict=True):
        found = _figures_at(gate.name, site, figures, device.directed)
        rates = (default if each.error is None else each.error for each in found)
        errors.append(max(rates, default=DEAD))
        times = (each.duration for each in found if each.duration is not None)
        durations.append(max(times, default=None))
    differs = any(
        default not in (error, DEAD) for error, default in zip(errors, defaults, strict=True)
    )
    return replace(
        gate,
        errors=tuple(errors) if differs else None,
        durations=tuple(durations) if any(each is not None for each in durations) else None,
    )


def sites_of(gate: DeviceGate, device: Device) -> tuple[Site, ...]:
    """What the entries of the gate's lists stand for."""
    return device.edges if gate.qubits == 2 else tuple((qubit,) for qubit in range(device.qubits))


def _figures_at(
    gate: str, site: Site, figures: Mapping[Site, Figures], directed: bool
) -> list[Figures]:
    """Those of each direction that the site stands for. None if the gate lacks one of them."""
    found = [figures[way] for way in {site, site[::-1]} if way in figures]
    if gate in SYMMETRIC_GATES or len(site) == 1:
        return found
    if directed:
        return [figures[site]] if site in figures else []
    return found if len(found) == 2 else []


def _coherence_times(
    times: Mapping[int, float | None], qubits: range
) -> tuple[float | None, ...] | None:
    """Vendors write 0 for a time that they could not measure."""
    return tuple(times.get(qubit) or None for qubit in qubits) if any(times.values()) else None


def qiskit_features(instructions: Iterable[str]) -> tuple[str, ...]:
    """The features among the names of Qiskit's or IBM's instructions."""
    names = {_QISKIT_FEATURES.get(name, name) for name in instructions}
    return tuple(feature for feature in FEATURES if feature in names)


def survey_of_couplers(name: str, arcs: dict[Edge, float | None], one_way: bool) -> Survey:
    """A number that no coupler names is not a qubit."""
    present = {qubit for arc in arcs for qubit in arc}
    absent = set(range(max(present))) - present
    return Survey(name, max(present) + 1, arcs, one_way, dead_qubits=absent)


def all_pairs(qubits: int) -> list[Edge]:
    if qubits > MAX_FULLY_CONNECTED_QUBITS:
        most = MAX_FULLY_CONNECTED_QUBITS
        raise DeviceError(f"a fully connected device can have at most {most} qubits")
    return list(combinations(range(qubits), 2))


def _by_preference(gates: Iterable[str], preferred: tuple[str, ...]) -> list[str]:
    names = set(gates)
    return [gate for gate in preferred if gate in names] + sorted(names.difference(preferred))


def infidelity(fidelity: float) -> float:
    """Rounded, so that 0.99 gives 0.01."""
    return round(1 - fidelity, 12)


def _is_gate(name: str) -> bool:
    return (
        name.isidentifier() and not name.startswith(("measure", "reset")) and name not in _NOT_GATES
    )
