"""The lines that operations were written on, inside loops, subroutines and gate definitions."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from qasmap.base.arrays import IntTable
from qasmap.circuit.circuit import Circuit
from qasmap.circuit.operation import Role


def written_spans(circuit: Circuit, start_of: Callable[[object], int] | None = None) -> IntTable:
    """The line that each operation was written on.

    `start_of` locates an `Origin.home`. Without it, a call stands for its definition's lines.
    """
    origins = [(code, each.origin) for code, each in enumerate(circuit.instructions) if each.origin]
    if not origins:
        return circuit.spans
    table = np.full((len(circuit.instructions), 2), -1, np.int32)
    is_relative = np.zeros(len(circuit.instructions), np.int32)
    for code, (span, home, _) in origins:
        if home is None:
            table[code], is_relative[code] = span, 1
        elif start_of:
            table[code] = span.shifted(start_of(home))
    rows = table[circuit.codes]
    placed = rows + (is_relative[circuit.codes] * circuit.spans[:, 0])[:, None]
    return np.where(rows < 0, circuit.spans, placed)


def unmark_bridges(routed: Circuit) -> Circuit:
    """For a pass that rewrites gates: a bridge that loses some of its four CX is one no longer."""
    plain = [
        each._replace(role=Role.AUTHORS) if each.role is Role.BRIDGE else each
        for each in routed.instructions
    ]
    return replace(routed, instructions=plain)
