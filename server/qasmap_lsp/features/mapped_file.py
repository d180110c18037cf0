"""What a mapped file shows: the source qubit that each operand holds, and the moves that it has.

cx q[3], q[1];      →      cx q[3]: a[0], q[1]: b[0];
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from qasmap.base.errors import printable
from qasmap.base.problems import Span
from qasmap.driver.mapped_file.reading import MappedFile
from qasmap.driver.mapped_file.trace import EMPTY, UNKNOWN
from qasmap.driver.report import Report
from qasmap.syntax.tokens import COMMENT

_LONGEST_NAME = 40


class OperandHint(NamedTuple):
    offset: int
    """The end of the operand."""
    label: str
    tooltip: str


def operand_hints(file: MappedFile, span: Span) -> Iterator[OperandHint]:
    """For the operands that end in `span`, if it is known what they hold."""
    circuit, text = file.analysis.circuit, file.analysis.text
    if not circuit.qubit_registers:
        return
    register = re.escape(circuit.qubit_registers[0].name)
    operand = (
        r"\$([0-9]{1,9})" if circuit.is_physical else rf"\b{register}\s*\[\s*([0-9]{{1,9}})\s*\]"
    )
    pattern = re.compile(f"{COMMENT}|{operand}")
    for statement, held in _held_by_statement(file, span).items():
        for found in pattern.finditer(text, *statement):
            logical = held.get(int(found[1]), UNKNOWN) if found[1] else UNKNOWN
            if logical != UNKNOWN and span.start <= found.end() <= span.end:
                yield _hint(file, found.end(), int(found[1]), logical)


def with_own_moves(report: Report, file: MappedFile) -> Report:
    """The report of a mapped file that runs as it is, counting the swaps and bridges in it."""
    swaps, bridges = len(file.swaps), len(file.bridges)
    if file.header.basis:
        swaps, bridges = swaps + file.unmarked_swaps, bridges + file.unmarked_bridges
    return replace(report, swaps=swaps, bridges=bridges, optimal=False, optimal_under=None)


def _held_by_statement(file: MappedFile, span: Span) -> dict[Span, dict[int, int]]:
    """For each statement that `span` touches, physical to logical as the statement begins."""
    circuit = file.analysis.circuit
    starts, ends = circuit.spans.T
    rows = np.flatnonzero((ends >= span.start) & (starts <= span.end))
    found: dict[Span, dict[int, int]] = {}
    for row, statement in zip(rows.tolist(), circuit.spans[rows].tolist(), strict=True):
        slots = slice(circuit.starts[row], circuit.starts[row + 1])
        held = found.setdefault(Span(*statement), {})
        for physical, logical in zip(
            circuit.qubits[slots].tolist(), file.held[slots].tolist(), strict=True
        ):
            held.setdefault(physical, logical)
    return found


def _hint(file: MappedFile, offset: int, physical: int, logical: int) -> OperandHint:
    if logical == EMPTY:
        return OperandHint(
            offset, ": unused", f"Qubit {physical} holds none of the source's qubits."
        )
    name = printable(file.names[logical][:_LONGEST_NAME])
    return OperandHint(offset, f": {name}", f"Qubit {physical} holds the source's {name} here.")
