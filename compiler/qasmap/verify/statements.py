"""Statements that mapping keeps as they are: classical code, delays, pragmas and durations."""

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from qasmap.circuit import Circuit, Gate, Instruction, Kind
from qasmap.circuit.flow import boundaries
from qasmap.verify.verdict import Verdict, difference


def changed_statement(original: Circuit, mapped: Circuit) -> Verdict | None:
    """Both must have the same boundaries in the same order, and the same other statements."""
    circuits = original, mapped
    ours, theirs = (_identities(each, boundaries(each)) for each in circuits)
    for our, their in zip_longest(ours.items(), theirs.items(), fillvalue=(None, None)):
        if our[1] != their[1]:
            return difference("their statements do not match", original, mapped, our[0], their[0])

    ours, theirs = (_identities(each, _timed(each)) for each in circuits)
    surplus = Counter(ours.values())
    surplus.subtract(theirs.values())
    lost = next((row for row, identity in ours.items() if surplus[identity] > 0), None)
    added = next((row for row, identity in theirs.items() if surplus[identity] < 0), None)
    if lost is None and added is None:
        return None
    return difference("a duration or a directive has changed", original, mapped, lost, added)


def as_gates(circuit: Circuit) -> Circuit:
    """With an opaque gate for each directive, and without conditions that always hold."""
    instructions = [
        each._replace(condition=None) if each.condition and not each.condition.text else each
        for each in circuit.instructions
    ]
    codes = circuit.codes.copy()
    known: dict[tuple[int, int], int] = {}
    for row in np.flatnonzero(circuit.where(lambda each: each.gate.kind is Kind.DIRECTIVE)):
        code, width = int(codes[row]), int(circuit.widths[row])
        if (code, width) not in known:
            known[code, width] = len(instructions)
            gate = Gate(text_of(instructions[code]), (), tuple(map(str, range(width))))
            instructions.append(instructions[code]._replace(gate=gate, parameters=()))
        codes[row] = known[code, width]
    return replace(circuit, instructions=instructions, codes=codes)


def _timed(circuit: Circuit) -> list[int]:
    """A gate on more than two qubits is left out, since it cannot be mapped as one."""

    def is_timed(each: Instruction) -> bool:
        return bool(each.statement) and not each.is_boundary and len(each.gate.qubits) <= 2

    return np.flatnonzero(circuit.where(is_timed)).tolist()


def _identities(circuit: Circuit, rows: list[int]) -> dict[int, Hashable]:
    def identity(each: Instruction) -> Hashable:
        test = each.condition and each.condition.text and each.condition.value
        return each.gate.name, text_of(each), each.bits, test if each.is_boundary else None

    codes = circuit.codes[rows].tolist()
    known = {code: identity(circuit.instructions[code]) for code in set(codes)}
    return {row: known[code] for row, code in zip(rows, codes, strict=True)}


def text_of(instruction: Instruction) -> str:
    return "".join(instruction.statement.text.split()) if instruction.statement else ""
