"""What a chip runs: its gates, its clock, and what it can do beyond gates."""

from dataclasses import dataclass

Site = tuple[int, ...]
"""Where a gate runs: one qubit, or the two of a coupler."""

SYMMETRIC_GATES = frozenset(
    {"cz", "cp", "iswap", "ms", "rxx", "ryy", "rzz", "sqrt_iswap", "swap", "syc", "xy"}
)
"""A coupler runs these either way, even on a directed device."""
CONTROL_FLOW = ("if", "for", "while", "switch", "break", "continue")
FEATURES = (*CONTROL_FLOW, "mid_circuit_measurement", "reset", "delay")
"""All that a chip may run besides gates, barriers and final measurements."""
_ROUNDING = 1e-10


@dataclass(frozen=True)
class DeviceGate:
    """A gate of a chip, or its `measure` or `reset`.

    The lists have an entry for each qubit of the device or, for a two-qubit gate, for each edge.
    """

    name: str
    qubits: int = 1
    errors: tuple[float, ...] | None = None
    """1 where the chip lacks the gate. None stands for the device's own error rates."""
    durations: tuple[float | None, ...] | None = None
    """In seconds."""
    angles: tuple[float, ...] | None = None
    """The only angles, in radians, that the gate may rotate by."""
    angle_range: tuple[float, float] | None = None
    """The least and the greatest such angle."""

    def allows(self, angle: float) -> bool:
        """Whether the chip takes this angle as it is written."""
        if self.angle_range and not self.angle_range[0] <= angle <= self.angle_range[1] + _ROUNDING:
            return False
        return self.angles is None or any(abs(angle - each) <= _ROUNDING for each in self.angles)


@dataclass(frozen=True)
class Timing:
    """The chip's clock. The constraints count ticks, and have the names that IBM gives them."""

    dt: float
    """A tick, in seconds."""
    granularity: int = 1
    """A pulse lasts a multiple of this."""
    min_length: int = 1
    """A pulse or a delay lasts at least this."""
    pulse_alignment: int = 1
    """A gate starts at a multiple of this."""
    acquire_alignment: int = 1
    """A measurement starts at a multiple of this."""
