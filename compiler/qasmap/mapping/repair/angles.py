"""Forgetting a circuit's angles, which make most of its instructions and matter to no mapping."""

from dataclasses import replace

import cython
import numpy as np

from qasmap.circuit import Circuit, Gate, Instruction, flow

if not cython.compiled:
    from qasmap.base.arrays import Ints
else:
    from cython.cimports.qasmap.base.arrays import Ints

_PLAIN = Instruction(flow.OTHER)


def without_angles(circuit: Circuit) -> Circuit:
    """The circuit with the first plain call of each gate in place of all the others.

    It has the same outline and the same costs, and so few instructions that passes are quick.
    """
    instructions: list[Instruction] = []
    shared: dict[Gate, int] = {}
    codes: Ints = np.empty(len(circuit.instructions), np.int32)
    code: cython.int
    for code, instruction in enumerate(circuit.instructions):
        fresh = len(instructions)
        codes[code] = shared.setdefault(instruction[0], fresh) if _is_plain(instruction) else fresh
        if codes[code] == fresh:
            instructions.append(instruction)
    return replace(circuit, instructions=instructions, codes=np.take(codes, circuit.codes))


@cython.cfunc
def _is_plain(instruction: object) -> cython.bint:
    """Whether it has a gate and parameters, and every other field at its default."""
    fields, defaults = cython.cast(tuple, instruction), cython.cast(tuple, _PLAIN)
    field: cython.int
    for field in range(2, len(defaults)):  # noqa: SIM110
        if fields[field] is not defaults[field]:
            return False
    return True
