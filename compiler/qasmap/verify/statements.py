"""Statements that mapping keeps as they are: classical code, delays, pragmas and durations."""

import re
from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from itertools import zip_longest

import numpy as np

from qasmap.circuit import Circuit, Gate, Instruction, Kind
from qasmap.circuit.flow import OTHER, boundaries
from qasmap.verify.verdict import Verdict, doubt

_WORD = re.compile(r"[\w.]+|\S")
_FOR_THE_BACKEND = re.compile(r"#?pragma\b|cal\b")


def changed_statement(original: Circuit, mapped: Circuit) -> Verdict | None:
    """A doubt, unless both have the same boundaries in order, and the same other statements."""
    circuits = original, mapped
    ours, theirs = (_identities(each, boundaries(each)) for each in circuits)
    for our, their in zip_longest(ours.items(), theirs.items(), fillvalue=(None, None)):
        if our[1] != their[1]:
            return doubt(original, mapped, our[0], their[0])

    ours, theirs = (_identities(each, _timed_rows(each)) for each in circuits)
    surplus = Counter(ours.values())
    surplus.subtract(theirs.values())
    lost = next((row for row, identity in ours.items() if surplus[identity] > 0), None)
    added = next((row for row, identity in theirs.items() if surplus[identity] < 0), None)
    return None if lost is None and added is None else doubt(original, mapped, lost, added)


def identity_of(call: Instruction) -> Hashable:
    """A key that statements share if they do the same, their qubits and angles aside."""
    statement = call.statement
    if statement is None:
        return None
    is_gate = call.gate.kind is Kind.UNITARY and not _is_for_the_backend(call)
    is_understood = statement.target or statement.value or is_gate or is_inert(call)
    words = "" if is_understood else words_of(statement.text)
    test = call.condition.value if call.condition and call.condition.text else None
    return call.gate.name, words, statement[1:], call.bits, test if call.is_boundary else None


def is_inert(call: Instruction) -> bool:
    """Whether it does nothing when run: a local constant, an alias or a global phase."""
    if call.gate is not OTHER or call.statement is None:
        return False
    return call.statement.value is None and not _is_for_the_backend(call)


def words_of(text: str) -> str:
    return " ".join(_WORD.findall(text))


def as_gates(circuit: Circuit) -> Circuit:
    """The circuit with an opaque gate for each directive, and no condition that always holds."""
    instructions = [
        each._replace(condition=None) if each.condition and not each.condition.text else each
        for each in circuit.instructions
    ]
    codes = circuit.codes.copy()
    known: dict[tuple[int, int], int] = {}
    for row in np.flatnonzero(circuit.where(_is_directive)):
        code, width = int(codes[row]), int(circuit.widths[row])
        if (code, width) not in known:
            known[code, width] = len(instructions)
            name = f"directive {identity_of(instructions[code])}"
            gate = Gate(name, (), tuple(map(str, range(width))))
            instructions.append(instructions[code]._replace(gate=gate, parameters=()))
        codes[row] = known[code, width]
    return replace(circuit, instructions=instructions, codes=codes)


def _is_for_the_backend(call: Instruction) -> bool:
    return bool(call.statement and _FOR_THE_BACKEND.match(call.statement.text))


def _is_directive(call: Instruction) -> bool:
    """Whether it is a directive. Braket's pragmas on two qubits count, although they are gates."""
    kind = call.gate.kind
    return kind is Kind.DIRECTIVE or (
        call.statement is not None and kind is Kind.UNITARY and _is_for_the_backend(call)
    )


def _timed_rows(circuit: Circuit) -> list[int]:
    """The rows of the statements that are not boundaries, on at most two qubits."""

    def is_timed(each: Instruction) -> bool:
        return bool(each.statement) and not each.is_boundary and len(each.gate.qubits) <= 2

    return np.flatnonzero(circuit.where(is_timed)).tolist()


def _identities(circuit: Circuit, rows: list[int]) -> dict[int, Hashable]:
    codes = circuit.codes[rows].tolist()
    known = {code: identity_of(circuit.instructions[code]) for code in set(codes)}
    return {row: known[code] for row, code in zip(rows, codes, strict=True)}
