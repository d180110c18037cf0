"""Comparing programs with control flow: block by block, with one layout wherever paths meet."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Gate
from qasmap.circuit.flow import (
    BOX,
    BREAK,
    CLOSE,
    CONTINUE,
    ELSE,
    END,
    LOOPS,
    OPENERS,
    SCOPE,
    SWITCH,
    boundaries,
    pinned,
)
from qasmap.verify.basic_blocks import BasicBlocks
from qasmap.verify.pair import Indexes
from qasmap.verify.verdict import SAME, Verdict, difference, doubt

_JUMPS = (BREAK, CONTINUE, END)


class _Opener(NamedTuple):
    gate: Gate
    layout: Indexes | None
    """None where no run can get to."""


def compare_flow(
    original: Circuit,
    mapped: Circuit,
    initial_layout: Sequence[int],
    final_layout: Sequence[int],
    cancellation: Cancellation,
) -> Verdict:
    """Compare circuits that have the same boundaries. Every exit must find the final layout.

    One basic block may make up for another, or never run, so a changed one is only a doubt.
    """
    rows = list(zip(boundaries(original), boundaries(mapped), strict=True))
    instructions = [original.instructions[original.codes[row]] for row, _ in rows]
    blocks = BasicBlocks(original, mapped, rows, cancellation)
    pinned_stops = {each.start: each.stop for each in pinned(original)}
    mapped_rows = dict(rows)
    layout: Indexes | None = np.array(initial_layout, np.intp)
    final = np.array(final_layout, np.intp)
    unclosed: list[_Opener] = []

    for number, ((ours, theirs), instruction) in enumerate(zip(rows, instructions, strict=True)):
        gate = instruction.gate
        if layout is not None:
            due = final if gate is END else _layout_due(gate, unclosed)
            found = blocks.layout_after(number, layout, due)
            if isinstance(found, Verdict):
                return found
            layout = found
            last = pinned_stops.get(ours, ours + 1) - 1
            named, used = (
                _operands(original, ours, last),
                _operands(mapped, theirs, mapped_rows[last]),
            )
            if ours in pinned_stops and named != used:
                cause = "a verbatim or calibrated gate is on other qubits"
                return difference(cause, original, mapped, ours, theirs)
            is_misplaced = due is not None and due is not layout and (due != layout).any()
            if is_misplaced or layout[named].tolist() != used:
                return doubt(original, mapped, ours, theirs)

        if gate in OPENERS:
            unclosed.append(_Opener(gate, layout))
        elif gate in _JUMPS:
            layout = None
        elif gate in (ELSE, CLOSE):
            opener = unclosed.pop() if gate is CLOSE else unclosed[-1]
            layout = layout if opener.gate in (BOX, SCOPE) else opener.layout

    if layout is None:
        return SAME
    found = blocks.layout_after(len(rows), layout, final)
    if isinstance(found, Verdict):
        return found
    return doubt(original, mapped, None, None) if (found != final).any() else SAME


def _layout_due(gate: Gate, unclosed: list[_Opener]) -> Indexes | None:
    """The layout that a boundary must find, if other paths lead there too."""
    if gate in (BREAK, CONTINUE):
        return next((each.layout for each in reversed(unclosed) if each.gate in LOOPS), None)
    if not unclosed or unclosed[-1].gate in (BOX, SCOPE):
        return None
    return unclosed[-1].layout if gate in (ELSE, CLOSE) or unclosed[-1].gate is SWITCH else None


def _operands(circuit: Circuit, first: int, last: int) -> list[int]:
    return list(circuit.qubits[circuit.starts[first] : circuit.starts[last + 1]].tolist())
