"""What a vendor says of a chip, and the rules that make a Device of it, whoever the vendor."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import combinations

from qasmap_devices.device import DEAD, Device
from qasmap_devices.errors import DeviceError
from qasmap_devices.limits import MAX_FULLY_CONNECTED_QUBITS
from qasmap_devices.validation import Edge, Point, qubit_count

TWO_QUBIT_GATES = ("cz", "ecr", "cx")
"""Where a coupler has several gates, the first of these speaks for it."""
ONE_QUBIT_GATES = ("sx", "u2", "x", "rx", "r", "prx", "u3", "u")
"""Likewise for a qubit."""
SYMMETRIC_GATES = frozenset({"cz", "cp", "iswap", "ms", "rxx", "ryy", "rzz", "swap", "xy"})
_NOT_GATES = (
    *("id", "delay", "barrier", "box", "store"),
    *("if_else", "for_loop", "while_loop", "switch_case", "break", "continue"),
)

ErrorsByGate = dict[str, dict[tuple[int, ...], float | None]]
"""For each gate, its error on each qubit or pair that has it."""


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

    def take_gates(self, errors: ErrorsByGate) -> None:
        """The basis, the couplers and the gate errors."""
        self.basis = list(errors)
        for gate in _by_preference(errors, TWO_QUBIT_GATES):
            for qubits, error in errors[gate].items():
                if len(qubits) == 2 and qubits not in self.arcs:
                    self.arcs[qubits] = error
                    if gate in SYMMETRIC_GATES:
                        self.arcs.setdefault(qubits[::-1], errors[gate].get(qubits[::-1], error))
        self.one_way = True
        for gate in ONE_QUBIT_GATES:
            rated = errors.get(gate, {}).items()
            self.qubit_errors = {on[0]: e for on, e in rated if len(on) == 1 and e is not None}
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
        return Device(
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
        )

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
