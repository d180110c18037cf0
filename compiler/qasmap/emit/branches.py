"""Putting the parts of a conditioned gate into one block, so that the chip tests once.

if (c) rz(pi/2) $0;  if (c) sx $0;      →      if (c) { rz(pi/2) $0;  sx $0; }
"""

from itertools import groupby

import numpy as np

from qasmap.circuit import Circuit, Instruction, Operation, Statement, flow
from qasmap.circuit.circuit import join

_CLOSE = Instruction(flow.CLOSE, statement=Statement("}"))


def group_conditioned_gates(circuit: Circuit) -> tuple[Circuit, list[int]]:
    """Make a block of the consecutive gates of a statement that have the same condition.

    The list says which of the result's `if` blocks those are, counting from 0.
    """
    rows = np.flatnonzero(circuit.where(lambda each: bool(each.condition and each.condition.text)))

    def identity(entry: tuple[int, int]) -> object:
        call, _, span = circuit[entry[1]]
        return entry[1] - entry[0], call.condition, span

    changes: dict[int, Instruction] = {}
    markers, places = list[Operation](), list[int]()
    for _, entries in groupby(enumerate(rows.tolist()), identity):
        if len(group := [row for _, row in entries]) == 1:
            continue
        first, _, span = circuit[group[0]]
        assert first.condition
        opener = Statement(f"if ({first.condition.text}) {{")
        markers += [
            Operation(
                Instruction(flow.IF, statement=opener, annotations=first.annotations), (), span
            ),
            Operation(_CLOSE, (), span),
        ]
        places += group[0], group[-1] + 1
        changes |= {row: circuit[row].instruction._replace(condition=None) for row in group}
        changes[group[0]] = first._replace(condition=None, annotations=())
    if not markers:
        return circuit, []
    order = np.insert(np.arange(len(circuit)), places, len(circuit) + np.arange(len(markers)))
    both = join([circuit.with_instructions(changes), Circuit.of(markers)], [0, 0])
    grouped = both.take(order).with_registers_of(circuit)
    is_new = order[grouped.where(lambda each: each.gate is flow.IF)] >= len(circuit)
    return grouped, np.flatnonzero(is_new).tolist()
