"""Recovering a circuit's Pauli rotations from its gates.

    h a;  cx a, b;  rz(t) b;  cx a, b;      →  a rotation by t about XZ, and then h a;

Every Clifford gate is moved to the end, and turns the axes of the rotations that it passes.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import Bytes
from qasmap.circuit import Gate, Instruction, Kind, Operation, Parameter, gates
from qasmap.circuit.decomposition import body_of
from qasmap.circuit.operation_lists import is_plain
from qasmap.circuit.parameter import UndefinedValueError
from qasmap.synthesis.pauli_networks.tableau import Axis, PauliString, Tableau

_QUARTER_TURN = math.pi / 2
_ROUNDING = 1e-13
"""How far from whole quarter turns the angle of a Clifford gate may be."""
_LARGE_ANGLE = 100
_LEAST_RUNGS = 1.3
_AXES = {gates.RX: Axis.X, gates.RY: Axis.Y, gates.RZ: Axis.Z, gates.U1: Axis.Z}


class Rotation(NamedTuple):
    string: PauliString
    angle: Parameter
    source: int
    """The position of the operation that it comes from."""


@dataclass(frozen=True, eq=False)
class PauliCircuit:
    """Rotations about strings of the input, and then a Clifford."""

    width: int
    rotations: list[Rotation]
    clifford: Tableau

    @property
    def is_clifford_t(self) -> bool:
        """Whether it has rotations, and all are whole eighths of a turn."""
        values = [each.angle.value for each in self.rotations]
        return bool(values) and all(
            isinstance(each, float) and abs(math.remainder(each, _QUARTER_TURN / 2)) <= _ROUNDING
            for each in values
        )

    def beginning(self, rotations: int) -> "PauliCircuit":
        return replace(self, rotations=self.rotations[:rotations])

    def has_ladders(self, cx: int) -> bool:
        """Whether gates with so many CX look like ladders of several rungs round the rotations.

        Other passes do better with rotations on pairs, and with strings that share their CX.
        """
        rungs = np.count_nonzero(self.strings, axis=1) - 1
        return bool(_LEAST_RUNGS * np.count_nonzero(rungs) < rungs.sum() <= 2 * cx)

    @cached_property
    def strings(self) -> Bytes:
        """A row for each rotation, with the `Axis` on each qubit or 0."""
        return axes_of([each.string for each in self.rotations], self.width)

    @cached_property
    def outputs(self) -> Bytes:
        """The same, for the strings that the Clifford turns into X0, Z0, X1, Z1 and so on."""
        pairs = zip(self.clifford.xs, self.clifford.zs, strict=True)
        return axes_of([each for pair in pairs for each in pair], self.width)


def axes_of(strings: Sequence[PauliString], width: int) -> Bytes:
    size = (2 * width + 7) // 8
    packed = b"".join([(xs | zs << width).to_bytes(size, "little") for xs, zs, _ in strings])
    rows = np.frombuffer(packed, np.uint8).reshape(-1, size)
    bits = np.unpackbits(rows, axis=1, bitorder="little")
    return (bits[:, :width] | bits[:, width : 2 * width] << 1).astype(np.uint8)


def is_rotations(call: Instruction) -> bool:
    """Whether the call is nothing but Clifford gates and rotations."""
    return is_plain(call) and _is_defined(call.gate)


def is_clifford(call: Instruction) -> bool:
    """Whether the call is nothing but Clifford gates."""
    try:
        parts = parts_of(call, range(len(call.gate.qubits)))
        return is_rotations(call) and all(part.angle is None for part in parts)
    except UndefinedValueError:
        return False


@lru_cache(maxsize=1024)
def _is_defined(gate: Gate) -> bool:
    if gate.kind is not Kind.UNITARY or gate.is_opaque:
        return False
    return gate.matrix is not None or all(is_rotations(call) for call, _, _ in gate.body or ())


def recover_rotations(
    operations: Sequence[Operation], wires: Mapping[int, int]
) -> PauliCircuit | None:
    """Each operation must pass `is_rotations`. `wires` numbers the qubits from 0.

    None if an angle inside a definition has no value.
    """
    tableau, rotations = Tableau(len(wires)), list[Rotation]()
    known: dict[int, list[Part]] = {}
    for source, (call, qubits, _) in enumerate(operations):
        if (parts := known.get(id(call))) is None:
            try:
                parts = known[id(call)] = list(parts_of(call, range(len(qubits))))
            except UndefinedValueError:
                return None
        for action, operand, detail, quarter_turns, angle in parts:
            wire = wires[qubits[operand]]
            if action is Action.CX:
                tableau.cx(wire, wires[qubits[detail]])
            elif action is Action.HADAMARD:
                tableau.hadamard(wire)
            elif angle is None:
                tableau.rotate(wire, detail, quarter_turns)
            else:
                rotations.append(Rotation(tableau.string(wire, detail), angle, source))
    return PauliCircuit(len(wires), rotations, tableau)


class Action(Enum):
    CX = auto()
    HADAMARD = auto()
    ROTATE = auto()


class Part(NamedTuple):
    action: Action
    operand: int
    detail: int = 0
    """The target of a CX, or the axis of a rotation."""
    quarter_turns: int = 0
    angle: Parameter | None = None
    """None for a Clifford gate."""


def parts_of(call: Instruction, operands: Sequence[int]) -> Iterator[Part]:
    """The call as CX, Hadamard gates and rotations. Raises `UndefinedValueError`."""
    gate = call.gate
    if gate in gates.CNOTS:
        yield Part(Action.CX, operands[0], operands[1])
    elif gate is gates.H:
        yield Part(Action.HADAMARD, operands[0])
    elif gate in _AXES:
        yield from _rotation(operands[0], _AXES[gate], call.parameters[0])
    elif gate is gates.BUILTIN_U:
        theta, phi, lam = call.parameters
        for axis, angle in (Axis.Z, lam), (Axis.Y, theta), (Axis.Z, phi):
            yield from _rotation(operands[0], axis, angle)
    else:
        for inner, places, _ in body_of(call):
            yield from parts_of(inner, [operands[place] for place in places])


def _rotation(operand: int, axis: Axis, angle: Parameter) -> Iterator[Part]:
    value = angle.value
    if isinstance(value, float) and abs(value) < _LARGE_ANGLE:
        quarter_turns = round(value / _QUARTER_TURN)
        if abs(value - quarter_turns * _QUARTER_TURN) <= _ROUNDING:
            if quarter_turns % 4:
                yield Part(Action.ROTATE, operand, axis, quarter_turns % 4)
            return
    yield Part(Action.ROTATE, operand, axis, angle=angle)
