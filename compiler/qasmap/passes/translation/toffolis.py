"""Decomposing Toffoli gates so that one which undoes another is its mirror image.

Their phases on the two controls then cancel, and often one more CX each: three are left of six.
"""

from dataclasses import replace

import numpy as np

from qasmap.circuit import Circuit, Instruction, flow
from qasmap.circuit.decomposition import body_of, expand
from qasmap.circuit.gates import CCX
from qasmap.synthesis.toffoli import COMPUTE, UNCOMPUTE


def mirror_toffolis(circuit: Circuit) -> Circuit:
    """Of the Toffoli gates with the same two controls, run every second one backwards."""
    while (chosen := circuit.where(_may_hold_toffolis) & ~flow.is_pinned(circuit)).any():
        circuit = expand(circuit, chosen, body_of)
    qubits, changes = circuit.qubits.copy(), {}
    computed: dict[frozenset[int], list[int]] = {}
    for row in np.flatnonzero(circuit.where(_is_plain_toffoli)).tolist():
        controls = qubits[circuit.starts[row] :][:2]
        if earlier := computed.pop(pair := frozenset(controls.tolist()), None):
            controls[:] = earlier
        else:
            computed[pair] = controls.tolist()
        call = circuit.instructions[circuit.codes[row]]
        changes[row] = call._replace(gate=UNCOMPUTE if earlier else COMPUTE)
    return replace(circuit.with_instructions(changes), qubits=qubits) if changes else circuit


def _is_plain_toffoli(call: Instruction) -> bool:
    return call.gate is CCX and not call.statement and not call.condition


def _may_hold_toffolis(call: Instruction) -> bool:
    gate = call.gate
    return len(gate.qubits) > 2 and gate is not CCX and gate.body is not None and not call.statement
