"""The chance that a circuit runs without a fault. `docs/calibration.md` has the formula."""

from dataclasses import dataclass
from functools import lru_cache
from statistics import median

import numpy as np

from qasmap.base.arrays import Floats, IntTable
from qasmap.circuit import Circuit, Gate, Instruction, Kind, flow
from qasmap.circuit.unitary import unitary
from qasmap.target.durations import Durations
from qasmap.target.schedule import idle_times, schedule
from qasmap_devices import Device

MAX_ENTANGLERS = 3
"""Enough for any gate on two qubits."""
_ONE_PULSE = frozenset({"prx", "r", "u1q", "phased_xz", "pxz"})
"""A chip that has such a gate runs it as one pulse, whatever its angles."""
_MOST_RUNS = 1e100
_HOPELESS = 1 - 1e-15


@dataclass(frozen=True, eq=False)
class GateCounts:
    """How many native operations each physical coupler and qubit runs, and how long it idles."""

    pairs: IntTable
    """May list a coupler several times, in either direction."""
    entanglers: Floats
    pulses: Floats
    readouts: Floats
    idle_times: Floats
    """In seconds, like `duration`. Zeros on a device without durations."""
    duration: float = 0.0


@dataclass(frozen=True, eq=False)
class LogInfidelities:
    """Minus the logarithm of each part's chance to work: over a circuit, these add up."""

    couplers: Floats
    """A square table, which is infinite where no live coupler is."""
    pulses: Floats
    readouts: Floats
    idling: Floats
    """For each second."""

    def total(self, counts: GateCounts) -> float:
        on_couplers = self.couplers[counts.pairs[:, 0], counts.pairs[:, 1]] @ counts.entanglers
        on_qubits = self.pulses @ counts.pulses + self.readouts @ counts.readouts
        return float(on_couplers + on_qubits + self.idling @ counts.idle_times)


def percentage(chance: float) -> str:
    """Such as 0.43%, 87.2% or 99.97%."""
    if 0 < chance < 1e-6:
        return "<0.0001%"
    return f"{100 * chance:.{4 if chance > 0.99 else 3 if chance >= 0.1 else 2}g}%"


def log_infidelities(device: Device) -> LogInfidelities:
    """The device's errors. Without a calibration, all couplers are alike, and the rest is free."""

    def log_infidelity(errors: object) -> Floats:
        return -np.log1p(-np.minimum(np.array(errors, np.float64), _HOPELESS))

    couplers = np.full((device.qubits, device.qubits), np.inf)
    edges = device.live_edges
    a, b = np.array(edges, np.int32).reshape(-1, 2).T
    on_edges = log_infidelity(
        [device.coupler_error(*edge) if device.is_calibrated else 0.01 for edge in edges]
    )
    couplers[b, a] = on_edges
    couplers[a, b] = on_edges
    flawless = [0.0] * device.qubits
    return LogInfidelities(
        couplers,
        log_infidelity(device.qubit_errors or flawless),
        log_infidelity(device.readout_errors or flawless),
        decay_rates(device.t1, device.qubits) / 6 + decay_rates(device.t2, device.qubits) / 3,
    )


def decay_rates(times: tuple[float | None, ...] | None, qubits: int) -> Floats:
    """A qubit whose T1 or T2 is not known has the median of the others."""
    known = [time for time in times or () if time]
    typical = median(known) if known else np.inf
    return 1 / np.array([time or typical for time in times or [None] * qubits])


def gate_counts(
    mapped: Circuit,
    device: Device,
    basis: tuple[str, ...] | None = None,
    durations: Durations | None = None,
) -> GateCounts:
    """Count the native operations that `mapped` comes to in `basis`, or else in the device's."""
    runs, counts = _runs(mapped), native_counts(mapped, basis or device.basis)
    entanglers, pulses = counts * runs
    idle, duration = np.zeros(device.qubits), 0.0
    if durations:
        timed = schedule(mapped, np.nan_to_num(durations.of(mapped, *counts)) * runs)
        idle, duration = idle_times(mapped, timed, device.qubits), timed.duration
    readouts = mapped.where(lambda instruction: instruction.gate.kind is Kind.MEASURE) * runs
    operations, pairs = mapped.two_qubit_gates()
    pulses, readouts = (
        np.bincount(mapped.qubits, each.repeat(mapped.widths), device.qubits).astype(np.float64)
        for each in (pulses, readouts)
    )
    return GateCounts(pairs, entanglers[operations], pulses, readouts, idle, duration)


def native_counts(circuit: Circuit, basis: tuple[str, ...] | None) -> Floats:
    """Two rows: each operation's native two-qubit gates, and its pulses on each of its qubits."""
    known: dict[object, tuple[int, int]] = {}

    def counts(instruction: Instruction) -> tuple[int, int]:
        gate = instruction.gate
        key = gate if gate.axes == "Z" or len(gate.qubits) > 1 else (gate, instruction.parameters)
        if key not in known:
            known[key] = _native_counts(instruction, basis)
        return known[key]

    table = np.array([counts(each) for each in circuit.instructions], np.float64).reshape(-1, 2)
    return table[circuit.codes].T


def _native_counts(instruction: Instruction, basis: tuple[str, ...] | None) -> tuple[int, int]:
    gate = instruction.gate
    if gate.kind is not Kind.UNITARY or not gate.qubits or gate.axes == "Z":
        return 0, 0
    if len(gate.qubits) == 1:
        is_one_pulse = gate.name.lower() in _ONE_PULSE.intersection(basis or ())
        return 0, min(_pulses(instruction), 1 if is_one_pulse else 2)
    if basis and gate.name.lower() in basis:
        return 1, 0
    # Each entangler then needs a change of axes, unless we cannot tell what is native.
    return _entanglers(gate), _entanglers(gate) if basis else 0


def _pulses(instruction: Instruction) -> int:
    """The pulses of a one-qubit gate: one for a rotation by π/2 or π off Z, otherwise two."""
    matrix = unitary(instruction.gate, tuple(each.value for each in instruction.parameters))
    if matrix is None:
        return 1 if instruction.gate.is_opaque else 2
    return {1.0: 0, 0.5: 1, 0.0: 1}.get(round(abs(complex(matrix[0, 0])) ** 2, 12), 2)


@lru_cache(maxsize=1024)
def _entanglers(gate: Gate) -> int:
    if gate.body is None:
        return 1
    inner = (each.gate for each in gate.body if len(each.gate.qubits) == 2)
    return min(MAX_ENTANGLERS, sum(map(_entanglers, inner)))


def _runs(circuit: Circuit) -> Floats:
    """How often each operation runs, taking every branch, and a loop of unknown length once."""
    runs = np.ones(len(circuit))
    for opener, block in flow.blocks(circuit).items():
        if (trips := flow.trip_count(circuit[opener].instruction)) is not None:
            inside = runs[opener : block.markers[-1]]
            np.minimum(inside * min(trips, _MOST_RUNS), _MOST_RUNS, out=inside)
    return runs
