"""The Clifford gates so far, as the Pauli string of the input that each wire's axes have become."""

from enum import IntEnum
from typing import NamedTuple


class Axis(IntEnum):
    X = 1
    Z = 2
    Y = 3


class PauliString(NamedTuple):
    """i**power, times X on the qubits of `xs`, times Z on those of `zs`."""

    xs: int
    zs: int
    power: int


_IDENTITY = PauliString(0, 0, 0)


class Tableau:
    def __init__(self, width: int) -> None:
        self.xs = [PauliString(1 << wire, 0, 0) for wire in range(width)]
        self.zs = [PauliString(0, 1 << wire, 0) for wire in range(width)]

    def string(self, wire: int, axis: int) -> PauliString:
        if axis == Axis.Y:
            return _product(self.xs[wire], self.zs[wire], 1)
        return self.xs[wire] if axis == Axis.X else self.zs[wire]

    def cx(self, control: int, target: int) -> None:
        self.xs[control] = _product(self.xs[control], self.xs[target], 0)
        self.zs[target] = _product(self.zs[control], self.zs[target], 0)

    def hadamard(self, wire: int) -> None:
        self.xs[wire], self.zs[wire] = self.zs[wire], self.xs[wire]

    def rotate(self, wire: int, axis: int, quarter_turns: int) -> None:
        about = self.string(wire, axis) if quarter_turns % 2 else _IDENTITY
        if axis != Axis.X:
            self.xs[wire] = _product(about, self.xs[wire], quarter_turns)
        if axis != Axis.Z:
            self.zs[wire] = _product(about, self.zs[wire], quarter_turns)


def _product(left: PauliString, right: PauliString, power: int) -> PauliString:
    """i**power times `left` times `right`."""
    power += left[2] + right[2] + 2 * (left[1] & right[0]).bit_count()
    return PauliString(left[0] ^ right[0], left[1] ^ right[1], power % 4)
