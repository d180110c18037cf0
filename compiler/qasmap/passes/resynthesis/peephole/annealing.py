"""The pass: a walk through each block of gates, which begins hot and ends cold."""

from dataclasses import replace

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.base.options import Effort, MapOptions, Objective
from qasmap.circuit import Circuit, Operation, flow
from qasmap.circuit.operation_lists import Operations, unrolled_size
from qasmap.circuit.parameter import UndefinedValueError, angle_variable
from qasmap.passes.resynthesis.peephole.steps import Written, read_steps, write_steps
from qasmap.passes.resynthesis.peephole.walk import Walk
from qasmap.synthesis.pauli_networks.blocks import gather_blocks
from qasmap.synthesis.pauli_networks.rotations import is_rotations
from qasmap.target import Target

_BUDGETS = {
    Effort.FAST: (20, 60_000),
    Effort.NORMAL: (200, 400_000),
    Effort.BEST: (2000, 8_000_000),
}
"""The most rounds, and the most that the rounds times the CX may come to."""
_COLD_ROUNDS = 4
_FEWEST_CX = 3
_HEAT, _HOT_SHARE = 40, 0.85
_SQUEEZE = 3


def anneal_windows(
    routed: Circuit, target: Target, options: MapOptions, cancellation: Cancellation
) -> Circuit | None:
    """An equal circuit on the same couplers. None if it is too long, or nothing got shorter."""
    most_rounds, most_work = _BUDGETS[options.effort]
    cx_count = unrolled_size(routed)[1]
    rounds = min(most_rounds, most_work // max(1, cx_count))
    if cx_count < _FEWEST_CX or rounds < 2 * _COLD_ROUNDS:
        return None
    # The negative of an `angle` wraps round, and rounds.
    belongs = ~flow.is_pinned(routed) & routed.where(
        lambda call: (
            is_rotations(call) and not any(angle_variable(e.value) for e in call.parameters)
        )
    )
    operations, result, rows = list(routed), list[Operation](), list[int]()
    has_changed = False
    for block, others in gather_blocks(operations, (belongs & (routed.widths > 0)).tolist()):
        gates = _anneal([operations[row] for row in block], rounds, target, options, cancellation)
        has_changed = has_changed or gates is not None
        for call, qubits, source in gates or ():
            rows.append(block[source])
            result.append(Operation(call, qubits, operations[rows[-1]].span))
        kept = block + others if gates is None else others
        rows += kept
        result += (operations[row] for row in kept)
    if not has_changed:
        return None
    return replace(Circuit.of(result), sources=routed.sources_or_rows[np.array(rows, np.int32)])


def _anneal(
    block: Operations, rounds: int, target: Target, options: MapOptions, cancellation: Cancellation
) -> list[Written] | None:
    if len({frozenset(each.qubits) for each in block if len(each.qubits) == 2}) < 2:
        return None
    try:
        steps = read_steps(block)
    except UndefinedValueError:
        return None
    walk = Walk(steps.table, target.graph.distances, options.seed)
    start = walk.size()
    may_deepen = options.objective is not Objective.DEPTH
    # A circuit that a few cold rounds cannot improve, such as a parity network, is left alone.
    for _ in range(_COLD_ROUNDS):
        walk.sweep_twice(0, _SQUEEZE, may_deepen)
    if walk.size() >= start:
        return None
    for number in range(rounds - _COLD_ROUNDS):
        cancellation.check()
        heat = max(0, round(_HEAT * (1 - number / rounds / _HOT_SHARE)))
        is_early = may_deepen and 2 * number < rounds
        walk.sweep_twice(heat, 0 if is_early else _SQUEEZE, may_deepen)
    return write_steps(steps._replace(table=walk.circuit()))
