"""Proving that a circuit was changed only within runs of gates on one or two qubits."""

from collections.abc import Hashable
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from qasmap.base.arrays import Ints
from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Instruction, Kind
from qasmap.circuit.flow import boundaries, is_pinned
from qasmap.circuit.parameter import UndefinedValueError
from qasmap.verify.program import Program, is_too_large_to_unroll, programs
from qasmap.verify.rounding import trips_of_blocks
from qasmap.verify.segments import Segments
from qasmap.verify.statements import as_gates, identity_of
from qasmap.verify.verdict import SAME, TOLERANCE, Outcome, Verdict, doubt, too_much_rounding

_THRESHOLDS = (3e-12, 2e-13, 1e-13)
"""How near to doing nothing a run is taken for nothing, in the order tried.

The first is the surest to find the same runs in both circuits. The others spend no tolerance.
"""


def compare_pairwise(before: Circuit, after: Circuit, cancellation: Cancellation) -> Verdict:
    """Compare circuits on the same qubits, in which only gates with known angles may differ."""
    if is_too_large_to_unroll(before) or is_too_large_to_unroll(after):
        return doubt(before, after, None, None)
    circuits = as_gates(before), as_gates(after)
    try:
        pair = programs([_without_conditions(each) for each in circuits], cancellation)
    except (UndefinedValueError, FloatingPointError):
        return doubt(before, after, None, None)
    barriers = [_barriers(*each) for each in zip(circuits, pair, strict=True)]
    for ours, theirs in zip_longest(*(each.items() for each in barriers), fillvalue=(None, None)):
        if ours[1] != theirs[1]:
            return doubt(before, after, ours[0], theirs[0])

    width = int(max(each.qubits.max(initial=-1) for each in circuits)) + 1
    known: dict[Hashable, int] = {}
    sides = [
        (program, _barrier_numbers(len(circuit), [*rows]), _guards(circuit, known), width)
        for circuit, program, rows in zip(circuits, pair, barriers, strict=True)
    ]
    verdicts = []
    for threshold in _THRESHOLDS:
        first, second = (Segments(*side, threshold) for side in sides)
        verdicts.append(_match(before, after, first, second, cancellation))
        if verdicts[-1].outcome is Outcome.SAME:
            return SAME
    return verdicts[0]


def _match(
    before: Circuit, after: Circuit, first: Segments, second: Segments, cancellation: Cancellation
) -> Verdict:
    cuts = [[0, *boundaries(each), len(each)] for each in (before, after)]
    rounding = 0.0
    for block, trips in enumerate(trips_of_blocks(before).tolist()):
        cancellation.check()
        earlier = first.total_error() + second.total_error()
        first.read(*cuts[0][block : block + 2])
        second.read(*cuts[1][block : block + 2])
        if divergence := first.first_mismatch(second):
            return doubt(before, after, *(row if row >= 0 else None for row in divergence))
        rounding += trips * (first.total_error() + second.total_error() - earlier)
    return SAME if rounding <= TOLERANCE else too_much_rounding(before, after, None, None)


def _without_conditions(circuit: Circuit) -> Circuit:
    plain = [
        each._replace(condition=None) if each.condition else each for each in circuit.instructions
    ]
    return replace(circuit, instructions=plain)


def _test(instruction: Instruction) -> Hashable:
    condition = instruction.condition
    return condition and (tuple(condition.bits), condition.value)


def _barriers(circuit: Circuit, program: Program) -> dict[int, Hashable]:
    """By row, the identity of each operation that gates may not be merged across."""
    labelled = np.concatenate([[0], np.cumsum(program.steps[:, 3] != 0)])
    has_label = labelled[program.first_steps + program.lengths] > labelled[program.first_steps]
    is_other = circuit.where(
        lambda each: each.gate.kind is not Kind.UNITARY or bool(each.statement)
    )
    rows = np.flatnonzero(has_label[circuit.codes] | is_other | is_pinned(circuit)).tolist()

    def identity(code: int) -> Hashable:
        each, places = circuit.instructions[code], np.arange(program.lengths[code])
        steps = program.steps[program.first_steps[code] + places].tobytes()
        angles = program.angles[program.first_angles[code] + places * program.strides[code]]
        name = "" if each.gate.kind is Kind.UNITARY else each.gate.name
        return name, identity_of(each), _test(each), steps, *angles.round(12).tolist()

    known = {code: identity(code) for code in set(circuit.codes[rows].tolist())}
    return {row: (known[circuit.codes[row]], circuit[row].qubits) for row in rows}


def _barrier_numbers(length: int, rows: list[int]) -> Ints:
    numbers = np.zeros(length, np.int32)
    numbers[rows] = np.arange(1, len(rows) + 1)
    return numbers


def _guards(circuit: Circuit, known: dict[Hashable, int]) -> Ints:
    """A number for each row's condition, or 0. Those sure to turn out alike share a number."""
    guards = np.zeros(len(circuit), np.int32)
    rows = np.flatnonzero(circuit.where(lambda each: each.condition is not None))
    if len(rows):
        writes = circuit.where(lambda each: bool(each.bits)).cumsum()
        for row, code, era in zip(rows, circuit.codes[rows], writes[rows].tolist(), strict=True):
            guards[row] = known.setdefault((_test(circuit.instructions[code]), era), len(known) + 1)
    return guards
