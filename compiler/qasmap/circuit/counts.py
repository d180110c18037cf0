"""How big a circuit is."""

import cython
import numpy as np

from qasmap.base.arrays import Ints as IntArray
from qasmap.circuit.circuit import Circuit
from qasmap.circuit.operation import Kind

if not cython.compiled:
    from qasmap.base.arrays import Ints
else:
    from cython.cimports.qasmap.base.arrays import Ints


def durations(circuit: Circuit) -> Ints:
    """One layer for each operation, and none for a barrier."""
    takes_time = circuit.where(lambda instruction: instruction.gate.kind is not Kind.BARRIER)
    return takes_time.astype(np.int32)


def depth(circuit: Circuit, layers: Ints) -> int:
    """The longest chain of operations that share qubits, when operation i takes `layers[i]`."""
    starts: Ints = circuit.starts
    qubits: Ints = circuit.qubits
    free_at: Ints = np.zeros(circuit.qubits.max(initial=0) + 1, np.int32)
    operation: cython.int
    slot: cython.int
    for operation in range(len(layers)):
        start: cython.int = 0
        for slot in range(starts[operation], starts[operation + 1]):
            start = max(start, free_at[qubits[slot]])
        for slot in range(starts[operation], starts[operation + 1]):
            free_at[qubits[slot]] = start + layers[operation]
    return int(np.max(free_at))


def busy_qubits(circuit: Circuit) -> IntArray:
    """Those that anything but a barrier acts on."""
    acts = circuit.where(lambda instruction: instruction.gate.kind is not Kind.BARRIER)
    return np.unique(circuit.qubits[acts.repeat(circuit.widths)])
