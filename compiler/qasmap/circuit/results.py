"""Statements that may not follow their qubits: Braket's result pragmas, and pulses in line.

A result speaks of the final state, wherever it stands.
"""

import re

import numpy as np

from qasmap.base.problems import Code, ProblemError
from qasmap.circuit.circuit import Circuit
from qasmap.circuit.flow import OTHER
from qasmap.circuit.operation import Gate, Instruction, Kind

RESULT = Gate("result", (), (), kind=Kind.DIRECTIVE)
"""A result that names its qubits, and so can follow them."""
STATE_RESULT = Gate("result", (), (), kind=Kind.CLASSICAL)
"""A result that lists qubits in the order of their numbers, which mapping changes."""

_PULSES = re.compile(r"cal\b.*?[{};=\r\n][ \t]*+(?:play|capture\w*+)\s*+\(", re.DOTALL)


def first_result(circuit: Circuit) -> int | None:
    rows = np.flatnonzero(circuit.where(lambda each: each.gate is RESULT))
    return int(rows[0]) if len(rows) else None


def refuse_results_that_cannot_follow(circuit: Circuit) -> None:
    for row in np.flatnonzero(circuit.where(lambda each: each.gate is STATE_RESULT)).tolist():
        message = (
            "this cannot be mapped: the result lists the qubits by their numbers, which mapping "
            "changes; ask for a probability or an observable of named qubits"
        )
        raise ProblemError(circuit[row].span, Code.UNSUPPORTED, message)
    for row in np.flatnonzero(circuit.where(_plays_pulses)).tolist():
        message = (
            "this cannot be mapped: its pulses cannot follow qubits that mapping moves; "
            "put them in a 'defcal' on the qubits that they drive"
        )
        raise ProblemError(circuit[row].span, Code.UNSUPPORTED, message)
    first = first_result(circuit)
    acts = (circuit.widths > 0) & circuit.where(lambda each: each.gate is not RESULT)
    if first is not None and acts[first:].any():
        message = "this cannot be mapped: the result is of the final state, so put it at the end"
        raise ProblemError(circuit[first].span, Code.UNSUPPORTED, message)


def _plays_pulses(call: Instruction) -> bool:
    return call.gate is OTHER and bool(call.statement and _PULSES.match(call.statement.text))
