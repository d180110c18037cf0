"""A circuit as the passes here read it: a row of numbers for each step."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from qasmap.base.arrays import FloatTable, Ints, IntTable
from qasmap.circuit import Circuit, Gate, Instruction, Kind, flow, gates
from qasmap.circuit.gates import CNOTS
from qasmap.synthesis.euler_angles import Euler, euler_angles, parameters


class Opcode(IntEnum):
    """What a step does. From `DIAGONAL` on, an operation has a step for each of its qubits."""

    NOTHING = 0
    PHASE = 1
    """A rotation about Z, by the last of the step's angles."""
    X_GATE = 2
    HADAMARD = 3
    RX = 4
    U = 5
    """Any other one-qubit gate."""
    CX = 6
    ISOLATED_U = 7
    """An isolated gate has a condition or an annotation, so it merges with no other."""
    ISOLATED_CX = 8
    DIAGONAL = 9
    """Kept as it is, but it commutes with Z."""
    KEPT = 10
    BOUNDARY = 11
    SEPARATOR = 12
    """It only keeps the gates on its qubit apart, and is not written."""


NO_QUBIT = -1
_NO_ANGLES = (0.0, 0.0, 0.0)


@dataclass(frozen=True, eq=False)
class Tape:
    source: Circuit
    steps: IntTable
    """Rows of an opcode, two qubits, and the operation of `source` that it stands for."""
    angles: FloatTable
    """Those of U, for each one-qubit step."""
    encodings: FloatTable
    """For each instruction of `source`: its opcode and its angles."""
    width: int

    @staticmethod
    def of(circuit: Circuit) -> "Tape":
        encodings = np.array([_encode(each) for each in circuit.instructions]).reshape(-1, 4)
        kinds = encodings[:, 0].astype(np.int32)[circuit.codes]
        kinds[flow.is_pinned(circuit) & (kinds != Opcode.BOUNDARY)] = Opcode.KEPT
        widths = circuit.widths
        kinds[widths == 0] = Opcode.BOUNDARY
        lengths = np.where(kinds >= Opcode.DIAGONAL, np.maximum(widths, 1), 1)
        rows = np.repeat(np.arange(len(circuit), dtype=np.int32), lengths)
        slots = (
            np.arange(len(rows)) + (circuit.starts[1:] - widths - lengths.cumsum() + lengths)[rows]
        )
        qubits = np.append(circuit.qubits, [NO_QUBIT, NO_QUBIT])
        steps = np.empty((len(rows), 4), np.int32)
        steps[:, 0], steps[:, 3] = kinds[rows], rows
        steps[:, 1] = np.where(widths[rows] > 0, qubits[slots], NO_QUBIT)
        is_pair = (kinds == Opcode.CX) | (kinds == Opcode.ISOLATED_CX)
        steps[:, 2] = np.where(is_pair[rows], qubits[slots + 1], NO_QUBIT)
        angles = np.ascontiguousarray(encodings[circuit.codes[rows], 1:])
        return Tape(circuit, steps, angles, encodings, int(qubits.max()) + 1)

    def with_steps(self, steps: IntTable, angles: FloatTable) -> "Tape":
        """The tape with other steps, leaving out those that do nothing."""
        left = np.flatnonzero(steps[:, 0])
        return replace(self, steps=steps.take(left, axis=0), angles=angles.take(left, axis=0))

    def count_without_phases(self) -> int:
        return int(np.count_nonzero(self.steps[:, 0] > Opcode.PHASE))

    def circuit(self) -> Circuit:
        """The tape as a circuit. A step that no longer matches its operation is a phase or an X."""
        kinds, codes = self.steps[:, 0], self.source.codes[self.steps[:, 3]]
        was = self.encodings[codes]
        is_new = (kinds != was[:, 0]) | (self.angles[:, 2] != was[:, 3])
        phases = np.flatnonzero(is_new & (kinds == Opcode.PHASE))
        values, numbers = np.unique(self.angles[phases, 2], return_inverse=True)
        first = len(self.source.instructions)
        codes[is_new & (kinds == Opcode.X_GATE)] = first
        codes[phases] = first + 1 + numbers
        added = [gates.X(), *map(gates.RZ, parameters(values))]
        return assemble(self.source, self.steps, codes, added)


def assemble(
    source: Circuit, steps: IntTable, codes: Ints, added: Sequence[Instruction]
) -> Circuit:
    """A circuit of the steps, whose `codes` count through the source's instructions and `added`."""
    rows, is_kept = steps[:, 3], steps[:, 0] >= Opcode.DIAGONAL
    is_first: NDArray[np.bool_] = np.ones(len(steps) + 1, np.bool_)
    is_first[1:-1] = ~(is_kept[1:] & is_kept[:-1] & (rows[1:] == rows[:-1]))
    firsts = np.flatnonzero(is_first)
    operands = steps[:, 1:3].ravel()
    is_operand = operands != NO_QUBIT
    starts = np.zeros(len(operands) + 1, np.int32)
    is_operand.cumsum(out=starts[1:])
    instructions, codes = [*source.instructions, *added], codes[firsts[:-1]]
    is_used = np.bincount(codes) > 0
    return replace(
        source,
        instructions=[instructions[code] for code in np.flatnonzero(is_used).tolist()],
        codes=(is_used.cumsum(dtype=np.int32) - 1)[codes],
        starts=starts[2 * firsts],
        qubits=operands[is_operand],
        spans=source.spans.take(rows[firsts[:-1]], axis=0),
        sources=source.sources_or_rows[rows[firsts[:-1]]],
    )


def _encode(instruction: Instruction) -> tuple[float, float, float, float]:
    gate = instruction.gate
    if instruction.statement or gate.kind is not Kind.UNITARY:
        return Opcode.BOUNDARY if instruction.is_boundary else Opcode.KEPT, *_NO_ANGLES
    is_isolated = instruction.annotations or (instruction.condition and instruction.condition.text)
    if gate in CNOTS:
        return Opcode.ISOLATED_CX if is_isolated else Opcode.CX, *_NO_ANGLES
    angles = euler_angles(instruction) if len(gate.qubits) == 1 else None
    if angles is None:
        is_diagonal = gate.axes in ("Z", "ZZ") and not is_isolated
        return Opcode.DIAGONAL if is_diagonal else Opcode.KEPT, *_NO_ANGLES
    return Opcode.ISOLATED_U if is_isolated else _one_qubit_kind(gate, angles), *angles


def _one_qubit_kind(gate: Gate, angles: Euler) -> Opcode:
    if gate is gates.X or angles == (math.pi, 0, math.pi):
        return Opcode.X_GATE
    if gate is gates.H or angles == (math.pi / 2, 0, math.pi):
        return Opcode.HADAMARD
    if not angles[0] and not angles[1]:
        return Opcode.PHASE
    return Opcode.RX if gate.axes == "X" else Opcode.U
