"""A chip's calibration as Pauli errors on a mapped circuit. `docs/simulation.md` has the model."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Floats, FloatTable
from qasmap.circuit import Circuit, Kind
from qasmap.target import Target
from qasmap.target.infidelity import decay_rates, native_counts
from qasmap.target.schedule import schedule


class Channel(NamedTuple):
    qubits: tuple[int, ...]
    probabilities: tuple[float, ...]
    """Of X, Y and Z. On two qubits, of IX, IY, IZ, XI and so on, with the first qubit's first."""


@dataclass(frozen=True, eq=False)
class Noise:
    """Tables by row, or by entry of the circuit's `qubits`."""

    circuit: Circuit
    coupler_errors: Floats
    pulse_errors: Floats
    idle_errors: FloatTable
    """The probabilities of X, Y and Z in the wait before the operation."""
    readout_errors: Floats

    def before(self, row: int) -> Iterator[Channel]:
        """These happen whether or not the operation's condition holds."""
        for slot in range(*self.circuit.starts[row : row + 2]):
            if any(errors := self.idle_errors[slot].tolist()):
                yield Channel((int(self.circuit.qubits[slot]),), tuple(errors))

    def after(self, row: int) -> Iterator[Channel]:
        slots = slice(*self.circuit.starts[row : row + 2])
        qubits = tuple(self.circuit.qubits[slots].tolist())
        if error := float(self.coupler_errors[row]):
            yield Channel(qubits, (error / 15,) * 15)
        for qubit, error in zip(qubits, self.pulse_errors[slots].tolist(), strict=True):
            if error:
                yield Channel((qubit,), (error / 3,) * 3)


def noise_of(circuit: Circuit, target: Target) -> Noise:
    """`circuit` fits the target's device, which is calibrated."""
    device, qubits = target.device, circuit.qubits
    entanglers, pulses = counts = native_counts(circuit, device.basis)
    flawless = (0.0,) * device.qubits
    rows, pairs = circuit.two_qubit_gates()
    infidelities = np.zeros(len(circuit))
    infidelities[rows] = [device.coupler_error(a, b) or 0 for a, b in pairs.tolist()]
    measurements = np.flatnonzero(circuit.where(lambda each: each.gate.kind is Kind.MEASURE))
    readout = np.zeros(len(circuit))
    readout[measurements] = np.take(
        device.readout_errors or flawless, qubits[circuit.starts[measurements]]
    )
    waits = np.zeros(len(qubits))
    if target.durations:
        waits = _waits(circuit, np.nan_to_num(target.durations.of(circuit, *counts)))
    relaxed, dephased = (
        -np.expm1(-waits * decay_rates(times, device.qubits)[qubits])
        for times in (device.t1, device.t2)
    )
    return Noise(
        circuit,
        _depolarizing(infidelities, entanglers, 4),
        _depolarizing(
            np.take(device.qubit_errors or flawless, qubits), pulses.repeat(circuit.widths), 2
        ),
        np.column_stack([relaxed / 4, relaxed / 4, np.maximum(0, dephased / 2 - relaxed / 4)]),
        readout,
    )


def _depolarizing(infidelities: Floats, repeats: Floats, dimension: int) -> Floats:
    """The probability of any Pauli error, after so many gates of this average infidelity."""
    survival = np.maximum(0, 1 - infidelities * dimension / (dimension - 1)) ** repeats
    errors: Floats = (1 - survival) * (1 - dimension**-2.0)
    return errors


def _waits(circuit: Circuit, lengths: Floats) -> Floats:
    """For each operand, the seconds since its qubit's last pulse. Before its first, none count."""
    timed = schedule(circuit, lengths)
    acts = circuit.where(lambda each: each.gate.kind is not Kind.DIRECTIVE) & (lengths > 0)
    slots = np.flatnonzero(acts.repeat(circuit.widths))
    slots = slots[circuit.qubits[slots].argsort(kind="stable")]
    rows = circuit.starts.searchsorted(slots, "right") - 1
    is_same_qubit = np.diff(circuit.qubits[slots]) == 0
    waits = np.zeros(len(circuit.qubits))
    gaps = timed.starts[rows[1:]] - timed.ends[rows[:-1]]
    waits[slots[1:]] = np.where(is_same_qubit & (gaps > 1e-15), gaps, 0)
    return waits
