"""Halving the cost of CX ladders on a chip whose gate is iSWAP.

    cx a, b;  ...  cx a, b;      →      cx a, b;  cx b, a;  ...  cx b, a;  cx a, b;

A lone CX takes two iSWAP, and a CX each way only one. The two new gates cancel if `a` is idle
between them and `b` comes back to the parity that it had, as on each rung of a ladder.
"""

import numpy as np

from qasmap.circuit.operation_lists import tokens
from qasmap.passes.translation.tape import NO_QUBIT, Opcode, Tape
from qasmap.passes.translation.two_qubit_runs import find_runs
from qasmap.synthesis.euler_angles import spinors


def double_ladder_rungs(tape: Tape) -> Tape:
    """Add the reversed CX to each such pair of lone CX."""
    steps = tape.steps
    is_lone = (find_runs(steps, spinors(tape.angles), tape.width).owners < 0).tolist()
    variables = tokens()
    parities = [next(variables) for _ in range(tape.width)]
    waiting: dict[int, tuple[int, int, int]] = {}
    """For each wire that last controlled a lone CX: that step, its target and their parity."""
    firsts, seconds = list[int](), list[int]()
    for step, (kind, a, b, _) in enumerate(steps.tolist()):
        earlier = waiting.pop(a, None)
        waiting.pop(b, None)
        if kind == Opcode.CX:
            is_closing = earlier and earlier[1:] == (b, parities[b])
            parities[b] ^= parities[a]
            if is_lone[step] and earlier and is_closing:
                firsts.append(earlier[0])
                seconds.append(step)
            elif is_lone[step]:
                waiting[a] = step, b, parities[b]
        elif kind == Opcode.X_GATE:
            parities[a] ^= 1
        elif kind == Opcode.BOUNDARY:
            waiting.clear()
        elif kind not in (Opcode.PHASE, Opcode.DIAGONAL):
            for wire in {a, b} - {NO_QUBIT}:
                parities[wire] = next(variables)
    places = [*(step + 1 for step in firsts), *seconds]
    reversed_cx = steps[[*firsts, *seconds]][:, [0, 2, 1, 3]]
    return tape.with_steps(
        np.insert(steps, places, reversed_cx, 0), np.insert(tape.angles, places, 0, 0)
    )
