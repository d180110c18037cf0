"""Control flow, as markers in the flat list of operations.

    if (c) { x q; } else { y q; }       IF  x  ELSE  y  CLOSE
    switch (n) { case 1, 2 { x q; } }   SWITCH  CASE  x  CLOSE  CLOSE

Markers and classical statements have no qubits, and are boundaries: nothing moves past one. So a
pass that works on each basic block, between boundaries, is right for any program.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qasmap.circuit.circuit import Circuit
from qasmap.circuit.classical import Constant, loop_values
from qasmap.circuit.operation import Gate, Instruction, Kind


def _marker(name: str) -> Gate:
    return Gate(name, (), (), kind=Kind.CLASSICAL)


IF, WHILE, SWITCH = map(_marker, ("if", "while", "switch"))
"""These test their statement's `value`."""
FOR = _marker("for")
"""Its `target` goes through the `loop_values` of its `value`."""
CASE = _marker("case")
"""Its `value` is a tuple, or None for `default`."""
BOX, SCOPE = map(_marker, ("box", "scope"))
ELSE, CLOSE = map(_marker, ("else", "close"))
BREAK, CONTINUE, END = map(_marker, ("break", "continue", "end"))
RETURN = _marker("return")
"""Found only in the body of a subroutine that stays a call."""
STORE = _marker("store")
"""A declaration or an assignment. Its `value` already has the type of its `target`."""
OTHER = _marker("statement")
"""Stores nothing: a pragma, a calibration, a global phase, or a call, which is its `value`."""
GROUP = _marker("group")
"""Found only in a circuit for drawing. Up to its CLOSE stands what one loop or call became."""

OPENERS = (IF, WHILE, FOR, SWITCH, CASE, BOX, SCOPE)
LOOPS = (WHILE, FOR)


class Block(NamedTuple):
    """The numbers of a block's markers: its opener, its ELSE if it has one, and its CLOSE."""

    markers: tuple[int, ...]

    @property
    def bodies(self) -> list[range]:
        return [range(a + 1, b) for a, b in zip(self.markers, self.markers[1:], strict=False)]


def boundaries(circuit: Circuit) -> list[int]:
    return np.flatnonzero(circuit.where(lambda each: each.is_boundary)).tolist()


def basic_blocks(circuit: Circuit) -> Iterator[range]:
    """The runs of operations before, between and after the boundaries. Some may be empty."""
    stops = [*boundaries(circuit), len(circuit)]
    return (range(start + 1, stop) for start, stop in zip([-1, *stops], stops, strict=False))


def blocks(circuit: Circuit) -> dict[int, Block]:
    """Every block, by the number of its opener."""
    found: dict[int, Block] = {}
    unclosed: list[list[int]] = []
    for number in boundaries(circuit):
        gate = circuit.instructions[circuit.codes[number]].gate
        if gate in OPENERS:
            unclosed.append([number])
        elif gate is ELSE:
            unclosed[-1].append(number)
        elif gate is CLOSE:
            markers = (*unclosed.pop(), number)
            found[markers[0]] = Block(markers)
    return found


def trip_count(opener: Instruction) -> int | None:
    """How often a block's body runs, at most. None if only the run can tell."""
    if opener.gate not in LOOPS:
        return 1
    values = opener.statement and opener.statement.value
    if opener.gate is WHILE or not isinstance(values, Constant):
        return None
    trips = loop_values(values.value, values.type)
    return (
        max(0, -((trips.start - trips.stop) // trips.step))
        if isinstance(trips, range)
        else len(trips)
    )


def pinned(circuit: Circuit) -> Iterator[range]:
    """What must run on the very qubits that it names: calibrated gates and verbatim boxes."""
    marked = circuit.where(lambda each: bool(each.statement and each.statement.is_pinned))
    all_blocks, done = blocks(circuit) if marked.any() else {}, 0
    for start in np.flatnonzero(marked).tolist():
        # A verbatim box begins with its pragma.
        opener = start + 1 if circuit[start].gate is OTHER else start
        if start >= done:
            done = all_blocks[opener].markers[-1] + 1 if opener in all_blocks else start + 1
            yield range(start, done)


def is_pinned(circuit: Circuit) -> NDArray[np.bool_]:
    flags = np.zeros(len(circuit), np.bool_)
    for operations in pinned(circuit):
        flags[operations.start : operations.stop] = True
    return flags


def depths(circuit: Circuit) -> NDArray[np.int64]:
    """How many blocks each operation is inside. A block's own markers are outside it."""
    opens = circuit.where(lambda each: each.gate in OPENERS)
    closes = circuit.where(lambda each: each.gate is CLOSE)
    return (
        np.cumsum(opens.astype(np.int64) - closes)
        - opens
        - circuit.where(lambda each: each.gate is ELSE)
    )


def repeats(circuit: Circuit) -> NDArray[np.float64]:
    """How often each operation runs, at most. NaN where only the run can tell."""
    counts = np.ones(len(circuit))
    for opener, block in blocks(circuit).items():
        trips = trip_count(circuit[opener].instruction)
        counts[opener + 1 : block.markers[-1] + 1] *= np.nan if trips is None else min(trips, 2**53)
    return counts
