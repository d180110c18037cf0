"""From gates to the steps that the walk rewrites, and back.

The walk knows no signs and no one-qubit Clifford gates. Both come back from a comparison of the
new gates' Clifford tableau with that of the old ones.
"""

from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import IntTable
from qasmap.circuit import Instruction, gates
from qasmap.circuit.operation_lists import CX, Operations, width_of
from qasmap.circuit.parameter import PI
from qasmap.synthesis.pauli_networks.rotations import Action, Part, Rotation, parts_of
from qasmap.synthesis.pauli_networks.tableau import Axis, Tableau

_QUARTER_TURNS = {Axis.X: gates.RX(PI / 2), Axis.Y: gates.H(), Axis.Z: gates.S()}
"""For each axis, a gate that exchanges the other two."""
_PAULIS = {Axis.X: gates.X(), Axis.Y: gates.Y(), Axis.Z: gates.Z()}
_ROTATIONS = {Axis.X: gates.RX, Axis.Y: gates.RY, Axis.Z: gates.RZ}


class Steps(NamedTuple):
    table: IntTable
    """Rows of two wires or one and -1, two axes, and a source.

    A gate's source is an operation, and a rotation's is one of `rotations`.
    """
    rotations: list[Rotation]
    clifford: Tableau


class Written(NamedTuple):
    call: Instruction
    qubits: tuple[int, ...]
    source: int


def read_steps(operations: Operations) -> Steps:
    """Each operation must pass `is_rotations`. Raises `UndefinedValueError`."""
    width = width_of(operations)
    known: dict[int, list[Part]] = {}
    tableau, rotations, rows = Tableau(width), list[Rotation](), list[tuple[int, ...]]()
    axes = [[0, 1, 2, 3] for _ in range(width)]
    for source, (call, qubits, _) in enumerate(operations):
        if (parts := known.get(id(call))) is None:
            parts = known[id(call)] = list(parts_of(call, range(len(qubits))))
        for action, operand, detail, quarter_turns, angle in parts:
            wire = qubits[operand]
            if action is Action.CX:
                target = qubits[detail]
                tableau.cx(wire, target)
                rows.append((wire, target, axes[wire][Axis.Z], axes[target][Axis.X], source))
            elif action is Action.HADAMARD:
                tableau.hadamard(wire)
                _exchange(axes[wire], Axis.Y)
            elif angle is None:
                tableau.rotate(wire, detail, quarter_turns)
                if quarter_turns % 2:
                    _exchange(axes[wire], detail)
            else:
                rows.append((wire, -1, axes[wire][detail], 0, len(rotations)))
                rotations.append(Rotation(tableau.string(wire, detail), angle, source))
    return Steps(np.array(rows, np.int32).reshape(-1, 5), rotations, tableau)


def write_steps(steps: Steps) -> list[Written]:
    """Gates with the same rotations and the same Clifford as those that `steps` were read from."""
    writer = _Writer(len(steps.clifford.xs))
    for a, b, first, second, source in steps.table.tolist():
        if b < 0:
            writer.rotate(a, first, steps.rotations[source])
        else:
            writer.entangle(a, b, first, second, source)
    for wire in range(len(steps.clifford.xs)):
        writer.finish(wire, steps.clifford)
    return writer.gates


class _Writer:
    def __init__(self, width: int) -> None:
        self.gates: list[Written] = []
        self._tableau = Tableau(width)
        self._axes = [[0, 1, 2, 3] for _ in range(width)]
        """The steps' axis for each axis that a wire now has."""
        self._sources = [0] * width

    def rotate(self, wire: int, axis: int, rotation: Rotation) -> None:
        axis = Axis(self._axes[wire].index(axis))
        is_same_way = self._tableau.string(wire, axis) == rotation.string
        call = _ROTATIONS[axis](rotation.angle if is_same_way else -rotation.angle)
        self.gates.append(Written(call, (wire,), rotation.source))
        self._sources[wire] = rotation.source

    def entangle(self, a: int, b: int, first: int, second: int, source: int) -> None:
        first, second = self._axes[a].index(first), self._axes[b].index(second)
        if first == Axis.X or second == Axis.Z:
            a, b, first, second = b, a, second, first
        self._sources[a] = self._sources[b] = source
        self._turn(a, first, Axis.Z)
        self._turn(b, second, Axis.X)
        self._tableau.cx(a, b)
        self.gates.append(Written(CX, (a, b), source))

    def finish(self, wire: int, goal: Tableau) -> None:
        """Give the wire the one-qubit Clifford gate that it still lacks."""
        tableau, wrong = self._tableau, 0
        for axis in Axis.Z, Axis.X:
            wanted = goal.string(wire, axis)[:2]
            self._turn(wire, next(e for e in Axis if tableau.string(wire, e)[:2] == wanted), axis)
        for axis, other in (Axis.Z, Axis.X), (Axis.X, Axis.Z):
            wrong |= other * (tableau.string(wire, axis) != goal.string(wire, axis))
        if wrong:
            self.gates.append(Written(_PAULIS[Axis(wrong)], (wire,), self._sources[wire]))

    def _turn(self, wire: int, old: int, new: int) -> None:
        if old == new:
            return
        kept = Axis(old ^ new)
        if kept is Axis.Y:
            self._tableau.hadamard(wire)
        else:
            self._tableau.rotate(wire, kept, 1)
        _exchange(self._axes[wire], kept)
        self.gates.append(Written(_QUARTER_TURNS[kept], (wire,), self._sources[wire]))


def _exchange(axes: list[int], kept: int) -> None:
    one = kept % 3 + 1
    axes[one], axes[one ^ kept] = axes[one ^ kept], axes[one]
