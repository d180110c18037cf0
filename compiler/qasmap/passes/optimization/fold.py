"""Folding rotations across Clifford gates (Zhang and Chen, 2019).

    t a;  h a;  cx b, a;  h a;  t a;      →  h a;  cx b, a;  h a;  s a;

Each qubit's X and Z is followed back to a Pauli string on the input. A gate that is not Clifford
stamps the strings that it does not commute with, so two rotations on equal strings can meet.
"""

from typing import NamedTuple

from qasmap.circuit import Instruction, Operation, gates
from qasmap.circuit.commutation import commuting_axes
from qasmap.circuit.gates import CNOTS
from qasmap.circuit.operation_lists import Operations, tokens
from qasmap.synthesis.rotations import (
    AXIS_ROTATIONS,
    FULL_TURN,
    QUARTER_TURN,
    Angle,
    angle_of,
    rotation,
)

_Pauli = tuple[int, int, int]
"""The bits of X, with the stamps above them; the bits of Z; and the power of i before both."""

_COMPOUND_CLIFFORDS = frozenset({gates.CZ, gates.CY, gates.SWAP})


class _Rotation(NamedTuple):
    position: int
    angle: Angle
    power: int
    stamp: int


def fold(operations: Operations) -> Operations:
    tableau = _Tableau({qubit for _, qubits, _ in operations for qubit in qubits})
    kept: list[Operation | None] = list(operations)
    waiting: dict[tuple[int, int], _Rotation] = {}
    for index, (call, qubits, span) in enumerate(operations):
        gate = call.gate
        if gate not in AXIS_ROTATIONS:
            tableau.apply(call, qubits)
            continue
        qubit, axis, angle = qubits[0], gate.axes, angle_of(call)
        if not angle.is_multiple_of(QUARTER_TURN):
            x, z, power = tableau.string(qubit, axis)
            if twin := waiting.pop((x, z), None):
                angle = angle.plus(twin.angle if twin.power == power else twin.angle.negated())
                kept[twin.position], kept[index] = (
                    None,
                    Operation(rotation(angle, gate), qubits, span),
                )
            stamp = twin.stamp if twin else tableau.new_stamp()
            is_clifford = angle.is_multiple_of(QUARTER_TURN)
            if is_clifford or not twin:
                # Stamping twice takes the stamp away again.
                tableau.stamp(qubit, axis, stamp)
            if not is_clifford:
                waiting[x, z] = _Rotation(index, angle, power, stamp)
                continue
        if angle.is_multiple_of(FULL_TURN):
            kept[index] = None
        else:
            tableau.rotate(qubit, axis, angle.units // QUARTER_TURN % 4)
    return [each for each in kept if each]


class _Tableau:
    """The Clifford gates so far, as the Pauli string of each qubit's X and Z."""

    def __init__(self, qubits: set[int]) -> None:
        self._xs = {qubit: (1 << place, 0, 0) for place, qubit in enumerate(qubits)}
        self._zs = {qubit: (0, 1 << place, 0) for place, qubit in enumerate(qubits)}
        self._others = {"X": [self._zs], "Z": [self._xs], "Y": [self._xs, self._zs]}
        """The strings that do not commute with each axis."""
        self._tokens = tokens()

    def string(self, qubit: int, axis: str) -> _Pauli:
        if axis == "Y":
            return _product(self._xs[qubit], self._zs[qubit], 1)
        return (self._zs if axis == "Z" else self._xs)[qubit]

    def new_stamp(self) -> int:
        return next(self._tokens) << len(self._xs)

    def stamp(self, qubit: int, axis: str, stamp: int) -> None:
        for strings in self._others[axis]:
            x, z, power = strings[qubit]
            strings[qubit] = x ^ stamp, z, power

    def rotate(self, qubit: int, axis: str, quarters: int) -> None:
        about = self.string(qubit, axis) if quarters % 2 else (0, 0, 0)
        for strings in self._others[axis]:
            strings[qubit] = _product(about, strings[qubit], quarters)

    def apply(self, call: Instruction, qubits: tuple[int, ...]) -> None:
        gate, xs, zs = call.gate, self._xs, self._zs
        if gate in CNOTS:
            control, target = qubits
            xs[control] = _product(xs[control], xs[target], 0)
            zs[target] = _product(zs[control], zs[target], 0)
        elif gate is gates.H:
            xs[qubits[0]], zs[qubits[0]] = zs[qubits[0]], xs[qubits[0]]
        elif gate in AXIS_ROTATIONS:
            self.rotate(qubits[0], gate.axes, angle_of(call).units // QUARTER_TURN % 4)
        elif gate in _COMPOUND_CLIFFORDS:
            for inner, places, _ in gate.body or ():
                self.apply(inner, tuple(qubits[place] for place in places))
        else:
            for qubit, axis in zip(qubits, commuting_axes(gate, len(qubits)), strict=True):
                for each in "XZ" if axis == "-" else axis:
                    self.stamp(qubit, each, self.new_stamp())


def _product(left: _Pauli, right: _Pauli, power: int) -> _Pauli:
    crossings = (left[1] & right[0]).bit_count()
    return left[0] ^ right[0], left[1] ^ right[1], (power + left[2] + right[2] + 2 * crossings) % 4
