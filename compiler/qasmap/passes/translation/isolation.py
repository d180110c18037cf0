"""Translating a gate that has a condition or an annotation by itself, but as a whole.

Its steps become ordinary ones between separators, so they merge only with each other.
"""

from dataclasses import dataclass

import numpy as np

from qasmap.base.arrays import Ints, IntTable, Longs
from qasmap.circuit import Circuit, Instruction
from qasmap.passes.translation.consolidation import SpinorSteps
from qasmap.passes.translation.tape import NO_QUBIT, Opcode, Tape
from qasmap.synthesis.euler_angles import spinors


@dataclass(frozen=True)
class Groups:
    """A group is the consecutive steps of one statement that share a condition."""

    source: Circuit
    leaders: Ints
    """For each operation of `source`, the first one of its group, or -1."""

    def restore(
        self, steps: IntTable, calls: list[Instruction], codes: Ints, identity: list[Instruction]
    ) -> Longs:
        """Give the groups' gates their conditions, and each first one its annotations.

        This adds to `calls` and changes `codes`. A group with annotations and no gates gets
        `identity` in place of its separators on one qubit. Returns which steps are left.
        """
        leaders, is_left = self.leaders[steps[:, 3]], steps[:, 0] != Opcode.SEPARATOR
        members = np.flatnonzero(leaders >= 0)
        known: dict[Instruction, int] = {}
        for group in np.split(members, np.flatnonzero(np.diff(leaders[members])) + 1):
            if not len(group):
                continue
            whole = self.source[leaders[group[0]]].instruction
            parts = {step: calls[codes[step]] for step in group[is_left[group]].tolist()}
            if whole.annotations and not parts:
                parts = dict(zip(group[:: len(group) // 2].tolist(), identity, strict=False))
            for number, (step, part) in enumerate(parts.items()):
                annotations = () if number else whole.annotations
                part = part._replace(condition=whole.condition, annotations=annotations)
                codes[step], is_left[step] = known.setdefault(part, len(calls)), True
                steps[step, 0] = Opcode.U
                if codes[step] == len(calls):
                    calls.append(part)
        return np.flatnonzero(is_left)


def isolate(tape: Tape) -> tuple[SpinorSteps, Groups]:
    """The tape's steps, with separators round each group of isolated ones."""
    source, steps = tape.source, tape.steps.copy()
    isolated = np.flatnonzero(np.isin(steps[:, 0], (Opcode.ISOLATED_U, Opcode.ISOLATED_CX)))
    groups: list[list[int]] = []
    last = None
    for step in isolated.tolist():
        call, _, span = source[steps[step, 3]]
        if call.annotations or last != (step - 1, call.condition, span):
            groups.append([])
        groups[-1].append(step)
        last = step, call.condition, span

    leaders = np.full(len(source), -1, np.int32)
    places, separators = list[int](), list[tuple[int, int, int, int]]()
    for group in groups:
        rows, wires = steps[group, 3], sorted({*steps[group, 1:3].ravel().tolist()} - {NO_QUBIT})
        leaders[rows] = rows[0]
        places += [group[0]] * len(wires) + [group[-1] + 1] * len(wires)
        separators += [(Opcode.SEPARATOR, wire, NO_QUBIT, rows[0]) for wire in wires] * 2
    steps[isolated, 0] = np.where(steps[isolated, 2] == NO_QUBIT, Opcode.U, Opcode.CX)
    gates = SpinorSteps(steps, spinors(tape.angles))
    if groups:
        gates = SpinorSteps(
            np.insert(steps, places, separators, 0), np.insert(gates[1], places, 0, 0)
        )
    return gates, Groups(source, leaders)
