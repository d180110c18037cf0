"""Keeping final measurements final, for a chip that measures only at the end."""

import numpy as np

from qasmap.circuit import Circuit, Kind, flow


def defer_measurements(circuit: Circuit) -> Circuit:
    """Move the measurements to the end of their basic block, where no swap can follow them.

    No gate may use a qubit or a bit that has been measured.
    """
    moves = circuit.where(lambda each: each.gate.kind is Kind.MEASURE and not each.is_boundary)
    is_gate = circuit.where(lambda each: each.gate.kind is Kind.UNITARY)
    if not moves.any() or not is_gate[moves.argmax() :].any():
        return circuit
    rows = np.arange(len(circuit))
    ends = np.array([*flow.boundaries(circuit), len(circuit)])
    places = np.where(moves, ends[ends.searchsorted(rows)] - 0.5, rows)
    return circuit.take(places.argsort(kind="stable"))
