"""The swaps and bridges of a mapped file, found by their marks."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.circuit import Circuit, Gate, Instruction, Role
from qasmap.circuit.gates import CX, SWAP, H
from qasmap.circuit.unitary import is_same_gate
from qasmap.emit.marks import MARK_PATTERNS
from qasmap.semantics import Analysis


class Bridge(NamedTuple):
    """Four CX that run one through a qubit between, with the H that reverse any of them."""

    rows: range
    last_leg: int
    control_slot: int
    """An index into the circuit's `qubits`, as is `target_slot`."""
    target_slot: int


def marked_swaps(file: Analysis) -> NDArray[np.intp]:
    """The rows of the swaps that are marked as inserted."""
    return _marked(file, Role.SWAP, SWAP, may_be_conditioned=False)


def marked_bridges(file: Analysis) -> list[Bridge]:
    """The bridges that still stand as they were written."""
    legs = _marked(file, Role.BRIDGE, CX, may_be_conditioned=True).tolist()
    found, first = [], 0
    while first + 4 <= len(legs):
        bridge = _bridge_of(file.circuit, legs[first : first + 4])
        found += [bridge] if bridge else []
        first += 4 if bridge else 1
    return found


def fold_bridges(circuit: Circuit, bridges: Sequence[Bridge]) -> tuple[Circuit, NDArray[np.bool_]]:
    """Turns each bridge into one CX in its last leg's row. Also says which rows are to stay."""
    qubits, spans, stays = circuit.qubits.copy(), circuit.spans.copy(), np.ones(len(circuit), bool)
    for rows, leg, *ends in bridges:
        qubits[circuit.starts[leg] : circuit.starts[leg + 1]] = circuit.qubits[ends]
        # The author's comment is on the last line.
        spans[leg] = circuit.spans[rows[-1]]
        stays[rows.start : rows.stop] = False
        stays[leg] = True
    return replace(circuit, qubits=qubits, spans=spans), stays


def for_new_route(file: Analysis) -> Circuit:
    """The file's circuit with each bridge as the CX that it runs, and swaps that go either way."""
    folded, stays = fold_bridges(file.circuit, marked_bridges(file))
    instructions = list(folded.instructions)
    for code in np.unique(folded.codes[marked_swaps(file)]).tolist():
        instructions[code] = instructions[code]._replace(gate=_symmetric(instructions[code].gate))
    return replace(folded, instructions=instructions).take(np.flatnonzero(stays))


@lru_cache(maxsize=16)
def _symmetric(gate: Gate) -> Gate:
    return gate if gate.symmetric else replace(gate, symmetric=True)


_is_same_gate = lru_cache(maxsize=1024)(is_same_gate)


def _marked(file: Analysis, role: Role, gate: Gate, may_be_conditioned: bool) -> NDArray[np.intp]:
    def is_eligible(call: Instruction) -> bool:
        is_allowed = not call.statement and (may_be_conditioned or not call.condition)
        return is_allowed and _is_same_gate(gate, call.gate)

    circuit, text, mark_at = file.circuit, file.text, MARK_PATTERNS[role].match
    rows = np.flatnonzero(circuit.where(is_eligible))
    return rows[[bool(mark_at(text, end)) for end in circuit.spans[rows, 1].tolist()]]


def _bridge_of(circuit: Circuit, legs: list[int]) -> Bridge | None:
    first, second = circuit[legs[0]].qubits, circuit[legs[1]].qubits
    if len(shared := set(first) & set(second)) != 1:
        return None
    middle = shared.pop()
    control, target = sum(first) - middle, sum(second) - middle
    expected = [*_leg(first, control), *_leg(second, middle)] * 2
    start = legs[0] - 2 * (first[0] != control)
    rows = range(start, start + len(expected))
    if start < 0 or rows.stop > len(circuit):
        return None
    condition = circuit[legs[0]].instruction.condition
    for row, (gate, qubits) in zip(rows, expected, strict=True):
        call, operands, _ = circuit[row]
        if operands != qubits or call.condition != condition or not _is_same_gate(gate, call.gate):
            return None
    if legs[-1] not in rows:
        return None
    control_slot = int(circuit.starts[legs[0]]) + first.index(control)
    return Bridge(rows, legs[-1], control_slot, int(circuit.starts[legs[1]]) + second.index(target))


def _leg(written: tuple[int, ...], control: int) -> Iterator[tuple[Gate, tuple[int, ...]]]:
    """The gates of a CX from `control`. On a one-way coupler, it may be written in reverse."""
    hadamards = [(H, (qubit,)) for qubit in reversed(written)] * (written[0] != control)
    yield from (*hadamards, (CX, written), *hadamards)
