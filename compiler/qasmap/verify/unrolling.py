"""Unrolling a gate into CX and rotations about one axis."""

import hashlib
import math
from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qasmap.circuit import Gate, Kind
from qasmap.circuit.classical import Expression
from qasmap.circuit.gates import BUILTIN_CX, BUILTIN_U
from qasmap.circuit.parameter import Term, UndefinedValueError, Variable
from qasmap.verify.angles import (
    Rounded,
    Value,
    as_sum,
    bits_behind,
    evaluate,
    is_whole,
    round_value,
)

QUARTER = math.pi / 2

_LARGEST_SHAPE = 7

X, Z, Y = 1, 2, 3
"""The axes. Y has the bits of both of the others."""


class Action(IntEnum):
    CX = 0
    ROTATE = 1
    """By the step's angle, times its label's atom, which is a whole number."""
    ROTATE_BY_UNKNOWN = 2
    """The step's angle is the coefficient of its label's atom."""
    MEASURE = 3
    BOX = 4
    """A reset or an opaque gate: a step for each of its qubits, side by side."""


class Label(NamedTuple):
    """All that tells two steps apart, but for their qubits and angle."""

    atom: Term = 1.0
    box: tuple[str, tuple[Rounded, ...]] | None = None
    """An opaque gate's name and values."""
    discards: bool = False
    """It keeps no result: a reset, or a measurement with no bit."""
    writes: int = -1
    reads: tuple[int, ...] = ()
    """It runs only if these bits spell `expects`, or make that expression true."""
    expects: int | Expression = 0
    inputs: tuple[int, ...] = ()
    """The bits that its angle or its values are computed from."""

    @property
    def pattern(self) -> tuple[int, int]:
        """A mask of the bits read, and their value if it runs; -1 if it never does."""
        assert isinstance(self.expects, int)
        wanted = [(bit, self.expects >> place & 1) for place, bit in enumerate(self.reads)]
        mask, value = sum(1 << bit for bit in {*self.reads}), sum(v << bit for bit, v in {*wanted})
        is_possible = not self.expects >> len(self.reads) and len({*wanted}) == len({*self.reads})
        return mask, value if is_possible else -1

    @property
    def written_mask(self) -> int:
        return 1 << self.writes if self.writes >= 0 else 0


PLAIN = Label()


class UnrolledStep(NamedTuple):
    action: Action
    qubit: int
    detail: int
    """The target of a CX, the number of qubits of a box, and otherwise the axis."""
    angle: Value = 0.0
    label: Label = PLAIN


def unroll(gate: Gate, values: Sequence[Value], qubits: Sequence[int]) -> Iterator[UnrolledStep]:
    """The steps of one call, up to a global phase. No gate is known by its name."""
    if gate is BUILTIN_CX:
        yield UnrolledStep(Action.CX, qubits[0], qubits[1])
    elif gate is BUILTIN_U:
        for axis, angle in _axis_rotations(*values):
            yield from _rotation(qubits[0], axis, angle)
    elif gate.kind is Kind.MEASURE:
        yield UnrolledStep(Action.MEASURE, qubits[0], Z)
    elif gate.kind is Kind.RESET:
        yield UnrolledStep(Action.BOX, qubits[0], 1, label=Label(discards=True))
    elif gate.body is not None:
        for call in inner_calls(gate, values, qubits):
            yield from unroll(*call)
    elif gate.kind is Kind.UNITARY:
        name = f"modified {fingerprint(gate)}" if gate.modifier else gate.name
        label = Label(box=(name, tuple(map(round_value, values))), inputs=bits_behind(*values))
        for qubit in qubits:
            yield UnrolledStep(Action.BOX, qubit, len(qubits), label=label)


@lru_cache(maxsize=4096)
def fingerprint(gate: Gate) -> str:
    """A digest of the gate's definition, with its global phase and without its names."""
    if gate.modifier:
        return f"{gate.modifier.word} @ {fingerprint(gate.modifier.base)}"
    if gate.body is None:
        return gate.name
    unknowns = [Variable(str(place)) for place in range(len(gate.parameters))]
    phase = evaluate(gate.phase.value, dict(zip(gate.parameters, unknowns, strict=True)))
    calls = inner_calls(gate, unknowns, range(len(gate.qubits)))
    rows = [(fingerprint(inner), values, qubits) for inner, values, qubits in calls]
    return hashlib.sha256(repr((len(gate.qubits), phase, rows)).encode()).hexdigest()


def inner_calls(
    gate: Gate, values: Sequence[Value], qubits: Sequence[int]
) -> Iterator[tuple[Gate, list[Value], list[int]]]:
    """The gate, values and qubits of each call in the gate's body."""
    scope = dict(zip(gate.parameters, values, strict=True))
    for (inner, parameters, *_), operands, _ in gate.body or ():
        arguments = [evaluate(parameter.value, scope) for parameter in parameters]
        yield inner, arguments, [qubits[operand] for operand in operands]


def _rotation(qubit: int, axis: int, angle: Value) -> Iterator[UnrolledStep]:
    """A step for each part of the angle that is not zero."""
    if isinstance(angle, np.ndarray):
        yield UnrolledStep(Action.ROTATE, qubit, axis, angle)
        return
    for atom, share in as_sum(angle).items():
        if share:
            action = Action.ROTATE if is_whole(atom) else Action.ROTATE_BY_UNKNOWN
            yield UnrolledStep(action, qubit, axis, share, Label(atom, inputs=bits_behind(atom)))


def _axis_rotations(theta: Value, phi: Value, lam: Value) -> list[tuple[int, Value]]:
    """U as rotations about axes: a single one for X, Y and RX, which other gates may pass."""
    known = tuple(angle if isinstance(angle, float) else None for angle in (theta, phi, lam))
    if known[1:] == (-QUARTER, QUARTER) or known == (math.pi, 0, math.pi):
        return [(X, theta)]
    if known == (math.pi, QUARTER, QUARTER):
        return [(Y, theta)]
    return [(Z, lam), (Y, theta), (Z, phi)]


@lru_cache(maxsize=256)
def shape(gate: Gate) -> list[UnrolledStep] | None:
    """The steps of a small gate for any values, which identify it under any name."""
    if len(gate.qubits) > 2 or gate.size > _LARGEST_SHAPE or gate.nesting > _LARGEST_SHAPE:
        return None
    unknowns = [Variable(str(place)) for place in range(len(gate.parameters))]
    try:
        return list(unroll(gate, unknowns, range(len(gate.qubits))))
    except UndefinedValueError:
        return None


def is_swap(gate: Gate) -> bool:
    there, back = UnrolledStep(Action.CX, 0, 1), UnrolledStep(Action.CX, 1, 0)
    return shape(gate) in ([there, back, there], [back, there, back])
