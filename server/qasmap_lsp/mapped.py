"""A mapping, in a form that is cheap to send from the worker and to look things up in."""

from dataclasses import dataclass

import numpy as np

from qasmap.base.arrays import IntTable
from qasmap.base.problems import Problem
from qasmap.circuit import Circuit
from qasmap.driver.report import Report
from qasmap.mapping.mapping import Mapping, Step
from qasmap_lsp.features.hints import Hints


@dataclass(frozen=True, eq=False)
class Findings:
    """What the editor shows of a mapping. A draft has no more than this."""

    report: Report
    misfits: list[Problem]
    """Those of the source, eased where they cost nothing."""
    hints: Hints
    places: IntTable
    """A row `(statement start, statement end, logical, physical)` for each operand, by start."""


@dataclass(frozen=True, eq=False)
class Mapped(Findings):
    text: str
    """Verified."""


def operand_places(circuit: Circuit, mapping: Mapping) -> IntTable:
    """Where each operand is when its operation runs."""
    kinds, operations = mapping.steps[:, 0], mapping.steps[:, 1]
    step_of = np.zeros(len(circuit), np.int64)
    step_of[operations[kinds != Step.SWAP]] = np.flatnonzero(kinds != Step.SWAP)

    # With time as the low digit of a key, a qubit's last arrival is found by one search.
    arrivals = _arrivals(circuit, mapping)
    era = len(mapping.steps) + 1
    keys = arrivals[:, 0].astype(np.int64) * era + arrivals[:, 1]
    order = keys.argsort()
    owners = np.repeat(np.arange(len(circuit)), circuit.widths)
    wanted = circuit.qubits.astype(np.int64) * era + step_of[owners]
    places = arrivals[order[keys[order].searchsorted(wanted, "right") - 1], 2]
    rows = np.column_stack([circuit.spans[owners], circuit.qubits, places])
    # By column, so that a search of the first one copies nothing.
    return np.asfortranarray(rows[rows[:, 0].argsort(kind="stable")])


def with_declared_qubits(places: IntTable, mapped: Circuit, source: Circuit) -> IntTable:
    """`places` by the source's numbers, which differ if idle qubits were left out of `mapped`."""
    if mapped.qubit_count < source.qubit_count:
        registers = source.qubit_registers
        numbers = {each.member_name(qubit): qubit for each in registers for qubit in each.members}
        declared = [numbers[mapped.qubit_name(qubit)] for qubit in range(mapped.qubit_count)]
        places[:, 2] = np.take(declared, places[:, 2])
    return places


def _arrivals(circuit: Circuit, mapping: Mapping) -> IntTable:
    """Rows `(logical, the first step that finds it there, physical)`."""
    places = list(mapping.initial_layout)
    occupants = {place: qubit for qubit, place in enumerate(places)}
    rows = [(qubit, 0, place) for qubit, place in enumerate(places)]
    moves = np.flatnonzero(np.isin(mapping.steps[:, 0], (Step.SWAP, Step.RELABEL)))
    for step, (kind, operation, a, b) in zip(
        moves.tolist(), mapping.steps[moves].tolist(), strict=True
    ):
        if kind == Step.RELABEL:
            a, b = (places[qubit] for qubit in circuit[operation].qubits)
        for qubit, place in ((occupants.pop(a, None), b), (occupants.pop(b, None), a)):
            if qubit is not None:
                places[qubit], occupants[place] = place, qubit
                rows.append((qubit, step + 1, place))
    return np.array(rows, np.int32).reshape(-1, 3)
