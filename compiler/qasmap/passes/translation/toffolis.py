"""Opening Toffoli gates so that one which undoes another is its mirror image.

Their phases on the two controls then cancel, and often one more CX each: three are left of six.
"""

from dataclasses import replace

import numpy as np

from qasmap.circuit import Circuit, Gate, Instruction, flow
from qasmap.circuit.decomposition import body_of, expand
from qasmap.circuit.gates import CCX, CX, TDG, H, T

_FORWARDS = (
    *(H.on(2), T.on(2), CX.on(1, 2), TDG.on(2), CX.on(0, 2)),
    *(T.on(2), CX.on(1, 2), TDG.on(2), CX.on(0, 2), H.on(2)),
    *(T.on(0), T.on(1), CX.on(0, 1), TDG.on(1), CX.on(0, 1)),
)
_INVERSES: dict[Gate, Gate] = {T: TDG, TDG: T}
_BACKWARDS = tuple(_INVERSES.get(each.gate, each.gate).on(*each.qubits) for each in _FORWARDS[::-1])
_COMPUTE, _UNCOMPUTE = replace(CCX, body=_FORWARDS), replace(CCX, body=_BACKWARDS)


def with_mirrored_toffolis(circuit: Circuit) -> Circuit:
    """Of the Toffoli gates with the same two controls, every second one runs backwards."""
    while (chosen := circuit.where(_may_hold_toffolis) & ~flow.is_pinned(circuit)).any():
        circuit = expand(circuit, chosen, body_of)
    rows = np.flatnonzero(circuit.where(_is_plain_toffoli))
    if not len(rows):
        return circuit
    instructions, codes, qubits = (
        list(circuit.instructions),
        circuit.codes.copy(),
        circuit.qubits.copy(),
    )
    variants: dict[tuple[int, Gate], int] = {}
    computed: dict[frozenset[int], list[int]] = {}
    for row, code, start in zip(
        rows.tolist(), codes[rows].tolist(), circuit.starts[rows].tolist(), strict=True
    ):
        controls = qubits[start : start + 2].tolist()
        if earlier := computed.pop(frozenset(controls), None):
            qubits[start : start + 2], gate = earlier, _UNCOMPUTE
        else:
            computed[frozenset(controls)], gate = controls, _COMPUTE
        codes[row] = variants.setdefault((code, gate), len(instructions))
        if codes[row] == len(instructions):
            instructions.append(instructions[code]._replace(gate=gate))
    return replace(circuit, instructions=instructions, codes=codes, qubits=qubits)


def _is_plain_toffoli(call: Instruction) -> bool:
    return call.gate is CCX and not call.statement and not call.condition


def _may_hold_toffolis(call: Instruction) -> bool:
    gate = call.gate
    return len(gate.qubits) > 2 and gate is not CCX and gate.body is not None and not call.statement
