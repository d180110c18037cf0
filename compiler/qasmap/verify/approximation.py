"""The proof step "these rotations are dropped": their angles must add up to the tolerance or less.

A gate whose eigenvalues lie on an arc of length a is within a/2 of doing nothing, up to a global
phase, in the operator norm. Such errors add, so no state ends more than half the tolerance away.
"""

import math
from functools import lru_cache

import numpy as np

from qasmap.base.cancellation import Cancellation
from qasmap.circuit import Circuit, Gate, Kind, Operation, flow
from qasmap.circuit.parameter import Term
from qasmap.circuit.proof_steps import Approximation
from qasmap.verify.factors import factor_of, matrix_of
from qasmap.verify.positions import WrongStepError, number_operations
from qasmap.verify.unrolling import PLAIN, unroll
from qasmap.verify.verdict import TOLERANCE


def approximate(
    circuit: Circuit, step: Approximation, tolerance: float, cancellation: Cancellation
) -> Circuit:
    """The circuit without the step's rotations. Raises `WrongStepError`."""
    repeats, dropped = flow.repeats(circuit).tolist(), set(step.dropped)
    kept: list[Operation] = []
    total = 0.0
    for position, operation, row, is_pinned in number_operations(
        circuit, step.decomposed, cancellation
    ):
        if position not in dropped:
            kept.append(operation)
            continue
        call = operation.instruction
        if is_pinned or call.statement or call.gate.kind is not Kind.UNITARY:
            raise WrongStepError
        angle = _angle(call.gate, tuple(each.value for each in call.parameters))
        total += angle * repeats[row]
    # A loop that has no bound makes the total NaN.
    if not (tolerance and total <= tolerance * (1 + TOLERANCE) + TOLERANCE):
        raise WrongStepError
    return Circuit.of(kept).with_registers_of(circuit)


@lru_cache(maxsize=4096)
def _angle(gate: Gate, values: tuple[Term, ...]) -> float:
    """The length of an arc that holds all the gate's eigenvalues. Infinite if any is unknown."""
    operands = range(len(gate.qubits))
    if not all(isinstance(each, float) for each in values):
        return math.inf
    if any(step.label != PLAIN for step in unroll(gate, values, operands)):
        return math.inf
    factor = factor_of(gate, values, operands, all_powers=False)
    if (matrix := matrix_of(factor)) is None:
        return math.inf
    eigenvalues = np.append(np.linalg.eigvals(matrix), [1] * bool(factor.controls))
    from_each = np.angle(eigenvalues / eigenvalues[:, None])
    # Rounding may put an equal eigenvalue just behind the one that the arc starts from.
    from_each[from_each < -TOLERANCE] += math.tau
    return float(np.ptp(from_each, axis=1).min())
