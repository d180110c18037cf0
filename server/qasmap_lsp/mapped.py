"""A mapping, in a form that is cheap to send from the worker and to look things up in."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qasmap.base.arrays import IntTable
from qasmap.base.problems import Problem, Span
from qasmap.circuit import Circuit
from qasmap.driver.incremental import KeptMapping
from qasmap.driver.report import Report
from qasmap.mapping.mapping import Mapping, StepKind
from qasmap_lsp.setup import Setup

Text = tuple[str, str]
"""A hint's label and its tooltip."""


@dataclass(frozen=True, eq=False)
class Hints:
    rows: IntTable
    """`(statement start, statement end, number of its text)`, in the text's order."""
    text: Callable[[int], Text]

    def ending_in(self, span: Span) -> IntTable:
        first, last = self.rows[:, 1].searchsorted((span.start, span.end + 1))
        return self.rows[first:last]

    def after_edit(self, replaced: Span, growth: int) -> "Hints":
        """The hints after an edit. One goes only if the last character of its statement does."""
        ends = self.rows[:, 1]
        rows = self.rows[(ends <= replaced.start) | (ends > replaced.end)]
        spans = rows[:, :2]
        spans[spans > replaced.end] += growth
        return replace(self, rows=rows)


def weights_after_edit(weights: IntTable, replaced: Span, growth: int) -> IntTable:
    """The rows of the statements that an edit leaves as they are, moved with the text."""
    rows = weights[(weights[:, 1] <= replaced.start) | (weights[:, 0] >= replaced.end)]
    rows[rows[:, 0] >= replaced.end, :2] += growth
    return rows


NO_HINTS = Hints(np.empty((0, 3), np.int32), [].__getitem__)


@dataclass(frozen=True, eq=False)
class Findings:
    """What the editor shows of a mapping. A draft has no more than this."""

    report: Report
    violations: list[Problem]
    """Of the source, with a lower severity where they cost nothing."""
    weights: IntTable
    """What each violation costs, which ranks them until the next mapping. See `weigh`."""
    hints: Hints
    operands: IntTable
    """A row `(statement start, statement end, logical, physical)` for each operand, by start."""
    kept: KeptMapping | None


@dataclass(frozen=True, eq=False)
class VerifiedMapping(Findings):
    text: str
    """The mapped program, verified."""


def operand_locations(circuit: Circuit, mapping: Mapping) -> IntTable:
    """Where each operand is when its operation runs."""
    kinds, operations = mapping.steps[:, 0], mapping.steps[:, 1]
    step_of = np.zeros(len(circuit), np.int64)
    step_of[operations[kinds != StepKind.SWAP]] = np.flatnonzero(kinds != StepKind.SWAP)

    # With time as the low digit of a key, a qubit's last arrival is found by one search.
    arrivals = _arrivals(circuit, mapping)
    era = len(mapping.steps) + 1
    keys = arrivals[:, 0].astype(np.int64) * era + arrivals[:, 1]
    order = keys.argsort()
    owners = np.repeat(np.arange(len(circuit)), circuit.widths)
    wanted = circuit.qubits.astype(np.int64) * era + step_of[owners]
    physical = arrivals[order[keys[order].searchsorted(wanted, "right") - 1], 2]
    rows = np.column_stack([circuit.spans[owners], circuit.qubits, physical])
    # By column, so that a search of the first one copies nothing.
    return np.asfortranarray(rows[rows[:, 0].argsort(kind="stable")])


def with_declared_qubits(operands: IntTable, mapped: Circuit, source: Circuit) -> IntTable:
    """Renumbers `operands` as the source does: `mapped` may lack idle qubits, or borrow some."""
    if mapped.qubit_count > source.qubit_count:
        return np.asfortranarray(operands[operands[:, 2] < source.qubit_count])
    if mapped.qubit_count < source.qubit_count:
        registers = source.qubit_registers
        numbers = {each.member_name(qubit): qubit for each in registers for qubit in each.members}
        declared = [numbers[mapped.qubit_name(qubit)] for qubit in range(mapped.qubit_count)]
        operands[:, 2] = np.take(declared, operands[:, 2])
    return operands


def _arrivals(circuit: Circuit, mapping: Mapping) -> IntTable:
    """Rows `(logical, the first step that finds it there, physical)`."""
    logical_to_physical = list(mapping.initial_layout)
    physical_to_logical = {place: qubit for qubit, place in enumerate(logical_to_physical)}
    rows = [(qubit, 0, place) for qubit, place in enumerate(logical_to_physical)]
    moves = np.flatnonzero(np.isin(mapping.steps[:, 0], (StepKind.SWAP, StepKind.RELABEL)))
    for step, (kind, operation, a, b) in zip(
        moves.tolist(), mapping.steps[moves].tolist(), strict=True
    ):
        if kind == StepKind.RELABEL:
            a, b = (logical_to_physical[qubit] for qubit in circuit[operation].qubits)
        held = physical_to_logical.pop(a, None), physical_to_logical.pop(b, None)
        for qubit, place in zip(held, (b, a), strict=True):
            if qubit is not None:
                logical_to_physical[qubit], physical_to_logical[place] = place, qubit
                rows.append((qubit, step + 1, place))
    return np.array(rows, np.int32).reshape(-1, 3)


class SavedMapping(NamedTuple):
    """The mapping of the text as it was last saved."""

    setup: Setup
    report: Report
    kept: KeptMapping | None
