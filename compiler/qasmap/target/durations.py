"""How long each operation takes on a chip, in seconds."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from statistics import median

import numpy as np

from qasmap.base.arrays import Floats
from qasmap.circuit import Circuit, Instruction
from qasmap.circuit.classical import Compute, Constant
from qasmap.circuit.gates import DELAY
from qasmap_devices import Device, DeviceGate

_UNITS = (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6))
_PULSES_PER_LAYER = 1.5
_IN_TICKS = re.compile(r"unknown (\d+(?:\.\d+)?)\s*dt")


@dataclass(frozen=True, eq=False)
class Durations:
    """Tables by qubit, or square ones for gates on two qubits."""

    by_name: Mapping[str, Floats]
    couplers: Floats
    """Of the basis' entangler."""
    pulses: Floats
    """Of its slowest one-qubit gate."""
    dt: float | None

    @cached_property
    def layers(self) -> Floats:
        """Per coupler: an entangler, with the pulses that usually come between two."""
        layers: Floats = self.couplers + _PULSES_PER_LAYER * np.maximum.outer(
            self.pulses, self.pulses
        )
        return layers

    def of(self, circuit: Circuit, entanglers: Floats, pulses: Floats) -> Floats:
        """Each operation's duration: the chip's own, or else that of these native gates.

        It is NaN for a delay that only the run can measure.
        """
        operands = np.append(circuit.qubits, [0, 0])
        a, b = operands[circuit.starts[:-1]], operands[circuit.starts[:-1] + 1]
        b = np.where(circuit.widths == 2, b, a)
        seconds: Floats = entanglers * self.couplers[a, b] + pulses * self.pulses[a]
        names = [each.gate.name.lower() for each in circuit.instructions]
        for name in self.by_name.keys() & names:
            table = self.by_name[name]
            rows = np.array([each == name for each in names])[circuit.codes]
            rows &= circuit.widths == table.ndim
            seconds[rows] = table[(a[rows], b[rows])[: table.ndim]]
        if DELAY.name in names:
            seconds += np.array([*map(self._delay, circuit.instructions)])[circuit.codes]
        return seconds

    def _delay(self, instruction: Instruction) -> float:
        if instruction.gate is not DELAY:
            return 0.0
        length = instruction.statement and instruction.statement.value
        if isinstance(length, Constant):
            return float(length.value)
        ticks = _IN_TICKS.fullmatch(length.operator) if isinstance(length, Compute) else None
        return float(ticks[1]) * self.dt if ticks and self.dt else np.nan


def time_text(seconds: float) -> str:
    """Such as 84 ns, 1.56 µs or 12 ms."""
    seconds = float(f"{seconds:.3g}")
    unit, size = next(((u, size) for u, size in _UNITS if seconds >= size), ("ns", 1e-9))
    return f"{seconds / size:g} {unit}"


def durations_of(device: Device, chosen: tuple[str, ...]) -> Durations | None:
    """None unless the device times an entangler. A missing entry is its gate's median.

    A gate that runs only on request, as IBM's fractional ones do, counts only if it is `chosen`.
    """
    timed = [gate for gate in device.gates or () if set(gate.durations or ()) - {None}]
    if device.basis:
        timed = [
            gate for gate in timed if gate.name in (*device.basis, *chosen, "measure", "reset")
        ]
    by_name = {gate.name: _table(device, gate) for gate in timed}
    basis = device.basis or by_name.keys() - {"measure", "reset"}
    native = [by_name[name] for name in sorted(basis) if name in by_name]
    couplers = [table for table in native if table.ndim == 2]
    if not couplers:
        return None
    pulses = np.max([np.zeros(device.qubits), *(each for each in native if each.ndim == 1)], 0)
    return Durations(by_name, couplers[0], pulses, device.timing.dt if device.timing else None)


def _table(device: Device, gate: DeviceGate) -> Floats:
    typical = median(each for each in gate.durations or () if each is not None)
    seconds = np.array([typical if each is None else each for each in gate.durations or ()], float)
    if gate.qubits == 1:
        return seconds
    table = np.zeros((device.qubits, device.qubits))
    a, b = np.array(device.edges).T
    table[b, a] = seconds
    table[a, b] = seconds
    return table
