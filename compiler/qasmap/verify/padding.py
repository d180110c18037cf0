"""Which operations of a scheduled file are proved to do nothing but pass the time."""

import numpy as np
from numpy.typing import NDArray

from qasmap.circuit import Circuit
from qasmap.circuit.gates import DELAY, X
from qasmap.circuit.unitary import is_same_gate


def idle_operations(circuit: Circuit, is_claimed: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Of those claimed as padding: the delays, and each two X with only such delays between."""
    is_claimed = is_claimed & circuit.where(lambda each: not (each.condition or each.is_boundary))
    is_idle = is_claimed & circuit.where(lambda each: each.gate is DELAY)
    is_pulse = is_claimed & circuit.where(
        lambda each: is_same_gate(X, each.gate) and not each.statement
    )
    basic_blocks = circuit.where(lambda each: each.is_boundary).cumsum()

    rows = np.repeat(np.arange(len(circuit)), circuit.widths)
    qubits, rows = circuit.qubits[~is_idle[rows]], rows[~is_idle[rows]]
    order = qubits.argsort(kind="stable")
    qubits, rows = qubits[order], rows[order]
    are_adjacent = (np.diff(qubits) == 0) & (np.diff(basic_blocks[rows]) == 0)
    for slot in np.flatnonzero(are_adjacent & is_pulse[rows[:-1]] & is_pulse[rows[1:]]).tolist():
        if not is_idle[rows[slot]]:
            is_idle[rows[slot : slot + 2]] = True
    return is_idle
